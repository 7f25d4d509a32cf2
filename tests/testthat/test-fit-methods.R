x <- losses()
seen <- x[x > 1]
fit <- fit_composite(seen, truncated_below = 1)

test_that("residuals are taken within the truncation points", {
  u <- 1 - pcomposite(seen, fit, FALSE) / pcomposite(1, fit, FALSE)
  expect_within(residuals(fit, "uniform"), u, 1e-12)
  expect_within(residuals(fit), qnorm(u), 1e-9)
  expect_within(residuals(fit, "cox-snell"), -log1p(-u), 1e-9)
  expect_identical(attr(residuals(fit_composite(x, censored = x > 9)), "censored"), x > 9)
})

test_that("simulate() imitates the data, and restores the stream", {
  withr::local_seed(1)
  before <- .Random.seed
  drawn <- simulate(fit, 20, seed = 5)
  expect_identical(.Random.seed, before)
  expect_identical(drawn, simulate(fit, 20, seed = 5))
  expect_identical(dim(drawn), c(length(seen), 20L))
  u <- 1 - pcomposite(unlist(drawn), fit, FALSE) / pcomposite(1, fit, FALSE)
  expect_gt(ks.test(u, punif)$p.value, 0.01)
})

test_that("update() changes only what it is given", {
  changed <- update(fit, model = "cooray")
  expect_identical(vcov(changed), vcov(fit_composite(seen, "cooray", truncated_below = 1)))
  expect_identical(coef(update(fit, truncated_below = NULL)), coef(fit_composite(seen)))
  expect_error(update(fit, modle = "cooray"), "takes named arguments")
})

test_that("broom's generics work", {
  skip_if_not_installed("generics")
  terms <- generics::tidy(fit, conf.int = TRUE)
  expect_named(terms, c("term", "estimate", "std.error", "conf.low", "conf.high"))
  expect_identical(terms$conf.high, unname(confint(fit)[, 2]))
  expect_identical(generics::glance(fit)$BIC, BIC(fit))
})

test_that("a loss on a truncation point has a finite residual, in order with the others", {
  paid <- round(x[x > 0.995 & x < 9.5], 1)
  ranges <- list(list(1, NULL), list(1, max(paid)), list(pmin(paid, rep_len(1:2, length(paid))), NULL))
  for (range in ranges) {
    own <- fit_composite(paid, "lnorm", truncated_below = range[[1]], truncated_above = range[[2]])
    found <- residuals(own)
    expect_true(all(abs(found) < 4))
    expect_within(pnorm(found), residuals(own, "uniform"), 1e-12)
    expect_within(residuals(own, "cox-snell"), -log1p(-pnorm(found)), 1e-9)
    expect_identical(found == min(found), paid == range[[1]])
  }
  lone <- residuals(fit_composite(c(2, seen[seen > 2]), "pareto1", truncated_below = 2))
  expect_true(all(is.finite(lone)))
  unseen <- fit_composite(c(0.5, seen), weights = c(0, seen > 0), truncated_below = 1)
  expect_identical(which(!is.finite(residuals(unseen))), 1L)
})

test_that("update() forgets what the old losses said of themselves", {
  skip_if_not_installed("survival")
  skip_if_not_installed("actuar")
  entered <- fit_composite(survival::Surv(0 * seen + 1, pmin(seen, 9), seen < 9), "lnorm", truncated_below = 0.1)
  plain <- coef(fit_composite(seen, "weibull", truncated_below = 0.1))
  expect_identical(coef(update(entered, x = seen, model = "weibull")), plain)
  expect_identical(coef(update(update(entered, model = "weibull"), x = seen)), plain)
  groups <- actuar::grouped.data(Group = c(0, 1, 2, 5, Inf), count = c(9, 40, 31, 12))
  banded <- fit_composite(groups, "lnorm")
  expect_identical(coef(update(banded, x = x)), coef(fit_composite(x, "lnorm")))
  expect_identical(coef(update(fit_composite(x, "lnorm", weights = x, censored = x > 9), x = groups)), coef(banded))
})
