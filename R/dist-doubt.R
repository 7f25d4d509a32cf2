# What the data leave open about a distribution, as the engine needs it to make its scenarios.

# NULL for a distribution that rests on no data.
engine_doubt <- function(dist) {
  if (is_payments(dist)) return(payments_doubt(dist))
  source <- unconditioned(dist)
  # These move within their window, which may be too remote for scenarios of the ground-up loss.
  if (is_fit(source)) return(fit_doubt(dist))
  if (is_average(source)) return(list(kind = "average", average = with_posterior(source), best = engine_dist(dist)))
  if (is_conditional(dist)) return(windowed_doubt(dist))
  if (is_forecast(dist)) list(kind = "forecast", of = engine_doubt(pooled_average(dist)), next_year = dist$next_year)
}

windowed_doubt <- function(dist) {
  whole <- engine_doubt(dist$source)
  if (is.null(whole)) return(NULL)
  list(kind = "window", of = whole, window = dist$window, best = engine_dist(dist), share = window_share(dist))
}

window_share <- function(dist) exp(log_recorded_share(dist$source, dist$window))

# For a count that the caller gives.
at_known_rate <- function(doubt) if (!is.null(doubt)) list(kind = "known_rate", of = doubt)

# The relative step in an atom's share. It is short enough for a straight line.
atom_nudge <- 1e-4

fit_doubt <- function(dist) {
  fit <- unconditioned(dist)
  found <- succeed(rust_deviations(engine_fit(fit), host), fit$model)
  best <- engine_dist(dist)
  at <- function(values, i) engine_dist(with_estimates(dist, matrix(values, length(fit$fixed))[, i]))
  along <- function(i) list(up = at(found$up, i), down = at(found$down, i), scale = found$scale[i])
  # The atoms and the other losses are counts, each with a Poisson error.
  shares <- c(fit$atoms$probability, 1 - sum(fit$atoms$probability))
  counts <- c(fit$atoms$losses, nobs(fit) - sum(fit$atoms$losses))
  nudged <- function(i) {
    moved <- replace(shares, i, shares[i] * (1 + atom_nudge))
    up <- with_estimates(dist, probabilities = utils::head(moved / sum(moved), -1))
    list(up = engine_dist(up), down = best, scale = 1 / (atom_nudge * sqrt(counts[i])))
  }
  directions <- c(lapply(seq_along(found$scale), along), if (length(shares) > 1) lapply(seq_along(shares), nudged))
  list(kind = "fit", best = best, directions = directions, losses = as.double(nobs(fit)))
}

# The expected number of losses a year, where the distribution brings its own, and otherwise NULL.
own_frequency <- function(dist) {
  whole <- unconditioned(dist)[["frequency"]]
  if (!is.null(whole) && is_conditional(dist)) whole * window_share(dist) else whole
}

# The squared coefficient of variation of the yearly shock to that number.
own_shock <- function(dist) {
  source <- unconditioned(dist)
  if (is_payments(source) && !isTRUE(source$is_total_known)) return(own_shock(source$ground))
  sum(source[["next_year"]]$shock)
}
