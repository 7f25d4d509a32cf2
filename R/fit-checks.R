# What a fit says of its own prices. These run when it is printed, so they cost a fit nothing.

# The shares of the losses beyond the ends of the layers that are checked.
checked_shares <- c(0.05, 0.01, 0.001, 1e-4)
# A layer's normal score is alarming beyond the first of these, or if it swings by the second from the layer below.
# The fit has seen the losses, so chance gives either in about 3% of samples.
alarming_scores <- c(2.15, 2.3)
# What each layer after the second adds to them, as it gives chance another try.
scores_per_layer <- c(0.4, 0.6)
# A smaller gap is not worth a warning, however sure it is.
material_ratio <- 1.2
fewest_in_tail <- 10

# Layers between large losses, or thin ones at the ends of bands, with the number of losses that each rests on.
checked_layers <- function(claims) {
  steps <- survival_steps(claims)
  steps <- steps[steps$beyond > 0 & steps$size > 0, ]
  if (nrow(steps) < 2) return(NULL)
  counts <- count_beyond(claims, steps$x)
  # Where a policy limit hides the top, the shares are of what lies below it.
  counts <- counts - if (is_censored(claims) && !is_grouped(claims)) counts[length(counts)] else 0
  wanted <- pmax(checked_shares * claim_count(claims), c(2, 1, 0, 0) * fewest_in_tail, 1)
  rows <- unique(pmax(vapply(wanted, function(count) sum(counts >= count * (1 - 1e-9)), 0L), 1L))
  if (is_grouped(claims)) {
    rows <- rows[steps$beyond[rows] < 1]
    return(list(
      attachment = steps$x[rows] * (1 - 1e-9), limit = steps$x[rows] * 1e-9,
      size = steps$size[rows], beyond = steps$beyond[rows]
    ))
  }
  from <- which(counts[utils::head(rows, -1)] >= fewest_in_tail)
  list(
    attachment = steps$x[rows[from]], limit = steps$x[rows[from + 1]] - steps$x[rows[from]],
    size = pmin(steps$size[rows[from]], steps$size[rows[from + 1]])
  )
}

# The checked layers with their cost, their experience, and the normal score of the gap.
scored_layers <- function(fit) {
  found <- checked_layers(fit$data)
  if (length(found$limit) == 0) return(NULL)
  seen <- new_conditional(fit, recorded_range(fit$data))
  layers <- found[c("attachment", "limit")]
  cost <- evaluate_dist(seen, "layer_cost", layers)
  experience <- if (is.null(found$beyond)) experience_of(seen, layers)$experience else found$beyond * layers$limit
  score <- succeed(rust_layer_scores(engine_dist(seen), layers$attachment, layers$limit, experience, found$size))
  c(layers, list(cost = cost, experience = experience, score = score))
}

# The layer whose experience lies furthest from the fit's cost, if that is beyond chance.
worst_layer <- function(fit) {
  layers <- scored_layers(fit)
  if (is.null(layers)) return(NULL)
  gap <- abs(log(layers$experience / layers$cost))
  bars <- alarming_scores + scores_per_layer * max(length(gap) - 2, 0)
  below <- c(0, utils::head(layers$score, -1))
  swings <- layers$score * below < 0 & abs(layers$score - below) > bars[2]
  alarming <- which((abs(layers$score) > bars[1] | swings) & gap > log(material_ratio))
  if (length(alarming) > 0) lapply(layers, `[`, alarming[which.max(gap[alarming])])
}

disagreement_note <- function(fit) {
  layer <- worst_layer(fit)
  if (is.null(layer)) return(NULL)
  evidence <- if (is_grouped(fit$data)) {
    paste0(
      "it puts ", percent(layer$cost / layer$limit), " of them above ", big_number(layer$attachment),
      ", where there are ",
      percent(layer$experience / layer$limit)
    )
  } else {
    paste0(
      "it prices ", big_number(layer$limit, 3), " in excess of ", big_number(layer$attachment, 3), " at ",
      big_number(layer$cost, 3), ", where they cost ", big_number(layer$experience, 3)
    )
  }
  paste0(
    "The fitted tail disagrees with the losses: ", evidence, ". Prices of such layers will be too ",
    if (layer$cost > layer$experience) "high" else "low", "; use average_composite() to price."
  )
}

