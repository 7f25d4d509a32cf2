test_that("the Danish table is reached with no starting values", {
  x <- danish()
  reaches <- function(model, nll, ...) {
    fit <- fit_composite(x, model)
    expect_within(fit$nll, nll, 6e-4)
    expect_relative(coef(fit)[names(c(...))], c(...), 1e-4)
    expect_false(fit$boundary)
    fit
  }
  reaches("cooray", 3877.844, alpha = 1.436332, theta = 1.385128)
  reaches("czeledin", 3863.453, mean = 1.29545, sd = 0.272654, kappa = 1.016088)
  reaches(composite("lnorm", "pareto"), 3860.471, theta = 1.1446)
  reaches(composite("lnorm", "invweibull"), 3859.293, theta = 1.124819, tail.shape = 1.511372)
  reaches(composite("weibull", "lnorm", "pareto1"), 3815.887, theta1 = 0.947045, theta2 = 1.97635)
  scollnik <- reaches("lnormpareto", 3865.864, sigma = 0.196517, alpha = 1.328223, theta = 1.20743)
  expect_within(standard_errors(scollnik), c(0.0116, 0.0316, 0.0299), 1e-4)
  best <- reaches(composite("weibull", "invweibull"), 3820.010, theta = 0.955453)
  expect_output(print(best), "NLL 3820.010")
  risks <- c(BIC(best), quantile(best, c(0.95, 0.99)), tvar(best, c(0.95, 0.99)))
  expect_within(risks, c(7671.30, 8.02, 22.77, 22.64, 63.86), 0.005)
  expect_lte(fit_composite(x, composite("lnorm", "gpd", join = "continuous"))$nll, 3825.013)
})

test_that("a supremum at a limit is flagged and explained", {
  fit <- fit_composite(danish(), composite("lnorm", "burr"))
  expect_within(fit$nll, 3831.57, 0.005)
  expect_true(fit$boundary)
  printed <- paste(capture.output(summary(fit)), collapse = " ")
  expect_match(printed, "limit of the model.*head.sdlog.*power law")
  expect_false(grepl("NaN", printed) || any(is.nan(vcov(fit))))
  found <- optima(fit)
  expect_within(found$nll[!found$boundary][1], 3857.827, 6e-4)
  local <- update(fit, start = found[!found$boundary, -(1:2)][1, ])
  expect_within(local$nll, 3857.827, 6e-4)
})

test_that("danishuni is fitted with truncation at 1", {
  skip_if_not_installed("fitdistrplus")
  data("danishuni", package = "fitdistrplus", envir = environment())
  fit <- fit_composite(danishuni$Loss, truncated_below = 1)
  expect_within(c(fit$nll, coef(fit)), c(3331.063, 0.57425, 1.41336, 1.89181), 6e-4)
})

test_that("the unit of the losses changes only the scale", {
  x <- losses()
  models <- list("lnormpareto", "czeledin", composite("weibull", "invweibull"), "explnormpareto")
  for (model in c(models, list(composite("gamma", "gpd", join = "free")))) {
    fit <- fit_composite(x, model)
    for (unit in c(1e-100, 1e-6, 1e9, 1e100)) {
      scaled <- fit_composite(x * unit, model)
      expect_within(scaled$nll - length(x) * log(unit), fit$nll, 1e-5)
      expect_relative(quantile(scaled, c(0.1, 0.99)) / unit, quantile(fit, c(0.1, 0.99)), 1e-4)
    }
  }
})

test_that("a fit beats the true parameters, for every family and join", {
  withr::local_seed(2)
  dists <- example_dists()
  for (name in names(dists)) {
    x <- rcomposite(300, dists[[name]])
    fit <- fit_composite(x, dists[[name]]$model)
    expect_lte(fit$nll, -sum(dcomposite(x, dists[[name]], log = TRUE)), label = name)
    expect_within(fit$nll, -sum(dcomposite(x, fit, log = TRUE)), 1e-6, info = name)
    expect_false(any(is.nan(vcov(fit))), info = name)
  }
})

test_that("three pieces never end above the true parameters", {
  truth <- composite_dist("explnormpareto", explnormpareto_parameters(0.08, 1, 0.5, 2))
  gaps <- vapply(1:60, function(seed) {
    x <- withr::with_seed(seed, rcomposite(1000, truth))
    fit_composite(x, "explnormpareto")$nll + sum(dcomposite(x, truth, log = TRUE))
  }, 0)
  expect_lte(max(gaps), 0)
})

test_that("a looser join never fits worse", {
  for (seed in 1:3) {
    nll <- vapply(c("smooth", "continuous", "free"), function(join) {
      fit_composite(losses(400, seed), composite("lnorm", "pareto1", join = join))$nll
    }, 0)
    expect_true(all(diff(nll) < 1e-6))
  }
})

test_that("a free join finds the best gap between losses", {
  x <- losses(120)
  model <- composite("lnorm", "pareto1", join = "free")
  gaps <- rep(sort(x)[6:115], each = 2) * (1 + c(-1e-10, 1e-10))
  held <- vapply(gaps, function(at) fit_composite(x, model, fixed = c(theta = at))$nll, 0)
  expect_within(fit_composite(x, model)$nll, min(held), 1e-5)
})

test_that("the search is deterministic, and leaves the seed alone", {
  withr::local_seed(1)
  seed <- .Random.seed
  run <- function(threads) {
    withr::local_options(complnorm.threads = threads)
    fit_composite(losses(), composite("gamma", "burr"))
  }
  expect_identical(run(1), run(2))
  expect_identical(.Random.seed, seed)
})

test_that("a large sample is polished on all its losses", {
  x <- losses(50000)
  expect_optimum(fit_composite(x), function(model) -sum(log(model$d(x))))
})

