# The dates of losses, as `year` and as `day` since 1970. `day` is NA where only the year is known.

last_year <- 9999
# A year of two digits is taken to lie at most this far after `to`, so that a late one is refused and not put a
# century back.
most_years_ahead <- 20
# A listing that has no loss for this many years has lost the century of the years before.
longest_pause <- 900

read_dates <- function(date, count, to) {
  if (!has_class(date, "POSIXlt")) date <- only_column(date, "date")
  values <- date_values(date)
  if (length(values) != count) check_length(values, count, "date")
  refuse_rows(
    is.na(values) | values %in% if (is.character(values)) c("", "NA") else c(-Inf, Inf), "date", "missing value",
    "Fill them in, or remove those losses."
  )
  # A listing has few distinct dates, and each is read once.
  distinct <- unique(values)
  places <- match(values, distinct)
  rows_of <- function(is_meant) which(is_meant[places])
  found <- if (has_class(date, date_classes)) {
    dates_of_days(distinct, rows_of)
  } else {
    read_date_text(if (is.character(distinct)) distinct else sprintf("%.15g", distinct), to, rows_of)
  }
  refuse_lost_century(found, to, rows_of)
  lapply(found, `[`, places)
}

refuse_lost_century <- function(found, to, rows_of) {
  years <- sort(unique(c(found$year[found$year < to], to)))
  is_early <- found$year < 1000 & found$year <= max(years[c(diff(years) > longest_pause, FALSE)], -Inf)
  if (!any(is_early)) return(invisible())
  day <- found$day[is_early][1]
  abort(
    "`date` has years without a century in ", first_rows(rows_of(is_early)), ", such as ",
    if (!is.na(day)) "the year ", found$year[is_early][1], ". Write them in full.",
    if (!is.na(day)) " A date such as 15-03-21 may have been read year first, so read that column as text."
  )
}

date_classes <- c("Date", "POSIXt", "yearmon", "yearqtr")

# zoo's months and quarters are taken at their middle.
days_of <- function(date) {
  if (has_class(date, "Date")) return(floor(as.double(unclass(date))))
  # Its fields may have run past their ranges, as when months are added.
  if (has_class(date, "POSIXlt")) return(as.double(as.Date(date)))
  if (has_class(date, "POSIXt")) {
    # The calendar date in the time's own zone.
    parts <- as.POSIXlt(date)
    return(day_number(parts$year + 1900, parts$mon + 1, parts$mday))
  }
  months <- round(12 * as.double(unclass(date))) + has_class(date, "yearqtr")
  day_number(months %/% 12, months %% 12 + 1, 15)
}

# Days for dates and times, and otherwise plain text or numbers.
date_values <- function(date) {
  if (has_class(date, date_classes)) return(days_of(date))
  if (has_class(date, "factor")) return(without_times(as.character(date)))
  if (is.character(date)) return(replace(without_times(date), which(is_coded_missing(date)), NA))
  if (!is.numeric(date) && !(is.logical(date) && all(is.na(date)))) {
    abort(
      "`date` must hold years, dates, date-times or dates as text, not ", describe(date), ".",
      if (is.null(date)) " If it is a column, check the spelling of its name."
    )
  }
  as_column(date, "date")
}

# Days since 1970. Counting from March puts the leap day last.
day_number <- function(year, month, day) {
  year <- year - (month < 3)
  365 * year + year %/% 4 - year %/% 100 + year %/% 400 + (153 * ((month + 9) %% 12) + 2) %/% 5 + day - 719469
}

dates_of_days <- function(days, rows_of) {
  is_far <- days < day_number(0, 1, 1) | days > day_number(last_year, 12, 31)
  if (any(is_far)) {
    abort("`date` lies outside the years 1 to ", last_year, " in ", first_rows(rows_of(is_far)), ". Correct it there.")
  }
  list(year = as.POSIXlt(structure(days, class = "Date"))$year + 1900, day = days)
}

without_times <- function(text) {
  clock <- "\\d\\d?:\\d\\d(:\\d\\d([.,]\\d+)?)? *([AP]M)?"
  zone <- "([A-Z]{1,5})? *([+-]\\d\\d(:?\\d\\d)?)?"
  time <- paste0("(?<=\\d)(T|,? +|:)", clock, " *", zone, "\\s*$")
  # Spreadsheets and web pages leave spaces that do not break, in UTF-8 or Latin-1.
  text <- gsub("\\xC2?\\xA0|\\xE2\\x80\\xAF", " ", as.vector(unclass(text)), perl = TRUE, useBytes = TRUE)
  text <- sub(time, "", text, ignore.case = TRUE, perl = TRUE, useBytes = TRUE)
  # ISO's basic form has no colons.
  text <- sub("^\\s*(\\d{8})[T ]?\\d{4}(\\d\\d)?(Z|[+-]\\d{4})?\\s*$", "\\1", text, perl = TRUE, useBytes = TRUE)
  gsub("^\\s+|\\s+$", "", text, perl = TRUE, useBytes = TRUE)
}

