# Whether a fit's standard errors can be believed.

# A further step that promises this much log-likelihood would move an estimate by a third of its standard error.
most_shortfall <- 0.05

warn_of_unsound_errors <- function(fit, shortfall) {
  open <- open_coefficients(fit)
  if (length(open) > 0) {
    warn(
      "The data do not determine the effect of ", some_names(open), ". Such a coefficient means little, and has no ",
      "standard error. Drop the term, merge levels, or try a model with fewer parameters."
    )
  } else if (length(fit$lopsided) > 0) {
    warn(lopsided_note(fit))
  } else if (!fit$boundary && !any(fit$model$joins == "continuous") && isTRUE(shortfall > most_shortfall)) {
    warn("The search stopped where the likelihood still rises, so the fit may be poor. Try a simpler model.")
  }
}

# The columns that are not aliased and yet have no standard error.
open_coefficients <- function(fit) {
  is_open <- is_estimable(fit) & is.na(diag(fit$vcov))
  names(fit$coefficients)[is_open & seq_along(is_open) > length(fit$fixed)]
}

# An interval is too short if the likelihood would allow a coefficient this many standard errors away.
far_errors <- 4
# Over a smaller move in the log of any row's scale, the log-likelihood is near enough a parabola.
least_bending_move <- 0.5
most_probed <- 20

# The columns whose likelihood levels off to one side, as when a lower scale would put a deductible in a Pareto tail.
lopsided_coefficients <- function(fit, design) {
  if (is.null(fit$deviations) || !(is_truncated(fit$data) || is_censored(fit$data))) return(character())
  places <- coefficient_places(fit)[[1]]
  moves <- far_errors * standard_errors(fit)[places] * fit$predictors[[1]]$widths
  probed <- utils::head(names(sort(moves[which(moves > least_bending_move)], decreasing = TRUE)), most_probed)
  if (length(probed) == 0) return(character())
  steps <- far_errors * sweep(fit$vcov[, probed, drop = FALSE], 2, standard_errors(fit)[probed], "/")
  steps[is.na(steps)] <- 0
  steps <- cbind(0, steps, -steps)
  sets <- fit$coefficients + steps
  is_log <- is_positive_parameter(fit)
  sets[is_log, ] <- (fit$coefficients * exp(steps / fit$coefficients))[is_log, ]
  totals <- row_log_likelihoods(fit, design, sets, is_summed = TRUE)
  is_level <- totals[1] - totals[-1] < stats::qchisq(0.95, 1) / 2
  intersect(names(moves), rep(probed, 2)[which(is_level)])
}

lopsided_note <- function(fit) {
  if (length(fit$lopsided) == 0) return(NULL)
  paste0(
    "The likelihood levels off to one side of ", some_names(fit$lopsided), ", so the standard error understates how ",
    "far the effect could lie that way. Test the term with drop1(), or merge levels."
  )
}

some_names <- function(labels) {
  enumerate(c(paste0("`", utils::head(labels, 10), "`"), if (length(labels) > 10) paste(length(labels) - 10, "more")))
}
