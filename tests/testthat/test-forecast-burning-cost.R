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
  by_hand <- function(year, reported) {
    total <- 0
    for (x in with(book$arguments, x[date == year])) total <- total + min(max(x * 1.05^(2027 - year) - 130, 0), 200)
    min(max(total - 150, 0), 600) / reported
  }
  past <- burning_cost(forecast, 130, 200, aggregate_deductible = 150, reinstatements = "2@100%")
  expect_equal(past$cost, mapply(by_hand, 2017:2026, book$arguments$years$reported[1:10]))
  expect_identical(past$cost, burning_cost(forecast, 130, 200, 150, 600)$cost)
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
