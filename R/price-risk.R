#' Risk measures and the cost of a layer
#'
#' Measures of the ground-up loss \eqn{X} under a distribution or a fit. All are vectorised.
#'
#' | Function | Gives |
#' |---|---|
#' | `quantile()` | The value at risk, \eqn{F^{-1}(p)} |
#' | `mean()`, `moment()` | \eqn{E[X]} and \eqn{E[X^k]} |
#' | `tvar()` | The tail value at risk, \eqn{E[X \mid X > F^{-1}(p)]}{E[X given X > quantile]} |
#' | `limited_mean()` | \eqn{E[\min(X, u)^k]} for the limit \eqn{u} |
#' | `layer_cost()` | \eqn{E[\min(\max(X - d, 0), u)]}, for \eqn{u} in excess of \eqn{d} |
#'
#' Closed forms are used where they exist and keep their digits, and quadrature elsewhere. A moment
#' that does not exist is `Inf`, while limited ones stay finite. A remote layer keeps its relative
#' accuracy. With a [piece()], a moment so near to not existing that it cannot be computed is `NaN`,
#' with a warning.
#'
#' The cost is per ground-up loss. For the cost per loss above a deductible `d`, divide it by
#' `pcomposite(d, dist, lower.tail = FALSE)`.
#'
#' actuar's `VaR()`, `CTE()` and `TVaR()` also take a distribution or a fit.
#'
#' @param x,dist A distribution or a fit.
#' @param probs,p,conf.level Probabilities.
#' @param names Whether to name the results by their percentages.
#' @param order The order \eqn{k} of the moment: any real number.
#' @param limit The limit, or the width of the layer. It may be `Inf`.
#' @param attachment The amount \eqn{d} at which the layer begins.
#' @param ... Not used.
#' @return A numeric vector.
#' @source Klugman, S. A., Panjer, H. H. and Willmot, G. E. (2012). *Loss Models: From Data to
#'   Decisions*. Wiley.
#' @seealso [mean_excess()], and [bootstrap_composite()] for intervals.
#' @examples
#' dist <- composite_dist("lnormpareto", sigma = 0.2, alpha = 1.3, theta = 1.2)
#' quantile(dist, c(0.99, 0.995))
#' tvar(dist, 0.99)
#' moment(dist, 1:2)
#' layer_cost(dist, attachment = c(10, 50), limit = c(40, 50))
#' @name risk
NULL

measure <- function(dist, what, ...) {
  model <- engine_model(as_dist(dist)$model)
  arguments <- c(check_recycling(list(...)), as.list(dist$coefficients))
  if (is.null(dist$model$users)) return(evaluate(model, what, arguments))
  withCallingHandlers(evaluate(model, what, arguments), warning = function(w) {
    warn(
      "NaNs produced. The density of a piece() could not be integrated, as happens when a moment ",
      "rests on amounts beyond the range of a double. Use a finite limit, or a built-in family."
    )
    invokeRestart("muffleWarning")
  })
}

by_percentage <- function(values, probs, names) {
  values <- as.vector(values)
  if (check_flag(names, "names") && length(values) > 0) {
    labels <- paste0(formatC(100 * as.vector(probs), format = "fg", width = 1, digits = 12), "%")
    names(values) <- replace(labels, is.na(probs), "")
  }
  values
}

#' @rdname risk
#' @export
quantile.composite_dist <- function(x, probs = seq(0, 1, 0.25), names = TRUE, ...) {
  check_no_dots(...)
  probs <- check_within(probs, "probs", 0, 1)
  by_percentage(measure(x, "q", probs = probs), probs, names)
}

#' @rdname risk
#' @export
mean.composite_dist <- function(x, ...) {
  check_no_dots(...)
  moment(x, 1)
}

#' @rdname risk
#' @export
moment <- function(dist, order) measure(dist, "moment", order = order)

#' @rdname risk
#' @export
tvar <- function(dist, p) measure(dist, "tvar", p = check_within(p, "p", 0, 1))

#' @rdname risk
#' @export
limited_mean <- function(dist, limit, order = 1) {
  measure(dist, "limited_moment", limit = check_within(limit, "limit", 0), order = order)
}

#' @rdname risk
#' @export
layer_cost <- function(dist, attachment, limit) {
  attachment <- check_within(attachment, "attachment", 0)
  measure(dist, "layer_cost", attachment = attachment, limit = check_within(limit, "limit", 0))
}

#' @rdname risk
#' @exportS3Method actuar::VaR
VaR.composite_dist <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) { # nolint: object_name.
  check_no_dots(...)
  quantile(x, check_within(conf.level, "conf.level", 0, 1), names)
}

#' @rdname risk
#' @exportS3Method actuar::CTE
CTE.composite_dist <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) { # nolint: object_name.
  check_no_dots(...)
  conf.level <- check_within(conf.level, "conf.level", 0, 1)
  by_percentage(tvar(x, conf.level), conf.level, names)
}
