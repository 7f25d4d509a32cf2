days_read <- function(date, to = 2027) read_dates(date, length(date), to)

test_that("every spelling of a date gives the day that base R gives", {
  dates <- withr::with_seed(1, as.Date("1960-01-01") + c(sample(24000, 300), 59, 14669))
  parts <- as.POSIXlt(dates)
  month <- function(names) names[parts$mon + 1]
  formats <- c(
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d%m%Y", "%Y-%m-%d 23:59", "%Y-%m-%dT23:59:59.5Z",
    "%Y-%m-%d 00:30:00+02:00", " %Y-%m-%d 11:30:00 CEST ", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m.%d.%Y", "%d-%m-%Y",
    "%m-%d-%Y", "%m/%d/%Y 1:05 PM", "%d/%m/%y", "%m/%d/%y", "%Y%m%dT235959Z", "%Y%m%d 1200", "%Y%m%d120000"
  )
  spellings <- c(lapply(formats, format, x = dates), list(
    dates, dates + 0.75, factor(format(dates)), as.numeric(format(dates, "%Y%m%d")),
    paste(parts$mday, month(month.name), parts$year + 1900),
    paste0("\u00a0", format(dates, "%m/%d/%Y"), "\u00a01:05\u202fPM"),
    paste0(parts$mday, "/", parts$mon + 1, "/", parts$year + 1900),
    paste0(month(month.abb), ". ", parts$mday, "th, ", parts$year + 1900),
    paste0(format(dates, "%d"), toupper(month(month.abb)), format(dates, "%Y:10:00:00")),
    paste0(format(dates, "%d-"), month(month.abb), format(dates, "-%y")),
    ifelse(parts$mon < 6, format(dates), format(dates, "%d.%m.%Y"))
  ))
  for (spelt in spellings) {
    expect_equal(days_read(spelt), list(year = parts$year + 1900, day = as.double(dates)))
  }
  expect_equal(read_dates(data.frame(dates), length(dates), 2027)$day, as.double(dates))
})

test_that("years may be numbers, text or a factor", {
  for (years in list(c(2003, 1999), c(2003L, 1999L), c("2003.0", " 1999"), factor(c(2003, 1999)))) {
    expect_identical(days_read(years), list(year = c(2003, 1999), day = c(NA_real_, NA)))
  }
  expect_identical(days_read(1:3, to = 4)$year, c(1, 2, 3))
})

test_that("a month's name without a day is the middle of that month", {
  expect_identical(days_read(c("July 1997", "Feb-2001"))$day, as.double(as.Date(c("1997-07-15", "2001-02-15"))))
  expect_error(days_read("Spring 1997"), "cannot be read")
})

test_that("a date-time has the date of its own time zone", {
  withr::local_envvar(TZ = "UTC")
  expect_identical(days_read(as.POSIXct("1997-12-31 23:30", tz = "America/New_York"))$year, 1997)
  expect_identical(days_read(as.POSIXct("1998-01-01 00:30", tz = "Asia/Tokyo"))$year, 1998)
  expect_identical(days_read(as.POSIXlt("1998-01-01 00:30", tz = "Asia/Tokyo"))$day, as.double(as.Date("1998-01-01")))
})

test_that("one row decides the order of its own spelling, and of no other", {
  expect_identical(days_read(c("01/07/1997", "13/07/1997"))$day[1], as.double(as.Date("1997-07-01")))
  expect_identical(days_read(c("01/07/1997", "07/13/1997"))$day[1], as.double(as.Date("1997-01-07")))
  expect_identical(days_read("05/05/1997")$day, as.double(as.Date("1997-05-05")))
  expect_error(days_read(c("01/07/1997", "13.07.1997")), "more than one way in row 1")
})

test_that("dates that cannot be read are refused by row", {
  expect_snapshot(error = TRUE, {
    days_read(c("01/07/1997", "02/07/1997"))
    days_read(c("15/03/21", "16/03/20"))
    days_read(c("13/07/1997", "07/13/1997", "01/01/1997"))
    days_read(c("1997-02-28", "1997-02-29"))
    days_read(c(35612, 35700.5))
    days_read(c("1997-07-01", "35612"))
    days_read(c(97, 98))
    days_read(1997.5)
    days_read(c("1997-07-01", "summer 1997"))
    days_read(c("1997-07-01", NA, " "))
    days_read(as.Date(c("1997-07-01", NA)))
    days_read(NULL)
    days_read(as.difftime(1, units = "days"))
    read_dates(1997, 3, 2027)
  })
})
