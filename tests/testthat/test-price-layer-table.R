test_that("a fit's interval is the delta method's", {
  x <- qexp(ppoints(4000), 0.5)
  prices <- layer_table(fit_composite(x, "exp"), 0, 500, level = 0.9)
  expect_named(prices, c("attachment", "limit", "cost", "lower", "upper", "experience", "losses"))
  expect_relative(c(prices$lower, prices$upper), mean(x) * exp(qnorm(c(0.05, 0.95)) / sqrt(4000)), 1e-4)
})

test_that("the experience is the product-limit estimate's cost", {
  skip_if_not_installed("survival")
  claims <- data.frame(x = losses(), below = c(0.5, 1.5, 2.5), cap = c(8, 1e4))
  claims <- transform(claims[claims$x > claims$below, ], x = pmin(x, cap), censored = x > cap)
  fit <- fit_composite(claims$x, truncated_below = claims$below, censored = claims$censored)
  curve <- survival::survfit(survival::Surv(below, x, !censored) ~ 1, claims, timefix = FALSE)
  prices <- layer_table(fit, 5, 10)
  expect_relative(prices$experience, sum(-diff(c(1, curve$surv)) * pmin(pmax(curve$time - 5, 0), 10)), 1e-9)
  expect_equal(prices$losses, sum(claims$x > 5))
})

test_that("without data there is only the cost, and without layers they are round", {
  prices <- layer_table(composite_dist("lnormpareto", 0.5, 1.5, 2000))
  expect_true(all(is.na(prices[4:7])))
  expect_equal(prices$attachment, signif(prices$attachment, 1))
  expect_error(layer_table(fit_composite(losses()), 5), "both `attachment` and `limit`")
})
