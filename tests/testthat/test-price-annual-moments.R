test_that("a year's moments are those of the mixture of gamma sums", {
  year <- annual_loss(gamma_losses(2), 5, 2)
  counts <- yearly_counts(5, 2)
  orders <- c(0.5, 1, 2, 3, 4)
  truth <- vapply(orders, function(k) sum(counts$p * exp(lgamma(2 * counts$n + k) - lgamma(2 * counts$n))), 0)
  expect_relative(moment(year, orders), truth, 1e-4)
  exact <- gamma_year(2, 5, 2)
  expect_relative(limited_mean(year, c(3, 20)), 10 - vapply(c(3, 20), exact$excess, 0), 1e-5)
  expect_relative(limited_mean(year, 20, 2), truth[3] - exact$squared_excess(20) - 40 * exact$excess(20), 1e-5)
  expect_relative(median(year), exact$quantile(0.5), 1e-4)
  expect_identical(moment(year, c(a = 0, b = -1, c = NA)), c(a = 1, b = Inf, c = NA))
  expect_identical(limited_mean(year, c(0, Inf)), c(0, mean(year)))
  expect_identical(frequency(year), 5)
})

test_that("a heavy tail has the moments that its cumulants give, and no others", {
  year <- annual_loss(pareto_losses(3.5), 4)
  cumulants <- 4 * 3.5 / (3.5 - 1:3)
  expect_relative(moment(year, 3), cumulants[3] + 3 * cumulants[2] * cumulants[1] + cumulants[1]^3, 1e-3)
  expect_identical(moment(year, 3.5), Inf)
  expect_relative(limited_mean(annual_loss(pareto_losses(0.8), 3), 20), mean(annual_loss(
    pareto_losses(0.8), 3, aggregate_limit = 20
  )), 1e-5)
})

test_that("a simulated party's moments follow its own part of a large loss", {
  layers <- tower_of(4, Inf)
  exact <- programme(pareto_losses(1.5), layers, 6)
  drawn <- programme(pareto_losses(1.5), cbind(layers, aggregate_deductible = 1e-6), 6)
  expect_relative(moment(drawn$net, 3), moment(exact$net, 3), 0.02)
  expect_identical(moment(drawn$ceded, 3), Inf)
})
