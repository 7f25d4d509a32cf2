is_annual <- function(x) has_class(x, "annual_loss")

# As evaluate_dist(), for a year's payment.
evaluate_annual <- function(year, what, arguments, lower_tail = TRUE, log = FALSE) {
  table <- check_format(year, "dist")$table
  arguments[[1]] <- as_numbers(arguments[[1]], names(arguments))
  lower_tail <- check_flag(lower_tail, "lower.tail")
  log <- check_flag(log, "log.p")
  found <- succeed(rust_annual_measure(table, what, arguments, lower_tail, log, host))
  if (is.list(found)) {
    probabilities <- if (log) exp(arguments[[1]]) else arguments[[1]]
    warn("NaNs produced, as ", shortfall_words(table, if (what != "p") probabilities))
    return(found$with_nan)
  }
  is_faint <- function(q) found < table$least_tail & q > 0 & q < table$limit
  if (what == "p" && !lower_tail && !log && any(is_faint(arguments$q), na.rm = TRUE)) {
    warn("Some of these chances are rough, as ", shortfall_words(table))
  }
  found
}

shortfall_words <- function(table, probabilities = NULL) {
  if (any(probabilities < 0 | probabilities > 1, na.rm = TRUE)) return("a probability must be from 0 to 1.")
  if (max(table$amount) > 1e279) return("the tail is so heavy that the amounts pass the range of a double.")
  paste("a tail probability below", number(table$least_tail, 1), "is not resolved for this year.")
}

#' @rdname annual_loss
#' @export
mean.annual_loss <- function(x, ...) {
  check_no_dots(...)
  check_format(x, "x")$figures$expected
}

#' @rdname annual_loss
#' @export
quantile.annual_loss <- function(x, probs = seq(0, 1, 0.25), names = TRUE, ...) {
  check_no_dots(...)
  probs <- check_within(probs, "probs", 0, 1)
  by_percentage(evaluate_annual(x, "q", list(probs = probs)), probs, names)
}

#' @exportS3Method actuar::VaR
VaR.annual_loss <- function(x, ...) VaR.composite_dist(x, ...) # nolint: object_name.

#' @exportS3Method actuar::CTE
CTE.annual_loss <- function(x, ...) CTE.composite_dist(x, ...) # nolint: object_name.

#' @rdname annual_loss
#' @export
as.data.frame.annual_loss <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(check_format(x, "x")$figures, row.names = row.names, optional = optional)
}

# A remote cover pays nothing at the short ones.
return_periods <- function(p_attach) {
  if (p_attach > 0.04 || p_attach == 0) c(2, 10, 25, 100, 200, 1000) else c(100, 200, 1000, 1e4, 1e5)
}

#' @export
print.annual_loss <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  say(cover_title(check_format(x, "x")$terms))
  cat("\n")
  print_labelled(term_lines(x, digits))
  cat("\n")
  print_labelled(figure_lines(x, digits))
  periods <- return_periods(x$figures$p_attach)
  at_periods <- function(what) big_number(evaluate_annual(x, what, list(p = 1 - 1 / periods)), digits)
  cat("\n")
  rows <- rbind(paste0(100 - 100 / periods, "%"), at_periods("q"), at_periods("tvar"))
  dimnames(rows) <- list(c("Level", "Payment (VaR)", "Mean beyond (TVaR)"), paste("1 in", whole_number(periods)))
  print(noquote(rows, right = TRUE))
  print_notes(c(
    if (x$figures$expected == Inf) "The severity has no mean, so only a cover with a limit has a price.", x$notes
  ))
  invisible(x)
}

print_labelled <- function(lines) cat(paste0(formatC(names(lines), width = -22), lines), sep = "\n")

cover_title <- function(terms) {
  limit <- if (terms$limit < Inf) big_number(terms$limit, 10) else "unlimited"
  if (terms$attachment > 0) return(paste("A year's losses to", limit, "xs", big_number(terms$attachment, 10)))
  paste0("A year's losses", if (terms$limit < Inf) paste(", each capped at", limit))
}

term_lines <- function(year, digits) {
  terms <- year$terms
  count <- if (terms$dispersion == 1) "Poisson" else paste("dispersion", big_number(terms$dispersion, digits))
  c(
    Severity = paste0(year$severity, ", for a loss ", range_words(year$window)),
    `Losses a year` = paste0(
      big_number(terms$frequency, 7), " (", count, ")",
      if (year$reaching < terms$frequency) paste(", of which", big_number(year$reaching, 3), "reach the layer")
    ),
    `Aggregate deductible` = if (terms$aggregate_deductible > 0) big_number(terms$aggregate_deductible, 10),
    `Aggregate limit` = if (terms$aggregate_limit < Inf) big_number(terms$aggregate_limit, 10),
    Reinstatements = if (terms$attachment > 0 && terms$limit < Inf || !is.null(terms$reinstatements)) {
      reinstatement_words(terms)
    }
  )
}

reinstatement_words <- function(terms) {
  rates <- terms$reinstatements
  if (is.null(rates)) return(if (terms$aggregate_limit < Inf) "free" else "unlimited and free")
  if (length(rates) == 0) return("none")
  runs <- rle(rates)
  enumerate(paste(runs$lengths, ifelse(runs$values == 0, "free", paste0("at ", big_number(100 * runs$values), "%"))))
}

figure_lines <- function(year, digits) {
  figures <- year$figures
  shown <- function(amount) big_number(amount, digits)
  later <- figures$expected - figures$premium
  c(
    `Expected loss` = paste0(
      shown(figures$expected),
      if (!is.na(figures$lower)) paste0(" (95% interval ", shown(figures$lower), " to ", shown(figures$upper), ")")
    ),
    `Standard deviation` = shown(figures$sd),
    `Pure premium` = paste0(
      shown(figures$premium), if (isTRUE(later > 0)) paste(", and", shown(later), "expected for reinstatements")
    ),
    `Rate on line` = if (!is.na(figures$rate_on_line)) paste0(shown(100 * figures$rate_on_line), "%"),
    `Chance of a payment` = chance_words(figures$p_attach, year$table$least_tail),
    `Chance of exhaustion` = if (year$terms$aggregate_limit < Inf) {
      chance_words(figures$p_exhaust, year$table$least_tail)
    }
  )
}

chance_words <- function(chance, least) {
  if (chance < least) return(paste("less than 1 year in", big_number(1 / least, 1)))
  if (chance == 0 || chance > 0.99) return(percent(chance))
  paste0(big_number(100 * chance, 3), "%", if (chance < 0.5) paste0(" (1 year in ", big_number(1 / chance, 3), ")"))
}
