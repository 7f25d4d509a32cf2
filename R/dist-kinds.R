# Each class of distribution, as the description from which the engine makes its one notion of a loss.

as_dist <- function(dist, name = "dist") {
  if (!has_class(dist, "composite_dist")) {
    abort(
      "`", name, "` must come from composite_dist(), fit_composite() or average_composite(), not be ",
      describe(dist), ".", if (is_regression(dist)) " For a row's own, use predict() with type = \"distribution\"."
    )
  }
  check_format(dist, name)
}

is_fit <- function(dist) inherits(dist, "composite_fit")

is_average <- function(dist) inherits(dist, "composite_average")

is_conditional <- function(dist) inherits(dist, "composite_conditional")

# What a conditional distribution was made from.
unconditioned <- function(dist) if (is_conditional(dist)) dist$source else dist

engine_dist <- function(dist) {
  if (is_conditional(dist)) return(c(engine_dist(dist$source), list(window = dist$window)))
  if (is_forecast(dist)) return(dist["polyline"])
  if (is_average(dist)) return(list(parts = lapply(dist$parts, engine_part), atoms = dist$atoms))
  if (is_payments(dist)) return(list(ground = engine_dist(dist$ground), ramps = dist$ramps))
  if (is_exposure_curve(dist)) return(list(exposure_curve = unname(dist$coefficients)))
  part <- list(model = engine_model(dist$model), values = dist$coefficients)
  if (is.null(dist$atoms)) return(list(parts = list(part)))
  part$weight <- 1 - sum(dist$atoms$probability)
  list(parts = list(part), atoms = dist$atoms, recorded = recorded_range(dist$data))
}

engine_part <- function(part) {
  c(list(model = list(families = part$family, support = part$support)), part[c("values", "weight")])
}

engine_atoms <- function(dist) succeed(rust_dist_atoms(engine_dist(dist)))

# A vectorised function of a distribution. `arguments` names and lists the function's own.
evaluate_dist <- function(dist, what, arguments, lower_tail = TRUE, log = FALSE) {
  described <- engine_dist(dist)
  again <- function(...) rust_measure(described, what, ..., host)
  settle(again(arguments, lower_tail, log), what, arguments, lower_tail, log, again, sys.call(-1))
}

log_survival <- function(dist, amounts) evaluate_dist(dist, "p", list(q = amounts), FALSE, TRUE)

thresholds <- function(dist) {
  source <- unconditioned(dist)
  if (is_forecast(source)) source <- pooled_average(source)
  if (is_average(source)) source$tails$threshold else source$coefficients[source$model$thresholds]
}

# The same distribution at other values of its parameters, or of its atoms' probabilities.
with_estimates <- function(dist, values = NULL, probabilities = NULL) {
  if (is_conditional(dist)) {
    dist$source <- with_estimates(dist$source, values, probabilities)
    return(dist)
  }
  moved <- new_dist(dist$model, replace(dist$coefficients, seq_along(values), values))
  moved$atoms <- dist$atoms
  if (!is.null(probabilities)) moved$atoms$probability <- probabilities
  # The range of the data stays, so that conditional() means what it does for the fit.
  if (is_truncated(dist$data)) moved$data <- widest_window(dist$data)
  moved
}

dist_label <- function(dist) {
  if (is_payments(unconditioned(dist))) return(payments_label(unconditioned(dist)))
  if (is_exposure_curve(unconditioned(dist))) return(curve_label(unconditioned(dist)))
  source <- unconditioned(dist)
  if (is_forecast(source)) return(paste("forecast for", source$to))
  if (is_average(source)) "averaged severity" else model_label(source$model)
}
