gamma_losses <- function(shape, scale = 1) composite_dist("gamma", shape = shape, scale = scale)

pareto_losses <- function(shape, min = 1) {
  conditional(composite_dist("lnormpareto", sigma = 0.5, alpha = shape, theta = min / 2), above = min)
}

# The counts that matter, and their probabilities.
yearly_counts <- function(frequency, dispersion) {
  law <- function(prefix, x, ...) {
    if (dispersion == 1) return(match.fun(paste0(prefix, "pois"))(x, frequency, ...))
    match.fun(paste0(prefix, "nbinom"))(x, size = frequency / (dispersion - 1), mu = frequency, ...)
  }
  n <- seq(max(law("q", 1e-30), 1), law("q", 1e-30, lower.tail = FALSE) + 2)
  list(n = n, p = law("d", n))
}

# The sum of n gamma losses is gamma, so a year's total is a mixture of them.
gamma_year <- function(shape, frequency, dispersion = 1) {
  counts <- yearly_counts(frequency, dispersion)
  a <- counts$n * shape
  beyond <- function(x, more = 0) stats::pgamma(x, a + more, lower.tail = FALSE)
  survival <- function(x) sum(counts$p * beyond(x))
  list(
    survival = survival,
    excess = function(x) if (x == Inf) 0 else sum(counts$p * (a * beyond(x, 1) - x * beyond(x))),
    squared_excess = function(x) {
      sum(counts$p * (a * (a + 1) * beyond(x, 2) - 2 * x * a * beyond(x, 1) + x^2 * beyond(x)))
    },
    quantile = function(p) {
      if (survival(0) <= 1 - p) return(0)
      exp(stats::uniroot(function(u) survival(exp(u)) - (1 - p), c(-700, 40), tol = 1e-11)$root)
    }
  )
}

# P(S > x) for losses from the inverse gamma of shape 1/2, which has no mean and is stable under sums.
levy_survival <- function(x, frequency, dispersion = 1) {
  counts <- yearly_counts(frequency, dispersion)
  sum(counts$p * stats::pgamma(counts$n^2 / x, 0.5))
}

levy_quantile <- function(p, frequency, dispersion = 1) {
  if (levy_survival(0, frequency, dispersion) <= 1 - p) return(0)
  exp(stats::uniroot(function(u) levy_survival(exp(u), frequency, dispersion) - (1 - p), c(-20, 100), tol = 1e-10)$root)
}

simulated_years <- function(dist, years, frequency, dispersion = 1, attachment = 0, limit = Inf) {
  means <- frequency
  if (dispersion > 1) means <- stats::rgamma(years, frequency / (dispersion - 1), scale = dispersion - 1)
  counts <- stats::rpois(years, means)
  paid <- pmin(pmax(rcomposite(sum(counts), conditional(dist)) - attachment, 0), limit)
  totals <- rowsum(c(paid, numeric(years)), c(rep(seq_len(years), counts), seq_len(years)))
  as.vector(totals)
}

# To the documented accuracy: a few percent of each end's distance from the estimate.
expect_ends <- function(found, estimate, ends) {
  expect_relative(c(found$lower, found$upper) - estimate, ends - estimate, 0.03)
}
