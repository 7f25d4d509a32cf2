# Plain words for whatever is not regular about a fit, a paragraph each.
fit_notes <- function(fit) {
  with_fate <- function(fate) fit$model$parameters[fit$fates == fate]
  lost <- is.na(standard_errors(fit)) & fit$fates == "regular" & fit$method != "recipe"
  c(
    scaled_density_notes(fit$model, fit$coefficients),
    atoms_note(fit$atoms), price_notes(fit), infinite_mean_note(fit), thin_tail_note(fit), truncation_note(fit),
    c(stopping_jump_note(fit), if (fit$boundary) limit_note(fit, with_fate))[1],
    if (length(with_fate("jumps")) > 0) {
      paste0(
        "The density jumps at ", ticked(with_fate("jumps")), ", so a standard error does not ",
        "apply there. Use confint() or bootstrap_composite()."
      )
    },
    if (length(with_fate("ends")) > 0) {
      paste0(
        "The support is set by ", ticked(with_fate("ends")), " to end at the nearest loss or threshold, so a standard ",
        "error does not apply there. Use confint()."
      )
    },
    if (any(lost)) {
      paste0(
        "The variance of ", ticked(fit$model$parameters[lost]), " is beyond the range of a ",
        "double, so there is no standard error. Use confint()."
      )
    }
  )
}

limit_note <- function(fit, with_fate) {
  clause <- function(fate, one, several) {
    labels <- with_fate(fate)
    if (length(labels) > 0) paste(ticked(labels), if (length(labels) == 1) one else several)
  }
  movements <- c(
    clause("grows", "runs towards its upper limit", "run towards their upper limits"),
    clause("shrinks", "runs towards its lower limit", "run towards their lower limits"),
    clause("undetermined", "is not determined by the data", "are not determined by the data"),
    clause(
      "confined", "stops only because a piece must hold 5 distinct values",
      "stop only because a piece must hold 5 distinct values"
    ),
    clause("pole", "puts a pole of the density on a loss, so the likelihood has no maximum", "put poles on losses")
  )
  interior <- fit$optima$nll[!fit$optima$boundary]
  paste(collapse = " ", c(
    paste0(
      "The best fit lies at a limit of the model (a boundary)",
      if (length(movements) > 0) paste0(": ", paste(movements, collapse = "; ")), "."
    ),
    if (length(movements) > 0) "Such a parameter has no standard error.",
    form_sentences(fit),
    if (has_unseen_tail(fit)) {
      "The tail rests on the largest loss at most, so do not price beyond the data with this fit."
    } else if (ends_with_the_data(fit)) {
      "The tail all but ends at the largest loss, so do not price beyond the data with this fit."
    } else {
      "A simpler model may fit as well."
    },
    if (length(interior) > 0) {
      paste0("The best interior optimum has NLL ", three_places(interior[1]), "; see optima().")
    }
  ))
}

form_sentences <- function(fit) {
  model <- fit$model
  count <- length(fit$forms)
  places <- if (count == 1) "density" else c("head", rep("body", count - 2), "tail")
  if (is_mixture(model)) places <- paste("in part", part_numbers(model))
  subjects <- paste("The", model$families, places)
  is_power <- fit$forms == "power law"
  c(
    sprintf("%s has become a power law.", subjects[is_power]),
    if (count > 1 && is_power[1] && !is_mixture(model)) power_advice(fit),
    sprintf("%s holds none of the losses.", subjects[fit$forms == "empty"]),
    sprintf(
      paste(
        "%s could not be computed any further on the way to a better fit: its formula overflows or loses its digits",
        "there, a smooth join has no solution, or the support would leave out a loss. Give the density a `log`",
        "argument, or loosen the join."
      ),
      subjects[fit$forms == "stalled"]
    )
  )
}

# Only a head that rises on the log scale is the family "power".
power_advice <- function(fit) {
  amounts <- thresholds(fit)[[1]] * c(0.99, 1)
  if (!isTRUE(diff(evaluate_dist(fit, "d", list(x = amounts), TRUE, TRUE) + log(amounts)) > 0)) return(NULL)
  paste0("With \"power\" in place of ", quoted(fit$model$families[1]), ", the model is that limit itself.")
}

has_unseen_tail <- function(fit) {
  amounts <- known_amounts(fit$data)
  cuts <- thresholds(fit)
  length(cuts) > 0 && !is_mixture(fit$model) && length(unique(amounts[amounts > max(cuts)])) < 2
}

ends_with_the_data <- function(fit) {
  logs <- log(unique(known_amounts(fit$data)))
  just_beyond <- exp(max(logs) + 0.25 * stats::sd(logs))
  isTRUE(nobs(fit) * exp(diff(log_survival(fit, c(exp(min(logs)), just_beyond)))) < 1e-4)
}
