test_that("Clark's experience rating is reproduced", {
  past <- burning_cost(forecast_of(clark_book()), attachment = 1e5, limit = 4e5)
  expect_named(past, c("year", "exposure", "losses", "cost", "rate", "complete"))
  expect_equal(round(100 * past$rate, 1), clark_rates)
  expect_equal(round(100 * sum(past$cost) / sum(past$exposure), 1), 12.4)
  expect_snapshot(past)
})

book <- withr::with_seed(4, simulated_book(80))
forecast <- forecast_of(book)

test_that("each year's cost is that of a loop over its losses", {
  by_hand <- function(year, reported, growth) {
    total <- 0
    for (x in with(book$arguments, x[date == year])) total <- total + min(max(x * 1.05^(2027 - year) - 130, 0), 200)
    min(max(total * growth / reported - 150, 0), 2400) / growth
  }
  past <- burning_cost(forecast, 130, 200, aggregate_deductible = 150, reinstatements = "11@100%")
  expect_equal(past$cost, mapply(by_hand, 2017:2026, book$arguments$years$reported[1:10], 1.06^(10:1)))
  expect_identical(past$cost, burning_cost(forecast, 130, 200, 150, 2400)$cost)
  expect_identical(past$complete, 100 * 1.05^(10:1) <= 130)
  expect_equal(sum(past$losses), with(book$arguments, sum(x * 1.05^(2027 - date) > 130)))
  expect_snapshot(past)
})

test_that("a year that has nothing to tell has no rate, and stays out of the total", {
  years <- data.frame(year = 2015:2027, exposure = c(0, rep(1, 12)), reported = c(1, 0, rep(1, 11)))
  past <- burning_cost(forecast_of(book, years = years), 200, 300)
  expect_identical(past$rate[1:2], c(NA_real_, NA))
  expect_match(printed(past), big_number(mean(past$cost[-(1:2)])), fixed = TRUE)
})

test_that("censored losses that may cost more are named", {
  capped <- forecast_of(book, x = pmin(book$arguments$x, 400), censored = book$arguments$x >= 400)
  expect_match(printed(burning_cost(capped, 200, 1000)), paste(sum(book$arguments$x >= 400), "censored losses"))
  expect_false(grepl("censored", printed(burning_cost(capped, 200, 200))))
})

test_that("the table prints and plots, whole or in part", {
  past <- burning_cost(forecast, 130, 200)
  expect_gt(length(drawing(plot(past, main = "Ours"))), 0)
  expect_identical(class(as.data.frame(past)), "data.frame")
  expect_output(print(past[c("year", "cost")]), "2026")
  expect_output(print(past[0, ]), "0 rows")
  expect_error(plot(past["cost"]), "must have all the columns")
  expect_error(burning_cost(average_composite(losses())), "must come from forecast_composite")
})

year <- rep(2017:2026, each = 30)
amounts <- withr::with_seed(1, 1e5 * runif(300)^(-1 / 1.5))
programme_cost <- function(dist, ...) as.data.frame(programme(dist, tower_of(...), predictive = FALSE))$burning_cost

test_that("each year is scaled to next year's exposure before its aggregate terms", {
  for (growth in c(3, 0.2)) {
    years <- data.frame(year = 2017:2027, exposure = c(rep(1, 10), growth))
    grown <- forecast_composite(amounts, year, 2027, 1e5, years = years)
    totals <- growth * tapply(within_layer(amounts, 2e5, 2e5), year, sum)
    expect_equal(programme_cost(grown, 2e5, 2e5, reinstatements = "2@100%"), mean(pmin(totals, 6e5)))
    expect_equal(programme_cost(grown, 2e5, 2e5, aggregate_deductible = 3e5), mean(pmax(totals - 3e5, 0)))
  }
})

test_that("a year that is barely reported counts by its share, and Clark's years count in full", {
  years <- data.frame(year = 2017:2026, reported = c(rep(1, 9), 1 / 12))
  x <- c(amounts[1:270], 4e6)
  young <- forecast_composite(x, year[1:271], 2027, 1e5, years = years)
  expect_equal(programme_cost(young, 2e6, 2e6), sum(within_layer(x, 2e6, 2e6)) / (9 + 1 / 12))
  expect_match(printed(burning_cost(young, 2e6, 2e6)), "gives 2026 a weight of\\s+8.3%")
  expect_equal(round(programme_cost(forecast_of(clark_book()), 1e5, 4e5) / 22000, 1), 12.4)
})

test_that("the payments of a forecast have the burning cost of the listed losses under their terms", {
  listed <- forecast_composite(amounts, year, 2027, 1e5)
  past <- burning_cost(payments(listed, deductible = 1.5e5, limit = 6e5, share = 0.6), 1e5, 4e5, 5e4)
  paid <- within_layer(0.6 * within_layer(amounts, 1.5e5, 6e5), 1e5, 4e5)
  expect_equal(past$cost, pmax(as.vector(tapply(paid, year, sum)) - 5e4, 0))
  expect_equal(sum(past$losses), sum(paid > 0))
  expect_match(printed(burning_cost(payments(listed, limit = c(5e5, 2e6)), 4e5, 4e5)), "mix of\\s+limits")
  expect_error(burning_cost(payments(listed, deductible = c(0, 2e5))), "different deductibles")
  expect_error(burning_cost(payments(average_composite(amounts))), "must come from forecast_composite")
})

test_that("two burning costs bind into a plain table", {
  both <- rbind(burning_cost(forecast, 130, 200), burning_cost(forecast, 330, 200))
  expect_identical(class(both), "data.frame")
  expect_identical(both$cost[11:20], burning_cost(forecast, 330, 200)$cost)
})