read_date_text <- function(text, to, rows_of) {
  refuse <- function(is_faulty, fault, mend) {
    if (!any(is_faulty)) return(invisible())
    example <- describe(text[is_faulty][1])
    abort("`date` ", fault, " in ", first_rows(rows_of(is_faulty)), ", such as ", example, ". ", mend)
  }
  has_form <- function(form) grepl(form, text, useBytes = TRUE)
  refuse_day_numbers(text, to, rows_of)
  is_year <- has_form("^[0-9]{1,4}(\\.0+)?$")
  year <- as.double(replace(text, !is_year, NA))
  refuse(
    !is_year & has_form("^[0-9]{4}\\.[0-9]+$"), "has fractions of years",
    "Give whole years, as with floor(), or full dates."
  )
  found <- list(year = year, day = NA * year)
  fields <- date_fields(replace(text, is_year, ""))
  refuse(!is_year & is.na(fields$layout), "cannot be read", unreadable_date_mend)
  for (rows in split(seq_along(text), fields$layout)) {
    among <- function(is_meant) replace(logical(length(text)), rows[is_meant], TRUE)
    readings <- date_readings(fields$numbers[rows, , drop = FALSE], fields$shape[rows[1]], to)
    is_unreal <- Reduce(`&`, lapply(readings, function(one) is.na(one$day)))
    refuse(among(is_unreal), "is no day of the calendar", "Correct it.")
    chosen <- choose_reading(readings, to, text[rows], function(is_meant) rows_of(among(is_meant)))
    for (part in names(found)) found[[part]][rows] <- chosen[[part]]
  }
  found
}

# ifelse() and some files leave dates as counts of days, or of seconds. R's days before May 1997 look like years.
refuse_day_numbers <- function(text, to, rows_of) {
  is_count <- grepl("^-?[0-9]+([.,][0-9]+)?$", text, useBytes = TRUE)
  count <- as.double(chartr(",", ".", replace(text, !is_count, "0")))
  is_late <- count > to + most_years_ahead & count < 1e5 & to >= 1900
  is_days <- count < 0 | count >= 1e4 | (is_late & mean(is_late) > 0.5)
  is_days <- is_days & abs(count) < 1e5 & !startsWith(text, "0")
  if (any(is_days)) {
    from <- function(origin) paste0(format(as.Date(origin) + floor(count[is_days][1])), " with origin \"", origin, "\"")
    abort(
      "`date` seems to hold day numbers in ", first_rows(rows_of(is_days)), ". The first, ", text[is_days][1], ", is ",
      from("1970-01-01"), ", which is R's own, as ifelse() leaves it; or ", from("1899-12-30"), ", which is a ",
      "spreadsheet's. Convert them with as.Date(as.numeric(date), origin = ) and the right one."
    )
  }
  if (all(count >= 1e8 & count < 1e10)) {
    abort("`date` seems to hold seconds. Convert them with as.POSIXct(as.numeric(date), origin = \"1970-01-01\").")
  }
}

unreadable_date_mend <- paste(
  "Write dates as 1997, 1997-07-01, 01/07/1997, 1 July 1997 or 19970701, or convert them with as.Date() and",
  "their format."
)

# The orders in which each shape of date may hold its fields. Y is four digits, n one or two, and M a month's name.
field_orders <- list(
  Ynn = "ymd", YMn = "ymd", nnY = c("dmy", "mdy"), nMY = "dmy", MnY = "mdy",
  nnn = c("dmy", "mdy", "ymd"), nMn = c("dmy", "ymd"), Mnn = "mdy"
)

