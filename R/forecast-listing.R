# A dated listing at the prices of the year `to`: its `claims`, each loss's place in the `history`, and what was given.

days_in_year <- 365.25

read_listing <- function(x, date, to, threshold, inflation, years, censored, weights) {
  to <- read_to(to)
  inflation <- read_inflation(inflation)
  x <- as_column(x, "x")
  # A nil claim is like any other under a threshold.
  read_losses(replace(x, x == 0, 1))
  dates <- read_dates(date, length(x), to)
  if (!is.null(censored)) censored <- read_censored(censored, length(x))
  if (!is.null(weights)) weights <- read_weights(weights, length(x))
  counts <- if (is.null(weights)) rep(1, length(x)) else weights
  is_loss <- counts > 0
  refuse_losses(
    is_loss & dates$year >= to, dates$year, paste0("in or after `to`, which is ", to),
    "A forecast uses only the years before. Remove those losses, or price a later year."
  )
  table <- read_years(if (is.null(years)) full_span(dates$year[is_loss]) else years, to, threshold, inflation)
  history <- table$history
  place <- match(dates$year, history$year)
  check_covered(is_loss, dates$year, place, history)
  own_threshold <- history$threshold[place]
  refuse_rows(is_loss & x == 0 & own_threshold == 0, "x", "zero value", "Remove those rows, or give a `threshold`.")
  is_used <- is_loss & (x >= own_threshold | is_same_amount(x, own_threshold))
  if (!any(is_used)) abort("Every loss in `x` is under its `threshold`. Check that they are in the same unit.")
  by_year <- function(rows) sum_by(counts[rows], place[rows], nrow(history))
  history$losses <- by_year(is_used)
  history$left_out <- by_year(is_loss & !is_used)
  history$factor <- table$index / history$index * history$development * (1 + inflation)^(to - history$year)
  listed <- pmax(x, own_threshold)[is_used]
  place <- place[is_used]
  factor <- history$factor[place] * (1 + inflation)^years_before_middle(dates$day[is_used], history$year[place], to)
  refuse_rows(
    replace(is_used, is_used, listed * factor < 1e-100 | listed * factor > 1e100), "x",
    "indexed loss beyond the limits of 1e-100 and 1e100", "Check the dates, the inflation and the unit.",
    "indexed losses beyond the limits of 1e-100 and 1e100"
  )
  with_rounding(list(
    to = to, inflation = inflation, exposure = table$exposure, index = table$index,
    given = c(table$given, if (!is.null(years)) "years"), history = history[names(history) != "row"],
    rows = which(is_used), day = dates$day[is_used], place = place,
    listed = listed, totals_note = total_rows_note(x, weights, dates$year),
    claims = read_claims(listed * factor, weights[is_used], own_threshold[is_used] * factor, NULL, censored[is_used])
  ))
}

full_span <- function(years) seq(min(years), max(years))

sum_by <- function(values, places, count) {
  if (all(values == 1)) return(as.double(tabulate(places, count)))
  sums <- rowsum(values, places)
  replace(numeric(count), as.integer(rownames(sums)), sums)
}

# How much longer a loss's way to the middle of `to` is than the way from the middle of its year.
years_before_middle <- function(day, year, to) {
  extra <- (day_number(to, 7, 1) - day) / days_in_year - (to - year)
  replace(extra, is.na(extra), 0)
}

refuse_losses <- function(is_faulty, year, where, mend) {
  rows <- which(is_faulty)
  if (length(rows) == 0) return(invisible())
  abort(
    "`date` puts ", counted(length(rows), "loss", "losses"), " ", where, ": in ", year_words(year[rows]),
    " (", first_rows(rows), "). ", mend
  )
}

check_covered <- function(is_loss, year, place, history) {
  refuse_losses(
    is_loss & is.na(place), year, "outside `years`",
    "Name every year of the listing in `years`, as in 2015:2026, or remove those losses."
  )
  for (column in c("exposure", "reported")) {
    refuse_losses(
      is_loss & history[[column]][place] == 0, year, paste0("where `years$", column, "` is zero"),
      paste0("Correct `", column, "`, or remove those losses.")
    )
  }
}
