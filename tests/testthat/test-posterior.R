x <- losses(150)
fit <- fit_composite(x)
posterior <- drawn(fit)
cells <- function(from, to, count) log_grid(c(from, to), count + 1)

test_that("smooth joins of two and three parameters agree with quadrature", {
  priors <- list(sigma = c(0.2, 2), alpha = c(0.5, 5), theta = c(1, 10))
  edges <- list(sigma = cells(0.2, 1.5, 80), alpha = cells(0.6, 8, 80), theta = cells(1, 40, 100))
  expect_quadrature(drawn(fit, prior = priors), by_quadrature(scollnik_log_likelihood(x), priors, edges))
  priors <- list(alpha = function(a) dgamma(a, 2, 1), theta = function(t) dunif(t, 1, 2.1))
  cooray <- function(alpha, theta) scollnik_log_likelihood(x)(0.372238898 / alpha, alpha, theta)
  exact <- by_quadrature(cooray, priors, list(alpha = cells(0.4, 3, 200), theta = cells(1, 2.1, 200)))
  expect_quadrature(drawn(fit_composite(x, "cooray"), prior = priors), exact)
})

test_that("a continuous join agrees with quadrature", {
  model <- composite("exp", "pareto1", join = "continuous")
  y <- withr::with_seed(2, rcomposite(200, composite_dist(model, 2, 0.3, 1.5)))
  priors <- list(theta = c(0.5, 10), head.rate = c(0.1, 2), tail.shape = c(0.5, 4))
  edges <- list(theta = cells(0.3, 60, 400), head.rate = cells(0.01, 2, 70), tail.shape = cells(0.3, 8, 70))
  exact <- by_quadrature(function(theta, ...) exp_pareto_log_likelihood(y, theta, ..1, ..2), priors, edges)
  expect_quadrature(drawn(fit_composite(y, model), prior = priors), exact)
})

test_that("a free join whose threshold has two modes agrees with quadrature", {
  y <- c(qexp(ppoints(170) * pexp(1)), 1 + qexp(ppoints(45) * pexp(2)), 3 * ppoints(45)^(-1 / 1.5))
  priors <- list(theta = c(0.3, 12), head.weight = function(w) dbeta(w, 2, 2), tail.shape = c(0.5, 4))
  edges <- list(
    theta = sort(c(cells(0.05, 30, 500), y[y > 0.05 & y < 30])), head.weight = seq(0, 1, 0.0125),
    tail.shape = cells(0.3, 6, 60)
  )
  exact <- by_quadrature(function(theta, ...) exp_pareto_log_likelihood(y, theta, 1, ..2, ..1), priors, edges)
  between <- approx(edges$theta, exact$marginals[[1]], c(1.6, 2))$y
  expect_true(between[1] > 0.1 && between[2] < 0.9 && diff(between) < 0.03)
  two_modes <- fit_composite(y, composite("exp", "pareto1", join = "free"), fixed = c(head.rate = 1))
  expect_quadrature(drawn(two_modes, prior = priors), exact)
})

test_that("deductibles, limits and weights give the conjugate posterior of an exponential", {
  claims <- withr::with_seed(1, data.frame(from = runif(3000, 0, 500), size = rexp(3000, 1 / 800), times = 1:3))
  paid <- pmin(claims$size, 2000)
  exponential <- fit_composite(
    claims$from + paid, composite("exp"), truncated_below = claims$from, censored = paid == 2000, weights = claims$times
  )
  found <- drawn(exponential, prior = list(rate = function(r) dgamma(r, 3, 1000)))
  shape <- 3 + sum(claims$times[paid < 2000])
  rate <- 1000 + sum(claims$times * paid)
  expect_within(found$log_evidence, 3 * log(1000) - lgamma(3) + lgamma(shape) - shape * log(rate), 0.05)
  expect_within(pgamma(quantile(as.matrix(found), 1:19 / 20), shape, rate), 1:19 / 20, 0.03)
  expect_relative(pcomposite(5000, conditional(found), FALSE), (1 + (5000 - min(claims$from)) / rate)^-shape, 0.005)
})

