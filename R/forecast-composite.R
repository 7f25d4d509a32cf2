#' Next year's losses, from a dated listing
#'
#' One severity and one frequency for the year `to`, with their parameter uncertainty. It indexes the losses and their
#' thresholds, counts the years without a loss, and allows for drift and for counts that vary more than Poisson.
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
#' | `reported` | The share of that year's losses that are known so far, at any size. Use it also for part of a year |
#' | `development` | The factor that takes that year's amounts, and so its threshold, to ultimate |
#'
#' `reported` and `development` are taken as known. `development` already allows for known losses that will grow
#' through the threshold, so beside it `reported` is for late reports alone (pure IBNR). A triangle of the counts over
#' the threshold holds both effects. Use its shares only without `development`, or that growth is counted twice.
#'
#' @section Dates:
#' Text may be ISO (`1997-07-01`, with or without a time), day or month first with `/`, `.` or `-`, with an English
#' month's name (`1 July 1997`, `Jul 1, 1997`, `01-Jul-97`), or digits alone (`19970701`, `1071997`). A month or a
#' quarter (`July 1997`, `07/1997`, `1997-07`, `Jul-97`, `1997 Q3`, or zoo's `yearmon`) is taken at its middle. The
#' order of the fields is the one that fits every row of that spelling, and it is an error if two orders do. A year of
#' two digits lies in the century that ends 20 years after `to`. A date-time has the date of its own time zone. Day
#' numbers are refused, as R and spreadsheets count from different days.
#'
#' @section Method:
#' * **Severity.** The indexed losses of all years give one [average_composite()], or one fit of `model`. Each is
#'   truncated at its own indexed threshold, and the forecast is of the losses above the lowest of these.
#' * **Count.** A year's count is Poisson. Its mean is a rate, times the exposure, the share reported, and the share of
#'   the curve above that year's threshold. The log of the rate has a trend, of which 85% lasts into the next year, a
#'   random walk, and a shock of that year alone. A gamma-Poisson filter follows it through the years, for each point of
#'   a grid of the three standard deviations, and the points are weighted by prior and likelihood. The shock makes next
#'   year's count negative binomial.
#' * **Drift in size.** Large and small losses move differently. The same filter follows a yearly factor on the curve's
#'   hazard, from the latest years' threshold up to where 5% of those losses are left, or about 10 losses of a small
#'   listing. Next year's factor is taken relative to the past years' mean. Above that range the tail index is
#'   unchanged. This factor's own shock keeps one unusual year from being read as drift, and is not added to next year.
#' * **Parameter uncertainty.** Each [scenario][uncertainty] of the severity gets a rate and a factor from these two.
#'   The forecast's curve is their mean, weighted by their rates, down to a survival of 0.01 over the number of losses.
#'   Beyond that it has their median index.
#' * **Rounded amounts.** If the losses are multiples of a unit of at least 2% of their median, the curve is fitted to
#'   them spread over their rounding intervals. The threshold moves to the edge of the lowest interval if the counts
#'   show that it was applied after rounding. [burning_cost()] keeps the amounts as listed.
#' * **Many losses on one day**, far more than on the listing's other days, count towards the curve and the average
#'   count, but not towards drift or the shock.
#'
#' With `drift = FALSE` there is no trend, walk or drift in size. The expected count is then the number of losses over
#' the sum of exposure times the two shares, at the exposure of `to`.
#'
#' The result is deterministic, and does not depend on the order of the rows, or on the unit of money, of exposure or of
#' the index. Above a threshold a Pareto's inflation looks like a growing count, so inflation that is left out is
#' largely found as drift. The forecast is more precise if it is given.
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
#' A note changes no figure, and prices made from the forecast repeat it. The printout has one where:
#' * some years' smallest losses lie well above the threshold, or above the other years' smallest;
#' * losses are indexed without a `threshold`, though they plainly start at one;
#' * the largest losses tie or crowd together, as at a policy limit, and are not `censored`;
#' * the latest years have far fewer losses than those before, and no `reported` is given;
#' * years are empty that should not be, the dates fill only part of the first or last year, or one day has many losses;
#' * `index` does not look like a level of prices;
#' * the counts suggest that `reported` and `development` both allow for growth through the threshold. This also warns.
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
#' @param model A model to fit, as for [fit_composite()], in place of the forecast's own curve. That curve leans towards
#'   a heavy tail, and overstates the remote years of light-tailed losses. A model is taken as right, so the intervals
#'   allow only for its parameters.
#' @param object A forecast.
#' @param which Names or positions of the panels `"counts"`, `"layer"` and `"survival"`.
#' @param attachment,limit The layer of the panel `"layer"`. By default it is a round one that about a quarter of the
#'   losses reach, or that about five a year reach in a large listing.
#' @param row.names,optional As for [as.data.frame()].
#' @param ... For `plot()`, graphical parameters for every panel. Otherwise not used.
#' @return A `composite_forecast`: the distribution of a loss in `to`, which can be used as any `dist` argument.
#'   `frequency()` gives the expected number of those losses, so [annual_loss()] needs none. Of a [conditional()]
#'   forecast it gives the number in that range.
#'
#'   `plot()` shows the yearly counts and a layer's yearly cost as if in `to`, each with next year's 90% band, and the
#'   survival curve against the indexed losses. Where sizes have drifted, the forecast with `drift = FALSE` is dotted.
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
                               weights = NULL, tail_index = NULL, drift = TRUE, model = NULL) {
  warn_of_absent_columns()
  if (missing(date)) abort("`date` is missing. Give each loss's year or date, or use average_composite().")
  if (missing(to)) abort("`to` is missing. Give the year that is to be priced.")
  drift <- check_flag(drift, "drift")
  tail_index <- read_tail_index(tail_index)
  if (!is.null(model) && !is.null(tail_index)) {
    abort("`model` and `tail_index` both set the tail. Give one: `tail_index` is for the forecast's own curve.")
  }
  listing <- read_listing(x, date, to, threshold, inflation, years, censored, weights)
  pooled <- if (is.null(model)) average_listing(listing, tail_index) else fit_listing(listing, model)
  history <- listing$history
  shares <- exp(log_survival(conditional(pooled), history$threshold * history$factor * (1 - known$rounding_noise)))
  crowded <- crowded_days(listing, history$exposure * history$reported * shares)
  forecast <- c(
    list(format = format_version), listing[c("to", "inflation", "exposure", "given", "history", "place")],
    # The losses are saved once, unless the curve has them spread.
    list(data = listing$claims, pooled = unclass(pooled)[names(pooled) != "data" | !is.null(listing$rounding)])
  )
  forecast$rounding <- listing$rounding
  forecast$in_drift <- crowded$in_drift
  forecast <- with_next_year(forecast, engine_calendar(listing), drift)
  listing$history <- forecast$history
  serious <- c(double_count_note(listing), wide_tail_note(pooled, "`threshold`"))
  for (note in serious) warn(note)
  forecast$notes <- c(serious, crowded_days_note(crowded), listing_notes(listing), model_notes(pooled))
  structure(forecast, class = c("composite_forecast", "composite_dist"))
}

