year <- rep(2017:2026, each = 30)
pareto_listing <- function(seed) withr::with_seed(seed, 1e5 * runif(300)^(-1 / 1.5))
dates <- withr::with_seed(1, as.Date(paste0(year, "-01-01")) + sample(0:364, 300, replace = TRUE))
listed <- function(x, date = year, ...) forecast_composite(x, date, 2027, threshold = 1e5, ...)
price <- function(forecast) frequency(forecast) * layer_cost(forecast, 5e5, 5e5)

test_that("many small losses on one day are named, and move only the price of small losses", {
  x <- pareto_listing(1)
  small <- withr::with_seed(2, runif(100, 1e5, 2e5))
  clean <- listed(x, dates)
  for (day in c("2026-03-04", "2018-11-30")) {
    stormy <- listed(c(x, small), c(dates, rep(as.Date(day), 100)))
    expect_match(stormy$notes, paste("losses on", day))
    expect_relative(price(stormy), price(clean), 0.05)
    expect_relative(frequency(stormy), 40, 0.05)
    expect_equal(frequency(without_drift(stormy)), 40)
  }
})

test_that("a date that stands in for unknown ones is no event", {
  x <- pareto_listing(1)
  unknown <- listed(x, replace(dates, year == 2017, as.Date("2017-01-01")))
  expect_null(unknown$in_drift)
  expect_null(listed(x, format(dates, "%B %Y"))$in_drift)
  growing <- rep(2017:2026, c(rep(20, 9), 120))
  expect_null(listed(x, paste0(growing, "-07-01"))$in_drift)
})

test_that("losses that tie at the top point to `censored`, in a forecast and in an average", {
  x <- pareto_listing(1)
  capped <- pmin(x, 4e5)
  expect_match(listed(capped, inflation = 0.03)$notes, "29 losses tie at 400,000, and none is larger.*`censored`")
  expect_match(listed(c(capped[-1], 4.3e5))$notes, "hardly any are larger")
  expect_null(listed(capped, censored = x > 4e5)$notes)
  expect_match(printed(layer_table(average_composite(capped), 5e5, 5e5)), "tie at 400,000")
  expect_match(printed(average_composite(c(x[x < 4e5], 4e5), c(rep(1, 271), 29))), "29 losses tie")
  rounded <- withr::with_seed(1, replicate(200, length(capped_losses_note(list(left = ceiling(rgamma(300, 4)))))))
  expect_lte(mean(rounded), 0.03)
})

test_that("so do losses at a limit less deductibles, plus expenses or with an index", {
  for (seed in 1:3) {
    x <- pareto_listing(seed)
    withr::local_seed(seed)
    less_deductibles <- pmin(x, 4e5 - sample(c(0, 1000, 2500, 5000), 300, TRUE))
    expect_match(listed(less_deductibles)$notes, "`censored`")
    expect_match(printed(average_composite(pmin(x, 4e5) + runif(300, 0, 5000))), "crowd together.*`censored`")
    expect_match(listed(pmin(x, 4e5 * 1.03^(year - 2017)))$notes, "losses tie.*`censored`")
    expect_null(listed(less_deductibles, censored = x > less_deductibles)$notes)
  }
  has_note <- function(x) length(capped_losses_note(list(left = x), years = year))
  for (draw in list(function() runif(300), function() signif(runif(300)^(-1 / 1.5), 2), function() rlnorm(300))) {
    expect_lte(mean(replicate(100, has_note(draw()))), 0.03)
  }
})

test_that("a threshold that moved is named, whether or not one is given", {
  for (seed in 1:4) {
    x <- pareto_listing(seed)
    notes <- function(kept, ...) forecast_composite(x[kept], year[kept], 2027, ...)$notes
    expect_match(notes(year < 2022 | x > 2.5e5), "moved: in 2022 to 2026 no loss is under", all = FALSE)
    expect_match(notes(year > 2019 | x > 2e5), "moved: in 2017 to 2019", all = FALSE)
    expect_match(notes(year < 2022 | x > 2.5e5, threshold = 1e5), "threshold (seems to have|has) moved", all = FALSE)
    expect_null(notes(TRUE))
  }
})

