# The parameter uncertainty of a fit, as the engine needs it to make its scenarios.

# An optimum with a smaller share of the likelihood than this hardly moves the end of an interval.
least_optimum_share <- 0.02

# Each optimum counts by its likelihood, as the best may end at the largest loss where one nearly as good goes on.
fit_uncertainty <- function(dist) {
  fit <- unconditioned(dist)
  odds <- if (fit$method == "mle") exp(fit$nll - fit$optima$nll) else 1
  rows <- which(odds >= least_optimum_share * sum(odds))
  rivals <- lapply(setdiff(rows, 1), at_optimum, dist = dist)
  has_losses <- vapply(rivals, function(rival) !is_failure(rust_dist_atoms(engine_dist(rival))), NA)
  if (!any(has_losses)) return(optimum_uncertainty(dist))
  odds <- odds[c(1, setdiff(rows, 1)[has_losses])]
  view <- function(own, weight) {
    list(best = engine_dist(own), of = optimum_uncertainty(own), weight = weight, rate = 1, shock = 0)
  }
  list(kind = "blend", views = Map(view, c(list(dist), rivals[has_losses]), odds / sum(odds)))
}

at_optimum <- function(dist, row) {
  if (is_conditional(dist)) return(new_conditional(at_optimum(dist$source, row), dist$window))
  dist$optima$values <- dist$optima$values[row, , drop = FALSE]
  dist$coefficients[] <- dist$optima$values
  dist
}

# A jump that is searched for settles where the other estimates are furthest off, which their covariance ignores. This
# factor on their errors restores the coverage in bench/coverage.R.
jump_widening <- 1.2

# The relative step in an atom's share. It is short enough for a straight line.
atom_nudge <- 1e-4

# From the covariance at the best optimum alone. These scenarios share their knots.
optimum_uncertainty <- function(dist) {
  fit <- unconditioned(dist)
  found <- succeed(rust_deviations(engine_fit(fit), host), fit$model)
  if (any(fit$model$joins[searched_joins(fit)] %in% known$joins$jumping)) found$scale <- jump_widening * found$scale
  best <- engine_dist(dist)
  at <- function(values, i) engine_dist(with_estimates(dist, matrix(values, length(fit$fixed))[, i]))
  along <- function(i) list(up = at(found$up, i), down = at(found$down, i), scale = found$scale[i])
  # The atoms and the other losses are counts, each with a Poisson error.
  shares <- c(fit$atoms$probability, 1 - sum(fit$atoms$probability))
  counts <- atom_counts(fit)
  nudged <- function(i) {
    moved <- replace(shares, i, shares[i] * (1 + atom_nudge))
    up <- with_estimates(dist, probabilities = utils::head(moved / sum(moved), -1))
    list(up = engine_dist(up), down = best, scale = 1 / (atom_nudge * sqrt(counts[i])))
  }
  directions <- c(lapply(seq_along(found$scale), along), if (length(shares) > 1) lapply(seq_along(shares), nudged))
  list(kind = "fit", best = best, directions = directions, losses = as.double(nobs(fit)))
}
