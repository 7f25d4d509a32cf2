x <- losses()
fit <- fit_composite(x)

test_that("a profile interval ends where the plain profile crosses its cut-off", {
  ends <- confint(fit, method = "profile", level = 0.9)
  expect_identical(dimnames(ends), list(names(coef(fit)), c("5 %", "95 %")))
  for (i in 1:3) {
    for (end in ends[i, ]) {
      plain <- function(logs) -sum(log(plain_lnormpareto(append(exp(logs), end, i - 1))$d(x)))
      least <- optim(log(coef(fit)[-i]), plain, control = list(reltol = 1e-13))$value
      expect_within(least - fit$nll, qchisq(0.9, 1) / 2, 1e-4)
    }
  }
})

test_that("thresholds are profiled by default, and the rest are Wald", {
  expect_identical(confint(fit, "theta"), confint(fit, 3, method = "profile"))
  reach <- qnorm(c(0.025, 0.975)) * standard_errors(fit)[[2]] / coef(fit)[[2]]
  expect_relative(confint(fit)["alpha", ], coef(fit)[[2]] * exp(reach), 1e-12)
  expect_error(confint(fit, "tau"), "`parm` must")
  expect_error(confint(fit, level = 95), "`level` must")
})

test_that("a parameter that runs away has an open interval", {
  ends <- confint(fit_composite(danish(), composite("lnorm", "burr")), c("head.sdlog", "theta"))
  expect_identical(ends[1, 2], Inf)
  expect_true(ends[2, 1] < 0.8374 && ends[2, 2] > 0.8374 && all(is.finite(ends[, 1])))
})

test_that("a bootstrap depends on the seed, and not on the threads", {
  run <- function(seed, threads, type) {
    withr::local_options(complnorm.threads = threads)
    withr::with_seed(seed, bootstrap_composite(fit, 300, type))$estimates
  }
  for (type in c("nonparametric", "parametric")) {
    expect_identical(run(1, 1, type), run(1, 2, type))
    expect_false(identical(run(1, 2, type), run(2, 2, type)))
    expect_relative(apply(run(1, 2, type), 2, sd), standard_errors(fit), 0.3)
  }
})

test_that("a bootstrap keeps truncation, censoring and the method", {
  withr::local_seed(1)
  seen <- pmin(losses(3000)[losses(3000) > 0.8], 15)
  fits <- list(
    fit_composite(seen, truncated_below = 0.8, censored = seen == 15),
    fit_composite(losses(3000), method = "mdpde", tuning = 0.5)
  )
  for (one in fits) {
    for (type in c("nonparametric", "parametric")) {
      estimates <- bootstrap_composite(one, 200, type)$estimates
      expect_within(apply(estimates, 2, median), coef(one), 0.4, standard_errors(one))
      expect_relative(apply(estimates, 2, sd), standard_errors(one), 0.3)
    }
  }
  uneven <- fit_composite(x, censored = x > 10)
  errors <- apply(bootstrap_composite(uneven, 200, "parametric")$estimates, 2, sd)
  expect_relative(errors, standard_errors(uneven), 0.3)
})

test_that("a bootstrap gives intervals for any measure", {
  boot <- withr::with_seed(1, bootstrap_composite(fit, 100))
  costs <- apply(boot$estimates, 1, function(row) diff(levlnormpareto(c(10, 50), row[1], row[2], row[3])))
  found <- confint(boot, statistic = function(dist) layer_cost(dist, 10, 40))
  expect_relative(found, quantile(costs, c(0.025, 0.975)), 1e-9)
  expect_output(print(boot), "100 nonparametric replicates, 0 failed")
})

test_that("failed replicates are counted and reported", {
  small <- fit_composite(c(1, 1, 1, 1, 2, 5, 30))
  withr::local_seed(1)
  expect_warning(boot <- bootstrap_composite(small, 100), "of 100 replicates failed.*too few distinct")
  expect_equal(nrow(boot$estimates) + boot$failed, 100)
  expect_error(bootstrap_composite(fit, 1e12), "limit of 1,000,000")
  expect_error(bootstrap_composite(update(fit, weights = x)), "whole numbers")
})

