test_that("anova() gives twice the gain, and a p-value from its own samples", {
  set.seed(1)
  x <- rlnormpareto(200, 0.5, 2, 2)
  fits <- list(fit_composite(x, "lnorm"), fit_composite(x))
  found <- anova(fits[[1]], fits[[2]], times = 49)
  expect_named(found, c("model", "k", "nll", "statistic", "p.value"))
  lognormal <- sum(dlnorm(x, mean(log(x)), sd(log(x)) * sqrt(199 / 200), log = TRUE))
  expect_equal(found$statistic, c(NA, 2 * (sum(dcomposite(x, fits[[2]], log = TRUE)) - lognormal)))
  expect_equal(found$p.value, c(NA, (1 + sum(attr(found, "simulated") >= found$statistic[2])) / 50))
  in_threads <- function(threads) {
    before <- options(complnorm.threads = threads)
    on.exit(options(before))
    set.seed(2)
    anova(fits[[1]], fits[[2]], times = 20)
  }
  expect_identical(in_threads(1), in_threads(2))
})

test_that("the samples of a regular test follow the chi-square, under deductibles and limits", {
  set.seed(3)
  deductible <- sample(c(0, 0.5), 900, TRUE)
  x <- deductible + rexp(900)
  fit <- function(model) fit_composite(pmin(x, 2), model, truncated_below = deductible, censored = x > 2)
  simulated <- attr(anova(fit("exp"), fit("weibull"), times = 400), "simulated")
  expect_gt(ks.test(simulated, "pchisq", 1)$p.value, 0.01)
})

test_that("the samples get the search that fit_composite() gives the data", {
  set.seed(4)
  model <- composite("lnorm", "pareto1", join = "free")
  gain <- function(x) 2 * (fit_composite(x, "lnorm")$nll - fit_composite(x, model)$nll)
  x <- rlnorm(60)
  simulated <- attr(anova(fit_composite(x, "lnorm"), fit_composite(x, model), times = 100), "simulated")
  expect_gt(ks.test(simulated, replicate(100, gain(rlnorm(60))))$p.value, 0.01)
})

test_that("anova() refuses fits that it cannot test", {
  set.seed(5)
  x <- rlnorm(50)
  fit <- fit_composite(x, "lnorm")
  expect_error(anova(fit), "tests two fits")
  expect_error(anova(fit, fit, fit), "tests two fits")
  expect_error(anova(fit, fit_composite(x[-1])), "different data")
  expect_error(anova(fit, fit_composite(x, method = "mdpde")), "`richer` does not maximise")
  expect_error(anova(fit, fit_composite(x, start = c(sigma = 1, alpha = 2, theta = 3))), "from `start`")
  expect_error(anova(fit, fit, times = 0), "`times`")
  expect_warning(anova(fit, fit_composite(x, "invexp"), times = 9), "simpler fit first")
})

vuong_by_hand <- function(best, other, weights = rep(1, length(best))) {
  ratios <- rep(best - other, weights)
  sum(ratios) / sqrt(sum((ratios - mean(ratios))^2))
}

test_that("a ranking's weights sum to one without its repeats, and its Vuong scores are the losses' own", {
  set.seed(6)
  x <- rlnormpareto(300, 0.5, 1.5, 2)
  ranking <- select_composite(x, c("lnorm", "weibull", "gamma"), c("pareto1", "burr", "pareto"), "AIC")
  expect_identical(utils::tail(names(ranking), 2), c("weight", "vuong"))
  odds <- exp(-(ranking$AIC - ranking$AIC[1]) / 2) * is.na(ranking$same_as)
  expect_equal(ranking$weight, odds / sum(odds))
  terms <- lapply(ranking$fit, function(fit) dcomposite(x, fit, log = TRUE))
  distinct <- setdiff(which(!ranking$same_as %in% 1), 1)
  expect_equal(ranking$vuong[c(1, distinct)], c(NA, vapply(terms[distinct], vuong_by_hand, 0, best = terms[[1]])))
  twice <- compare_fits(ranking$fit[[1]], ranking$fit[[1]])
  expect_identical(c(twice$weight, twice$vuong), c(1, 0, NA, 0))
})

test_that("Vuong's score allows for weights, deductibles, limits, atoms and rating factors", {
  set.seed(7)
  deductible <- sample(c(0, 0.3, 0.6), 300, TRUE)
  x <- deductible + rlnorm(300)
  counts <- sample(3, 300, TRUE)
  fit <- function(model) {
    fit_composite(pmin(x, 5), model, weights = counts, truncated_below = deductible, censored = x > 5)
  }
  found <- compare_fits(fit("gamma"), fit("lnormpareto"))
  terms <- lapply(found$fit, function(own) {
    ifelse(x > 5, pcomposite(5, own, FALSE, TRUE), dcomposite(x, own, TRUE)) - pcomposite(deductible, own, FALSE, TRUE)
  })
  expect_equal(found$vuong[2], vuong_by_hand(terms[[1]], terms[[2]], counts))
  nil <- c(x, 0 * x)
  found <- compare_fits(fit_composite(nil, "gamma", atoms = 0), fit_composite(nil, "lnorm", atoms = 0))
  terms <- lapply(found$fit, function(own) c(dcomposite(x, own, TRUE), 0 * x))
  expect_equal(found$vuong[2], vuong_by_hand(terms[[1]], terms[[2]]))
  line <- lm(log(x) ~ deductible)
  normal <- function(errors) dnorm(errors, 0, sqrt(mean(errors^2)), TRUE)
  rated <- regress_composite(x ~ deductible, data.frame(x, deductible), "lnorm")
  expect_equal(
    compare_fits(rated, fit_composite(x, "lnorm"))$vuong[2],
    vuong_by_hand(normal(residuals(line)), normal(log(x) - mean(log(x)))), tolerance = 1e-5
  )
})

test_that("a large sample's summary gives Vuong's score to three digits", {
  set.seed(8)
  x <- rlnormpareto(30000, 0.5, 1.5, 2)
  found <- compare_fits(fit_composite(x), fit_composite(x, "burr"))
  terms <- lapply(found$fit, function(fit) dcomposite(x, fit, log = TRUE))
  expect_equal(found$vuong[2], vuong_by_hand(terms[[1]], terms[[2]]), tolerance = 1e-3)
})