test_that("priors are scaled up to make good the thresholds that are out of order", {
  y <- losses(40)
  model <- composite("exp", "exp", "pareto1", join = "continuous")
  rates <- c(head.rate = 0.1, body.rate = 0.4, tail.shape = 1.5)
  log_likelihood <- function(theta1, theta2) {
    heights <- list(exp(0.3 * theta1), exp(0.3 * theta1 - 0.4 * theta2) * theta2^2.5)
    total <- -expm1(-0.1 * theta1) / 0.1 + heights[[1]] * (exp(-0.4 * theta1) - exp(-0.4 * theta2)) / 0.4 +
      heights[[2]] * theta2^-1.5 / 1.5
    at <- function(x) {
      log(ifelse(x <= theta1, exp(-0.1 * x), ifelse(x <= theta2, heights[[1]] * exp(-0.4 * x), heights[[2]] / x^2.5)))
    }
    ifelse(theta1 < theta2, Reduce(`+`, lapply(y, at)) - length(y) * log(abs(total)) + log(2), -Inf)
  }
  priors <- list(theta1 = c(1, 10), theta2 = c(1, 10))
  exact <- by_quadrature(log_likelihood, priors, list(theta1 = cells(0.2, 50, 300), theta2 = cells(0.2, 50, 307)))
  found <- drawn(fit_composite(y, model, fixed = rates), prior = priors)
  expect_quadrature(found, exact)
  expect_within(found$allowed, 0.5, 0.02)
})

test_that("atoms have Dirichlet's posterior, and their share of the evidence", {
  with_ties <- drawn(fit_composite(c(x, rep(c(0, 5), c(30, 20))), atoms = c(0, 5)))
  multinomial <- lgamma(3) + sum(lgamma(c(30, 20, 150) + 1)) - lgamma(203)
  expect_within(with_ties$log_evidence, posterior$log_evidence + multinomial, 0.06)
  expect_within(diff(pcomposite(c(-1, 0, 5 - 1e-9, 5), with_ties))[-2], c(31, 21) / 203, 0.004)
  expect_identical(qcomposite(c(0.1, pcomposite(5, with_ties) - 0.05), with_ties), c(0, 5))
  expect_within(mean(withr::with_seed(1, rcomposite(5000, with_ties)) == 0), 31 / 203, 0.02)
})

test_that("a seed gives the same draws on any threads and in any currency", {
  on_threads <- function(count) withr::with_options(list(complnorm.threads = count), drawn(fit, 500))
  expect_identical(on_threads(1), on_threads(2))
  expect_false(identical(as.matrix(drawn(fit, 500, seed = 2)), as.matrix(on_threads(2))))
  model <- composite("lnorm", "gpd", join = "continuous")
  each <- lapply(c(1, 1e6), function(unit) drawn(fit_composite(x * unit, model)))
  expect_within(each[[2]]$log_evidence + 150 * log(1e6), each[[1]]$log_evidence, 0.08)
  expect_relative(each[[2]]$priors$upper[c(1, 4)], 1e6 * each[[1]]$priors$upper[c(1, 4)], 1e-9)
  expect_relative(layer_cost(each[[2]], 5e6, 2e7), 1e6 * layer_cost(each[[1]], 5, 20), 0.02)
})

test_that("every join, a mixture and grouped losses give a posterior about the fit", {
  y <- losses(400)
  bands <- data.frame(left = c(0, 1, 1.5, 2, 3, 5, 10), right = c(1, 1.5, 2, 3, 5, 10, Inf))
  models <- c(lapply(c("free", "bulk"), function(join) composite("weibull", "gpd", join = join)), "czeledin")
  models <- c(models, list(composite("lnorm", "burr", join = "mode"), mixture("lnorm", "lnorm")))
  fits <- lapply(models, fit_composite, x = y)
  fits <- c(fits, list(fit_composite(bands, weights = tabulate(findInterval(y, bands$left)))))
  for (own in fits) {
    found <- drawn(own, 1000)
    expect_identical(colnames(as.matrix(found)), names(coef(own)))
    expect_relative(quantile(found, c(0.2, 0.5, 0.9)), quantile(own, c(0.2, 0.5, 0.9)), 0.06, format(own))
    expect_gt(length(drawing(plot(found, 1:3))), 0)
  }
  parts <- as.matrix(drawn(fits[[5]], 500))
  expect_true(all(parts[, "part1.meanlog"] < parts[, "part2.meanlog"]))
})

