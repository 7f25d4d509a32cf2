# The printout and the summary of a year's payment.

# A remote cover pays nothing at the short ones.
return_periods <- function(p_attach) {
  if (p_attach > 0.04 || p_attach == 0) c(2, 10, 25, 100, 200, 1000) else c(100, 200, 1000, 1e4, 1e5)
}

#' @export
print.annual_loss <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  periods <- return_periods(check_format(x, "x")$figures$p_attach)
  at_periods <- function(what) evaluate_annual(x, what, list(p = 1 - 1 / periods))
  print_year(x, list(period = periods, fit = at_periods("q"), tvar = at_periods("tvar")), digits)
  invisible(x)
}

#' @export
format.annual_loss <- function(x, ...) {
  paste0(cover_title(check_format(x, "x")$terms), ": ", big_number(best_expected(x)), " expected")
}

print_year <- function(x, by_period, digits) {
  say(cover_title(x$terms))
  cat("\n")
  print_labelled(term_lines(x, digits))
  cat("\n")
  print_labelled(figure_lines(x, digits))
  cat("\n")
  labels <- c(fit = "Payment (VaR)", lower = "  95% from", upper = "  95% to", tvar = "Mean beyond (TVaR)")
  shown <- Filter(function(name) !all(is.na(by_period[[name]])) || name == "fit", names(labels))
  if (best_expected(x) < x$figures$expected && x$figures$expected == Inf) shown <- setdiff(shown, "tvar")
  levels <- paste0(100 - 100 / by_period$period, "%")
  rows <- do.call(rbind, c(list(levels), lapply(by_period[shown], big_number, digits)))
  dimnames(rows) <- list(c("Level", unname(labels[shown])), paste("1 in", whole_number(by_period$period)))
  print(noquote(rows, right = TRUE))
  print_notes(c(
    assumption_note(x),
    if (best_expected(x) == Inf) "The severity has no mean, so only a cover with a limit has a price.", x$notes
  ))
}

best_expected <- function(year) if (is.null(year$best_expected)) year$figures$expected else year$best_expected

assumption_note <- function(year) {
  if (is.na(year$figures$lower)) return("The frequency and the severity curve are taken as known.")
  doubted <- if (isFALSE(year$is_rate_known)) "the count and the curve" else "the curve"
  paste(collapse = " ", c(
    if (!isFALSE(year$is_rate_known)) "The frequency is taken as known.",
    if (isTRUE(year$predictive)) {
      paste0("All figures allow for the doubt in ", doubted, ".")
    } else {
      paste("The return periods take", doubted, "as known; predictive = TRUE allows for the doubt in it.")
    }
  ))
}

#' @rdname annual_loss
#' @export
summary.annual_loss <- function(object, ...) {
  check_no_dots(...)
  periods <- return_periods(check_format(object, "object")$figures$p_attach)
  probs <- 1 - 1 / periods
  quantiles <- if (is.null(object$dist)) {
    data.frame(prob = probs, fit = quantile(object, probs, names = FALSE), lower = NA_real_, upper = NA_real_)
  } else {
    quantile(object, probs, interval = TRUE)
  }
  by_period <- data.frame(period = periods, quantiles, tvar = tvar(object, probs))
  structure(list(year = object, figures = as.data.frame(object), by_period = by_period), class = "summary.annual_loss")
}

#' @export
print.summary.annual_loss <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_year(x$year, x$by_period, digits)
  invisible(x)
}

print_labelled <- function(lines) {
  wrapped <- lapply(lines, strwrap, width = max(min(getOption("width"), 90) - 21, 30))
  hanging <- vapply(wrapped, paste, "", collapse = paste0("\n", strrep(" ", 22)))
  cat(paste0(formatC(names(lines), width = -22), hanging), sep = "\n")
}

cover_title <- function(terms) {
  if (!is.null(terms[["title"]])) return(terms[["title"]])
  limit <- if (terms$limit < Inf) big_number(terms$limit, 10) else "unlimited"
  if (terms$attachment > 0) return(paste("A year's losses to", limit, "xs", big_number(terms$attachment, 10)))
  paste0("A year's losses", if (terms$limit < Inf) paste(", each capped at", limit))
}

term_lines <- function(year, digits) {
  terms <- year$terms
  dispersion <- terms$dispersion + if (isFALSE(year$is_rate_known)) terms$frequency * own_shock(year$dist) else 0
  count <- if (dispersion == 1) "Poisson" else paste("dispersion", big_number(dispersion, digits))
  c(
    Severity = paste0(year$severity, ", for a ", loss_noun(year$dist), " ", range_words(year$window)),
    `Losses a year` = paste0(
      big_number(terms$frequency, if (isFALSE(year$is_rate_known)) digits else 7), " (", count, ")",
      if (year$reaching < terms$frequency) paste(", of which", big_number(year$reaching, 3), "reach the layer")
    ),
    `Aggregate deductible` = if (terms$aggregate_deductible > 0) big_number(terms$aggregate_deductible, 10),
    `Aggregate limit` = if (terms$aggregate_limit < Inf) big_number(terms$aggregate_limit, 10),
    Reinstatements = if (terms$attachment > 0 && terms$limit < Inf || !is.null(terms$reinstatements)) {
      reinstatement_words(terms)
    }
  )
}

figure_lines <- function(year, digits) {
  figures <- year$figures
  best <- best_expected(year)
  shown <- function(amount) if (isTRUE(amount == Inf) && best < Inf) "unbounded" else big_number(amount, digits)
  later <- figures$expected - figures$premium
  c(
    `Expected loss` = paste0(
      shown(figures$expected), if (figures$expected == Inf && best < Inf) paste("; best estimate", shown(best)),
      if (!is.na(figures$lower)) paste0(" (95% interval ", shown(figures$lower), " to ", shown(figures$upper), ")")
    ),
    `Standard deviation` = shown(figures$sd),
    `Pure premium` = paste0(
      shown(figures$premium), if (isTRUE(later > 0)) paste(", and", shown(later), "expected for reinstatements")
    ),
    `Rate on line` = if (!is.na(figures$rate_on_line)) paste0(shown(100 * figures$rate_on_line), "%"),
    Loading = if (!is.null(year$loading)) loading_words(year$loading),
    `Loaded premium` = if (!is.null(year$loading)) shown(figures$loaded_premium),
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