# A month or a quarter without a day is taken at its middle.
with_middle_days <- function(text) {
  # Six digits are a year and a month only if all of them can be.
  has_six <- grepl("^\\d{6}$", text)
  if (all(grepl("^(19|20)\\d\\d(0[1-9]|1[0-2])$", text[has_six]))) text[has_six] <- paste0(text[has_six], "15")
  text <- sub("^q([1-4])[-/ ]*(\\d{4})$", "\\2q\\1", text)
  for (quarter in 1:4) text <- sub(paste0("^(\\d{4})[-/ ]*q", quarter, "$"), paste0("\\1-", 3 * quarter - 1), text)
  text <- sub("^(\\d\\d?)[-/. ](\\d{4})$", "\\2-\\1-15", text)
  # "2001/02" may be an underwriting year, unless other rows show that it is a month.
  is_pair <- grepl("^\\d{4}[-/ m]\\d\\d?$", text)
  pairs <- text[is_pair]
  is_span <- grepl("[-/]..$", pairs) & (as.double(substr(pairs, 1, 4)) + 1) %% 100 == as.double(substring(pairs, 6))
  if (!all(is_span)) text[is_pair] <- paste0(sub("\\D", "-", pairs), "-15")
  text <- sub("^(\\d{4})[-/. ]*([a-z]+)$", "\\2 \\1", text)
  sub("^([a-z]+)[-/.,' ]*(\\d{4}|\\d\\d)$", "\\1 15 \\2", text)
}

# Each date's three numbers. Dates of one `layout` have the same shape and separator, and so one order of fields.
date_fields <- function(text) {
  text <- tolower(iconv(text, "latin1", "ASCII", sub = "?"))
  text <- sub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* *", "", text)
  text <- gsub("(?<=\\d)(st|nd|rd|th)\\b( of)?", "", text, perl = TRUE)
  text <- with_middle_days(text)
  # No month is 19 or 20, so the century shows which end of eight digits holds the year. A number drops a leading zero.
  text <- sub("^(\\d\\d?)(\\d\\d)((19|20)\\d\\d)$", "\\1_\\2_\\3", text)
  text <- sub("^(\\d{4})(\\d\\d)(\\d\\d)$", "\\1-\\2-\\3", text)
  field <- "(\\d+|[a-z]+)"
  # Digits and letters need no separator between them.
  gap <- "(?:([-/.,_ ])+|(?<=\\d)(?=[a-z])|(?<=[a-z])(?=\\d))"
  pattern <- paste0("^", field, gap, field, gap, "(\\d+)$")
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  part <- function(group) sub(pattern, group, text, perl = TRUE)
  words <- cbind(part("\\1"), part("\\3"), part("\\5"))
  months <- rep(1:12, length.out = 24)[match(sub("^sept$", "sep", words), tolower(c(month.name, month.abb)))]
  is_digits <- grepl("^\\d+$", words)
  kinds <- ifelse(is_digits, c("n", "n", "?", "Y")[nchar(words)], ifelse(is.na(months), "?", "M"))
  shape <- do.call(paste0, as.data.frame(matrix(kinds, ncol = 3)))
  list(
    numbers = matrix(ifelse(is_digits, as.double(replace(words, !is_digits, NA)), months), ncol = 3),
    layout = ifelse(shape %in% names(field_orders), paste(shape, part("\\2")), NA), shape = shape
  )
}

# The dates under each order of the fields. `day` is NA where the calendar has no such day.
date_readings <- function(numbers, shape, to) {
  lapply(stats::setNames(nm = field_orders[[shape]]), function(order) {
    field <- function(letter) numbers[, regexpr(letter, order)]
    year <- field("y")
    if (!grepl("Y", shape)) year <- to + most_years_ahead - (to + most_years_ahead - year) %% 100
    month <- field("m")
    day <- day_number(year, month, field("d"))
    is_real <- month >= 1 & month <= 12 & field("d") >= 1 & day < day_number(year + (month == 12), month %% 12 + 1, 1)
    list(year = year, day = replace(day, !is_real, NA))
  })
}

order_words <- c(dmy = "day first", mdy = "month first", ymd = "year first")

choose_reading <- function(readings, to, text, rows_of) {
  whole <- Filter(function(one) !anyNA(one$day), readings)
  if (length(whole) == 0) {
    failures <- vapply(readings, function(one) first_rows(rows_of(is.na(one$day))), "")
    abort(
      "`date` mixes its orders: ", enumerate(paste(order_words[names(readings)], "fails in", failures)),
      ". Write them all in one order, such as 1997-07-01."
    )
  }
  timely <- Filter(function(one) all(one$year <= to), whole)
  if (length(timely) > 0) whole <- timely
  differs <- Reduce(`|`, lapply(whole, function(one) one$day != whole[[1]]$day))
  if (any(differs)) {
    first <- which(differs)[1]
    as_read <- vapply(whole, function(one) format(structure(one$day[first], class = "Date")), "")
    abort(
      "`date` can be read in more than one way in ", first_rows(rows_of(differs)), ", and no row decides: ",
      describe(text[first]), " is ", enumerate(paste0(as_read, " (", order_words[names(whole)], ")"), "or"),
      ". Which is meant? Convert the dates with as.Date() and their format, such as \"%d/%m/%Y\" or \"%m/%d/%Y\"."
    )
  }
  whole[[1]]
}
