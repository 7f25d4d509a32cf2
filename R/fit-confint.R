#' Confidence intervals for a fit
#'
#' A profile interval holds the values at which the negative log-likelihood, minimised over the
#' other parameters, is within \eqn{\chi^2_1 / 2}{qchisq(level, 1) / 2} of its least value. If those
#' values form several stretches, it spans them. An end at the edge of a parameter's range, such as
#' 0 or `Inf`, means that the data set no bound there.
#'
#' A Wald interval is the estimate plus or minus a normal quantile times the standard error. It is
#' formed on the log scale for a positive parameter and the logit scale for a weight, so it stays in
#' range.
#'
#' By default, thresholds and parameters with no standard error get profile intervals, and the
#' others Wald intervals. A robust fit has no likelihood to profile, so it gets Wald intervals from
#' its sandwich errors.
#'
#' A parameter that ends the support at a loss has a likelihood ratio with two degrees of freedom. The default uses
#' that cut-off.
#'
#' Where the threshold of a free or continuous join was searched for, the likelihood has had many gaps to choose
#' from, and both kinds of interval are too short. By default every parameter then gets a profile interval with the
#' higher cut-off of a change point, \eqn{-\log(1 - \sqrt{level})}{-log(1 - sqrt(level))}. A profile that ends with
#' its piece down to the 5 distinct values that it must hold has no bound there.
#'
#' A smooth join's threshold is far from normal. Its Wald interval can cover as little as 70%, so a fit does not
#' print that standard error, though `vcov()` keeps it. Its profile is too short as well when a piece beside it holds
#' \eqn{m < 150} losses. The default then multiplies the cut-off by \eqn{1 + 25 (1/m - 1/150)}, up to that of a change
#' point, while `method = "profile"` keeps the plain one. For a robust fit's threshold, use the bootstrap.
#'
#' @param object A fit.
#' @param parm Names or positions of parameters. The default is all.
#' @param level The confidence level.
#' @param method `"auto"`, `"profile"` or `"wald"`.
#' @param ... Not used.
#' @return A matrix with a row for each parameter, and its lower and upper end.
#' @seealso [bootstrap_composite()], [threshold_bounds()]
#' @examples
#' set.seed(1)
#' fit <- fit_composite(rlnormpareto(500, 0.5, 1.5, 2))
#' confint(fit)
#' confint(fit, "theta", method = "wald")
#' @export
confint.composite_fit <- function(object, parm, level = 0.95,
                                  method = c("auto", "profile", "wald"), ...) {
  check_no_dots(...)
  refuse_recipe(as_fit(object, "object"), "confint()")
  level <- check_level(level)
  if (is.character(method)) method <- tolower(method)
  method <- check_choice(method, c("auto", "profile", "wald"), "method")
  if (method == "profile" && object$method != "mle") {
    abort(
      "method = \"profile\" needs a maximum-likelihood fit. For a robust fit, use ",
      "method = \"wald\" or bootstrap_composite()."
    )
  }
  chosen <- pick_parameters(object$model$parameters, if (!missing(parm)) parm)
  errors <- standard_errors(object)
  ends <- wald_ends(object, level)[chosen, , drop = FALSE]
  is_searched <- length(searched_joins(object)) > 0 && method == "auto"
  needs_profile <- is_searched | chosen %in% object$model$thresholds | is.na(errors[chosen])
  profiled <- is.na(object$fixed[chosen]) & object$method == "mle" &
    (method == "profile" | (method == "auto" & needs_profile))
  if (any(profiled)) {
    cutoffs <- profile_cutoffs(object, level)
    if (method == "profile") cutoffs[] <- stats::qchisq(level, 1) / 2
    ends[profiled, ] <- profile_ends(object, chosen[profiled], cutoffs[chosen[profiled]])
  }
  if (is_searched && object$method != "mle") {
    warn(
      "These intervals ignore that the threshold was searched for, so they are too short. Use bootstrap_composite()."
    )
  }
  if (anyNA(ends)) {
    warn(
      "There is no Wald interval for ", ticked(rownames(ends)[is.na(ends[, 1])]), ", for want of ",
      "a standard error. Use ", if (object$method == "mle") "method = \"profile\" or ",
      "bootstrap_composite()."
    )
  }
  colnames(ends) <- end_labels(level)
  ends
}

