test_that("a Pareto's quantile and TVaR get the interval of its index", {
  set.seed(1)
  x <- 1000 * runif(2000)^(-1 / 3)
  fit <- fit_composite(x, "pareto1", truncated_below = 1000)
  index <- coef(fit)[[1]] * qgamma(c(0.95, 0.05), 2000, 2000)
  found <- quantile(fit, 0.99, interval = TRUE, level = 0.9)
  expect_named(found, c("prob", "fit", "lower", "upper", "experience"))
  expect_equal(c(found$lower, found$upper), 1000 * 0.01^(-1 / index), tolerance = 0.005)
  expect_equal(found$experience, sort(x)[1980])
  found <- tvar(fit, 0.95, interval = TRUE, level = 0.9)
  expect_equal(c(found$lower, found$upper), 1000 * 0.05^(-1 / index) * index / (index - 1), tolerance = 0.005)
  expect_equal(c(found$fit, found$experience), c(tvar(fit, 0.95), mean(sort(x)[1901:2000])))
})

test_that("every kind of distribution answers, with experience only where its data can tell", {
  set.seed(2)
  x <- rlnormpareto(400, 0.5, 2.5, 2)
  fit <- fit_composite(x)
  book <- forecast_composite(x, sample(2015:2024, 400, TRUE), to = 2025, threshold = 1)
  pooled <- list(posterior_composite(fit, 500), blend(fit, update(fit, model = "lnorm")))
  for (dist in c(list(conditional(fit, above = 3), average_composite(x), payments(fit, 1, 10), book), pooled)) {
    for (found in list(quantile(dist, c(0.5, 0.9), interval = TRUE), tvar(dist, c(0.5, 0.9), interval = TRUE))) {
      expect_true(all(found$lower < found$fit & found$fit < found$upper))
    }
  }
  large <- quantile(conditional(fit, above = 3), 0.5, interval = TRUE)
  expect_equal(large$experience, quantile(x[x > 3], 0.5, type = 1)[[1]])
  known <- quantile(composite_dist("lnormpareto", coef(fit)), 0.5, interval = TRUE)
  expect_identical(known[-2], data.frame(prob = 0.5, lower = NA_real_, upper = NA_real_))
  capped <- fit_composite(pmin(x, 3), censored = x > 3)
  expect_equal(quantile(capped, c(0.5, 0.99, NA), interval = TRUE)$experience, c(sort(x)[200], NA, NA))
  expect_identical(tvar(capped, 0.5, interval = TRUE)$experience, NA_real_)
  expect_identical(quantile(fit, 0:1, interval = TRUE)$upper, c(0, Inf))
  expect_identical(nrow(tvar(fit, numeric(), interval = TRUE)), 0L)
  expect_error(tvar(fit, 0.5, interval = TRUE, level = 95), "`level`")
})

test_that("the hazard is the density over the survival, for every family and join", {
  for (dist in example_dists()) {
    x <- qcomposite(c(0.01, 0.4, 0.9, 0.9999), dist)
    expect_equal(hcomposite(x, dist), dcomposite(x, dist) / pcomposite(x, dist, lower.tail = FALSE), tolerance = 1e-10)
  }
})

test_that("the hazard keeps its digits where the density and the survival underflow", {
  x <- 10^c(2, 10, 100, 300)
  weibull <- composite_dist(composite("lnorm", "weibull"), theta = 1, head.sdlog = 1, tail.shape = 3, tail.scale = 2)
  expect_equal(hcomposite(x, weibull, log = TRUE), log(3 / 2) + 2 * log(x / 2), tolerance = 1e-13)
  expect_equal(hcomposite(x, composite_dist("exp", rate = 40)), rep(40, 4), tolerance = 1e-12)
  expect_equal(hcomposite(x, composite_dist("gamma", 2, 0.01)), 100 / (1 + 0.01 / x), tolerance = 1e-12)
  expect_equal(x * hcomposite(x, composite_dist("lnormpareto", 0.5, 30, 2)), rep(30, 4), tolerance = 1e-12)
  two <- composite_dist(mixture("exp", "exp"), 0.9, 50, 20)
  expect_equal(hcomposite(x, two), rep(20, 4), tolerance = 1e-12)
  views <- blend(composite_dist("exp", 50), composite_dist("exp", 20))
  expect_equal(hcomposite(x, conditional(views, above = 0.1)), rep(20, 4), tolerance = 1e-12)
  typed <- composite_dist(composite(written_piece("weibull")), 3, 2)
  far <- 10^c(1, 2, 2.5, 3, 10, 50)
  expect_equal(hcomposite(far, typed, log = TRUE), log(3 / 2) + 2 * log(far / 2), tolerance = 1e-10)
  expect_identical(hcomposite(c(a = -1, b = NA), weibull), c(a = 0, b = NA))
  expect_error(hcomposite(1, weibull, log = NA), "`log`")
})

test_that("an interval allows for an optimum that is nearly as likely as one that ends with the data", {
  truth <- composite_dist(composite("lnorm", "gpd"), 3, 0.8, 2.5, 0.4)
  set.seed(15)
  fit <- fit_composite(rcomposite(400, truth), truth$model)
  expect_lt(qcomposite(1, fit), 1.01 * max(fit$data$left))
  rival <- update(fit, start = fit$optima$values[2, ])
  # Beyond the largest loss only the rival's share of the scenarios is left.
  share <- plogis(fit$nll - rival$nll)
  upper <- function(dist, level) quantile(dist, 0.999, interval = TRUE, level = level)$upper
  expect_relative(upper(fit, 0.95), upper(rival, 1 - 0.05 / share), 0.05)
  expect_gt(layer_table(fit, 2 * max(fit$data$left), 100)$upper, 1e-4)
})

test_that("a year's TVaR has the interval of its severity's scale", {
  set.seed(3)
  year <- annual_loss(fit_composite(rexp(2000, 0.01), "exp"), frequency = 5)
  found <- tvar(year, c(0.5, 0.99), interval = TRUE)
  expect_identical(found$fit, tvar(year, c(0.5, 0.99)))
  factors <- 1 / qgamma(c(0.975, 0.025), 2000, 2000)
  expect_relative(c(found$lower, found$upper), as.vector(outer(found$fit, factors)), 0.005)
  tower <- data.frame(attachment = 100, limit = 200, aggregate_limit = 400)
  expect_error(tvar(programme(year$dist, tower, 5)$net, 0.9, interval = TRUE), "is simulated")
})
