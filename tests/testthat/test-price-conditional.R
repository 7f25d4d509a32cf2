test_that("conditioning divides by the share in the range, for every family and join", {
  for (dist in example_dists()) {
    ends <- qcomposite(c(0.3, 0.95), dist)
    given <- conditional(dist, ends[1], ends[2])
    at <- qcomposite(c(0.4, 0.8), dist)
    expect_relative(pcomposite(at, given), c(0.1, 0.5) / 0.65, 1e-9)
    expect_relative(qcomposite(c(0.1, 0.5) / 0.65, given), at, 1e-8)
    expect_relative(dcomposite(at, given), dcomposite(at, dist) / 0.65, 1e-9)
    expect_relative(mean(given), ends[1] + (layer_cost(dist, ends[1], diff(ends)) - 0.05 * diff(ends)) / 0.65, 1e-8)
  }
})

test_that("conditioning is right where the share underflows", {
  given <- conditional(composite_dist("exp", rate = 2), above = 5000)
  expect_relative(c(mean(given), layer_cost(given, 5001, 1)), c(5000.5, (exp(-2) - exp(-4)) / 2), 1e-9)
  expect_relative(quantile(given, 0.5), 5000 + log(2) / 2, 1e-12)
  expect_error(conditional(given, below = 10), "empty")
})

test_that("a ground-up figure that the data do not determine warns", {
  x <- losses(2000)
  unseen <- fit_composite(x[x > 1], fixed = c(theta = 1), truncated_below = 1)
  expect_warning(mean(unseen), "conditional\\(")
  expect_warning(layer_cost(unseen, 5, 5), "conditional\\(")
  expect_silent(layer_cost(conditional(unseen), 5, 5))
  seen <- fit_composite(x[x > 1], truncated_below = 1)
  expect_silent(layer_cost(seen, 5, 5))
  expect_match(printed(seen), "of ground-up losses below the truncation point of 1")
})

test_that("a fit to the medical claims prices a recorded loss", {
  x <- portfolio("us-medical")
  fit <- fit_composite(x, composite("lnorm", "lnorm"), truncated_below = 25000)
  expect_relative(layer_table(fit, 4e5, 1.6e6)$cost, sample_cost(x, 4e5, 1.6e6), 0.1)
})