# The joins that are not smooth, and whose thresholds are estimated.
searched_joins <- function(fit) {
  which(fit$model$joins %in% known$joins$kinked & is.na(fit$fixed[join_thresholds(fit$model)]))
}

# The likelihood ratio of a smooth threshold follows its chi-square once the smaller piece holds `enough` losses. With m
# fewer it is larger by `size` (1/m - 1/enough), as in Bartlett's correction. Both come from bench/coverage.R's cases.
threshold_correction <- list(size = 25, enough = 150)

# How far the log-likelihood may fall within each parameter's default interval.
profile_cutoffs <- function(fit, level) {
  change_point <- -log1p(-sqrt(level))
  if (length(searched_joins(fit)) > 0) return(rep(change_point, length(fit$fixed)))
  cutoffs <- stats::qchisq(level, 1 + (fit$fates == "ends")) / 2
  joins <- which(!is.na(join_thresholds(fit$model)))
  counts <- nobs(fit) * succeed(rust_probabilities(engine_dist(conditional(fit))))
  fewest <- pmin(counts[joins], counts[joins + 1], threshold_correction$enough)
  factors <- 1 + threshold_correction$size * (1 / fewest - 1 / threshold_correction$enough)
  replace(cutoffs, fit$model$thresholds, pmin(cutoffs[1] * factors, change_point))
}

profile_ends <- function(fit, chosen, cutoffs) {
  errors <- standard_errors(fit)[chosen]
  found <- rust_profile_ends(engine_fit(fit), chosen, replace(errors, is.na(errors), NaN), cutoffs, host)
  matrix(succeed(found, fit$model), ncol = 2, byrow = TRUE)
}

pick_parameters <- function(labels, parm) {
  if (is.null(parm)) return(seq_along(labels))
  chosen <- match(if (is.atomic(parm)) parm, if (is.character(parm)) labels else seq_along(labels))
  if (length(chosen) == 0 || anyNA(chosen)) {
    abort("`parm` must give names or positions among ", ticked(labels), ".")
  }
  chosen
}

end_labels <- function(level) {
  paste(format(50 * (1 + c(-level, level)), trim = TRUE, scientific = FALSE, digits = 3), "%")
}

# Estimates and errors where each parameter ranges over the whole line, and the way back.
on_open_scale <- function(fit) {
  value <- fit$coefficients
  has_lower <- is.finite(fit$model$lower)
  has_upper <- is.finite(fit$model$upper)
  over <- ifelse(has_lower, value - fit$model$lower, 1)
  under <- ifelse(has_upper, fit$model$upper - value, 1)
  bounded <- has_lower | has_upper
  back <- function(u) {
    one_sided <- ifelse(has_lower, fit$model$lower + exp(u), fit$model$upper - exp(-u))
    two_sided <- fit$model$lower + (over + under) * stats::plogis(u)
    ifelse(has_lower & has_upper, two_sided, ifelse(bounded, one_sided, u))
  }
  list(
    estimate = ifelse(bounded, log(over) - log(under), value),
    error = standard_errors(fit) * ifelse(bounded, has_lower / over + has_upper / under, 1),
    back = back
  )
}

wald_ends <- function(fit, level) {
  scaled <- on_open_scale(fit)
  reach <- stats::qnorm((1 + level) / 2) * scaled$error
  ends <- cbind(scaled$back(scaled$estimate - reach), scaled$back(scaled$estimate + reach))
  ends <- pmax(ends, least_fitted(fit$model))
  is_fixed <- !is.na(fit$fixed)
  ends[is_fixed, ] <- fit$fixed[is_fixed]
  rownames(ends) <- fit$model$parameters
  ends
}
