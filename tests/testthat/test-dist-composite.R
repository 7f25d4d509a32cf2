dists <- example_dists()

test_that("every family agrees with its functions in stats, actuar and evd", {
  for (name in names(dists)) {
    x <- qcomposite(c(0.001, 1:19 / 20, 0.999), dists[[name]])
    plain <- oracle(dists[[name]])
    expect_relative(dcomposite(x, dists[[name]]), plain$d(x), 1e-9, name)
    expect_relative(pcomposite(x, dists[[name]]), plain$p(x), 1e-9, name)
  }
})

test_that("mass is one, the CDF rises, and the quantile inverts it", {
  for (name in names(dists)) {
    dist <- dists[[name]]
    expect_within(integral(function(x) dcomposite(x, dist), dist), 1, 1e-9, info = name)
    expect_false(is.unsorted(pcomposite(exp(seq(-30, 30, 0.01)), dist)), info = name)
    for (lower in c(TRUE, FALSE)) {
      log_p <- -c(1e-12, 0.01, 0.3, 0.7, 3, 30, 200)
      found <- pcomposite(qcomposite(log_p, dist, lower, TRUE), dist, lower, TRUE)
      expect_relative(found, log_p, 1e-9, name)
    }
  }
})

test_that("joins are as continuous and as smooth as they claim", {
  for (name in names(dists)) {
    parts <- oracle(dists[[name]])$parts
    joins <- dists[[name]]$model$joins
    for (j in which(!joins %in% c("free", "bulk"))) {
      at <- thresholds(dists[[name]])[[j]]
      expect_relative(parts[[j]]$d(at), parts[[j + 1]]$d(at * (1 + 1e-13)), 1e-9, name)
      slope <- function(part, h) sum(c(-3, 4, -1) * log(part$d(at * (1 + 1:3 * h)))) / (2 * h)
      if (joins[j] %in% c("smooth", "mode")) {
        expect_within(slope(parts[[j]], -1e-7), slope(parts[[j + 1]], 1e-7), 1e-4, info = name)
      }
    }
  }
})

test_that("the portable and SIMD loops agree, on any number of threads", {
  withr::defer(rust_use_portable(FALSE))
  p <- withr::with_seed(1, runif(20000))
  run <- function(dist, portable, threads) {
    rust_use_portable(portable)
    withr::local_options(complnorm.threads = threads)
    x <- qcomposite(p, dist)
    c(x, dcomposite(x, dist), pcomposite(x, dist))
  }
  for (dist in dists[1:21]) {
    expect_identical(run(dist, FALSE, 1), run(dist, FALSE, 2))
    expect_relative(run(dist, TRUE, 2), run(dist, FALSE, 2), 1e-11)
  }
  fit <- function(portable) {
    rust_use_portable(portable)
    coef(fit_composite(losses(), composite("weibull", "llogis")))
  }
  expect_relative(fit(TRUE), fit(FALSE), 1e-5)
})

test_that("values come by name, by position or as one vector", {
  expected <- composite_dist("cooray", alpha = 1.5, theta = 2)
  expect_identical(composite_dist("cooray", 1.5, 2L), expected)
  expect_identical(composite_dist("cooray", c(theta = 2, alpha = 1.5)), expected)
  expect_output(print(expected), "pareto1.*shape = 1.5, min = 2")
})

test_that("impossible values name their cause", {
  expect_error(composite_dist("cooray", alpha = 1), "no value for `theta`")
  expect_error(composite_dist("cooray", alpha = 1, thta = 1), "`thta`")
  expect_error(composite_dist("cooray", alpha = -1, theta = 1), "`alpha` must be positive")
  expect_error(composite_dist("cooray", alpha = 1:2, theta = 1), "`alpha` has length 2")
  expect_error(composite_dist("explnormpareto", 1, 1, 3, 2), "must increase")
  expect_error(composite_dist(composite("exp", "lnorm"), 1, 5, 0.1), "no smooth join at `theta`")
  expect_error(dcomposite(1, "cooray"), "`dist` must come from")
})