test_that("rounded amounts give the price of the unrounded ones, and their own burning cost", {
  for (seed in 1:6) {
    x <- pareto_listing(seed)
    rounded <- round(x / 5e4) * 5e4
    date <- if (seed %% 2 == 0) dates else year
    found <- listed(rounded, date, inflation = 0.03)
    expect_relative(price(found), price(listed(x, date, inflation = 0.03)), 0.1)
    expect_null(found$notes)
  }
  found <- listed(rounded, inflation = 0.03)
  by_hand <- tapply(within_layer(rounded * 1.03^(2027 - year), 2e5, 2e5), year, sum)
  expect_equal(burning_cost(found, 2e5, 2e5)$cost, as.vector(by_hand))
  expect_match(printed(found), "multiples of 50,000")
  table <- aggregate(list(count = rep(1, 300)), list(rounded = rounded, year = year), sum)
  weighted <- forecast_composite(table$rounded / 7, table$year, 2027, 1e5 / 7, 0.03, weights = table$count)
  expect_relative(7 * frequency(weighted) * layer_cost(weighted, 5e5 / 7, 5e5 / 7), price(found), 1e-6)
  half <- ifelse(year < 2022, rounded, x)
  expect_relative(price(listed(half, inflation = 0.03)), price(listed(x, inflation = 0.03)), 0.1)
})

test_that("a threshold that was applied after rounding moves to where the losses start", {
  x <- pareto_listing(1) * 0.75
  found <- listed(round(x / 5e4) * 5e4, inflation = 0.03)
  expect_identical(unique(as.data.frame(found)$threshold), 7.5e4)
  expect_relative(price(found), price(forecast_composite(x, year, 2027, 7.5e4, 0.03)), 0.1)
})

test_that("growth through the threshold that is counted twice draws a warning", {
  paid <- c(rep(1, 6), 0.9, 0.8, 0.65, 0.5)
  years <- data.frame(year = 2017:2026, development = 1 / paid, reported = paid^2)
  x <- pareto_listing(1) * paid[year - 2016]
  expect_warning(twice <- listed(x, years = years), "counted twice in 2023 to 2026")
  expect_match(printed(annual_loss(twice, attachment = 5e5, limit = 5e5)), "counted twice")
  is_known <- withr::with_seed(2, runif(300)) < paid[year - 2016]^2
  expect_null(listed(x[is_known], year[is_known], years = years)$notes)
})

test_that("a given index on a few losses of all sizes draws a warning, and on a few large ones none", {
  for (count in c(5, 8, 10, 20)) {
    x <- withr::with_seed(count, rlnormpareto(count, 0.8, 1.6, 1e5))
    expect_warning(few <- average_composite(x, tail_index = 1.6), "too low.*`truncated_below`")
    expect_match(printed(layer_table(few, 2e5, 8e5)), "losses of all sizes")
    expect_warning(average_composite(x, truncated_below = 500, tail_index = c(1.2, 2)), "too low")
    expect_silent(average_composite(pareto_listing(1)[1:count], truncated_below = 1e5, tail_index = 1.6))
  }
  expect_warning(forecast_composite(x, rep(2017:2026, 2), 2027, tail_index = 1.6), "too low.*`threshold`")
})

test_that("the line without drift is the forecast with drift = FALSE", {
  x <- withr::with_seed(2, runif(600)^(-1 / (2.2 - 0.12 * rep(0:9, each = 60))))
  book <- function(...) forecast_composite(x, rep(2017:2026, each = 60), 2027, 1, ...)
  steady <- book(drift = FALSE)
  expect_equal(without_drift(book())[names(steady)], unclass(steady))
  is_line <- function(step) length(step[[2]]) > 2 && identical(step[[2]][[3]], "l")
  curves <- Filter(is_line, drawing(plot(book(), "survival")))
  dotted <- curves[[1]][[2]][[2]]
  expect_equal(dotted$y, pcomposite(dotted$x, steady, lower.tail = FALSE))
})
