#' @rdname posterior_composite
#' @export
as.matrix.composite_posterior <- function(x, ...) as_dist(x, "x")$draws

#' @export
as.data.frame.composite_posterior <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(as.matrix(x), row.names = row.names)
}

#' @export
vcov.composite_posterior <- function(object, ...) stats::cov(as.matrix(object))

#' @export
nobs.composite_posterior <- function(object, ...) claim_count(as_dist(object, "object")$data)

#' @rdname posterior_composite
#' @export
confint.composite_posterior <- function(object, parm, level = 0.95, statistic = NULL, ...) {
  check_no_dots(...)
  level <- check_level(level)
  replicates <- list(format = object$format, fit = object$fit, estimates = as.matrix(object), atoms = object$chances)
  percentile_ends(replicated(replicates, statistic, if (!missing(parm)) parm)$values, level)
}

#' @rdname posterior_composite
#' @export
simulate.composite_posterior <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  simulated_samples(as_dist(object, "object")$data, nsim, seed, function(nsim, count, points) {
    from_draw <- function(row) within_truncation(drawn_dist(object, row), "q", rust_uniforms(count), points)
    do.call(cbind, lapply(sample.int(nrow(object$draws), nsim, TRUE), from_draw))
  })
}

#' @export
logLik.composite_posterior <- function(object, ...) {
  abort("A posterior has no maximised likelihood. Compare models by `$log_evidence`, or pass its `$fit`.")
}

#' @exportS3Method generics::tidy
tidy.composite_posterior <- function(x, conf.int = FALSE, conf.level = 0.95, ...) { # nolint: object_name.
  terms <- data.frame(term = names(coef(x)), estimate = unname(coef(x)), std.error = unname(sqrt(diag(vcov(x)))))
  if (check_flag(conf.int, "conf.int")) terms[c("conf.low", "conf.high")] <- unname(confint(x, level = conf.level))
  terms
}

#' @export
format.composite_posterior <- function(x, ...) {
  paste0(
    "Posterior of ", model_label(as_dist(x, "x")$model), "; ", describe_claims(x$data), "; ",
    counted(nrow(x$draws), "draw")
  )
}

#' @export
print.composite_posterior <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  say(format(x))
  cat("\n")
  shown <- cbind(Median = coef(x), confint(x))
  shown[] <- big_number(shown, digits)
  shown <- cbind(shown, Prior = "fixed", `Its central 95%` = "")
  priors <- x$priors
  shown[priors$parameter, 4] <- paste0(ifelse(priors$is_default, "default ", ""), priors$family)
  shown[priors$parameter, 5] <- paste(big_number(priors$lower, 3), "to", big_number(priors$upper, 3))
  print(noquote(shown, right = TRUE))
  cat("\n")
  say(
    "Log evidence ", formatC(x$log_evidence, format = "f", digits = 2), " (standard error ",
    number(x$evidence_error, 1), "); effective sample size ", whole_number(signif(min(x$effective_size), 2))
  )
  print_notes(c(prior_notes(x), price_notes(x), predictive_mean_note(x)))
  invisible(x)
}

#' @export
summary.composite_posterior <- function(object, level = 0.95, ...) {
  draws <- as.matrix(object)
  table <- cbind(
    Median = coef(object), Mean = colMeans(draws), SD = apply(draws, 2, stats::sd), confint(object, level = level),
    `Effective size` = round(unname(object$effective_size[colnames(draws)]))
  )
  found <- c(list(posterior = object, coefficients = table), risk_figures(conditional(object)))
  structure(found, class = "summary.composite_posterior")
}

#' @export
print.summary.composite_posterior <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print(x$posterior, digits = digits)
  cat("\n")
  shown <- x$coefficients[x$posterior$priors$parameter, c("Mean", "SD", "Effective size"), drop = FALSE]
  print(noquote(replace(shown, TRUE, big_number(shown, digits)), right = TRUE))
  cat("\n")
  claims <- x$posterior$data
  print_risk(x, paste("Predictive loss", if (is_truncated(claims)) range_words(recorded_range(claims))), digits)
  invisible(x)
}
