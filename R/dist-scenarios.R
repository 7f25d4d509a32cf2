# The parameter uncertainty of a distribution, as the engine needs it to make its scenarios.

# NULL for a distribution that rests on no data.
engine_uncertainty <- function(dist) UseMethod("engine_uncertainty", unconditioned(dist))

#' @export
engine_uncertainty.default <- function(dist) NULL

# These three move within their window, which may be too remote for scenarios of the ground-up loss.
#' @export
engine_uncertainty.composite_fit <- function(dist) fit_uncertainty(dist)

#' @export
engine_uncertainty.composite_posterior <- function(dist) {
  posterior <- unconditioned(dist)
  described <- list(kind = "posterior", losses = as.double(nobs(posterior)), window = dist[["window"]])
  c(described, engine_draws(posterior, posterior$scenarios))
}

#' @export
engine_uncertainty.composite_average <- function(dist) {
  list(kind = "average", average = with_posterior(unconditioned(dist)), best = engine_dist(dist))
}

#' @export
engine_uncertainty.composite_payments <- function(dist) windowed(dist, payments_uncertainty)

#' @export
engine_uncertainty.composite_blend <- function(dist) windowed(dist, blend_uncertainty)

#' @export
engine_uncertainty.composite_forecast <- function(dist) {
  windowed(dist, function(forecast) {
    list(kind = "forecast", of = pooled_uncertainty(pooled_curve(forecast)), next_year = forecast$next_year)
  })
}

# What `describe` gives for the whole distribution, cut to any window.
windowed <- function(dist, describe) {
  whole <- describe(unconditioned(dist))
  if (is.null(whole) || !is_conditional(dist)) return(whole)
  list(kind = "window", of = whole, window = dist$window, best = engine_dist(dist), share = window_share(dist))
}

window_share <- function(dist) exp(log_recorded_share(dist$source, dist$window))

# For a count that the caller gives.
at_known_rate <- function(uncertainty) if (!is.null(uncertainty)) list(kind = "known_rate", of = uncertainty)

# The expected number of losses a year, where the distribution brings its own, and otherwise NULL.
own_frequency <- function(dist) {
  whole <- unconditioned(dist)[["frequency"]]
  if (!is.null(whole) && is_conditional(dist)) whole * window_share(dist) else whole
}

# The squared coefficient of variation of the yearly shock to that number.
own_shock <- function(dist) UseMethod("own_shock")

#' @export
own_shock.default <- function(dist) sum(dist[["next_year"]]$shock)

#' @export
own_shock.composite_conditional <- function(dist) own_shock(dist$source)

#' @export
own_shock.composite_payments <- function(dist) if (isTRUE(dist$is_total_known)) 0 else own_shock(dist$ground)

#' @export
own_shock.composite_blend <- function(dist) {
  if (is.null(dist[["frequency"]])) 0 else sum(dist$weights * vapply(dist$views, own_shock, 0))
}
