# Severities at the prices of the year that is forecast: `q` and `s` are the upper quantile and survival functions.
book_severities <- list(
  pareto = list(q = function(p) 20 * p^(-1 / 1.5), s = function(x) pmin((x / 20)^-1.5, 1)),
  lognormal = list(
    q = function(p) stats::qlnorm(p, 4, 1.3, FALSE), s = function(x) stats::plnorm(x, 4, 1.3, FALSE)
  ),
  lomax = list(q = function(p) 150 * (p^(-1 / 2.5) - 1), s = function(x) (1 + x / 150)^-2.5)
)

# About `size` losses, listed from 100 in each year's money, with the truth about the year after them.
# `growth` is in the exposure, and `drift` is a growth that nothing explains. `shock` is each year's own, in logs.
simulated_book <- function(size, severity = book_severities$pareto, span = 10, inflation = 0.05, growth = 0.06,
                           late = c(0.9, 0.75, 0.5), drift = 0, shock = 0, is_dated = FALSE) {
  year <- seq(to = 2026, length.out = span)
  years <- data.frame(year = c(year, 2027), exposure = 1000 * (1 + growth)^c(year - 2027, 0))
  reported <- c(rep(1, span - length(late)), late)
  if (length(late) > 0) years$reported <- c(reported, NA)
  seen <- reported * ((1 + growth) * (1 + drift))^(year - 2027)
  rate <- size / sum(seen * severity$s(100 * (1 + inflation)^(2027 - year)))
  # Losses under 100 at the last prices are never listed, so they are not drawn.
  counts <- stats::rpois(span, rate * severity$s(100) * seen * exp(shock * stats::rnorm(span) - shock^2 / 2))
  date <- rep(year, counts)
  ahead <- 2027 - date
  if (is_dated) {
    date <- as.Date(paste0(date, "-01-01")) + floor(365 * stats::runif(length(date)))
    ahead <- as.double(as.Date("2027-07-01") - date) / 365.25
  }
  loss <- severity$q(severity$s(100) * stats::runif(length(date))) / (1 + inflation)^ahead
  list(
    arguments = list(
      x = loss[loss >= 100], date = date[loss >= 100], to = 2027, threshold = 100, inflation = inflation, years = years
    ),
    expected = function(attachment, limit) rate * stats::integrate(severity$s, attachment, attachment + limit)$value,
    count = function(from) rate * severity$s(from)
  )
}

# The forecast of a simulated book, with any of its arguments replaced.
forecast_of <- function(book, ...) {
  changed <- list(...)
  do.call(forecast_composite, replace(book$arguments, names(changed), changed))
}

# After Clark (2014), Basics of Reinsurance Pricing. He prices 400,000 xs 100,000.
clark_book <- function() {
  dates <- c(
    "1988-09-20", "1988-10-11", "1989-03-15", "1990-06-21", "1990-10-24", "1991-01-10", "1992-02-23", "1992-04-30",
    "1992-09-22", "1993-01-01", "1993-05-18", "1993-08-01", "1994-08-15", "1995-07-12"
  )
  amounts <- c(
    240946, 821499, 158129, 114051, 78043, 162533, 324298, 100549, 75476, 171885, 94218, 170297, 87133, 771249
  )
  # His table has no premium for 1997, and the rates need none.
  years <- data.frame(
    year = c(1988:1995, 1997),
    exposure = c(1422554, 1823103, 2054034, 2147147, 2151541, 2159198, 2167158, 2187654, 2200000),
    reported = 1 / c(1, 1, 1, 1, 1.01, 1.05, 1.15, 1.3, NA)
  )
  list(arguments = list(x = amounts, date = dates, to = 1997, inflation = 0.04, years = years))
}

clark_rates <- c(45, 6.5, 2.5, 5.1, 15.2, 10.4, 0, 23.8)
