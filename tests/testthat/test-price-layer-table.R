test_that("a fit's interval is the exact one, where that is known", {
  x <- qexp(ppoints(4000), 0.5)
  prices <- layer_table(fit_composite(x, "exp"), 0, 500, level = 0.9)
  expect_named(prices, c("attachment", "limit", "cost", "lower", "upper", "experience", "losses"))
  expect_ends(prices, prices$cost, sum(x) / qgamma(c(0.95, 0.05), 4000))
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

test_that("a layer that attaches at a cap has no experience", {
  for (cap in c(7.3, 11, 19.9, 30)) {
    x <- pmin(1000 * losses(), 1000 * cap)
    expect_identical(layer_table(average_composite(x), 1000 * cap, 5000)$experience, 0)
  }
})
