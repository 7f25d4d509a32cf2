#' Methods for a fit with rating factors
#'
#' `vcov()` is the inverse of the observed information. At a continuous join or a limit of the model it is
#' built from the outer products of the scores. An aliased or undetermined coefficient has `NA`, and a `fixed`
#' parameter has zero. `confint()` gives Wald intervals, those of positive parameters on the log scale. A
#' threshold's tends to be too short; [bootstrap_composite()] does better.
#'
#' `residuals()` are as [for a fit without columns][composite_fit-methods], from each row's own distribution
#' and truncation points. `fitted()` gives the ground-up means. `simulate()` draws one loss for each row, within its
#' truncation points and with no censoring. `nobs()` sums the weights.
#'
#' [update()], [AIC()], [step()], [compare_fits()] and [bootstrap_composite()] work, as do lmtest's `coeftest()`,
#' `lrtest()` and `waldtest()`, [car's tests][anova.composite_regression], and sandwich's `sandwich()`, `vcovHC()` and
#' `vcovCL()`. As for [glm()], sandwich treats a row with a weight as one observation. It leaves out the coefficients
#' that have no standard error.
#'
#' @param object,x,formula A fit from [regress_composite()].
#' @inheritParams composite_fit-methods
#' @inheritParams confint.composite_fit
#' @param type The kind of residual; or for `vcovHC()`, `"HC0"` or `"HC1"`.
#' @param conf.int,conf.level Whether to add the intervals of `confint()`, and their level.
#' @param exponentiate Whether to give relativities in place of the coefficients that act on a log scale. Their
#'   standard errors stay on that scale.
#' @param ... Not used.
#' @return What the generic function gives for other models. `coef(summary(fit))` is the table of all coefficients;
#'   the model's own parameters have no test in it.
#' @examples
#' set.seed(1)
#' claims <- data.frame(age = runif(500, 20, 70))
#' claims$loss <- rlnormpareto(500, 0.8, 1.6, 5000) * 1.01^claims$age
#' fit <- regress_composite(loss ~ age, claims)
#' coef(summary(fit))
#' exp(confint(fit, "age"))
#' qqnorm(residuals(fit))
#' @name composite_regression-methods
NULL

#' @rdname composite_regression-methods
#' @export
coef.composite_regression <- function(object, ...) check_format(object, "object")$coefficients

#' @rdname composite_regression-methods
#' @export
vcov.composite_regression <- function(object, ...) check_format(object, "object")$vcov

#' @rdname composite_regression-methods
#' @export
confint.composite_regression <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  level <- check_level(level)
  chosen <- pick_parameters(names(coef(object)), if (!missing(parm)) parm)
  ends <- coef(object) + outer(standard_errors(object), stats::qnorm((1 + c(-level, level)) / 2))
  ends[seq_along(object$fixed), ] <- wald_ends(model_part(object), level)
  colnames(ends) <- end_labels(level)
  ends[chosen, , drop = FALSE]
}

# The fit without its columns' coefficients.
model_part <- function(fit) {
  own <- seq_along(fit$fixed)
  list(
    model = fit$model, fixed = fit$fixed, coefficients = fit$coefficients[own],
    vcov = fit$vcov[own, own, drop = FALSE]
  )
}

#' @rdname composite_regression-methods
#' @export
nobs.composite_regression <- function(object, ...) claim_count(check_format(object, "object")$data)

#' @rdname composite_regression-methods
#' @export
logLik.composite_regression <- function(object, ...) logLik.composite_fit(object)

#' @export
deviance.composite_regression <- function(object, ...) deviance.composite_fit(object)

#' @rdname composite_regression-methods
#' @export
residuals.composite_regression <- function(object, type = c("quantile", "cox-snell", "uniform"), ...) {
  check_no_dots(...)
  claims <- check_format(object, "object")$data
  rows <- row_distributions(object, design_of(object))
  found <- residuals_from(
    claims, type, function(lower) within_row_truncation(rows, "p", claims$left, claims, lower, TRUE)
  )
  padded <- function(values) {
    stats::naresid(object$na.action, stats::setNames(as.vector(values), row.names(object$frame)))
  }
  structure(padded(found), censored = if (is_censored(claims)) unname(padded(attr(found, "censored"))))
}

#' @rdname composite_regression-methods
#' @export
fitted.composite_regression <- function(object, ...) {
  check_no_dots(...)
  predict(object)
}

#' @rdname composite_regression-methods
#' @export
simulate.composite_regression <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  count <- nrow(check_format(object, "object")$frame)
  nsim <- check_count(nsim, "nsim", 1, min(1e5, floor(1e8 / count)))
  rows <- row_distributions(object, design_of(object))
  simulated(seed, function() {
    drawn <- within_row_truncation(rows, "q", rust_uniforms(count * nsim), object$data)
    stats::napredict(object$na.action, matrix(drawn, count, dimnames = list(row.names(object$frame), NULL)))
  })
}

#' @rdname composite_regression-methods
#' @export
model.frame.composite_regression <- function(formula, ...) {
  check_no_dots(...)
  check_format(formula, "formula")$frame
}

#' @rdname composite_regression-methods
#' @export
model.matrix.composite_regression <- function(object, ...) {
  check_no_dots(...)
  design_of(check_format(object, "object"))$matrices[[1]]
}

#' @rdname composite_regression-methods
#' @export
formula.composite_regression <- function(x, ...) {
  found <- stats::formula(check_format(x, "x")$terms)
  environment(found) <- users_environment(x)
  found
}

#' @rdname composite_regression-methods
#' @export
weights.composite_regression <- function(object, ...) {
  if (!is.null(object$data$weights)) stats::napredict(object$na.action, object$data$weights)
}

coefficient_table <- function(fit) {
  errors <- standard_errors(fit)
  z <- replace(coef(fit) / errors, seq_along(fit$fixed), NA)
  cbind(Estimate = coef(fit), "Std. Error" = errors, "z value" = z, "Pr(>|z|)" = 2 * stats::pnorm(-abs(z)))
}

# Whether each coefficient is the log of a factor on the scale or on a shape.
is_log_factor <- function(fit) {
  links <- parameter_links(fit$model)
  each <- function(own) rep(!nzchar(own$shape) || links[fit$model$parameters == own$shape] == "log", length(own$labels))
  c(logical(length(links)), unlist(lapply(fit$predictors, each)))
}

#' @rdname composite_regression-methods
#' @exportS3Method generics::tidy
tidy.composite_regression <- function(x, conf.int = FALSE, conf.level = 0.95, # nolint: object_name.
                                      exponentiate = FALSE, ...) {
  terms <- data.frame(names(coef(x)), unname(coefficient_table(x)))
  names(terms) <- c("term", "estimate", "std.error", "statistic", "p.value")
  if (check_flag(conf.int, "conf.int")) terms[c("conf.low", "conf.high")] <- unname(confint(x, level = conf.level))
  if (check_flag(exponentiate, "exponentiate")) {
    columns <- intersect(c("estimate", "conf.low", "conf.high"), names(terms))
    terms[is_log_factor(x), columns] <- exp(terms[is_log_factor(x), columns])
  }
  terms
}

#' @rdname composite_regression-methods
#' @exportS3Method generics::glance
glance.composite_regression <- function(x, ...) glance_at(check_format(x, "x")) # nolint: object_name.
