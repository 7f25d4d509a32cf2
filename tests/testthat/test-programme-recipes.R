# The recipes of the pricing vignette, each against a figure that does not use simulate().
layers <- tower_of(c(2000, 5000), c(3000, 5000), reinstatements = c("unlimited", "1@100%"), share = c(1, 0.8))
cover <- programme(payments(pareto_losses(1.5, 500), limit = 20000), layers, 20)
years <- simulate(cover, 40000, seed = 1)
events <- simulate(cover, 40000, seed = 1, events = TRUE)
yearly <- function(x) tapply(x, factor(events$year, years$year), sum, default = 0)

# The yearly mean of a function of each loss, which is Pareto up to its cap.
by_quadrature <- function(paid) {
  20 * integrate(function(u) paid(pmin(500 * u^(-1 / 1.5), 20000)), 0, 1, subdivisions = 1000)$value
}

expect_mean <- function(amounts, truth, error = 0) {
  expect_within(mean(amounts), truth, 4 * sqrt(var(amounts) / length(amounts) + error^2))
}

test_that("an index clause costs the layer's mean over the delays", {
  index <- withr::with_seed(2, 1.04^rexp(nrow(events), 1 / 3))
  at_index <- function(index) by_quadrature(function(x) within_layer(x, 2000 * index, 3000 * index))
  truth <- mean(vapply(1.04^qexp(ppoints(400), 1 / 3), at_index, 0))
  expect_mean(yearly(within_layer(events$gross, 2000 * index, 3000 * index)), truth)
})

test_that("claim expenses pro rata are those of a loop over each year's losses", {
  one_year <- function() {
    x <- pmin(500 * runif(rpois(1, 20))^(-1 / 1.5), 20000)
    ceded <- within_layer(x, 2000, 3000) + 0.8 * diff(c(0, pmin(cumsum(within_layer(x, 5000, 5000)), 10000)))
    sum(ceded * (1.05 + 20 / x))
  }
  plain <- withr::with_seed(3, replicate(20000, one_year()))
  expenses <- 20 + 0.05 * events$gross
  expect_mean(yearly(events$ceded + expenses * events$ceded / events$gross), mean(plain), sd(plain) / sqrt(20000))
})

test_that("an inuring layer leaves the other the rest of each loss", {
  truth <- by_quadrature(function(x) within_layer(x - within_layer(x, 2000, 3000), 1000, 4000))
  expect_mean(yearly(within_layer(events$gross - events[["3,000 xs 2,000"]], 1000, 4000)), truth)
})

test_that("two lines under different seeds add as independent ones", {
  second <- annual_loss(composite_dist("lnorm", meanlog = 6, sdlog = 1), 40, attachment = 2000, limit = 8000)
  both <- years$net + simulate(second, 40000, seed = 2)$net
  withr::local_seed(4)
  capped <- function(n) pmin(500 * runif(n)^(-1 / 1.5), 20000)
  plain <- plain_programme(capped, cbind(layers[-3], aggregate_limit = c(Inf, 10000)), 40000, 20)$net +
    plain_programme(function(n) rlnorm(n, 6, 1), tower_of(2000, 8000), 40000, 40)$net
  expect_relative(quantile(both, c(0.5, 0.995)), quantile(plain, c(0.5, 0.995)), 0.025)
  expect_relative(sd(both), sd(plain), 0.02)
})
