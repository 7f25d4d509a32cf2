year <- rep(2017:2026, each = 200)
x <- withr::with_seed(1, rlnorm(2000, 10, 1.5))

test_that("a model of the right family gives the remote years of light-tailed losses", {
  for (sdlog in c(0.5, 1.5)) {
    own <- withr::with_seed(1, rlnorm(2000, 10, sdlog))
    truth <- annual_loss(composite_dist("lnorm", 10, sdlog), 200)
    found <- annual_loss(forecast_composite(own, year, 2027, model = "lnorm"))
    expect_relative(quantile(found, 0.999), quantile(truth, 0.999), 0.25)
    expect_identical(findInterval(mean(truth), as.data.frame(found)[c("lower", "upper")]), 1L)
  }
})

test_that("a model is fitted to the indexed losses, each above its own threshold and with its censoring", {
  paid <- pmin(x / 1.05^(2027 - year), 3e5)
  found <- forecast_composite(paid, year, 2027, 1e4, 0.05, censored = paid == 3e5, drift = FALSE, model = "lnorm")
  factor <- 1.05^(2027 - year[paid >= 1e4])
  listed <- paid[paid >= 1e4]
  fit <- fit_composite(listed * factor, "lnorm", truncated_below = 1e4 * factor, censored = listed == 3e5)
  expect_relative(layer_cost(found, 5e4, 2e5), layer_cost(conditional(fit), 5e4, 2e5), 0.01)
  expect_relative(frequency(found), 200 * plnorm(1.05e4, 10, 1.5, lower.tail = FALSE), 0.06)
  expect_match(printed(found), "Curve +lnorm [(]meanlog")
  expect_gt(length(drawing(plot(found))), 0)
  cover <- programme(found, tower_of(5e4, 2e5))
  expect_match(printed(cover), "by a lnorm fit")
})

test_that("any model serves, and a family of the user's own agrees with its built-in twin", {
  price <- function(model) {
    book <- forecast_composite(x, year, 2027, 2e4, model = model)
    mean(annual_loss(book, attachment = 1e5, limit = 4e5))
  }
  downlog <- function(x, m, s) dlnorm(x, m, s)
  pownlog <- function(q, m, s) plnorm(q, m, s)
  qownlog <- function(p, m, s) qlnorm(p, m, s)
  expect_relative(price(piece("ownlog", c(m = 10, s = 1), lower = c(-Inf, 0))), price("lnorm"), 0.01)
  for (model in list("lnormpareto", composite("weibull", "gpd"), "pareto1")) {
    expect_relative(price(model), price("lnorm"), 0.25)
  }
})

test_that("a model that cannot serve is refused in the forecast's own terms", {
  expect_error(forecast_composite(x, year, 2027, model = "lnorm", tail_index = 2), "both set the tail")
  expect_error(forecast_composite(x, year, 2027, model = "pareto1"), "starts at the lowest `threshold`")
  expect_error(forecast_composite(x, year, 2027, model = "lognormal"), "unknown family")
})
