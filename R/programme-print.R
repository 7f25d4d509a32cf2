# The page of a programme that goes into a pricing file.

programme_periods <- c(2, 10, 25, 100, 200, 1000)
capital_period <- 200

#' @export
print.composite_programme <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_programme(check_format(x, "x"), digits)
  print_periods(x, return_period_table(x, capital_period), digits)
  walk <- if (!all(is.na(x$layers$burning_cost))) programme_walk(x)
  print_programme_notes(x, if (!is.null(walk)) largest_step_note(x, walk))
  invisible(x)
}

#' @export
format.composite_programme <- function(x, ...) utils::capture.output(print(x, ...))

#' @rdname programme
#' @export
summary.composite_programme <- function(object, ...) {
  check_no_dots(...)
  by_period <- return_period_table(check_format(object, "object"), programme_periods)
  structure(
    list(programme = object, layers = as.data.frame(object), by_period = by_period, walk = programme_walk(object)),
    class = "summary.composite_programme"
  )
}

#' @export
print.summary.composite_programme <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  cover <- x$programme
  print_programme(cover, digits)
  print_walk(cover, x$walk, digits)
  print_periods(cover, x$by_period, digits)
  if (!is.na(cover$gross$figures$lower)) print_period_intervals(cover, x$by_period, digits)
  print_programme_notes(cover, if (!is.null(cover$net$simulation)) simulation_note(cover[parties]))
  invisible(x)
}

return_period_table <- function(cover, periods) {
  probs <- 1 - 1 / periods
  years <- cover[names(party_titles)]
  ends <- if (is.null(cover$net$simulation)) {
    lapply(years, exact_quantile_ends, probs, 0.95)
  } else {
    simulated_quantile_ends(cover$net, probs, 0.95)
  }
  of_party <- function(party) {
    fit <- quantile(years[[party]], probs, names = FALSE)
    around <- around_quantiles(years[[party]], fit, ends[[party]])
    data.frame(party, period = periods, prob = probs, fit, around, tvar = tvar(years[[party]], probs))
  }
  do.call(rbind, lapply(names(years), of_party))
}

print_programme <- function(x, digits) {
  layers <- programme_layers(x)
  say("A programme of ", counted(nrow(layers), "layer"))
  cat("\n")
  print_labelled(c(
    term_lines(x$gross, digits), Loading = if (!is.null(x$loading)) loading_words(x$loading),
    `Subject premium` = if (!is.null(x$subject_premium)) big_number(x$subject_premium, 10)
  ))
  print_section("Terms", layers$name, term_cells(layers))
  print_section("Losses in a year, at 100%", layers$name, loss_cells(layers, digits))
  print_section("Premiums, at 100%", layers$name, price_cells(x, layers, digits))
}

print_programme_notes <- function(x, first) {
  gross <- as.data.frame(x$gross)
  print_notes(c(
    if (rests_on_best(gross)) "* Best estimates, as parameter uncertainty makes the gross mean infinite.",
    first, assumption_note(x$gross), no_mean_note(gross), x$notes
  ))
}

print_section <- function(title, names, cells) {
  cat("\n", title, "\n", sep = "")
  print(noquote(matrix(unlist(cells), length(names), dimnames = list(names, names(cells))), right = TRUE))
}

# The columns that have anything to tell.
telling <- function(...) Filter(Negate(is.null), list(...))

share_cells <- function(shares, digits = 3) {
  ifelse(is.finite(shares), paste0(big_number(100 * shares, digits), "%"), "-")
}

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

loss_cells <- function(layers, digits) {
  is_capped <- layers$aggregate_limit < Inf
  chances <- function(values) ifelse(values > 0.99, percent(values), share_cells(values))
  telling(
    Expected = mean_cells(layers, digits),
    `95% interval` = if (!all(is.na(layers$lower))) interval_cells(layers, digits),
    `Burning cost` = if (!all(is.na(layers$burning_cost))) amount_cells(layers$burning_cost, digits),
    `P(payment)` = chances(layers$p_attach),
    `P(exhaust)` = if (any(is_capped)) ifelse(is_capped, chances(layers$p_exhaust), "-")
  )
}

tower_lines <- function(cover) vapply(saved_tower(cover), line_of, 0)

price_cells <- function(x, layers, digits) {
  is_loaded <- !is.null(x$loading)
  lines <- tower_lines(x)
  telling(
    Pure = premium_cells(layers$premium, layers, digits), `Rate on line` = share_cells(layers$premium / lines, digits),
    Loaded = if (is_loaded) premium_cells(layers$loaded_premium, layers, digits),
    `Loaded on line` = if (is_loaded) share_cells(layers$loaded_premium / lines, digits),
    `Of subject` = if (!is.null(x$subject_premium)) {
      marked(share_cells(layers$rate, digits), rests_on_best(layers) & layers$rate < Inf)
    }
  )
}

by_party <- function(cells_of) stats::setNames(lapply(names(party_titles), cells_of), capitalised(names(party_titles)))

period_names <- function() paste("1 in", whole_number(programme_periods))

# `by_period` gives the interval at 1 in 200.
print_periods <- function(x, by_period, digits) {
  at_capital <- by_period[by_period$period == capital_period, ]
  has_interval <- !anyNA(at_capital$lower)
  # The means must add up, so all three are best estimates if the gross's is.
  has_best <- rests_on_best(as.data.frame(x$gross))
  after <- match(capital_period, programme_periods)
  cells_of <- function(party) {
    year <- x[[party]]
    figures <- as.data.frame(year)
    own <- at_capital[at_capital$party == party, ]
    is_best <- rests_on_best(figures)
    tail_value <- if (is_best) best_tail_values(year, capital_level, own$fit) else own$tvar
    quantiles <- amount_cells(quantile(year, 1 - 1 / programme_periods), digits)
    c(
      if (has_best) marked(amount_cells(figures$best_estimate, digits), TRUE) else amount_cells(mean(year), digits),
      append(quantiles, if (has_interval) interval_cells(own, digits), after),
      marked(amount_cells(tail_value, digits), is_best && !is.na(tail_value))
    )
  }
  rows <- c("Mean", append(period_names(), if (has_interval) "  95% interval", after), "TVaR at 1 in 200")
  print_section("The year's losses, as placed and before any premium", rows, by_party(cells_of))
}

print_period_intervals <- function(x, by_period, digits) {
  cells_of <- function(party) {
    c(interval_cells(x[[party]]$figures, digits), interval_cells(by_period[by_period$party == party, ], digits))
  }
  print_section("Their 95% intervals", c("Mean", period_names()), by_party(cells_of))
}

capitalised <- function(words) paste0(toupper(substr(words, 1, 1)), substring(words, 2))
