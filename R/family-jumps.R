# A user's density that jumps among the losses, at a place which the estimates move. The search cannot follow that.

# The cells of the first grid on the log amounts, and of each closer look, and how many of those there are.
jump_grids <- c(first = 1000, closer = 20, looks = 6)
# A jump in the density of the log amount is at least this share of its peak.
least_jump <- 0.01
# The share by which the estimates are moved, to see whether a jump moves too.
jump_nudge <- 1e-4

log_amount_heights <- function(dist, amounts) evaluate_dist(dist, "d", list(x = amounts), TRUE, TRUE) + log(amounts)

# The two sides of the largest jump within `range`, or NULL. A join's own jump is searched for, so it does not count.
largest_jump <- function(dist, range) {
  joins <- thresholds(dist)
  peak <- NULL
  for (cells in rep(jump_grids[c("first", "closer")], c(1, jump_grids[["looks"]]))) {
    grid <- exp(seq(log(range[1]), log(range[2]), length.out = cells + 1))
    heights <- log_amount_heights(dist, grid)
    peak <- c(peak, max(heights[heights < Inf], -Inf, na.rm = TRUE))[1]
    steps <- replace(diff(exp(heights - peak)), findInterval(joins[joins < range[2]], grid), 0)
    odd <- pmin(abs(steps - c(0, steps[-cells])), abs(steps - c(steps[-1], 0)))
    if (!any(odd > least_jump, na.rm = TRUE)) return(NULL)
    range <- grid[which.max(odd) + 0:1]
  }
  range
}

# `is_free` says which of the values were estimated.
moving_jump <- function(model, values, is_free, range) {
  sides <- if (range[1] < range[2]) largest_jump(new_dist(model, values), range)
  if (is.null(sides)) return(NULL)
  # Unequal steps, as the place may be a ratio of two parameters.
  moved <- new_dist(model, values * (1 - jump_nudge * is_free * seq_along(values)))
  change <- tryCatch(diff(log_amount_heights(moved, sides)), complnorm_error = function(e) NA)
  if (!isTRUE(abs(change) > least_jump)) sides[2]
}

positive_range <- function(amounts) range(amounts[amounts > 0 & amounts < Inf])

# An end of the whole support, at the outermost loss, is followed as a bound. Bands of losses smooth a jump out.
stopping_jump_note <- function(fit) {
  if (is.null(fit$model$users) || is_grouped(fit$data)) return(NULL)
  among <- positive_range(fit$data$left) * (1 + c(1, -1) * jump_nudge)
  amount <- moving_jump(fit$model, fit$coefficients, is.na(fit$fixed), among)
  if (is.null(amount)) return(NULL)
  paste0(
    "This may be far from the best fit. The density jumps at ", big_number(amount), ", so the likelihood jumps ",
    "whenever the estimates move that place past a loss, and the search stops at such a step. Hold the parameter that ",
    "sets the place with `fixed`, at several values, or use composite() with join = \"free\"."
  )
}

refuse_moving_jump <- function(fit, design) {
  if (is.null(fit$model$users) || is_grouped(fit$data) || column_count(fit$predictors[1]) == 0) return(invisible())
  among <- positive_range(fit$data$left / exp(row_distributions(fit, design)$log_scale)) * (1 + c(-1, 1) * jump_nudge)
  if (is.null(largest_jump(new_dist(fit$model, fit$coefficients[seq_along(fit$fixed)]), among))) return(invisible())
  abort(
    "`model` cannot take rating factors, as its density jumps, perhaps where its support ends. The likelihood jumps ",
    "whenever a coefficient moves a loss across that place, and the best fit would rest on a few losses and have no ",
    "standard errors. Use a density that is continuous there, or put a head before it with composite()."
  )
}
