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