test_that("a user's family has a built-in one's posterior, and a default prior that follows the currency", {
  dtyped <- function(x, k, b) k * b * x^(k - 1) * exp(-b * x^k)
  typed <- composite(piece("typed", c(k = 1, b = 1), lower = 0), "pareto1")
  priors <- list(theta = c(1, 10), tail.shape = c(0.5, 5))
  own <- drawn(fit_composite(x, typed), prior = c(priors, list(head.k = c(1, 5))))
  built_in <- drawn(fit_composite(x, composite("weibull", "pareto1")), prior = c(priors, list(head.shape = c(1, 5))))
  expect_within(own$log_evidence, built_in$log_evidence, 0.06)
  expect_relative(unlist(layer_table(own, 10, 40)[3:5]), unlist(layer_table(built_in, 10, 40)[3:5]), 0.05)
  alone <- composite(piece("typed", c(k = 1, b = 1), lower = 0))
  each <- lapply(c(1, 1e6), function(unit) drawn(fit_composite(x * unit, alone)))
  expect_within(each[[2]]$log_evidence + 150 * log(1e6), each[[1]]$log_evidence, 0.04)
  expect_relative(sqrt(each[[2]]$priors$lower * each[[2]]$priors$upper), coef(each[[2]]$fit), 1e-6)
})

test_that("a summary of many losses gives the evidence of Laplace's approximation", {
  many <- fit_composite(losses(30000))
  priors <- list(sigma = c(0.2, 2), alpha = c(0.5, 5), theta = c(1, 10))
  found <- drawn(many, 1000, priors)
  prior <- prod(mapply(function(ends, value) spanning(ends)(value), priors, coef(many)))
  expect_within(found$log_evidence, log(prior) - many$nll + log(det(2 * pi * vcov(many))) / 2, 0.06)
  expect_relative(diag(vcov(found)), diag(vcov(many)), 0.15)
})

test_that("the predictive and the intervals are those of all the draws", {
  each <- apply(as.matrix(posterior), 1, function(own) {
    diff(levlnormpareto(c(3, 10, 50), own[["sigma"]], own[["alpha"]], own[["theta"]]))
  })
  table <- layer_table(posterior, c(3, 10), c(7, 40))
  expect_relative(table$cost, rowMeans(each), 0.005)
  expect_relative(c(table$lower, table$upper), t(apply(each, 1, quantile, c(0.025, 0.975))), 0.04)
  expect_relative(table$experience, sample_cost(x, c(3, 10), c(7, 40)), 1e-9)
  survival <- function(q) with(as.data.frame(posterior), mean(plnormpareto(q, sigma, alpha, theta, FALSE)))
  expect_relative(pcomposite(c(2, 100, 1e5), posterior, FALSE), sapply(c(2, 100, 1e5), survival), 0.02)
  expect_relative(pcomposite(qcomposite(c(1e-9, 0.3, 0.999), posterior), posterior), c(1e-9, 0.3, 0.999), 1e-9)
  expect_relative(integrate(dcomposite, 1, 8, dist = posterior)$value, diff(pcomposite(c(1, 8), posterior)), 1e-5)
  beyond <- conditional(posterior, 10)
  expect_relative(pcomposite(30, beyond, FALSE), exp(diff(pcomposite(c(10, 30), posterior, FALSE, TRUE))), 1e-9)
  expect_gt(ks.test(withr::with_seed(1, rcomposite(500, beyond)), pcomposite, beyond)$p.value, 0.01)
})

test_that("years, programmes and payments take a posterior", {
  cost <- layer_table(posterior, 10, 40)
  years <- lapply(c(FALSE, TRUE), function(own) annual_loss(posterior, 50, 1, 10, 40, predictive = own))
  rows <- do.call(rbind, lapply(years, as.data.frame))
  expect_relative(rows$expected, 50 * cost$cost, 0.01)
  expect_relative(rows$upper, 50 * cost$upper, 1e-6)
  expect_gt(rows$sd[2], 1.05 * rows$sd[1])
  cover <- programme(payments(posterior, limit = 100), tower_of(10, 40), frequency = 50, predictive = TRUE)
  expect_relative(as.data.frame(cover)$expected, rows$expected[2], 0.01)
})

