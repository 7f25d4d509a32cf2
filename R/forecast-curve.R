# The severity of all a listing's years together: the forecast's own curve, or a fit of the user's model.

# The average's own words for this fault name arguments that a forecast does not have.
average_listing <- function(listing, tail_index) {
  tryCatch(new_average(listing$fitted, tail_index), complnorm_undetermined_curve = function(failure) {
    abort(
      "The indexed losses lie so close to their thresholds, or so far apart, that they determine no curve. They run ",
      "from ", span_words(listing$claims$left), ", and their years from ",
      paste(range(listing$history$year), collapse = " to "), ". Check `date`, `threshold` and the inflation.",
      class = "complnorm_undetermined_curve"
    )
  })
}

fit_listing <- function(listing, model) {
  claims <- claim_arguments(listing$fitted)
  fit <- tryCatch(
    fit_composite(
      claims$x, model, weights = claims[["weights"]], truncated_below = claims[["truncated_below"]],
      censored = claims[["censored"]]
    ),
    complnorm_error = function(failure) abort(gsub("`truncated_below`", "`threshold`", conditionMessage(failure)))
  )
  fit$call <- NULL
  fit
}

model_notes <- function(fit) {
  if (!is_fit(fit)) return(NULL)
  c(disagreement_note(fit), if (fit$boundary) {
    "The fit of `model` lies at a limit of that model, so its intervals may be too narrow. A simpler one may serve."
  })
}

# The average, or the fit, of the indexed losses of all the years.
pooled_curve <- function(forecast) {
  curve <- forecast$pooled
  if (is.null(curve[["data"]])) curve$data <- forecast$data
  structure(curve, class = c(if (is.null(curve[["model"]])) "composite_average" else "composite_fit", "composite_dist"))
}

# An average holds only the listed losses, but a fit goes on below them.
pooled_uncertainty <- function(curve) {
  if (is_fit(curve)) optimum_uncertainty(conditional(curve)) else engine_uncertainty(curve)
}
