two_humps <- function(n, seed = 1) withr::with_seed(seed, c(rlnorm(0.7 * n, 0, 0.4), rlnorm(0.3 * n, 2, 0.6)))
lognormals <- mixture("lnorm", "lnorm")

test_that("a mixture is the weighted sum of its parts, of any kind", {
  dists <- Filter(function(dist) is.null(dist$model$support), example_dists())
  for (i in seq(1, length(dists) - 1, by = 3)) {
    parts <- dists[c(i, i + 1)]
    values <- unname(c(0.3, sapply(parts, coef), recursive = TRUE))
    mixed <- composite_dist(mixture(parts[[1]]$model, parts[[2]]$model), values)
    summed <- function(f) 0.3 * f(parts[[1]]) + 0.7 * f(parts[[2]])
    x <- c(0.2, 1, 2.5, 6)
    expect_relative(dcomposite(x, mixed), summed(function(dist) dcomposite(x, dist)), 1e-11)
    expect_relative(pcomposite(x, mixed), summed(function(dist) pcomposite(x, dist)), 1e-11)
    expect_relative(layer_cost(mixed, x, 3), summed(function(dist) layer_cost(dist, x, 3)), 1e-9)
    expect_relative(pcomposite(qcomposite(c(1e-9, 0.4, 0.99), mixed), mixed), c(1e-9, 0.4, 0.99), 1e-8)
    expect_equal(as.vector(rowsum(pieces(mixed)$weight, pieces(mixed)$part)), c(0.3, 0.7))
  }
})

test_that("mixture() names its parameters and refuses what is no mixture", {
  expect_identical(
    mixture("gamma", "cooray")$parameters,
    c("part1.weight", "part1.shape", "part1.scale", "part2.alpha", "part2.theta")
  )
  expect_identical(mixture(lognormals, "exp"), mixture("lnorm", "lnorm", "exp"))
  expect_error(mixture("lnorm"), "from 2 to the limit of 4")
  expect_error(mixture(rep("exp", 5)), "5 parts")
  expect_error(mixture("lnorm", "nothing"), "unknown family")
  expect_error(mixture("lnorm", 3), "Each part")
  expect_error(mixture("lnorm", "exp", join = "free"), "`join` is not an argument")
  expect_error(composite_dist(mixture("exp", "exp", "exp"), 0.6, 1, 0.5, 2, 3), "leave no probability")
  expect_error(fit_composite(two_humps(100), lognormals, "mdpde"), "no robust fit")
  expect_error(threshold_bounds(composite_dist(lognormals, 0.5, 0, 1, 2, 1), 1:2, "mean"), "is a mixture")
})

test_that("two Burrs reach the known optimum of the Danish losses", {
  fit <- fit_composite(danish(), mixture("burr", "burr"))
  expect_lt(fit$nll, 3786.4735)
  expect_relative(coef(fit), c(0.6832, 0.025654, 49.327, 0.857337, 0.27065, 6.6544, 1.28692), 1e-4)
  expect_false(grepl("spike|do not need", printed(fit)))
})

test_that("a fit never ends above the truth, and orders like parts by their medians", {
  truths <- list(
    composite_dist(lognormals, 0.9, 0, 1, 0.3, 0.15), composite_dist(mixture("gamma", "pareto"), 0.4, 8, 0.5, 2, 3),
    composite_dist(mixture("weibull", "lnormpareto"), 0.2, 4, 0.3, 0.5, 1.5, 2),
    composite_dist(mixture("lnorm", "lnorm", "lnorm"), 0.2, -2, 0.3, 0.5, 0, 0.4, 1.5, 0.8),
    composite_dist(mixture("invgauss", composite("gamma", "gpd", join = "free")), 0.3, 0.2, 1, 3, 3, 1, 0.6, 4, 0.3)
  )
  for (truth in truths) {
    x <- withr::with_seed(2, rcomposite(400, truth))
    expect_lte(fit_composite(x, truth$model)$nll, -sum(dcomposite(x, truth, log = TRUE)))
  }
  expect_lt(diff(-coef(fit_composite(1 / two_humps(300), lognormals))[c(2, 4)]), 0)
})

test_that("parts that overlap are told apart in a sample too large to search whole", {
  model <- mixture("llogis", "lnorm", "llogis")
  truth <- composite_dist(model, 0.138, 4, 0.75, 0.34, 0.49, 0.87, 4.5, 1.36)
  for (seed in 1:6) {
    x <- withr::with_seed(seed, rcomposite(5000, truth))
    expect_lt(fit_composite(x, model)$nll, -sum(dcomposite(x, truth, log = TRUE)))
  }
})

test_that("truncation, censoring and weights enter as in plain R, with the same standard errors", {
  x <- two_humps(1000)
  below <- rep_len(c(0.3, 0.8), 1000)[x > 0.8]
  x <- x[x > 0.8]
  weights <- rep_len(1:3, length(x))
  nll <- function(p) {
    both <- function(f, q, ...) p[1] * f(q, p[2], p[3], ...) + (1 - p[1]) * f(q, p[4], p[5], ...)
    seen <- ifelse(x > 15, both(plnorm, 15, lower.tail = FALSE), both(dlnorm, x))
    -sum(weights * log(seen / both(plnorm, below, lower.tail = FALSE)))
  }
  fit <- fit_composite(pmin(x, 15), lognormals, weights = weights, truncated_below = below, censored = x > 15)
  expect_relative(fit$nll, nll(coef(fit)), 1e-11)
  expect_gt(optim(coef(fit), nll)$value, fit$nll - 1e-6)
  expect_relative(sqrt(diag(vcov(fit))), sqrt(diag(solve(optimHess(coef(fit), nll)))), 0.002)
})

