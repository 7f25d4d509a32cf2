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
    as.integer(format(dates, "%d%m%Y")), as.integer(format(dates, "%m%d%Y")),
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

test_that("a month or a quarter without a day is taken at its middle", {
  skip_if_not_installed("zoo")
  dates <- seq(as.Date("1980-01-15"), by = "month", length.out = 500)
  parts <- as.POSIXlt(dates)
  name <- month.abb[parts$mon + 1]
  spellings <- c(lapply(c("%m/%Y", "%m-%Y", "%m.%Y", "%Y-%m", "%Y/%m", "%YM%m", "%Y%m"), format, x = dates), list(
    paste0(name, format(dates, "-%y")), paste(name, format(dates, "'%y")), paste(parts$year + 1900, name),
    paste0(parts$mon + 1, "/", parts$year + 1900), as.integer(format(dates, "%Y%m")), zoo::as.yearmon(dates)
  ))
  for (spelt in spellings) expect_identical(days_read(spelt)$day, as.double(dates))
  middles <- dates[parts$mon %% 3 == 1]
  quarters <- zoo::as.yearqtr(middles)
  for (spelt in list(quarters, format(quarters), format(quarters, "Q%q-%Y"))) {
    expect_identical(days_read(spelt)$day, as.double(middles))
  }
  expect_error(days_read(c("2001/02", "2002/03")), "cannot be read")
  expect_error(days_read(c("200112", "150312")), "cannot be read")
  expect_identical(days_read(c("July 1997", "Feb-2001"))$day, as.double(as.Date(c("1997-07-15", "2001-02-15"))))
  expect_error(days_read("Spring 1997"), "cannot be read")
})

test_that("a date-time has the date of its own time zone", {
  withr::local_envvar(TZ = "UTC")
  expect_identical(days_read(as.POSIXct("1997-12-31 23:30", tz = "America/New_York"))$year, 1997)
  expect_identical(days_read(as.POSIXct("1998-01-01 00:30", tz = "Asia/Tokyo"))$year, 1998)
  expect_identical(days_read(as.POSIXlt("1998-01-01 00:30", tz = "Asia/Tokyo"))$day, as.double(as.Date("1998-01-01")))
})

test_that("a POSIXlt whose fields have run past their ranges has the date that as.Date() gives", {
  for (field in c("mon", "mday")) {
    moved <- as.POSIXlt(as.Date("1980-01-03") + 0:40 * 9)
    if (field == "mon") moved$mon <- moved$mon + -20:20 else moved$mday <- moved$mday + 30L * -20:20
    expect_identical(days_read(moved)$day, as.double(as.Date(moved)))
    expect_identical(days_read(moved)$year, as.double(format(as.Date(moved), "%Y")))
  }
})

test_that("years that have lost their century are refused, in any class", {
  early <- as.Date(c("0015-03-21", "0001-12-20", "0000-01-01"))
  for (date in list(early, as.POSIXct(early), c("0015-03-21", "0001-12-20"), 95:126, c(1997, 198))) {
    expect_error(days_read(date), "without a century")
  }
  expect_identical(days_read(early[1:2], to = 20)$year, c(15, 1))
  expect_identical(days_read(1:1500, to = 1501)$year, as.double(1:1500))
})

test_that("day numbers get advice that names both origins", {
  for (start in c("1960-01-03", "1980-01-03", "1996-01-03", "2015-01-03")) {
    dates <- as.Date(start) + 0:30 * 50
    expect_error(days_read(ifelse(dates > 0, dates, dates)), paste0(start, ".*1970-01-01.*1899-12-30"))
  }
  expect_error(days_read(as.double(as.POSIXct("2015-01-03", tz = "UTC")) + 0:3), "seconds")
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
