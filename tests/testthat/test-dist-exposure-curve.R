test_that("curves match high-precision values, at and beside the special cases", {
  values <- utils::read.csv(test_path("fixtures", "exposure-values.csv"))
  for (rows in split(values, paste(sprintf("%a", values$b), values$g))) {
    curve <- exposure_curve(b = rows$b[1], g = rows$g[1])
    info <- paste(rows$b[1], rows$g[1])
    expect_relative(pcomposite(rows$x, curve), rows$below, 1e-10, info)
    expect_relative(pcomposite(rows$x, curve, lower.tail = FALSE), rows$above, 1e-10, info)
    expect_relative(dcomposite(rows$x, curve), rows$density, 1e-10, info)
    expect_relative(limited_mean(curve, rows$x), rows$cost_below, 1e-10, info)
    expect_relative(layer_cost(curve, rows$x, Inf), rows$cost_above, 1e-10, info)
    if (rows$below[1] < 0.5) expect_relative(qcomposite(rows$below[1], curve), rows$x[1], 1e-10, info)
  }
})

test_that("the Swiss Re curves have the figures that follow from Bernegger (1997)", {
  published <- rbind(
    c(1.5, 0.348548, 0.209297, 0.403820, 0.634937), c(3, 0.0871796, 0.405560, 0.600179, 0.776881),
    c(5, 0.0121457, 0.684937, 0.830864, 0.927062)
  )
  for (i in 1:3) {
    curve <- exposure_curve(published[i, 1])
    expect_relative(c(mean(curve), limited_mean(curve, c(0.1, 0.25, 0.5)) / mean(curve)), published[i, -1], 5e-6)
  }
})

test_that("with c = 0, g = 1 or b = 0 every loss is total", {
  for (curve in list(exposure_curve(0), exposure_curve(b = 3, g = 1), exposure_curve(b = 0, g = 9))) {
    expect_equal(c(mean(curve), moment(curve, -2), qcomposite(0.3, curve), limited_mean(curve, 0.25)), c(1, 1, 1, 0.25))
    expect_identical(pieces(curve)$family, "atom")
    expect_equal(pcomposite(0:3, annual_loss(curve, 2)), stats::ppois(0:3, 2))
    expect_output(print(curve), "100% of all losses")
  }
})

test_that("a curve has the verbs and plots of any distribution", {
  curve <- exposure_curve(3)
  survival <- function(x) pcomposite(x, curve, lower.tail = FALSE)
  square <- stats::integrate(function(x) 2 * x * survival(x), 0, 1, rel.tol = 1e-11)$value
  expect_relative(moment(curve, 2), square, 1e-9)
  expect_equal(pieces(curve)$weight, c(1 - 1 / coef(curve)[["g"]], 1 / coef(curve)[["g"]]))
  expect_equal(mean(conditional(curve, above = 0.5)), 0.5 + layer_cost(curve, 0.5, 1) / survival(0.5))
  expect_identical(c(tvar(curve, 0.99), moment(curve, -1)), c(1, Inf))
  expect_equal(sum(layer_table(curve, c(0, 0.3), c(0.3, 1))$cost), mean(curve))
  expect_gt(length(drawing(plot(curve))), 0)
  expect_gt(length(drawing(plot(curve, which = 1:4))), 0)
  expect_identical(summary(curve)$mean, mean(curve))
  expect_snapshot(curve)
})

test_that("bad parameters are refused by name", {
  expect_snapshot(error = TRUE, {
    exposure_curve()
    exposure_curve(3, b = 2)
    exposure_curve(c(2, 3))
    exposure_curve(b = 2, g = 0.5)
    exposure_curve(b = -1, g = 5)
    threshold_bounds(exposure_curve(3), 1:2, "mean")
  })
})