infinite_mean_note <- function(dist) {
  if (!identical(suppressWarnings(evaluate_dist(dist, "moment", list(order = 1))), Inf)) return(NULL)
  far <- min(1e30 * max(known_amounts(dist$data)), 1e290) * c(1, 10)
  index <- -diff(log_survival(dist, far)) / log(10)
  paste0(
    "The mean is infinite", if (is.finite(index)) paste(", as the tail index is", number(index, 3)),
    ". Only layers with a limit have a price."
  )
}

thin_tail_note <- function(fit) {
  if (length(thresholds(fit)) == 0 || is_mixture(fit$model)) return(NULL)
  theta <- max(thresholds(fit))
  count <- count_beyond(fit$data, theta)
  is_spanned <- is_grouped(fit$data) && any(fit$data$right > theta & fit$data$left < theta)
  if (count >= fewest_in_tail || is_spanned) return(NULL)
  paste0(
    "The tail rests on ", if (count > 0) "only ", counted(count, "loss", "losses"), " beyond ",
    big_number(max(thresholds(fit))), ", too few to price on. Use average_composite()."
  )
}

# A covariance says little of the amounts near an estimated upper end, and nothing of those beyond it. An end that lies
# on the largest loss has scenarios of its own.
bounded_tail_note <- function(fit) {
  end_of <- function(dist) evaluate_dist(dist, "q", list(p = 1), TRUE, FALSE)
  end <- end_of(fit)
  if (!is.finite(end) || "ends" %in% fit$fates) return(NULL)
  centres <- rust_centres(engine_fit(fit), FALSE, host)
  if (is_failure(centres)) return(NULL)
  nearby <- matrix(centres[[1]]$deviations$up, length(fit$fixed))
  ends <- vapply(seq_len(ncol(nearby)), function(i) end_of(with_estimates(fit, nearby[, i])), 0)
  if (all(abs(ends / end - 1) < known$rounding_noise)) return(NULL)
  paste0(
    "The fitted tail ends at ", big_number(end), ", which is itself an estimate. Intervals for prices and quantiles ",
    "beyond the largest losses are too narrow. Take those from posterior_composite()."
  )
}

# The tied amounts that stand out, and are not atoms.
loose_ties <- function(fit) {
  ties <- succeed(rust_ties(fit$data))
  lapply(ties, `[`, !on_atoms(ties$amount, fit$data$atoms))
}

tie_words <- function(fit, ties, i) {
  paste0(
    whole_number(ties$losses[i]), " losses (", percent(ties$losses[i] / nobs(fit)), ") tied at ",
    big_number(ties$amount[i], 7)
  )
}

atoms_advice <- function(fit) {
  paste0("Give them a probability of their own, with `atoms`", if (is.null(fit$atoms)) " = \"auto\"", ".")
}

# A threshold or piece has stuck where the density at a tie is a spike or a cliff.
stuck_note <- function(fit) {
  ties <- loose_ties(fit)
  if (length(ties$amount) == 0) return(NULL)
  exact <- unique(exact_losses(fit$data))
  near <- 0.02 * stats::sd(log(exact))
  cuts <- thresholds(fit)[is.na(fit$fixed[join_thresholds(fit$model)[fit$model$joins != "mixed"]])]
  is_stuck <- function(amount) {
    between <- function(cut) any(exact > min(cut, amount) & exact < max(cut, amount) & !is_tied_with(exact, amount))
    heights <- evaluate_dist(fit, "d", list(x = amount * exp(c(0, -5, 5) * near)), TRUE, TRUE)
    any(abs(log(cuts / amount)) < near | !vapply(cuts, between, NA)) || isTRUE(heights[1] - max(heights[-1]) > log(3))
  }
  stuck <- which(vapply(ties$amount, is_stuck, NA))
  if (length(stuck) == 0) return(NULL)
  worst <- stuck[which.max(ties$losses[stuck])]
  paste0("A threshold or a piece has stuck to the ", tie_words(fit, ties, worst), ". ", atoms_advice(fit))
}

truncation_note <- function(fit) {
  window <- recorded_range(fit$data)
  if (window[1] == 0 || model_support(fit$model)[1] >= window[1]) return(NULL)
  paste0(
    "The fit puts ", percent(-expm1(log_survival(fit, window[1] * (1 - 1e-15)))), " of ground-up losses below the ",
    "truncation point of ", big_number(window[1], 7),
    if (!is_ground_up_determined(fit)) ", which the data do not determine",
    ". For figures per recorded loss, use conditional()."
  )
}