test_that("the printout states the priors, and what the data leave to them", {
  vague <- drawn(fit_composite(x[1:12], "cooray"), 500, list(alpha = c(1.05, 1.1), theta = function(t) 3 * dexp(t)))
  expect_match(printed(vague), "lognormal +1.05 to 1.1 .*own density.*hardly moved `alpha` from.*integrates to 3")
  expect_match(printed(summary(posterior)), "default lognormal.*Log evidence.*effective sample size.*Predictive loss")
  expect_false(grepl("hardly", printed(posterior)))
  expect_identical(coef(posterior), apply(as.matrix(posterior), 2, median))
  expect_equal(confint(posterior, "theta", 0.8)[1, ], quantile(posterior$draws[, 3], c(0.1, 0.9)), ignore_attr = TRUE)
  expect_identical(dim(simulate(posterior, 3, seed = 1)), c(150L, 3L))
  expect_error(AIC(posterior), "log_evidence")
  rough <- replace(posterior, c("effective_size", "evidence_error"), list(90, 0.4))
  expect_match(accuracy_warning(rough), "effective sample size is only 90 and the log evidence .* error of 0.4")
})

test_that("fits and priors that give no posterior are refused with their cause", {
  expect_error(drawn(update(fit, method = "mdpde")), "robust fit")
  expect_error(drawn(regress_composite(loss ~ line, rated_claims(200))), "is a regression")
  expect_error(drawn(x), "must come from fit_composite")
  expect_error(drawn(update(fit, fixed = coef(fit))), "Every parameter")
  expect_error(drawn(fit, 10), "`draws` must be")
  refused <- function(prior, words, of = fit) expect_error(drawn(of, 100, prior), words)
  refused(list(shape = 1:2), "`shape`, which is not a free parameter.*`sigma`, `alpha` and `theta`")
  refused(list(alpha = 1:2), "`fit` holds fixed", update(fit, fixed = c(alpha = 2)))
  refused(c(1, 2), "named by parameters")
  refused(list(alpha = 2), "fit with `fixed`")
  refused(list(alpha = c(3, 1)), "the smaller first")
  refused(list(alpha = c(0, 3)), "starts above 0")
  refused(list(alpha = function(a) 1), "no finite integral")
  refused(list(alpha = function(a) dunif(a, -2, -1)), "no mass near the data")
  refused(list(alpha = function(a) dexp(a, log = TRUE)), "not its log")
  refused(list(alpha = function(a) stop("a slip")), "`prior\\$alpha`.*a slip")
  expect_warning(drawn(fit, 500, list(theta = c(2e5, 5e5), alpha = c(20, 30), sigma = c(0.01, 0.02))), "almost no mass")
  expect_warning(drawn(fit, 500, list(alpha = c(0.1, 0.11))), "prior of `alpha` has almost no mass near the data")
})

test_that("a time limit stops the sampler, and leaves the package usable", {
  large <- fit_composite(x, composite("burr", "burr"))
  withr::defer(setTimeLimit())
  expect_error(class = "simpleError", {
    setTimeLimit(elapsed = 0.3, transient = TRUE)
    drawn(large, 1e6)
  })
  setTimeLimit()
  expect_identical(drawn(fit), posterior)
})

test_that("posteriors and blends of format 4 give the results that they gave when saved", {
  saved <- readRDS(test_path("fixtures", "format-4-posterior.rds"))
  expect_equal(lapply(saved$objects, saved_pooled_results), saved$results, tolerance = 1e-7, ignore_attr = "notes")
  for (object in saved$objects) expect_output(print(summary(object)))
})

test_that("a head that leaves only a sliver above the truncation point gives no likelihood from rounding", {
  x <- withr::with_seed(1, rlnormpareto(300, 0.5, 1.5, 2))
  for (join in c("bulk", "continuous")) {
    fit <- fit_composite(x[x > 1], composite("weibull", "llogis", join = join), truncated_below = 1)
    posterior <- withr::with_seed(1, posterior_composite(fit, 500))
    expect_lt(posterior$log_evidence, -fit$nll)
    expect_relative(layer_table(posterior, 2, 5)$cost, layer_table(fit, 2, 5)$cost, 0.05)
  }
})
