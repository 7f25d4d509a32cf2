method_text <- function(fit) {
  tuning <- paste0("tuning ", fit$tuning, if (!is.null(fit$tuning_curve)) ", chosen from the data")
  switch(fit$method,
    mle = paste0("maximum likelihood", if (!is.null(fit$tuning_curve)) paste0(" (", tuning, ")")),
    mdpde = paste0("minimum density power divergence (", tuning, ")"),
    recipe = "Knecht and Kuettel's recipe"
  )
}

estimate_table <- function(fit, digits) {
  errors <- standard_errors(fit)
  shown <- ifelse(is.na(errors), "none", number(errors, digits - 1))
  # The standard error of a threshold can understate its uncertainty severalfold.
  is_unreliable <- seq_along(errors) %in% fit$model$thresholds & !is.na(errors)
  shown[is_unreliable] <- if (fit$method == "mle") "see confint()" else "use a bootstrap"
  table <- cbind(
    Estimate = number(fit$coefficients, digits + 1),
    "Std. error" = replace(shown, !is.na(fit$fixed), "fixed")
  )
  noquote(table[, if (fit$method == "recipe") 1 else 1:2, drop = FALSE], right = TRUE)
}

three_places <- function(x) formatC(x, format = "f", digits = 3)

# A threshold at a mode is not among the estimates.
mode_note <- function(fit) {
  joins <- fit$model$joins[fit$model$joins != "mixed"]
  if (!any(joins == "mode")) return(NULL)
  paste0("The pieces meet at their mode, ", enumerate(big_number(thresholds(fit)[joins == "mode"], 5)), ".")
}

#' @export
print.composite_fit <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  cat(model_kind(as_fit(x, "x")$model), " fit: ", model_label(x$model), "\n", sep = "")
  say(describe_claims(x$data), "; ", method_text(x), if (!is.null(x$start)) ", from `start`")
  cat("\n")
  print(estimate_table(x, digits))
  found <- criteria(x$nll, x$k, nobs(x))
  rest <- if (x$method == "mle") {
    paste0("   AIC ", three_places(found$AIC), "   BIC ", three_places(found$BIC))
  } else {
    " (not a maximised likelihood)"
  }
  cat("\nNLL ", three_places(x$nll), rest, "\n", sep = "")
  print_notes(c(mode_note(x), fit_notes(x)))
  invisible(x)
}

#' @rdname composite_fit-methods
#' @export
summary.composite_fit <- function(object, ...) {
  found <- list(
    fit = as_fit(object, "object"),
    coefficients = cbind(Estimate = coef(object), "Std. Error" = standard_errors(object)),
    pieces = pieces(object)
  )
  found <- c(found, risk_figures(object))
  if (is_truncated(object$data)) found$recorded <- risk_figures(conditional(object))
  structure(found, class = "summary.composite_fit")
}

#' @export
print.summary.composite_fit <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print(x$fit, digits = digits)
  cat("\nPieces\n")
  print(x$pieces, digits = digits)
  cat("\n")
  if (is.null(x$recorded) || is_ground_up_determined(x$fit)) print_risk(x, "Ground-up loss", digits)
  if (!is.null(x$recorded)) print_risk(x$recorded, paste("Loss", range_words(recorded_range(x$fit$data))), digits)
  if (!is.null(x$fit$tuning_curve)) {
    cat("\nEstimated mean squared error by tuning\n")
    print(stats::setNames(x$fit$tuning_curve$mse, x$fit$tuning_curve$tuning), digits = digits - 1)
  }
  others <- x$fit$optima$nll[-1]
  if (length(others) > 0) {
    cat("\n")
    say(
      "optima() lists ", counted(length(others), "other local optimum", "other local optima"),
      "; the next has NLL ", three_places(others[1]), "."
    )
  }
  invisible(x)
}
