#' Next year's losses, from a dated listing
#'
#' One severity and one frequency for the year `to`, with the doubt in both. It indexes the losses and their
#' thresholds, counts the years without a loss, and allows for drift and for years that differ by more than Poisson.
#'
#' @section The table of years:
#' `years` may be a data frame with `year` and any of these columns. Its rows before `to` are the history. A row for
#' `to` is needed with `exposure` or `index`, and its other columns may be `NA`. Later rows are not used.
#'
#' | Column | Holds |
#' |---|---|
#' | `exposure` | What the number of losses is proportional to, such as vehicles or on-level premium |
#' | `index` | A price index, in place of `inflation`. All of a year's losses get the same factor |
#' | `threshold` | In place of the argument |
#' | `reported` | The share of that year's losses that are in the listing so far. It also serves for part of a year |
#' | `development` | The factor that takes that year's amounts, and so its threshold, to ultimate |
#'
#' `reported` and `development` are taken as known.
#'
#' @section Dates:
#' Text may be ISO (`1997-07-01`, with or without a time), day or month first with `/`, `.` or `-`, with an English
#' month's name (`1 July 1997`, `Jul 1, 1997`, `01-Jul-97`), or `19970701`. `July 1997` is the 15th. The order of the
#' fields is the one that fits every row of that spelling, and it is an error if two orders do. A year of two digits
#' lies in the century that ends 20 years after `to`. A date-time has the date of its own time zone. A spreadsheet's day
#' numbers are refused.
#'
#' @section Method:
#' * **Severity.** The indexed losses of all years give one [average_composite()], in which each is truncated at its own
#'   indexed threshold. The forecast is of the losses above the lowest of these.
#' * **Count.** A year's count is Poisson. Its mean is a rate, times the exposure, the share reported, and the share of
#'   the curve above that year's threshold. The log of the rate is a level with a trend, of which 85% lasts into the
#'   next year, and a random walk, plus a shock of that year alone. A gamma-Poisson filter follows it through the years,
#'   for each point of a grid of the three standard deviations, and the points are weighted by prior and likelihood.
#'   The shock makes next year's count negative binomial.
#' * **Drift in size.** Large and small losses move differently. The same filter follows a yearly factor on the curve's
#'   hazard, from the latest years' threshold up to where 5% of those losses are left, or about 10 losses of a small
#'   listing. Next year's factor is taken relative to the past years' mean. Beyond, the pooled tail index holds.
#'   This factor's own shock keeps an odd year from passing for drift, and is not added to next year.
#' * **Doubt.** Each scenario of the average gets a rate and a factor from these two. Intervals are the spread over the
#'   scenarios. The forecast's own curve is their mixture, weighted by their rates, down to a survival of 0.01 over the
#'   number of losses. Beyond, it has their median index.
#'
#' With `drift = FALSE` there is no trend, walk or drift in size. The expected count is then the number of losses over
#' the sum of exposure times the two shares, at the exposure of `to`.
#'
#' The result is deterministic, and does not depend on the order of the rows, or on the unit of money, of exposure or of
#' the index. Above a threshold a Pareto's inflation looks like a growing count, so inflation that is left out is
#' largely found as drift. The forecast is surer if it is given.
#'
#' @section Prior:
#' With a chance of 2/3 the book is steady: neither its count nor its sizes have a trend or a walk. Evidence of drift in
#' one therefore makes drift in the other likelier. Otherwise the yearly standard deviations, in percent on the log
#' scale, are independent, with the chances in brackets. The shocks have theirs in either case.
#'
#' | | Count | Hazard |
#' |---|---|---|
#' | Trend | 0 (0.3), 1.5 (0.2), 4 (0.25), 10 (0.25) | 0 (0.5), 1.5 (0.3), 4.5 (0.2) |
#' | Walk | 0 (0.4), 3 (0.2), 7 (0.2), 14 (0.15), 28 (0.05) | 0 (0.5), 3 (0.25), 7.5 (0.2), 18 (0.05) |
#' | Shock | 0 (0.4), 4 to 22 (0.5), 31 to 90 (0.1) | 0 (0.4), 5 (0.3), 12 (0.2), 30 (0.1) |
#'
#' @section Checks:
#' The printout has a note, which changes no figure, where a year's smallest losses lie well above its threshold; where
#' the latest years are far thinner than those before and no `reported` is given; and where losses are indexed without a
#' `threshold` though they plainly start at one. It also has one where years are empty that should not be, where the
#' dates fill only part of the first or last year, and where `index` does not look like a level of prices. Prices made
#' from the forecast repeat these notes.
#'
#' @param x The amounts as listed, from the ground up. For the methods, a forecast.
#' @param date Each loss's year, `Date`, date-time, or date as text.
#' @param to The year to be priced. Every loss must be from an earlier one.
#' @param threshold The amount, in each year's own money, from which losses were listed. Smaller ones are left out and
#'   counted.
#' @param inflation A yearly rate, such as 0.04. It takes a loss from its date, or from the middle of its year, to
#'   1 July of `to`.
#' @param years The years that the listing covers, or a data frame as below. The default runs from its first loss to
#'   its last, so give it if the first or last year had no loss.
#' @param censored,weights As for [fit_composite()].
#' @param tail_index As for [average_composite()].
#' @param drift With `FALSE`, the rate per unit of exposure, and the severity after inflation, are held steady.
#' @param object A forecast.
#' @param which Names or positions of the panels `"counts"`, `"layer"` and `"survival"`.
#' @param attachment,limit The layer of the panel `"layer"`. By default it is a round one that about a quarter of the
#'   losses reach, or that about five a year reach in a large listing.
#' @param row.names,optional As for [as.data.frame()].
#' @param ... For `plot()`, graphical parameters for every panel. Otherwise not used.
#' @return A `composite_forecast`: the distribution of a loss in `to`, which serves wherever a `dist` does.
#'   `frequency()` gives the expected number of those losses, so [annual_loss()] needs none. Of a [conditional()]
#'   forecast it gives the number in that range.
#'
#'   `plot()` shows the yearly counts and a layer's yearly cost as if in `to`, each with next year's 90% band, and the
#'   survival curve against the indexed losses. Where sizes have drifted, the curve of all the years pooled is dotted.
#'   `summary()` prints, and `as.data.frame()` gives, a row for each year:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `year`, `exposure`, `reported`, `threshold` | As given |
#'   | `factor` | What takes an amount from the middle of that year to `to`, with its development |
#'   | `losses`, `left_out` | The losses at or above the threshold, and those under it |
#'   | `share` | The part of the pooled curve above that year's indexed threshold |
#'   | `as_if` | `losses` over `reported` and `share`, at the exposure of `to` |
#' @seealso [burning_cost()] for what the past years would have cost.
#' @examples
#' set.seed(1)
#' history <- data.frame(year = 2015:2027, exposure = 1000 * 1.05^(0:12))
#' year <- rep(2015:2026, rpois(12, 0.05 * history$exposure[1:12]))
#' loss <- rlnormpareto(length(year), sigma = 0.6, alpha = 1.6, theta = 6e5) * 1.04^(year - 2027)
#'
#' book <- forecast_composite(
#'   loss, year, to = 2027, threshold = 5e5, inflation = 0.04, years = history
#' )
#' summary(book)
#' plot(book)
#' annual_loss(book, attachment = 2e6, limit = 3e6, reinstatements = "2@100%")
#' @export
forecast_composite <- function(x, date, to, threshold = NULL, inflation = 0, years = NULL, censored = NULL,
                               weights = NULL, tail_index = NULL, drift = TRUE) {
  if (missing(date)) abort("`date` is missing. Give each loss's year or date, or use average_composite().")
  if (missing(to)) abort("`to` is missing. Give the year that is to be priced.")
  drift <- check_flag(drift, "drift")
  tail_index <- read_tail_index(tail_index)
  listing <- read_listing(x, date, to, threshold, inflation, years, censored, weights)
  pooled <- average_listing(listing, tail_index)
  places <- listing$history$year - listing$history$year[1]
  found <- succeed(rust_forecast(
    engine_doubt(pooled), engine_calendar(listing), listing$claims, places[listing$place], drift, host
  ))
  if (!is.finite(found$frequency) || found$frequency == 0) {
    abort("The expected count is beyond the range of numbers. Check `to`, and the exposures and shares in `years`.")
  }
  listing$history$share <- found$shares[places + 1]
  kept <- c("to", "inflation", "exposure", "given", "history", "place")
  structure(
    c(
      list(format = format_version), found[names(found) != "shares"], listing[kept],
      # The losses are saved once.
      list(drift = drift, data = pooled$data, pooled = unclass(pooled)[names(pooled) != "data"]),
      list(notes = listing_notes(listing))
    ),
    class = c("composite_forecast", "composite_dist")
  )
}

