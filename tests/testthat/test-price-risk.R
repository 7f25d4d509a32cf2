dists <- example_dists()

test_that("every measure equals quadrature, for every family", {
  for (name in names(dists)) {
    dist <- dists[[name]]
    survival <- function(x) pcomposite(x, dist, lower.tail = FALSE)
    power <- function(k, to = Inf) integral(function(x) x^k * dcomposite(x, dist), dist, 0, to)
    close <- function(actual, expected) expect_relative(actual, expected, 1e-8, name)
    close(moment(dist, c(-0.3, 0.4)), c(power(-0.3), power(0.4)))
    for (at in qcomposite(c(0.02, 0.6, 1 - 1e-9), dist)) {
      close(limited_mean(dist, at), integral(survival, dist, 0, at))
      close(limited_mean(dist, at, 2.5), power(2.5, at) + at^2.5 * survival(at))
      close(layer_cost(dist, at, at / 2), integral(survival, dist, at, 1.5 * at))
    }
    if (moment(dist, 1.2) == Inf) next
    at <- unname(quantile(dist, 0.99))
    close(mean(dist), power(1))
    close(mean_excess(dist, at), integral(survival, dist, at) / 0.01)
    close(tvar(dist, c(0, 0.99)), c(mean(dist), at + layer_cost(dist, at, Inf) / 0.01))
  }
})

test_that("at a tail index of exactly one, only limited moments are finite", {
  tails <- list(
    pareto1 = 1, pareto = c(1, 2), llogis = c(1, 2), invweibull = c(1, 2), invgamma = c(1, 2),
    burr = c(0.5, 2, 1), gpd = c(1, 1), invexp = 1, invpareto = c(2, 1), genpareto = c(1, 2, 1)
  )
  for (tail in names(tails)) {
    dist <- composite_dist(composite("lnorm", tail), c(2, 0.5, tails[[tail]]))
    infinite <- c(mean(dist), tvar(dist, 0.5), mean_excess(dist, 3), layer_cost(dist, 1, Inf))
    expect_identical(infinite, rep(Inf, 4), info = tail)
    survival <- function(x) pcomposite(x, dist, lower.tail = FALSE)
    expect_relative(limited_mean(dist, 1e8), integral(survival, dist, 0, 1e8), 1e-8, tail)
  }
})

test_that("a remote or thin layer keeps its digits", {
  dist <- composite_dist("lnormpareto", 0.5, 3, 2)
  from <- c(1e6, 1e60, 1e6)
  width <- c(1e6, 1e60, 1e-6)
  expected <- pcomposite(from, dist, FALSE) * from / 2 * -expm1(-2 * log1p(width / from))
  expect_relative(layer_cost(dist, from, width), expected, 1e-10)
  expect_identical(layer_cost(dist, c(1, Inf, NA), c(0, 1, 1)), c(0, 0, NA))
})

test_that("bad arguments are named", {
  dist <- dists[[1]]
  expect_error(quantile(dist, 99), "`probs` must be from 0 to 1")
  expect_error(quantile(dist, porbs = 0.9), "`porbs` is not used")
  expect_error(layer_cost(dist, -1, 1), "`attachment` must be 0 or more")
  expect_error(layer_cost(dist, 1:2, 1:3), "lengths 2 and 3")
  expect_named(quantile(dist, c(0.5, 0.995)), c("50%", "99.5%"))
})

test_that("the mean excess of data is the mean of the excesses", {
  x <- round(losses(), 1)
  at <- c(0, 1, 2.05, max(x))
  expected <- vapply(at, function(u) mean(x[x > u] - u), 0)
  expect_equal(as.vector(mean_excess(x, at)), expected, tolerance = 1e-12)
  expect_null(attributes(2 * log(mean_excess(x, at))))
})

test_that("a fit passes through actuar to an annual loss", {
  skip_if_not_installed("actuar")
  fit <- fit_composite(losses())
  expect_identical(actuar::VaR(fit, 0.99), quantile(fit, 0.99))
  expect_identical(unname(actuar::CTE(fit, 0.99)), tvar(fit, 0.99))
  severity <- actuar::discretize(
    pcomposite(x, fit), from = 0, to = 200, step = 0.5, method = "unbiased", lev = limited_mean(fit, x)
  )
  severity[401] <- severity[401] + pcomposite(200, fit, lower.tail = FALSE)
  annual <- actuar::aggregateDist(
    "recursive", "poisson", severity, lambda = 10, x.scale = 0.5, maxit = 1e4, tol = 1e-9
  )
  expect_relative(mean(annual), 10 * limited_mean(fit, 200), 1e-6)
})

test_that("the mean excess of other losses rests on their estimate without a model", {
  skip_if_not_installed("survival")
  x <- c(1, 2, 10, 20, 40, 45, 50)
  is_exact <- !x %in% c(10, 40)
  entry <- c(0, 0, 0, 0, 5, 0, 5)
  curve <- survival::survfit(survival::Surv(entry, x, is_exact) ~ 1)
  mass <- -diff(c(1, curve$surv))
  expected <- vapply(c(0, 2, 15, 44), function(u) weighted.mean(curve$time - u, mass * (curve$time > u)), 0)
  expect_relative(mean_excess(survival::Surv(entry, x, is_exact), c(0, 2, 15, 44)), expected, 1e-12)
  bands <- data.frame(left = c(0, 10, 20), right = c(10, 20, 60))
  expect_relative(mean_excess(bands, c(0, 10, 15, 40), weights = 3:1), c(85 / 6, 40 / 3, 13.75, 10), 1e-12)
  expect_warning(capped <- mean_excess(pmin(x, 42), 10, censored = x > 42), "known only to exceed 42")
  expect_relative(capped, mean(pmin(x, 42)[x > 10] - 10), 1e-12)
  expect_error(mean_excess(dists[[1]], 1, weights = 2), "`weights` describes losses")
})

test_that("labels and names follow stats and actuar", {
  skip_if_not_installed("actuar")
  fit <- fit_composite(losses())
  p <- c(1 / 3, 0.999999, 0)
  expect_named(quantile(fit, p), names(quantile(1:9, p)))
  expect_identical(actuar::VaR(fit, 1 / 3, smooth = FALSE), quantile(fit, 1 / 3))
  for (level in c(2 / 3, 0.999)) {
    labels <- colnames(confint(lm(dist ~ speed, cars), level = level))
    expect_identical(colnames(confint(fit, level = level)), labels)
    expect_identical(colnames(confint(withr::with_seed(1, bootstrap_composite(fit, 3)), level = level)), labels)
  }
  counts <- tapply(1:4, list(line = c("a", "a", "b", "b")), sum)
  for (table in list(counts, counts / 10)) {
    for (found in list(dcomplnorm(table, "exp"), pcooray(table, 1, 1), limited_mean(fit, table))) {
      expect_identical(attributes(found), attributes(dexp(table)))
    }
  }
})