test_that("a continuous join that comes out smooth is no boundary", {
  x <- withr::with_seed(1, rlnormpareto(300, 0.5, 1.8, 5000))
  loose <- fit_composite(x, composite("lnorm", "pareto1", join = "continuous"))
  expect_within(loose$nll, fit_composite(x)$nll, 1e-6)
  expect_false(loose$boundary)
  expect_true(all(diag(vcov(loose)) > 0))
})

test_that("a profile interval holds every value under the cut-off", {
  fall <- function(fit, fixed) update(fit, fixed = fixed)$nll - fit$nll
  x <- withr::with_seed(3, rlnormpareto(300, 0.5, 1.5, 2))
  jagged <- fit_composite(x, composite("weibull", "llogis", join = "free"))
  ends <- confint(jagged, "theta")
  places <- outer(sort(x)[6:200], 1 + c(-1e-9, 1e-9))
  outside <- places[places < ends[1] | places > ends[2]]
  expect_gt(min(vapply(outside, function(at) fall(jagged, c(theta = at)), 0)), qchisq(0.95, 1) / 2)

  x <- withr::with_seed(2, rlnorm(200, 8, 1))
  cliff <- fit_composite(x, composite("lnorm", "gpd"))
  expect_lt(fall(cliff, c(tail.scale = 10)), 0.01)
  expect_lt(confint(cliff, "tail.scale")[1], 10)
})

test_that("a gpd's shape stays above -1, and a tail that ends with the data says so", {
  x <- withr::with_seed(1, rlnormpareto(200, 0.6, 1.5, 5000))
  cliff <- fit_composite(x, composite("lnorm", "gpd", join = "continuous"))
  expect_match(printed(cliff), "do not price beyond the data")
  expect_error(update(cliff, fixed = c(tail.shape = -1)), "`tail.shape` must be above -1")
  x <- withr::with_seed(4, rlnorm(200, 8, 1))
  short <- fit_composite(x[x > 1500], cliff$model, truncated_below = 1500)
  expect_identical(confint(short, "tail.shape")[1], -1)
})

test_that("intervals at a searched join allow for the search, and say where the data set no bound", {
  truth <- composite_dist(composite("lnorm", "pareto1", join = "free"), 3, 0.3, 0.6, 0.8, 1.5)
  fit <- fit_composite(withr::with_seed(1, rcomposite(300, truth)), truth$model)
  ends <- confint(fit, c("head.weight", "head.sdlog"))
  rise <- update(fit, fixed = c(head.sdlog = ends[2, 2]))$nll - fit$nll
  expect_equal(rise, -log(1 - sqrt(0.95)), tolerance = 0.01)
  expect_gt(diff(ends[1, ]), 2 * diff(confint(fit, "head.weight", method = "wald")[1, ]))
  expect_warning(confint(update(fit, method = "mdpde"), "head.sdlog"), "threshold was searched for")

  one_family <- fit_composite(withr::with_seed(1, rlnorm(100)), composite("lnorm", "lnorm", join = "continuous"))
  expect_identical(unname(confint(one_family, "theta")[1, ]), c(0, Inf))
})

test_that("a threshold beside few losses gets a higher cut-off, and no printed standard error", {
  x <- losses(120)
  fit <- fit_composite(x)
  fewest <- 120 * min(pieces(fit)$weight)
  fall <- function(ends) vapply(ends, function(end) update(fit, fixed = c(theta = end))$nll - fit$nll, 0)
  plain <- qchisq(0.95, 1) / 2
  expect_within(fall(confint(fit, "theta")), plain * (1 + 25 * (1 / fewest - 1 / 150)), 1e-4)
  expect_within(fall(confint(fit, "theta", method = "profile")), plain, 1e-4)
  expect_match(printed(fit), "theta +[0-9.]+ see confint")
})
