book <- withr::with_seed(1, simulated_book(120))
years <- book$arguments$years
with_column <- function(...) forecast_of(book, years = transform(years, ...))

test_that("amounts and thresholds are indexed by date, by year, by an index and to ultimate", {
  listing <- function(date, inflation = 0, years = NULL) {
    read_listing(c(200, 300), date, 2020, 100, inflation, years, NULL, NULL)$claims
  }
  days <- as.double(as.Date("2020-07-01") - as.Date(c("2017-01-15", "2018-12-01")))
  factor <- 1.1^(days / 365.25)
  expect_equal(listing(c("2017-01-15", "2018-12-01"), 0.1), list(left = c(200, 300) * factor, below = 100 * factor))
  expect_equal(listing(2017:2018, 0.1), list(left = c(266.2, 363), below = c(133.1, 121)))
  table <- data.frame(year = c(2020, 2018, 2017), index = c(120, 80, 60), development = c(NA, 1.5, 1))
  expect_equal(listing(2017:2018, years = table), list(left = c(400, 675), below = c(200, 225)))
})

test_that("losses under the threshold are left out and counted, and one on it is used", {
  x <- c(book$arguments$x, 0, 99.9, 0.1 * 3 / 0.003 * (1 - 4e-16))
  found <- as.data.frame(forecast_of(book, x = x, date = c(book$arguments$date, 2018, 2020, 2020)))
  expect_identical(found$left_out, c(0, 1, 0, 1, rep(0, 6)))
  expect_equal(found$losses, as.vector(table(factor(c(book$arguments$date, 2020), 2017:2026))))
})

test_that("a faulty listing is refused with its rows and the mend", {
  expect_snapshot(error = TRUE, {
    forecast_of(book, x = replace(book$arguments$x, c(3, 9), NA))
    forecast_of(book, x = replace(book$arguments$x, 3, 0), threshold = NULL)
    forecast_of(book, date = replace(book$arguments$date, 5, 2027))
    forecast_of(book, date = replace(book$arguments$date, 5, 2009))
    forecast_of(book, years = c(2017, 2026))
    forecast_of(book, to = "next")
    forecast_of(book, inflation = 4)
    forecast_of(book, inflation = 1.04)
    forecast_of(book, inflation = c(0.03, 0.04))
    forecast_of(book, threshold = c(100, 200))
    forecast_of(book, threshold = 1e9)
    forecast_of(book, drift = "no")
    forecast_composite(book$arguments$x, book$arguments$date)
  })
})

test_that("a faulty table of years is refused with its rows and the mend", {
  expect_snapshot(error = TRUE, {
    forecast_of(book, years = years[c(1:11, 4), ])
    forecast_of(book, years = years[1:10, ])
    forecast_of(book, years = years["exposure"])
    with_column(exposure = replace(exposure, 10, 0))
    with_column(exposure = replace(exposure, 11, 0))
    with_column(exposure = replace(exposure, 2:4, NA))
    with_column(exposure = replace(exposure, 2, 1e-200))
    with_column(exposure = format(exposure))
    with_column(reported = 100 * reported)
    with_column(reported = replace(reported, 10, 0))
    with_column(development = 105)
    with_column(index = 100)
    with_column(threshold = 100)
  })
  expect_warning(with_column(exposures = 1), "will not be used: `exposures`")
})

test_that("each check of the listing gives its numbers and the mend", {
  large <- withr::with_seed(2, simulated_book(600))
  indexed <- with(large$arguments, x * 1.05^(2026 - date))
  expect_null(forecast_of(large)$notes)
  expect_snapshot({
    print_notes(forecast_of(large, x = indexed, inflation = 0)$notes)
    print_notes(forecast_of(large, years = large$arguments$years[1:2])$notes)
    print_notes(forecast_of(large, threshold = NULL)$notes)
    print_notes(forecast_of(large, inflation = 0, years = transform(years, index = c(rep(4, 8), 2, 2, 2)))$notes)
    print_notes(utils::tail(forecast_of(large, years = NULL, to = 2035)$notes, 2))
  })
  expect_match(with_column(exposure = replace(exposure, 11, 1))$notes, "is 0.00106 times that of the latest year")
  flawed <- forecast_of(large, threshold = NULL)
  expect_match(printed(annual_loss(flawed, attachment = 500, limit = 500)), "seem to start at a threshold")
  expect_match(printed(burning_cost(flawed, 500, 500)), "seem to start at a threshold")
})

