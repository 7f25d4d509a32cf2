print_regression_head <- function(fit) {
  cat(model_kind(fit$model), " regression: ", model_label(fit$model), "\n", sep = "")
  for (own in fit$predictors) say(if (nzchar(own$shape)) paste(own$shape, ""), deparse1(stats::formula(own$terms)))
  say(describe_claims(fit$data), if (!is.null(fit$na.action)) paste0("; ", stats::naprint(fit$na.action)))
}

print_model_part <- function(fit, digits) {
  cat("\nModel", if (length(fit$coefficients) > length(fit$fixed)) ", at a row of zeros", "\n", sep = "")
  print(estimate_table(c(model_part(fit), method = "mle"), digits))
}

print_regression_foot <- function(fit) {
  found <- criteria(fit$nll, fit$k, nobs(fit))
  cat(
    "\nNLL ", three_places(fit$nll), "   AIC ", three_places(found$AIC), "   BIC ", three_places(found$BIC), "\n",
    sep = ""
  )
  print_notes(regression_notes(fit))
}

#' @export
print.composite_regression <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_regression_head(check_format(x, "x"))
  print_model_part(x, digits)
  columns <- -seq_along(x$fixed)
  if (length(x$coefficients) > length(x$fixed)) {
    table <- cbind(
      Estimate = number(coef(x), digits), "Std. error" = number(standard_errors(x), digits - 1),
      Relativity = ifelse(is_log_factor(x), number(exp(coef(x)), digits + 1), "")
    )
    cat("\nCoefficients\n")
    print(noquote(table[columns, , drop = FALSE], right = TRUE))
  }
  print_regression_foot(x)
  invisible(x)
}

#' @rdname composite_regression-methods
#' @export
summary.composite_regression <- function(object, ...) {
  typical <- average_dist(check_format(object, "object"))
  found <- list(
    fit = object, coefficients = coefficient_table(object),
    relativities = exp(cbind(Relativity = coef(object), confint(object))[is_log_factor(object), , drop = FALSE])
  )
  if (!is.null(typical)) found$pieces <- pieces(typical)
  if (!is.null(typical) && is_share_determined(object)) found <- c(found, risk_figures(typical))
  structure(found, class = "summary.composite_regression")
}

average_dist <- function(fit) as_dist_list(row_distributions(fit, average_row(fit)), fit$data)[[1]]

#' @export
print.summary.composite_regression <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_regression_head(x$fit)
  print_model_part(x$fit, digits)
  columns <- x$coefficients[-seq_along(x$fit$fixed), , drop = FALSE]
  if (nrow(columns) > 0) {
    cat("\nCoefficients\n")
    stats::printCoefmat(columns, digits, signif.legend = FALSE, ...)
  }
  if (nrow(x$relativities) > 0) {
    cat("\n")
    print(x$relativities, digits = digits)
  }
  if (!is.null(x$pieces)) {
    cat("\nPieces at the average row\n")
    print(x$pieces, digits = digits)
  }
  if (!is.null(x[["risk"]])) {
    cat("\n")
    print_risk(x, "Ground-up loss at the average row", digits)
  }
  print_regression_foot(x$fit)
  invisible(x)
}

# Plain words for whatever is not regular about a fit, a paragraph each.
regression_notes <- function(fit) {
  aliased <- names(fit$coefficients)[!is_estimable(fit)]
  open <- names(fit$coefficients)[is_estimable(fit) & is.na(diag(fit$vcov))]
  rows <- row_distributions(fit, design_of(fit))
  totals <- claims_total_note(fit$data)
  c(
    if (!is.null(totals)) in_frame_words(totals, fit$frame),
    if (length(aliased) > 0) paste0("Aliased with other columns, and so not estimated: ", some_names(aliased), "."),
    if (fit$boundary || length(open) > 0) {
      paste0(
        if (fit$boundary) "The best fit lies at a limit of the model (a boundary); a simpler one may fit as well. ",
        if (length(open) > 0) paste0("There is no standard error for ", some_names(open), ". "),
        "Check the standard errors with bootstrap_composite()."
      )
    },
    scaled_density_notes(fit$model, fit$coefficients),
    lopsided_note(fit), creep_note(fit), far_origin_note(fit), row_tail_notes(fit, rows),
    if (is_truncated(fit$data) && !is_share_determined(fit)) {
      paste(
        "The data do not determine how many losses lie outside the truncation points. For figures per recorded loss,",
        "use predict() with type = \"distribution\", and conditional()."
      )
    }
  )
}

# A column is far from zero if its mean is this many of its standard deviations away.
far_from_zero <- 20

far_origin_note <- function(fit) {
  far <- unlist(
    lapply(fit$predictors, function(own) own$labels[!own$aliased & abs(own$means) > far_from_zero * own$spreads])
  )
  if (length(far) == 0) return(NULL)
  paste0(
    "A row of zeros lies far from the data in ", ticked(far[1]), ", so the model's parameters there say little. ",
    "Predictions are not affected. To read them at a real row, subtract a typical value, as in I(year - 2020)."
  )
}

# How many losses lie beyond their own row's last threshold, or NA if the model has no one tail.
count_in_row_tails <- function(fit, rows = row_distributions(fit, design_of(fit))) {
  if (length(fit$model$joins) == 0 || is_mixture(fit$model)) return(NA_real_)
  last <- utils::tail(join_thresholds(fit$model), 1)
  if (is.na(last) && any(lengths(rows$values) > 1)) return(NA_real_)
  cut <- if (is.na(last)) max(thresholds(new_dist(fit$model, unlist(rows$values)))) else rows$values[[last]]
  sum(claim_weights(fit$data) * (fit$data$left > rows$scale * cut))
}

row_tail_notes <- function(fit, rows) {
  has_no_mean <- evaluate_rows(rows, "moment", list(order = 1)) %in% Inf
  count <- count_in_row_tails(fit, rows)
  c(
    if (any(has_no_mean)) {
      paste0(
        "The mean is infinite", if (!all(has_no_mean)) paste(" in", counted(sum(has_no_mean), "row")),
        ". Only layers with a limit have a price."
      )
    },
    if (isTRUE(count < fewest_in_tail) && !is_grouped(fit$data)) {
      paste0("The tail rests on ", counted(count, "loss", "losses"), ", too few to price on.")
    }
  )
}
