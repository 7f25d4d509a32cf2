#' Test one fit against another
#'
#' The likelihood-ratio test of two models of the same losses, with a p-value from a parametric bootstrap.
#'
#' The statistic is twice the gain in log-likelihood from the first fit to the second. Its usual chi-square distribution
#' does not hold here, as a threshold means nothing under the simpler model. So `times` samples are drawn from the first
#' fit, with the data's truncation, censoring and grouping as in [gof()], and both models are fitted to each by the
#' search that fitted the data. The p-value is \eqn{(1 + b)/(1 + B)} when \eqn{b} of \eqn{B} samples reach the
#' statistic. The models need not be nested. The result depends on [set.seed()] and not on the number of threads.
#'
#' A small p-value rejects the first model; it does not show that the second is right, for which use [gof()].
#' Simulated losses have no ties, so give heavy ties `atoms` in both fits.
#'
#' @param object The fit of the simpler model, which is the null hypothesis.
#' @param richer A fit of another model to the same losses. Both must be by maximum likelihood, and without `start`.
#' @param times The number of samples, at most one million.
#' @param ... Not used.
#' @return A data frame with a row for each fit: `model`, `k`, `nll`, and in the second row `statistic` and `p.value`.
#'   Its attribute `simulated` holds the samples' statistics.
#' @seealso [compare_fits()] to rank many fits, and [anova.composite_regression()] for rating factors.
#' @examples
#' set.seed(1)
#' losses <- rlnormpareto(300, 0.5, 1.5, 2)
#' anova(fit_composite(losses, "lnorm"), fit_composite(losses, "lnormpareto"), times = 99)
#' @export
anova.composite_fit <- function(object, richer, times = 999, ...) {
  if (missing(richer) || any(vapply(list(times, ...), is_fit, NA))) {
    abort("anova() tests two fits, as in anova(simpler, richer). To rank more, use compare_fits().")
  }
  check_no_dots(...)
  fits <- list(as_tested_fit(object, "object"), as_tested_fit(richer, "richer"))
  times <- check_count(times, "times", 1, 1e6)
  check_comparable(fits)
  if (richer$k < object$k && richer$nll > object$nll) {
    warn("`richer` has fewer parameters than the first fit, which is the null hypothesis. Put the simpler fit first.")
  }
  simulated <- resampled(object, times, simulates = TRUE, function(seed) {
    rust_simulated_gains(engine_fit(object), engine_model(richer$model), richer$fixed, times, seed, host)
  })$values
  statistic <- 2 * (object$nll - richer$nll)
  p_value <- (1 + sum(simulated >= statistic - tied_gains)) / (1 + length(simulated))
  table <- data.frame(
    model = vapply(fits, fit_label, ""), k = c(object$k, richer$k), nll = c(object$nll, richer$nll),
    statistic = c(NA, statistic), p.value = c(NA, p_value)
  )
  structure(table, simulated = simulated)
}

# A model that contains another only as a limit stops about this far short of it, so smaller gains are all alike.
tied_gains <- 1e-3

as_tested_fit <- function(fit, name) {
  if (as_fit(fit, name)$method != "mle") {
    abort("`", name, "` does not maximise the likelihood, so it has no likelihood-ratio test. Use method = \"mle\".")
  }
  if (!is.null(fit$start)) {
    abort(
      "`", name, "` was fitted from `start`, but the samples get a global search, which would bias the test. ",
      "Fit it again with update(fit, start = NULL)."
    )
  }
  fit
}