test_that("years that the listing cannot have covered are named, and so is a stray date", {
  expect_snapshot({
    print_notes(forecast_of(book, years = 2012:2026)$notes)
    print_notes(forecast_of(book, date = replace(book$arguments$date, 3, 1900), years = NULL)$notes)
  })
  kept <- book$arguments$date < 2025
  ended <- forecast_of(book, x = book$arguments$x[kept], date = book$arguments$date[kept])
  expect_match(ended$notes, "no loss in 2025 and 2026")
  expect_error(
    forecast_of(book, date = replace(book$arguments$date, 3, 219), years = NULL), "without a century in row 3"
  )
  dates <- as.Date("2017-01-01") + 100 * (0:29)
  expect_error(forecast_composite(rep(100, 30), dates, 2027, 100, 0.04), "so close to their thresholds")
})

test_that("a first or last year that is listed only in part is named, and a season is not", {
  dated <- withr::with_seed(2, simulated_book(600, late = NULL, is_dated = TRUE))
  notes_of <- function(kept, ...) {
    forecast_of(dated, x = dated$arguments$x[kept], date = dated$arguments$date[kept], ...)$notes
  }
  date <- dated$arguments$date
  expect_snapshot(print_notes(notes_of(date >= "2017-07-01")))
  expect_match(notes_of(date < "2026-10-01"), "no loss after 2026-09", all = FALSE)
  expect_null(notes_of(date >= "2017-07-01", years = transform(dated$arguments$years, reported = c(0.5, rep(1, 10)))))
  expect_null(notes_of(format(date, "%m") %in% c("06", "07", "08", "09")))
})

test_that("factors that are given for a level of prices are named", {
  notes_of <- function(index) forecast_of(book, inflation = 0, years = cbind(years, index))$notes
  expect_match(notes_of(1.05^(10:0)), "falls in 10 of its 10 steps")
  expect_match(notes_of(1 + c(3, 5, 4, 2, 3, 6, 4, 3, 5, 4, 4) / 100), "falls in 5 of its 10 steps")
  expect_match(notes_of(1.05), "is 1.05 in every year")
  expect_match(notes_of(c(100:109, 1.1)), "more than a factor of 1.5 into 2027")
  expect_null(notes_of(c(100, 103, 102, 105, 109, 108, 112, 118, 121, 125, 128)))
})

test_that("sound listings seldom get a note", {
  notes_of <- function(arguments, share) {
    listing <- do.call(read_listing, c(arguments, list(censored = NULL, weights = NULL)))
    listing$history$share <- share(listing$history$threshold * listing$history$factor)
    c(
      raised = length(raised_threshold_note(listing)), thin = length(thin_years_note(listing)),
      missing = length(missing_threshold_note(listing)), empty = length(empty_years_note(listing)),
      part = length(part_year_notes(listing)), moved = length(moved_threshold_note(listing)),
      capped = length(capped_losses_note(listing$claims, listing$listed)), rounded = length(listing$rounding),
      crowded = length(crowded_days(listing, with(listing$history, exposure * share)))
    )
  }
  withr::local_seed(3)
  for (size in c(30, 300)) {
    listed <- sapply(rep(book_severities, 50), function(severity) {
      notes_of(simulated_book(size, severity, late = NULL, is_dated = runif(1) < 0.5)$arguments, severity$s)
    })
    unlisted <- list(to = 2027, threshold = NULL, inflation = 0.04, years = NULL)
    ground_up <- replicate(150, {
      notes_of(c(list(x = rlnorm(size), date = sample(2017:2026, size, TRUE)), unlisted), function(threshold) 1)
    })
    expect_lte(max(rowMeans(listed), rowMeans(ground_up)), 0.05)
  }
})

test_that("the indexed Danish losses are found to start above a threshold of 1", {
  skip_if_not_installed("fitdistrplus")
  fires <- get(utils::data("danishuni", package = "fitdistrplus", envir = environment()))
  notes <- forecast_composite(fires$Loss, fires$Date, 1991, threshold = 1)$notes
  expect_match(notes, "1980 has 166 losses but none under 1.4")
})
