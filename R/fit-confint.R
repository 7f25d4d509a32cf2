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
#' its sandwich errors. At a free join the profile is jagged, and the chi-square cut-off is only a guide.
#'
#' In simulations the Wald interval of a threshold is a little too short, while profile and
#' bootstrap intervals hold their level. For a robust fit's threshold, prefer the bootstrap.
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
  needs_profile <- chosen %in% object$model$thresholds | is.na(errors[chosen])
  profiled <- is.na(object$fixed[chosen]) & object$method == "mle" &
    (method == "profile" | (method == "auto" & needs_profile))
  if (any(profiled)) {
    at <- chosen[profiled]
    guide <- replace(errors[at], is.na(errors[at]), NaN)
    found <- rust_profile_ends(engine_fit(object), at, guide, stats::qchisq(level, 1) / 2, host)
    ends[profiled, ] <- matrix(succeed(found, object$model), ncol = 2, byrow = TRUE)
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
