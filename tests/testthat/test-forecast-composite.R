book <- withr::with_seed(1, simulated_book(200, is_dated = TRUE))
forecast <- forecast_of(book)

figures_of <- function(forecast, unit = 1) {
  year <- annual_loss(forecast, attachment = 200 * unit, limit = 800 * unit)
  c(frequency(forecast), c(unlist(as.data.frame(year)[1:4]), quantile(year, 0.99), quantile(forecast, 0.9)) / unit)
}

test_that("a forecast depends on no unit, on no order of the rows and on no random number", {
  withr::local_seed(1)
  rows <- sample(length(book$arguments$x))
  seed <- .Random.seed
  expect_identical(forecast_of(book), forecast)
  expected <- figures_of(forecast)
  expect_identical(.Random.seed, seed)
  years <- transform(book$arguments$years, exposure = exposure / 7e4)[11:1, ]
  moved <- forecast_of(
    book, x = 1234.5 * book$arguments$x[rows], date = book$arguments$date[rows], threshold = 123450, years = years
  )
  expect_relative(figures_of(moved, 1234.5), expected, 1e-6)
})

test_that("an index in any unit gives what its rate of inflation does", {
  yearly <- withr::with_seed(2, simulated_book(100))
  years <- transform(yearly$arguments$years, index = 0.37 * 1.05^(year - 2000))
  expect_relative(figures_of(forecast_of(yearly, inflation = 0, years = years)), figures_of(forecast_of(yearly)), 1e-6)
})

test_that("weights count as repeated rows", {
  weights <- rep_len(c(1, 2, 0), length(book$arguments$x))
  repeated <- forecast_of(book, x = rep(book$arguments$x, weights), date = rep(book$arguments$date, weights))
  expect_relative(figures_of(forecast_of(book, weights = weights)), figures_of(repeated), 1e-6)
})

test_that("without drift the count is the plain rate, in which a year without a loss counts", {
  x <- withr::with_seed(1, runif(36)^(-1 / 1.5))
  steady <- function(...) frequency(forecast_composite(x, rep(2019:2024, 6), 2027, threshold = 1, drift = FALSE, ...))
  expect_equal(steady(), 6)
  expect_equal(steady(years = 2018:2026), 4)
  expect_equal(steady(years = c(2010, 2011, 2019:2024)), 4.5)
  years <- data.frame(year = c(2019:2024, 2027), exposure = c(1:6, 10), reported = c(1, 1, 1, 1, 0.8, 0.5, NA))
  expect_equal(steady(years = years), 36 / 17 * 10)
})

test_that("a steady count's interval is a little wider than the exact Poisson one", {
  x <- withr::with_seed(1, runif(60)^(-1 / 1.5))
  count <- forecast_composite(x, rep(2007:2026, 3), 2027, threshold = 1, drift = FALSE)$count
  expect_relative(c(count$lower, count$upper), qgamma(c(0.025, 0.975), 60, 20), 0.03)
})

test_that("a large book's count and prices are found through inflation, growth and late reports", {
  for (name in names(book_severities)) {
    large <- withr::with_seed(5, simulated_book(20000, book_severities[[name]], is_dated = name == "pareto"))
    found <- forecast_of(large)
    expect_relative(frequency(found), large$count(min(found$data$below)), 0.04, name)
    expect_relative(frequency(found) * layer_cost(found, 200, 300), large$expected(200, 300), 0.05, name)
  }
})

test_that("growth and inflation that nothing explains are found as drift", {
  large <- withr::with_seed(6, simulated_book(20000, book_severities$lognormal, drift = 0.04))
  price <- function(drift) {
    found <- forecast_of(large, inflation = 0, drift = drift)
    frequency(found) * layer_cost(found, 200, 300) / large$expected(200, 300)
  }
  expect_within(price(TRUE), 1, 0.08)
  expect_lt(price(FALSE), 0.75)
})

test_that("years that swing widen the next one, whether or not it is predictive", {
  x <- withr::with_seed(1, runif(1000)^(-1 / 1.5))
  counts <- rep(c(30, 70), 10)
  swinging <- forecast_composite(x, rep(2007:2026, counts), 2027, threshold = 1)
  count_sd <- function(...) as.data.frame(annual_loss(swinging, limit = 1, ...))$sd
  expect_relative(count_sd(predictive = FALSE), sd(counts), 0.2)
  expect_gt(count_sd(), count_sd(predictive = FALSE))
  expect_relative(count_sd(frequency = 50), sqrt(50), 1e-3)
})

