# The `years` of a listing: a table of the history with every column filled in, and what is known of the year `to`.

year_columns <- c("exposure", "index", "threshold", "reported", "development")
# No year's amounts grow so much on their way to ultimate, so such a factor is a percentage.
most_development <- 50

read_to <- function(to) {
  year <- if (is.character(to) || has_class(to, "factor")) suppressWarnings(as.double(as.character(to))) else to
  if (is_integer64(year)) year <- from_integer64(year)
  if (!is_number(year) || !year %in% seq_len(last_year)) {
    abort("`to` must be the one year that is to be priced, such as 2027, not ", describe(to), ".")
  }
  as.double(year)
}

read_inflation <- function(inflation) {
  rate <- as.vector(as_numbers(inflation, "inflation"))
  if (is.logical(inflation) || !is_number(rate)) {
    abort(
      "`inflation` must be one yearly rate, such as 0.04, not ", describe(inflation), ".",
      if (length(rate) > 1) " For rates that differ by year, give `years` a column `index`."
    )
  }
  if (abs(rate) >= 1) {
    meant <- if (rate > 1 && rate < 1.2) rate - 1 else rate / 100
    abort(
      "`inflation` is ", number(rate), ", which would be ", big_number(100 * rate), "% a year. Give a rate, such as ",
      if (abs(meant) < 1) paste0(number(meant), " for ", number(100 * meant), "%") else "0.04 for 4%",
      ", or give `years` a column `index`."
    )
  }
  rate
}

read_threshold <- function(threshold) {
  amount <- unique(as_column(threshold, "threshold"))
  if (!is_number(amount) || amount < 0 || amount == Inf) {
    abort(
      "`threshold` must be one amount of 0 or more, not ", describe(threshold), ".",
      if (length(amount) > 1) " For thresholds that differ by year, give `years` a column `threshold`."
    )
  }
  amount
}

read_years <- function(years, to, threshold, inflation) {
  is_table <- is.list(years) && !has_class(years, "POSIXlt")
  if (is_table) check_year_columns(years)
  year <- read_year_numbers(if (is_table) years[["year"]] else years, if (is_table) "years$year" else "years")
  given <- if (is_table) intersect(year_columns, names(years)) else character()
  check_given_once(given, threshold, inflation)
  if (!any(year < to)) abort("`years` has no year before `to`, which is ", to, ". Give the years of the listing.")
  onward <- intersect(c("exposure", "index"), given)
  if (length(onward) > 0 && !to %in% year) {
    abort("`years` has no row for ", to, ", the year `to`. Add one with that year's ", ticked(onward), ".")
  }
  columns <- list(exposure = 1, index = 1, threshold = 0, reported = 1, development = 1)
  if (!is.null(threshold)) columns$threshold <- read_threshold(threshold)
  for (name in given) columns[[name]] <- read_year_column(years[[name]], name, year, to)
  table <- data.frame(year = year, columns, row = seq_along(year))
  history <- table[year < to, ][order(year[year < to]), ]
  row.names(history) <- NULL
  priced <- function(name) if (name %in% given) table[[name]][year == to] else 1
  list(
    history = history, exposure = priced("exposure"), index = priced("index"),
    given = c(given, if (!is.null(threshold)) "threshold")
  )
}

check_given_once <- function(columns, threshold, inflation) {
  if ("index" %in% columns && inflation != 0) {
    abort("`inflation` and the column `index` of `years` both say how prices move. Leave one of them out.")
  }
  if ("threshold" %in% columns && !is.null(threshold)) {
    abort("`threshold` is given as an argument and as a column of `years`. Leave one of them out.")
  }
}

check_year_columns <- function(years) {
  if (!has_class(years, "data.frame") || !"year" %in% names(years)) {
    abort("`years` must be the years of the listing, or a data frame with a column `year`. Check its columns' names.")
  }
  repeated <- intersect(names(years)[duplicated(names(years))], c("year", year_columns))
  if (length(repeated) > 0) abort("`years` has more than one column ", ticked(repeated), ". Keep one.")
  unused <- setdiff(names(years), c("year", year_columns))
  if (length(unused) > 0) {
    warn(
      "`years` has ", counted(length(unused), "column"), " that will not be used: ", ticked(unused),
      ". The columns are ", ticked(c("year", year_columns)), ". Rename or remove the others."
    )
  }
}

read_year_numbers <- function(year, name) {
  if (has_class(year, c("Date", "POSIXt"))) abort("`", name, "` holds dates. Give whole years, such as 2015:2026.")
  if (is.character(year) || has_class(year, "factor")) year <- suppressWarnings(as.double(as.character(year)))
  year <- as_column(year, name)
  refuse_rows(
    !year %in% 0:last_year, name, "value that is no year", "Give whole years, such as 2015:2026.",
    "values that are no years"
  )
  is_repeated <- year %in% year[duplicated(year)]
  if (any(is_repeated)) {
    abort(
      "`", name, "` repeats ", year_words(year[is_repeated]), " (", first_rows(which(is_repeated)), "). ",
      "Give each year once."
    )
  }
  year
}

read_year_column <- function(values, column, year, to) {
  name <- paste0("years$", column)
  values <- as_column(values, name)
  is_used <- year < to | (year == to & column %in% c("exposure", "index"))
  refuse <- function(is_faulty, fault, mend) {
    rows <- which(is_used & is_faulty)
    if (length(rows) == 0) return(invisible())
    abort("`", name, "` is ", fault, " for ", year_words(year[rows]), " (", first_rows(rows), "). ", mend)
  }
  refuse(is.na(values), "missing", "Fill it in.")
  refuse(values < 0, "negative", "Correct it.")
  refuse(values == Inf, "infinite", "Correct it.")
  switch(column,
    exposure = refuse(values == 0 & year == to, "zero", "Give the exposure of the year that is to be priced."),
    index = refuse(values == 0, "zero", "Give the level of prices, such as 100, 104 and 108."),
    reported = refuse(
      values > 1 + rounding_error, "above 1",
      "It is a share, such as 0.8: divide percentages by 100, and divide 1 by factors to ultimate."
    ),
    development = refuse(
      values == 0 | values > most_development, paste("zero or above", most_development),
      "It is a factor, such as 1.25, and 1 for a year at ultimate: divide percentages by 100."
    )
  )
  values
}

# Runs of years, as in "1980 to 1984 and 1987".
year_words <- function(years) {
  years <- sort(unique(years))
  runs <- split(years, cumsum(c(1, diff(years) > 1)))
  words <- unlist(lapply(runs, function(run) if (length(run) > 2) paste(run[1], "to", max(run)) else run))
  enumerate(if (length(words) > 6) c(words[1:5], "others") else words)
}
