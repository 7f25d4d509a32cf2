test_that("the statistics equal their textbook formulas", {
  x <- losses()
  seen <- x[x > 1]
  fit <- fit_composite(seen, truncated_below = 1)
  p <- function(x) (pcomposite(x, fit) - pcomposite(1, fit)) / pcomposite(1, fit, FALSE)
  u <- p(sort(seen))
  n <- length(u)
  odd <- 2 * seq_len(n) - 1
  edges <- c(1, 1.5, 2, 3, 5, 10, Inf)
  expected <- n * diff(p(edges))
  statistics <- c(
    ks.test(u, punif)$statistic, 1 / (12 * n) + sum((u - odd / (2 * n))^2),
    -n - mean(odd * (log(u) + log(1 - rev(u)))), sum((table(cut(seen, edges)) - expected)^2 / expected)
  )
  found <- gof(fit, times = 0, breaks = edges)
  expect_identical(found$test, c("KS", "CvM", "AD", "chi-square"))
  expect_relative(found$statistic, statistics, 1e-9)
  expect_equal(found$p.value, c(NA, NA, NA, pchisq(statistics[[4]], 2, lower.tail = FALSE)))
})

test_that("the Danish statistics at Cooray and Ananda's fit are reproduced", {
  found <- gof(fit_composite(danish(), "cooray"), times = 0)
  expect_within(found$statistic[1:2], c(0.028733, 0.443808), 2e-6)
})

test_that("weights count as repeated losses, and an outlier leaves AD finite", {
  x <- c(losses(100), 1e-30)
  weights <- rep_len(1:3, 101)
  run <- function(...) gof(fit_composite(..., fixed = c(sigma = 0.6)), times = 0)$statistic
  expect_relative(run(x, weights = weights), run(rep(x, weights)), 1e-5)
  expect_true(is.finite(run(x)[3]))
})

test_that("p-values are uniform under the model, and small under another", {
  withr::local_seed(1)
  p <- replicate(150, gof(fit_composite(rcooray(80, 1.5, 2), "cooray"), times = 39)$p.value[1:3])
  expect_within(rowMeans(p), 0.5125, 0.08)
  expect_within(rowMeans(p <= 0.1), 0.1, 0.07)
  expect_lt(max(gof(fit_composite(rgamma(500, 2), "cooray"))$p.value), 0.01)
})

test_that("grouped losses give the textbook chi-square, and the distance at the ends of the bands", {
  edges <- c(0, 1, 1.5, 2, 3, 5, 10, 30, Inf)
  counts <- tabulate(findInterval(losses(2000), edges))
  fit <- fit_composite(data.frame(left = edges[-9], right = edges[-1]), weights = counts)
  p <- pcomposite(edges, fit)
  found <- gof(fit, times = 0)
  pearson <- chisq.test(counts, p = diff(p))$statistic
  expect_relative(found$statistic[c(1, 4)], c(max(abs(cumsum(counts) / 2000 - p[-1])), pearson), 1e-9)
  expect_relative(found$p.value[4], pchisq(pearson, 4, lower.tail = FALSE), 1e-9)
  sparse <- attr(gof(update(fit, weights = ceiling(counts / 30)), times = 0), "cells")
  expect_true(nrow(sparse) < 8 && all(sparse$upper %in% edges & sparse$expected >= 5))
})

test_that("the statistics of censored losses equal their integrals", {
  x <- losses(60)
  limit <- rep_len(c(3, 6, Inf), 60)
  fit <- fit_composite(pmin(x, limit), "lnorm", censored = x > limit)
  u <- pcomposite(pmin(x, limit), fit)
  gap <- Vectorize(function(t) mean(ifelse(x > limit, pmax(t - u, 0) / (1 - u), t >= u)) - t)
  knots <- sort(unique(c(0, u, 1)))
  area <- function(f) 60 * sum(mapply(function(a, b) integrate(f, a, b)$value, head(knots, -1), knots[-1]))
  expected <- c(
    max(abs(gap(c(u, u - 1e-13)))), area(function(t) gap(t)^2), area(function(t) gap(t)^2 / (t * (1 - t)))
  )
  expect_relative(gof(fit, times = 0)$statistic[1:3], expected, 1e-6)
})

test_that("with limits or bands, p-values are uniform under the model and small under another", {
  withr::local_seed(1)
  reports <- list(
    common = function(x) data.frame(left = pmin(x, 3), right = ifelse(x > 3, NA, x)),
    varied = function(x, cap = 3 * rlnorm(length(x))) data.frame(left = pmin(x, cap), right = ifelse(x > cap, NA, x)),
    bands = function(x, edges = c(0, 0.5, 1, 1.5, 2, 4, Inf)) {
      data.frame(left = edges[findInterval(x, edges)], right = edges[findInterval(x, edges) + 1])
    }
  )
  for (name in names(reports)) {
    test <- function(x, times) gof(fit_composite(reports[[name]](x), "lnorm"), times)$p.value
    p <- replicate(300, test(rlnorm(100, 0.3, 0.8), 19))
    expect_within(rowMeans(p), 0.525, 0.07, info = name)
    expect_within(rowMeans(p <= 0.1), 0.1, 0.07, info = name)
    expect_lt(max(test(runif(1000, 0, 4), 199)), 0.01)
  }
})

test_that("a fit that bands cannot refute is not rejected", {
  fit <- fit_composite(data.frame(left = 0:2, right = c(1, 2, NA)), "lnorm", weights = c(30, 40, 30))
  expect_identical(withr::with_seed(1, gof(fit, 19))$p.value, c(1, 1, 1, NA))
})
