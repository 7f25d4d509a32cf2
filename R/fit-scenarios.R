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
  odds <- odds[c(1, setdiff(rows, 1)[has_losses])]
  views <- do.call(c, Map(optimum_views, c(list(dist), rivals[has_losses]), odds / sum(odds)))
  if (length(views) == 1) views[[1]]$of else list(kind = "blend", views = views)
}

# An optimum is one view, or several if its support ends on a loss, as the true end lies further out.
optimum_views <- function(dist, weight) {
  fit <- unconditioned(dist)
  centres <- succeed(rust_centres(engine_fit(fit), TRUE, host), fit$model)
  total <- sum(vapply(centres, `[[`, 0, "weight"))
  lapply(centres, function(centre) {
    of <- optimum_uncertainty(dist, centre)
    list(best = of$best, of = of, weight = weight * (centre$weight / total), rate = 1, shock = 0)
  })
}

# The estimates as the centre of the scenarios, with any end of the support left where it is.
estimated_centre <- function(fit) succeed(rust_centres(engine_fit(fit), FALSE, host), fit$model)[[1]]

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

# From the covariance at the best optimum alone, around one centre. These scenarios share their knots.
optimum_uncertainty <- function(dist, centre = estimated_centre(unconditioned(dist))) {
  fit <- unconditioned(dist)
  found <- centre$deviations
  if (any(fit$model$joins[searched_joins(fit)] %in% known$joins$jumping)) found$scale <- jump_widening * found$scale
  best <- engine_dist(if (is.null(centre$values)) dist else with_estimates(dist, centre$values))
  at <- function(sides, i) engine_dist(with_estimates(dist, matrix(sides, length(fit$fixed))[, i]))
  along <- function(i) list(up = at(found$up, i), down = at(found$down, i), scale = found$scale[i])
  # The atoms and the other losses are counts, each with a Poisson error.
  shares <- c(fit$atoms$probability, 1 - sum(fit$atoms$probability))
  counts <- atom_counts(fit)
  nudged <- function(i) {
    moved <- replace(shares, i, shares[i] * (1 + atom_nudge))
    up <- with_estimates(dist, centre$values, utils::head(moved / sum(moved), -1))
    list(up = engine_dist(up), down = best, scale = 1 / (atom_nudge * sqrt(counts[i])))
  }
  directions <- c(lapply(seq_along(found$scale), along), if (length(shares) > 1) lapply(seq_along(shares), nudged))
  list(kind = "fit", best = best, directions = directions, losses = as.double(nobs(fit)))
}
