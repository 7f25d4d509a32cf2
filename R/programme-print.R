# The page of a programme that goes into a pricing file.

programme_periods <- c(2, 10, 25, 100, 200, 1000)

#' @export
print.composite_programme <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_programme(check_format(x, "x"), NULL, digits)
  invisible(x)
}

#' @export
format.composite_programme <- function(x, ...) utils::capture.output(print(x, ...))

#' @rdname programme
#' @export
summary.composite_programme <- function(object, ...) {
  check_no_dots(...)
  probs <- 1 - 1 / programme_periods
  of_party <- function(party) {
    year <- check_format(object, "object")[[party]]
    data.frame(party, period = programme_periods, quantile(year, probs, interval = TRUE), tvar = tvar(year, probs))
  }
  by_period <- do.call(rbind, lapply(names(party_titles), of_party))
  structure(
    list(programme = object, layers = as.data.frame(object), by_period = by_period),
    class = "summary.composite_programme"
  )
}

#' @export
print.summary.composite_programme <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_programme(x$programme, x$by_period, digits)
  invisible(x)
}

print_programme <- function(x, by_period, digits) {
  say("A programme of ", counted(nrow(x$layers), "layer"))
  cat("\n")
  print_labelled(c(
    term_lines(x$gross, digits), Loading = if (!is.null(x$loading)) loading_words(x$loading),
    `Subject premium` = if (!is.null(x$subject_premium)) big_number(x$subject_premium, 10)
  ))
  print_section("Terms", x$layers$name, term_cells(x$layers))
  print_section("Losses in a year, at 100%", x$layers$name, loss_cells(x, digits))
  print_section("Premiums, at 100%", x$layers$name, premium_cells(x, digits))
  print_periods(x, digits)
  if (!is.null(by_period) && !is.na(x$gross$figures$lower)) print_period_intervals(x, by_period, digits)
  simulation <- lapply(x[parties], `[[`, "simulation")
  print_notes(c(
    if (!is.null(simulation$net)) simulation_note(vapply(simulation, `[[`, 0, "error"), simulation$net$years),
    assumption_note(x$gross),
    if (best_expected(x$gross) == Inf) "The severity has no mean, so only a cover with a limit has a price.", x$notes
  ))
}

print_section <- function(title, names, cells) {
  cat("\n", title, "\n", sep = "")
  print(noquote(matrix(unlist(cells), length(names), dimnames = list(names, names(cells))), right = TRUE))
}

# The columns that have anything to tell.
telling <- function(...) Filter(Negate(is.null), list(...))

share_cells <- function(shares, digits = 3) ifelse(is.na(shares), "-", paste0(big_number(100 * shares, digits), "%"))

term_cells <- function(layers) {
  amounts <- function(values, none) ifelse(values %in% c(0, Inf), none, big_number(values, 10))
  is_capped <- layers$aggregate_limit < Inf
  telling(
    Limit = amounts(layers$limit, "unlimited"), Attachment = amounts(layers$attachment, "0"),
    `Agg. deductible` = if (any(layers$aggregate_deductible > 0)) amounts(layers$aggregate_deductible, "-"),
    `Agg. limit` = if (any(is_capped)) amounts(layers$aggregate_limit, "-"),
    Reinstatements = replace(layers$reinstatements, is_capped & layers$reinstatements == "unlimited", "free"),
    Placed = share_cells(layers$share, 6)
  )
}

# An amount that is infinite by doubt alone is not printed as a bare Inf.
amount_cells <- function(amounts, best, digits) {
  ifelse(is.na(amounts), "-", ifelse(amounts == Inf & best < Inf, "unbounded", big_number(amounts, digits)))
}

loss_cells <- function(x, digits) {
  layers <- x$layers
  shown <- function(amounts) amount_cells(amounts, x$best_expected, digits)
  is_capped <- layers$aggregate_limit < Inf
  chances <- function(values) ifelse(values > 0.99, percent(values), share_cells(values))
  telling(
    Expected = shown(layers$expected),
    `95% interval` = if (!all(is.na(layers$lower))) paste(shown(layers$lower), "to", shown(layers$upper)),
    `Burning cost` = if (!all(is.na(layers$burning_cost))) shown(layers$burning_cost),
    `P(payment)` = chances(layers$p_attach),
    `P(exhaust)` = if (any(is_capped)) ifelse(is_capped, chances(layers$p_exhaust), "-")
  )
}

loaded_rate_on_line <- function(layers) {
  line <- pmin(layers$limit, layers$aggregate_limit)
  ifelse(line < Inf, layers$loaded_premium / line, NA)
}

premium_cells <- function(x, digits) {
  layers <- x$layers
  shown <- function(amounts) amount_cells(amounts, x$best_expected, digits)
  is_loaded <- !is.null(x$loading)
  telling(
    Pure = shown(layers$premium), `Rate on line` = share_cells(layers$rate_on_line, digits),
    Loaded = if (is_loaded) shown(layers$loaded_premium),
    `Loaded on line` = if (is_loaded) share_cells(loaded_rate_on_line(layers), digits),
    `Of subject` = if (!is.null(x$subject_premium)) share_cells(layers$rate, digits)
  )
}

period_names <- function() paste("1 in", whole_number(programme_periods))

by_party <- function(cells_of) stats::setNames(lapply(names(party_titles), cells_of), capitalised(names(party_titles)))

print_periods <- function(x, digits) {
  has_best_alone <- function(year) isTRUE(mean(year) == Inf && best_expected(year) < Inf)
  is_unbounded <- any(vapply(x[names(party_titles)], has_best_alone, NA))
  cells_of <- function(party) {
    year <- x[[party]]
    best <- best_expected(year)
    quantiles <- quantile(year, 1 - 1 / programme_periods)
    amount_cells(c(mean(year), if (is_unbounded) best, quantiles, tvar(year, capital_level)), best, digits)
  }
  rows <- c("Mean", if (is_unbounded) "  best estimate", period_names(), "TVaR at 1 in 200")
  print_section("The year's losses, as placed and before any premium", rows, by_party(cells_of))
}

print_period_intervals <- function(x, by_period, digits) {
  cells_of <- function(party) {
    year <- x[[party]]
    end <- function(side) {
      amount_cells(c(year$figures[[side]], by_period[[side]][by_period$party == party]), best_expected(year), digits)
    }
    paste(end("lower"), "to", end("upper"))
  }
  print_section("Their 95% intervals", c("Mean", period_names()), by_party(cells_of))
}

capitalised <- function(words) paste0(toupper(substr(words, 1, 1)), substring(words, 2))
