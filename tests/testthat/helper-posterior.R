drawn <- function(fit, ..., seed = 1) withr::with_seed(seed, posterior_composite(fit, ...))

# The density of the lognormal whose central 95% lies between two ends.
spanning <- function(ends) function(x) stats::dlnorm(x, mean(log(ends)), diff(log(ends)) / (2 * stats::qnorm(0.975)))

# The midpoint rule on the cells between `edges`, which are named by parameters: the log evidence, and each marginal
# distribution function at its edges. `log_likelihood` takes a vector for each parameter.
by_quadrature <- function(log_likelihood, priors, edges) {
  middles <- lapply(edges, function(own) (own[-1] + own[-length(own)]) / 2)
  density_of <- function(prior) if (is.function(prior)) prior else spanning(prior)
  log_mass <- function(name) log(density_of(priors[[name]])(middles[[name]]) * diff(edges[[name]]))
  log_masses <- lapply(names(edges), log_mass)
  logs <- Reduce(function(sum, own) outer(sum, own, "+"), log_masses) + do.call(log_likelihood, expand.grid(middles))
  masses <- exp(logs - max(logs))
  marginal <- function(i) c(0, cumsum(apply(masses, i, sum))) / sum(masses)
  list(log_evidence = max(logs) + log(sum(masses)), edges = edges, marginals = lapply(seq_along(edges), marginal))
}

# The largest error of any marginal distribution function, and that of the log evidence.
quadrature_errors <- function(posterior, exact) {
  gap <- function(name, edges, marginal) max(abs(stats::ecdf(as.matrix(posterior)[, name])(edges) - marginal))
  gaps <- mapply(gap, names(exact$edges), exact$edges, exact$marginals)
  c(marginal = max(gaps), evidence = abs(posterior$log_evidence - exact$log_evidence))
}

expect_quadrature <- function(posterior, exact) expect_within(quadrature_errors(posterior, exact), 0, c(0.03, 0.1))

# For each threshold, the sum of f over the losses up to it.
sum_below <- function(x, theta, f) c(0, cumsum(f(sort(x))))[findInterval(theta, sort(x)) + 1]

# Scollnik's lognormal-Pareto.
scollnik_log_likelihood <- function(x) {
  function(sigma, alpha, theta) {
    below <- function(power) sum_below(x, theta, function(x) log(x)^power)
    mu <- log(theta) - alpha * sigma^2
    odds <- sqrt(2 * pi) * alpha * sigma * stats::pnorm(alpha * sigma) * exp((alpha * sigma)^2 / 2)
    head <- below(0) * log(odds / (sqrt(2 * pi) * sigma * stats::pnorm(alpha * sigma))) -
      (below(2) - 2 * mu * below(1) + mu^2 * below(0)) / (2 * sigma^2)
    tail <- (length(x) - below(0)) * (log(alpha) + alpha * log(theta)) - alpha * (sum(log(x)) - below(1))
    head + tail - sum(log(x)) - length(x) * log1p(odds)
  }
}

# An exponential and a Pareto. Without a weight the density is continuous.
exp_pareto_log_likelihood <- function(x, theta, rate, alpha, weight = NULL) {
  count <- findInterval(theta, sort(x))
  mass <- -expm1(-rate * theta)
  odds <- if (is.null(weight)) alpha * mass / (rate * exp(-rate * theta) * theta) else weight / (1 - weight)
  count * log(odds * rate / mass) - rate * sum_below(x, theta, identity) - length(x) * log1p(odds) +
    (length(x) - count) * (log(alpha) + alpha * log(theta)) -
    (alpha + 1) * (sum(log(x)) - sum_below(x, theta, log))
}

saved_pooled_results <- function(dist) {
  list(
    quantiles = quantile(dist, c(0.1, 0.99)), density = dcomposite(c(2, 40), dist), table = as.data.frame(dist),
    cost = layer_table(dist, 10, 40)$cost
  )
}
