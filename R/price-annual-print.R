# The printout and the summary of a year's payment.

# A remote cover pays nothing at the short ones.
return_periods <- function(p_attach) {
  if (p_attach > 0.04 || p_attach == 0) c(2, 10, 25, 100, 200, 1000) else c(100, 200, 1000, 1e4, 1e5)
}

#' @export
print.annual_loss <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  figures <- as.data.frame(x)
  periods <- return_periods(figures$p_attach)
  at_periods <- function(what) evaluate_annual(x, what, list(p = 1 - 1 / periods))
  # Where the mean is in question, so are the return periods.
  by_period <- if (rests_on_best(figures)) {
    summary(x)$by_period
  } else {
    list(period = periods, fit = at_periods("q"), tvar = at_periods("tvar"))
  }
  print_year(x, figures, by_period, digits)
  invisible(x)
}

#' @export
format.annual_loss <- function(x, ...) {
  figures <- as.data.frame(x)
  paste0(
    cover_title(x$terms), ": ",
    if (rests_on_best(figures)) {
      paste(big_number(figures$best_estimate), "as the best estimate")
    } else {
      paste(big_number(figures$expected), "expected")
    }
  )
}

print_year <- function(x, figures, by_period, digits) {
  say(cover_title(x$terms))
  cat("\n")
  print_labelled(term_lines(x, digits))
  cat("\n")
  print_labelled(figure_lines(x, figures, digits))
  cat("\n")
  is_best <- rests_on_best(figures)
  if (is_best) by_period$tvar <- best_tail_values(x, 1 - 1 / by_period$period, by_period$fit)
  labels <- c(fit = "Payment (VaR)", lower = "  95% from", upper = "  95% to", tvar = marked("TVaR", is_best))
  shown <- Filter(function(name) !all(is.na(by_period[[name]])) || name == "fit", names(labels))
  levels <- paste0(100 - 100 / by_period$period, "%")
  rows <- do.call(rbind, c(list(levels), lapply(by_period[shown], amount_cells, digits)))
  dimnames(rows) <- list(c("Level", unname(labels[shown])), paste("1 in", whole_number(by_period$period)))
  print(noquote(rows, right = TRUE))
  print_notes(c(if (is_best) best_estimate_note, assumption_note(x), no_mean_note(figures), x$notes))
}

amount_cells <- function(amounts, digits) {
  ifelse(is.na(amounts), "-", ifelse(amounts == Inf, "infinite", big_number(amounts, digits)))
}

# A star points to best_estimate_note.
marked <- function(cells, is_best) paste0(cells, ifelse(is_best, "*", ""))

mean_cells <- function(figures, digits) {
  is_best <- rests_on_best(figures)
  marked(amount_cells(ifelse(is_best, figures$best_estimate, figures$expected), digits), is_best)
}

premium_cells <- function(premiums, figures, digits) {
  marked(amount_cells(premiums, digits), rests_on_best(figures) & premiums < Inf)
}

interval_cells <- function(ends, digits) {
  is_open <- ends$upper %in% Inf & ends$lower < Inf
  paste(amount_cells(ends$lower, digits), ifelse(is_open, "or more", paste("to", amount_cells(ends$upper, digits))))
}

no_mean_note <- function(figures) {
  if (figures$best_estimate == Inf) "The severity has no mean, so only a cover with a limit has a price."
}

assumption_note <- function(year) {
  if (is.na(year$figures$lower)) return("The frequency and the severity curve are taken as known.")
  estimated <- if (isFALSE(year$is_rate_known)) "the count and the curve" else "the curve"
  paste(collapse = " ", c(
    if (!isFALSE(year$is_rate_known)) "The frequency is taken as known.",
    if (isTRUE(year$is_rate_known) && has_unequal_counts(year$dist)) "It is the mean of the views' own counts.",
    if (isTRUE(year$predictive)) {
      paste0("The figures allow for parameter uncertainty in ", estimated, ".")
    } else {
      paste("The return periods take", estimated, "as known; predictive = TRUE allows for parameter uncertainty.")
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
  print_year(x$year, as.data.frame(x$year), x$by_period, digits)
  if (!is.null(x$year$simulation)) print_notes(setdiff(simulation_note(list(x$year)), x$year$notes))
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
  dispersion <- year_dispersion(year)
  count <- if (dispersion == 1) "Poisson" else paste("dispersion", big_number(dispersion, digits))
  c(
    if (is_under_policies(year$dist)) {
      policy_lines(year$dist)
    } else {
      c(Severity = paste0(year$severity, ", for a ", loss_noun(year$dist), " ", range_words(year$window)))
    },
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

figure_lines <- function(year, figures, digits) {
  later <- figures$expected - figures$premium
  line <- line_of(year$terms)
  c(
    `Expected loss` = paste0(
      mean_cells(figures, digits),
      if (!is.na(figures$lower)) paste0(" (95% interval ", interval_cells(figures, digits), ")")
    ),
    `Standard deviation` = amount_cells(figures$sd, digits),
    `Pure premium` = paste0(
      premium_cells(figures$premium, figures, digits),
      if (isTRUE(later > 0 && later < Inf)) paste(", and", big_number(later, digits), "expected for reinstatements")
    ),
    `Rate on line` = if (!is.na(figures$rate_on_line)) {
      is_aggregate <- line != year$terms$limit && isTRUE(all.equal(figures$premium / line, figures$rate_on_line))
      may_be_stop_loss <- year$terms$aggregate_deductible > 0 && year$terms$aggregate_limit < Inf
      base <- if (is_aggregate) " of the aggregate limit" else if (may_be_stop_loss) " of the limit for one loss"
      paste0(share_cells(figures$rate_on_line, digits), base)
    },
    Loading = if (!is.null(year$loading)) loading_words(year$loading),
    `Loaded premium` = if (!is.null(year$loading)) premium_cells(figures$loaded_premium, figures, digits),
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
