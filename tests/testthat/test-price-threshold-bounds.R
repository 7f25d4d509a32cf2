test_that("Mutali's interior maximum is found", {
  band <- threshold_bounds(composite_dist("lnormpareto", 1, 0.5, 2), c(2, 3), "density", 1.5)
  expect_named(band, c("at", "lower", "upper"))
  expect_within(c(band$lower, band$upper), c(0.1863250427, 0.1905723935), 1e-10)
})

test_that("every band holds a dense grid of thresholds, and is tight", {
  dists <- c(named_dists()[1:3], list(
    composite_dist(composite("weibull", "burr"), 1.5, 3, 1.2, 2, 1.1),
    composite_dist(composite("lnorm", "gpd", join = "continuous"), 1.5, 0, 0.6, 1, 0.3)
  ))
  measures <- list(
    density = function(dist, at) dcomposite(at, dist), cdf = function(dist, at) pcomposite(at, dist),
    quantile = quantile, mean = function(dist, at) mean(dist), tvar = tvar, limited_mean = limited_mean
  )
  for (dist in dists) {
    grid <- lapply(sort(c(seq(0.7, 2.5, length.out = 300), 1, 1.7)), function(theta) {
      new_dist(dist$model, replace(coef(dist), dist$model$thresholds, theta))
    })
    for (what in names(measures)) {
      at <- if (what %in% c("quantile", "tvar")) c(0.1, 0.6, 0.99) else c(0.4, 1, 1.7, 6)
      band <- threshold_bounds(dist, c(0.7, 2.5), what, at)
      values <- matrix(sapply(grid, measures[[what]], at), ncol = length(grid))
      slack <- c(apply(values, 1, min) / band$lower, band$upper / apply(values, 1, max)) - 1
      expect_true(all(slack > -1e-12 & slack < 2e-3), info = paste(model_label(dist$model), what))
    }
  }
})

test_that("an interval comes from confint(), and a fuzzy threshold gives nested cuts", {
  fit <- fit_composite(losses())
  band <- threshold_bounds(fit, confint(fit, "theta"), "mean")
  expect_relative(c(band$lower, band$upper), mean(fit) * confint(fit, "theta") / coef(fit)[3], 1e-10)
  cuts <- threshold_bounds(fit, c(2, 3, 5), "quantile", 0.9)
  expect_identical(cuts$level, 0:4 / 4)
  expect_true(all(diff(cuts$lower) > 0, diff(cuts$upper) < 0, cuts$lower[5] == cuts$upper[5]))
  expect_error(threshold_bounds(fit, c(3, 2), "mean"), "increasing")
  expect_error(threshold_bounds(named_dists()[[4]], 2:3, "mean"), "3 pieces")
})