# Adds or replaces all that follows from the yearly counts and sizes.
with_next_year <- function(forecast, calendar, drift) {
  pooled <- pooled_curve(forecast)
  claims <- pooled$data
  if (!is.null(forecast$in_drift)) claims$weights <- claim_weights(claims) * forecast$in_drift
  places <- forecast$history$year - forecast$history$year[1]
  found <- succeed(rust_forecast(pooled_uncertainty(pooled), calendar, claims, places[forecast$place], drift, host))
  if (!is.finite(found$frequency) || found$frequency == 0) {
    abort("The expected count is beyond the range of numbers. Check `to`, and the exposures and shares in `years`.")
  }
  # The losses of crowded days come back into the count.
  growth <- claim_count(pooled$data) / claim_count(claims)
  counts <- c("lower", "upper", "steady")
  found$frequency <- growth * found$frequency
  found$count[counts] <- lapply(found$count[counts], `*`, growth)
  forecast$history$share <- found$shares[places + 1]
  found <- c(found[names(found) != "shares"], drift = drift)
  replace(forecast, names(found), found)
}

# The same forecast with drift = FALSE.
without_drift <- function(forecast) {
  if (forecast$drift) with_next_year(forecast, forecast$next_year$calendar, FALSE) else forecast
}

# Every year from the listing's first to the one before `to`. Those that it does not cover have no exposure.
engine_calendar <- function(listing) {
  history <- listing$history
  rows <- match(seq(history$year[1], listing$to - 1), history$year)
  filled <- function(values) replace(values[rows], is.na(rows), 0)
  list(
    exposure = filled(history$exposure / listing$exposure * history$reported),
    threshold = filled(history$threshold * history$factor),
    fall_in_year = if (anyNA(listing$day)) 1 else 1 + listing$inflation
  )
}

is_forecast <- function(dist) inherits(dist, "composite_forecast")

as_forecast <- function(forecast, name) {
  if (!has_class(forecast, "composite_forecast")) {
    abort("`", name, "` must come from forecast_composite(), not be ", describe(forecast), ".")
  }
  check_format(forecast, name)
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
  if (is.null(found)) {
    abort("`x` has no frequency of its own. Use forecast_composite() on dated losses, or give payments() `expected`.")
  }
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
