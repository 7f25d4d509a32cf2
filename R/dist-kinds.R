# Each class of distribution, as the description from which the engine makes its one notion of a loss.

as_dist <- function(dist, name = "dist") {
  if (!has_class(dist, "composite_dist")) {
    abort(
      "`", name, "` must come from composite_dist(), fit_composite() or average_composite(), not be ",
      describe(dist), ".", if (is_regression(dist)) " For a row's own, use predict() with type = \"distribution\".",
      if (is_annual(dist)) " For a layer of a year's total, give annual_loss() the aggregate terms."
    )
  }
  check_format(dist, name)
}

is_fit <- function(dist) inherits(dist, "composite_fit")

is_average <- function(dist) inherits(dist, "composite_average")

is_conditional <- function(dist) inherits(dist, "composite_conditional")

# What a conditional distribution was made from.
unconditioned <- function(dist) if (is_conditional(dist)) dist$source else dist

dist_window <- function(dist) if (is_conditional(dist)) dist$window else c(0, Inf)

engine_dist <- function(dist) UseMethod("engine_dist")

# A composite with its values, fitted or not.
#' @export
engine_dist.default <- function(dist) {
  part <- list(model = engine_model(dist$model), values = dist$coefficients)
  if (is.null(dist$atoms)) return(list(parts = list(part)))
  part$weight <- 1 - sum(dist$atoms$probability)
  list(parts = list(part), atoms = dist$atoms, recorded = recorded_range(dist$data))
}

#' @export
engine_dist.composite_conditional <- function(dist) c(engine_dist(dist$source), list(window = dist$window))

#' @export
engine_dist.composite_average <- function(dist) list(parts = lapply(dist$parts, engine_part), atoms = dist$atoms)

#' @export
engine_dist.composite_forecast <- function(dist) dist["polyline"]

#' @export
engine_dist.composite_payments <- function(dist) list(ground = engine_dist(dist$ground), ramps = dist$ramps)

#' @export
engine_dist.composite_exposure_curve <- function(dist) list(exposure_curve = unname(dist$coefficients))

#' @export
engine_dist.composite_posterior <- function(dist) {
  chosen <- dist$predictive
  c(engine_draws(dist, chosen$rows), list(weights = chosen$weights, recorded = recorded_range(dist$data)))
}

#' @export
engine_dist.composite_blend <- function(dist) {
  list(views = unname(lapply(dist$views, engine_dist)), weights = dist$weights * view_rates(dist))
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

thresholds <- function(dist) UseMethod("thresholds")

#' @export
thresholds.default <- function(dist) {
  model <- dist$model
  if (!any(model$joins == "mode")) return(dist$coefficients[model$thresholds])
  succeed(rust_pieces(engine_model(model), dist$coefficients[model$parameters]), model)$thresholds
}

#' @export
thresholds.composite_conditional <- function(dist) thresholds(dist$source)

#' @export
thresholds.composite_average <- function(dist) dist$tails$threshold

#' @export
thresholds.composite_forecast <- function(dist) thresholds(pooled_curve(dist))

#' @export
thresholds.composite_posterior <- function(dist) apply(threshold_draws(dist), 2, stats::median)

# The same distribution at other values of its parameters, or of its atoms' probabilities.
with_estimates <- function(dist, values = NULL, probabilities = NULL) UseMethod("with_estimates")

#' @export
with_estimates.composite_conditional <- function(dist, values = NULL, probabilities = NULL) {
  replace(dist, "source", list(with_estimates(dist$source, values, probabilities)))
}

#' @export
with_estimates.composite_regression <- function(dist, values = NULL, probabilities = NULL) {
  if (is.null(values)) dist else replace(dist, "coefficients", list(values))
}

#' @export
with_estimates.default <- function(dist, values = NULL, probabilities = NULL) {
  moved <- new_dist(dist$model, replace(dist$coefficients, seq_along(values), values))
  moved$atoms <- dist$atoms
  if (!is.null(probabilities)) moved$atoms$probability <- probabilities
  # The range of the data stays, so that conditional() means what it does for the fit.
  if (is_truncated(dist$data)) moved$data <- widest_window(dist$data)
  moved
}

# Random draws. Where a draw first picks a policy, a view or a parameter value, it takes two uniforms.
dist_draws <- function(dist, n) UseMethod("dist_draws", unconditioned(dist))

#' @export
dist_draws.default <- function(dist, n) evaluate_dist(dist, "q", with_uniforms(n, list()))

#' @export
dist_draws.composite_payments <- function(dist, n) {
  succeed(rust_payment_draws(engine_dist(dist), rust_uniforms(2 * draw_count(n)), host))
}

#' @export
dist_draws.composite_blend <- function(dist, n) {
  succeed(rust_pooled_draws(engine_dist(dist), rust_uniforms(2 * draw_count(n)), host))
}

#' @export
dist_draws.composite_posterior <- dist_draws.composite_blend