test_that("a spike is never returned, and the notes name atoms and a spare part", {
  x <- c(rep(2, 150), withr::with_seed(1, rlnorm(350)))
  fit <- fit_composite(x, lognormals)
  expect_lt(diff(pcomposite(2 * c(0.99, 1.01), fit)), 0.05)
  expect_match(printed(fit), "150 losses .* tied at 2, .* with `atoms`")
  mended <- update(fit, atoms = "auto")
  expect_equal(mended$atoms$probability, 0.3)
  expect_match(printed(mended), "do not need one of the lnorm parts")
  expect_false(grepl("do not need", printed(fit_composite(two_humps(300), lognormals))))
  few <- fit_composite(rep(c(1, 2, 3, 5, 8, 40), c(90, 5, 5, 5, 5, 5)), lognormals)
  expect_lt(dcomposite(1, few), 10)
})

test_that("intervals, the bootstrap, tests, plots and prices take a mixture", {
  fit <- fit_composite(two_humps(400), lognormals)
  wald <- confint(fit)
  expect_lt(max(abs(confint(fit, method = "profile") - wald) / (wald[, 2] - wald[, 1])), 0.2)
  boot <- withr::with_seed(1, confint(bootstrap_composite(fit, 99)))
  expect_lt(max(abs(boot - wald) / (wald[, 2] - wald[, 1])), 0.4)
  expect_gt(min(withr::with_seed(1, gof(fit, 39))$p.value), 0.05)
  prices <- layer_table(fit, 5, 10)
  expect_true(prices$lower < prices$experience && prices$experience < prices$upper)
  expect_relative(mean(annual_loss(fit, 3, attachment = 5, limit = 10)), 3 * prices$cost, 1e-6)
  expect_identical(compare_fits(fit, fit_composite(two_humps(400)))$model[1], "lnorm + lnorm")
  withr::local_pdf(NULL)
  expect_silent(plot(fit))
})

test_that("a replicate's parts are matched to the fit's, even where their medians agree", {
  withr::local_seed(3)
  claims <- data.frame(y = c(rlnorm(700, 0, 0.2), rlnorm(300, 0, 1.5)), x = runif(1000))
  both <- list(part1.sdlog = ~x, part2.sdlog = ~x)
  fits <- list(
    fit_composite(claims$y, lognormals), regress_composite(y ~ x, claims, lognormals),
    regress_composite(y ~ 1, claims, lognormals), regress_composite(y ~ x, claims, lognormals, shapes = both)
  )
  spreads <- c("part1.sdlog", "part2.sdlog")
  for (fit in fits) {
    for (type in c("nonparametric", "parametric")) {
      found <- bootstrap_composite(fit, 20, type)$estimates[, spreads]
      expect_lt(max(abs(t(found) - coef(fit)[spreads]) / sqrt(diag(vcov(fit)))[spreads]), 5)
    }
  }
  wald <- confint(fits[[1]])
  for (ends in list(confint(bootstrap_composite(fits[[1]], 200)), confint(fits[[1]], method = "profile"))) {
    expect_lt(max(abs(ends - wald) / (wald[, 2] - wald[, 1])), 0.2)
  }
})

test_that("a quantile in a gap between parts is its lower end", {
  flat <- piece("unif", c(min = 0.5, max = 2))
  for (weight in c(0.5, 0.3, 0.9)) {
    gapped <- composite_dist(mixture(flat, flat), weight, 0, 1, 100, 101)
    wanted <- c(1 - 0.01 / weight, 1, 100 + 0.01 / (1 - weight))
    expect_relative(qcomposite(weight + c(-0.01, 0, 0.01), gapped), wanted, 1e-9)
    expect_relative(qcomposite(1 - weight, gapped, lower.tail = FALSE), 1, 1e-9)
    expect_relative(qcomposite(rep(log(weight), 300), gapped, log.p = TRUE), 1, 1e-9)
    expect_relative(tvar(gapped, weight), 100.5, 1e-7)
  }
  three <- composite_dist(mixture(flat, flat, flat), 0.25, 100, 101, 0.25, 0, 1, 10, 11)
  expect_relative(quantile(three, c(0.25, 0.75)), c(1, 11), 1e-9)
  expect_relative(quantile(conditional(three, 5), 2 / 3), 11, 1e-9)
  expect_relative(quantile(conditional(three, 0.5, 10.25), 0.5), 1, 1e-9)
  joined <- composite_dist(composite(flat, flat, join = "free"), 50, 0, 1, 0.5, 100, 101)
  expect_relative(qcomposite(rep(0.5, 300), joined), 1, 1e-9)
  # Lognormals of equal spread balance halfway between their centres, however little lies there.
  expect_relative(quantile(composite_dist(lognormals, 0.5, 0, 0.1, 6, 0.1), 0.5), exp(3), 1e-9)
})