# The average's own words for this fault name arguments that a forecast does not have.
average_listing <- function(listing, tail_index) {
  tryCatch(new_average(listing$claims, tail_index), complnorm_undetermined_curve = function(failure) {
    abort(
      "The indexed losses lie so close to their thresholds, or so far apart, that they determine no curve. They run ",
      "from ", span_words(listing$claims$left), ", and their years from ",
      paste(range(listing$history$year), collapse = " to "), ". Check `date`, `threshold` and the inflation.",
      class = "complnorm_undetermined_curve"
    )
  })
}

# Every year from the listing's first to the one before `to`. Those that it does not cover have no exposure.
engine_calendar <- function(listing) {
  history <- listing$history
  rows <- match(seq(history$year[1], listing$to - 1), history$year)
  filled <- function(values) replace(values[rows], is.na(rows), 0)
  list(
    exposure = filled(history$exposure / listing$exposure * history$reported),
    threshold = filled(history$threshold * history$factor),
    fall_in_year = if (listing$has_days) 1 + listing$inflation else 1
  )
}

is_forecast <- function(dist) inherits(dist, "composite_forecast")

as_forecast <- function(forecast, name) {
  if (!has_class(forecast, "composite_forecast")) {
    abort("`", name, "` must come from forecast_composite(), not be ", describe(forecast), ".")
  }
  check_format(forecast, name)
}

# The average of the indexed losses of all the years.
pooled_average <- function(forecast) {
  structure(c(forecast$pooled, list(data = forecast$data)), class = c("composite_average", "composite_dist"))
}

#' @rdname forecast_composite
#' @export
frequency.composite_forecast <- function(x, ...) {
  check_no_dots(...)
  as_forecast(x, "x")$frequency
}

# The default method, which is for time series, would give 1.
#' @export
frequency.composite_dist <- function(x, ...) {
  check_no_dots(...)
  found <- own_frequency(as_dist(x, "x"))
  if (is.null(found)) abort("`x` has no frequency of its own. For one from dated losses, use forecast_composite().")
  found
}

#' @export
nobs.composite_forecast <- function(object, ...) claim_count(as_forecast(object, "object")$data)

#' @rdname forecast_composite
#' @export
as.data.frame.composite_forecast <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- as_forecast(x, "x")$history[c(
    "year", "exposure", "reported", "threshold", "factor", "losses", "left_out", "share"
  )]
  seen <- table$exposure / x$exposure * table$reported * table$share
  table$as_if <- ifelse(seen > 0, table$losses / seen, NA)
  as.data.frame(table, row.names = row.names, optional = optional)
}
