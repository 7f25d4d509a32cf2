settled <- function() c(losses(), rep(c(2.5, 2.5 + 1e-7), 100), rep(4, 50))

test_that("atoms take their shares, and the model the other losses", {
  fit <- fit_composite(settled(), atoms = "auto")
  rest <- fit_composite(losses())
  shares <- c(200, 50, 600) / 850
  expect_relative(fit$atoms$probability, shares[1:2], 1e-12)
  expect_relative(coef(fit), coef(rest), 1e-6)
  expect_within(-logLik(fit), rest$nll - sum(850 * shares * log(shares)), 1e-6)
  expect_equal(attr(logLik(fit), "df"), 5)
  expect_relative(layer_cost(fit, 3, 10), shares[2] + shares[3] * layer_cost(rest, 3, 10), 1e-6)
  expect_relative(diff(pcomposite(c(4 - 1e-9, 4), fit)), shares[2], 1e-6)
  expect_equal(unname(quantile(fit, pcomposite(4, fit) - 0.01)), 4)
  expect_identical(update(fit, atoms = c(2.5, 4))$nll, fit$nll)
})

test_that("atoms are refused where they would mislead", {
  fit <- fit_composite(settled(), atoms = 4)
  expect_error(compare_fits(fit, fit_composite(settled())), "atoms")
  expect_error(as_fitdist(fit), "`atoms`")
  expect_error(fit_composite(settled(), atoms = 3.3), "no exact loss is that amount")
})

test_that("amounts that differ by rounding noise are one distinct value", {
  x <- c(200 + (0:9) * 1e-5, 300 + 100 * losses(60))
  fit <- fit_composite(x, composite("lnorm", "pareto1", join = "free"))
  expect_gte(sum(x > 201 & x <= coef(fit)[["theta"]]), 4)
})