test_that("two adjacent layers cost what their union does, and what the curve says", {
  expected <- function(attachment, limit, ...) mean(annual_loss(forecast, attachment = attachment, limit = limit, ...))
  expect_relative(expected(200, 300) + expected(500, 1500), expected(200, 1800), 1e-6)
  expect_relative(expected(200, 1800), frequency(forecast) * layer_table(forecast, 200, 1800)$cost, 1e-3)
  expect_relative(expected(200, 1800, frequency = 7, predictive = FALSE), 7 * layer_cost(forecast, 200, 1800), 1e-6)
  larger <- annual_loss(conditional(forecast, above = 200), attachment = 200, limit = 1800)
  expect_relative(mean(larger), expected(200, 1800), 2e-3)
})

test_that("a range of a forecast has its own frequency, and a curve without dates has none", {
  expect_equal(frequency(conditional(forecast, 500)), frequency(forecast) * pcomposite(500, forecast, FALSE))
  expect_error(frequency(average_composite(book$arguments$x)), "no frequency of its own")
})

test_that("a price moves smoothly with one loss", {
  price <- function(factor) {
    found <- forecast_of(book, x = replace(book$arguments$x, length(book$arguments$x), 101 * factor))
    frequency(found) * layer_cost(found, 500, 1500)
  }
  expect_lt(max(abs(diff(log(vapply(1.05^(0:60), price, 0))))), 0.01)
})

test_that("a forecast serves as a distribution", {
  expect_relative(pcomposite(qcomposite(c(0.1, 0.9, 0.9999), forecast), forecast), c(0.1, 0.9, 0.9999), 1e-9)
  survival <- function(x) pcomposite(x, forecast, lower.tail = FALSE)
  expect_relative(layer_cost(forecast, 200, 800), integrate(survival, 200, 1000, subdivisions = 1000)$value, 1e-4)
  expect_gte(min(withr::with_seed(1, rcomposite(500, forecast))), min(forecast$data$below))
  for (dist in list(forecast, conditional(forecast, 300, 900))) {
    parts <- pieces(dist)
    expect_equal(cumsum(parts$weight), pcomposite(parts$upper, dist))
    expect_gt(length(drawing(plot(dist))), 0)
  }
  expect_identical(nobs(forecast), length(book$arguments$x))
})

test_that("one year, or three losses with a view of the tail, give a forecast", {
  one <- forecast_composite(withr::with_seed(1, rlnorm(50)), rep(2026, 50), 2027)
  expect_relative(frequency(one), 50, 0.05)
  few <- function(...) forecast_composite(c(12, 30, 17), c(2018, 2021, 2025), 2027, 10, years = 2017:2026, ...)
  expect_error(few(), "tail_index")
  expect_relative(frequency(few(tail_index = 1.5, drift = FALSE)), 0.3, 1e-9)
  expect_relative(diff(log(pcomposite(c(1e3, 1e4), few(tail_index = 1.5), FALSE))), -1.5 * log(10), 1e-3)
})

test_that("the printed steps lead from the plain average to the expected count", {
  way <- count_steps(forecast)
  expect_equal(way$plain, length(book$arguments$x) / sum(book$arguments$years$exposure[1:10]) * 1000)
  expect_equal(way$plain + sum(way$steps), frequency(forecast))
  expect_equal(way$plain + sum(way$steps[1:2]), frequency(forecast_of(book, drift = FALSE)))
})

test_that("the printouts state what a price rests on", {
  expect_snapshot({
    summary(forecast)
    format(forecast)
    annual_loss(forecast, attachment = 1000, limit = 2000, reinstatements = "2@100%")
    forecast_of(clark_book(), threshold = 80000, drift = FALSE)
  })
})

test_that("each panel is drawn, and par() is left as it was", {
  drawing({
    before <- graphics::par("mfrow", "mar", "las")
    expect_identical(plot(forecast), forecast)
    expect_identical(graphics::par("mfrow", "mar", "las"), before)
  })
  for (which in 1:3) expect_gt(length(drawing(plot(forecast, which, attachment = 130, limit = 100))), 0)
  expect_error(plot(forecast, attachment = 200), "both `attachment` and `limit`")
})

test_that("a forecast is plain data, and one of format 3 gives the results that it gave when saved", {
  expect_true(all(rapply(unclass(forecast), is.atomic)))
  saved <- readRDS(test_path("fixtures", "format-3-forecast.rds"))
  expect_equal(saved_forecast_results(saved$forecast), saved$results, tolerance = 1e-9)
  # Its scenarios are made anew, from the saved posterior.
  year <- annual_loss(saved$forecast, attachment = 200, limit = 800)
  expect_relative(mean(year), saved$results$frequency * layer_cost(saved$forecast, 200, 800), 0.01)
  expect_output(print(summary(saved$forecast)), "Expected count")
  expect_gt(length(drawing(plot(saved$forecast))), 0)
  expect_error(frequency(replace(saved$forecast, "format", format_version + 1L)), "newer complnorm")
})