test_that("fixed parameters are held, and not counted", {
  x <- losses()
  fit <- fit_composite(x, fixed = list(theta = 2.7))
  plain <- function(logs) -sum(log(plain_lnormpareto(c(exp(logs), 2.7))$d(x)))
  expect_within(fit$nll, optim(c(0, 0), plain, control = list(reltol = 1e-13))$value, 1e-6)
  expect_identical(coef(fit)[["theta"]], 2.7)
  expect_equal(attr(logLik(fit), "df"), 2)
  expect_output(print(fit), "theta +2.7 +fixed")
  expect_within(fit_composite(x, fixed = coef(fit))$nll, fit$nll, 1e-8)
  expect_error(fit_composite(x, fixed = c(tau = 1)), "`fixed` has `tau`")
  expect_error(fit_composite(x, fixed = c(theta = -1)), "`theta` must be positive")
  expect_error(fit_composite(x, start = c(theta = 1)), "no value for `sigma` and `alpha`")
})

test_that("single families give their closed-form estimates", {
  x <- losses()
  expect_relative(coef(fit_composite(x, "exp")), 1 / mean(x), 1e-7)
  spread <- sqrt(mean((log(x) - mean(log(x)))^2))
  expect_relative(coef(fit_composite(x, composite("lnorm"))), c(mean(log(x)), spread), 1e-7)
})

test_that("awkward samples give a sound fit or a clear error", {
  withr::local_seed(1)
  samples <- list(
    ties = ceiling(losses()), six = c(1, 2, 3, 5, 8, 40), light = runif(300, 1, 2),
    wide = 10^seq(-100, 100, length.out = 200), narrow = 1 + 1e-9 * rexp(100)
  )
  models <- list("lnormpareto", "cooray", composite("weibull", "burr"), "explnormpareto")
  for (name in names(samples)) {
    for (model in models) {
      fit <- fit_composite(samples[[name]], model)
      expect_within(fit$nll, -sum(dcomposite(samples[[name]], fit, log = TRUE)), 1e-3, info = name)
      expect_false(any(grepl("NaN", capture.output(summary(fit)))), info = name)
    }
  }
  expect_lt(fit_composite(samples$narrow, "explnormpareto")$nll, fit_composite(samples$narrow, "exp")$nll)
  expect_true(fit_composite(samples$light)$boundary)
  free <- composite("lnorm", "gpd", join = "free")
  expect_gte(length(unique(samples$ties[samples$ties <= coef(fit_composite(samples$ties, free))[1]])), 5)
  expect_error(fit_composite(samples$six, free), "only 6 distinct values.*at least 10")
  expect_error(fit_composite(rep(3, 50)), "only 1 distinct value")
})

test_that("at a free or continuous join no gap is better than the fit", {
  cases <- list(
    list(7, composite("lnorm", "pareto1", join = "free")), list(3, composite("gamma", "gpd", join = "free")),
    list(11, composite("weibull", "gpd", join = "continuous")), list(5, composite("power", "lnorm", join = "free")),
    # This tail leaves a gap empty, and starts as a cliff at the next loss.
    list(260, composite("exp", "burr", join = "free"))
  )
  for (case in cases) {
    x <- sort(withr::with_seed(case[[1]], rlnormpareto(60, 0.5, 1.5, 2)))
    at <- function(theta) fit_composite(x, case[[2]], fixed = c(theta = theta))$nll
    expect_lt(fit_composite(x, case[[2]])$nll, min(vapply(c(x[5:55], x[6:56] * (1 - 1e-10)), at, 0)) + 0.001)
  }
  three <- fit_composite(withr::with_seed(3, rgamma(60, 2)), composite("lnorm", "lnorm", "gpd", join = "free"))
  expect_lt(three$nll, 72.2937)
})

test_that("a Czeledin that has become a plain Pareto reaches that limit in any unit", {
  x <- danish()[danish() >= 1]
  pareto <- length(x) * (1 + log(mean(log(x))) + mean(log(x)))
  for (unit in c(1, 1000, 1 / 7)) {
    expect_lt(abs(fit_composite(x * unit, "czeledin")$nll - length(x) * log(unit) - pareto), 1e-3)
  }
})

test_that("a head that has become a power law names the family that is its limit", {
  fit <- fit_composite(danish(), composite("lnorm", "burr"))
  expect_match(printed(fit), "With \"power\" in place of \"lnorm\"")
  limit <- fit_composite(danish(), composite("power", "burr"))
  expect_lt(abs(limit$nll - fit$nll), 0.01)
  expect_false(anyNA(vcov(limit)))
})

test_that("a deductible and a limit for each loss give the likelihood summed row by row", {
  claims <- withr::with_seed(1, data.frame(
    x = rlnormpareto(4000, 0.5, 1.5, 2), d = runif(4000, 0.2, 2), u = runif(4000, 4, 30)
  ))
  claims <- subset(claims, x > d)
  for (model in list("lnormpareto", composite("gamma", "burr"), composite("weibull", "gpd", join = "free"))) {
    fit <- with(claims, fit_composite(pmin(x, u), model, truncated_below = d, censored = x > u))
    dist <- composite_dist(model, coef(fit))
    beyond <- function(q) pcomposite(q, dist, FALSE, TRUE)
    terms <- with(claims, ifelse(x > u, beyond(u), dcomposite(x, dist, TRUE)) - beyond(d))
    expect_relative(fit$nll, -sum(terms), 1e-11)
  }
})

test_that("ties that pull a scale towards underflow still give a fit", {
  x <- withr::with_seed(1, sample(portfolio("french-motor"), 1500))
  expect_true(is.finite(fit_composite(x, composite("invburr", "weibull"))$nll))
})
