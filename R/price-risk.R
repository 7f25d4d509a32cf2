#' Risk measures and the cost of a layer
#'
#' Measures of the ground-up loss \eqn{X} under a distribution or a fit. All are vectorised.
#'
#' | Function | Gives |
#' |---|---|
#' | `quantile()` | The value at risk, \eqn{F^{-1}(p)} |
#' | `mean()`, `moment()` | \eqn{E[X]} and \eqn{E[X^k]} |
#' | `tvar()` | The tail value at risk, the mean of the largest \eqn{1 - p} of the losses |
#' | `limited_mean()` | \eqn{E[\min(X, u)^k]} for the limit \eqn{u} |
#' | `layer_cost()` | \eqn{E[\min(\max(X - d, 0), u)]}, for \eqn{u} in excess of \eqn{d} |
#'
#' Closed forms are used where they exist and keep their digits, and quadrature elsewhere. A moment
#' that does not exist is `Inf`, while limited ones stay finite. A remote layer keeps its relative
#' accuracy. With a [piece()], a moment so near to not existing that it cannot be computed is `NaN`,
#' with a warning.
#'
#' For a fit these are per ground-up loss, with a warning where truncated data do not determine that.
#' For figures per recorded loss, or per loss above a deductible, pass [conditional()] of the fit.
#'
#' actuar's `VaR()` and `CTE()` also take a distribution, a fit or a year. `CTE()`, which actuar also calls `TVaR()`,
#' is \eqn{E[X | X > VaR]}. It exceeds `tvar()` where the value at risk is an atom, as zero is for a layer that
#' seldom pays. Where nothing exceeds the value at risk, it is that value.
#'
#' @param x,dist A distribution or a fit.
#' @param probs,p,conf.level Probabilities.
#' @param names Whether to name the results by their percentages.
#' @param order The order \eqn{k} of the moment: any real number.
#' @param limit The limit, or the width of the layer. It may be `Inf`.
#' @param attachment The amount \eqn{d} at which the layer begins.
#' @param smooth Accepted for actuar's sake. It changes nothing, as there is no grid to smooth.
#' @param interval,level Whether to add an interval for parameter uncertainty, and its level. It is the figure's
#'   spread over the [scenarios][uncertainty], so for a fit it takes the model as right. Its upper end is `Inf` for a
#'   TVaR if the data do not rule out an infinite mean.
#' @param ... Not used.
#' @return A numeric vector. With `interval`, a data frame of `prob`, `fit`, `lower` and `upper`, and of `experience`
#'   where there are data: the same figure of their product-limit estimate, or `NA` where they cannot tell.
#' @source Klugman, S. A., Panjer, H. H. and Willmot, G. E. (2012). *Loss Models: From Data to
#'   Decisions*. Wiley.
#' @seealso [layer_table()] for prices with intervals, [annual_loss()] for a year's total, and [mean_excess()].
#' @examples
#' dist <- composite_dist("lnormpareto", sigma = 0.2, alpha = 1.3, theta = 1.2)
#' quantile(dist, c(0.99, 0.995))
#' tvar(dist, 0.99)
#' moment(dist, 1:2)
#' layer_cost(dist, attachment = c(10, 50), limit = c(40, 50))
#'
#' set.seed(1)
#' tvar(fit_composite(rcomposite(400, dist)), c(0.9, 0.95), interval = TRUE)
#' @name risk
NULL

measure <- function(dist, what, ...) {
  force(dist)
  arguments <- check_recycling(list(...))
  if (is.null(unconditioned(dist)$model$users)) return(evaluate_dist(dist, what, arguments))
  withCallingHandlers(evaluate_dist(dist, what, arguments), warning = function(w) {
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
    names(values) <- names(quantile(0, as.vector(probs)))
  }
  values
}

#' @rdname risk
#' @export
quantile.composite_dist <- function(x, probs = seq(0, 1, 0.25), names = TRUE, ..., interval = FALSE, level = 0.95) {
  check_no_dots(...)
  probs <- check_within(probs, "probs", 0, 1)
  fit <- measure(ground_up(x, "x"), "q", probs = probs)
  if (check_flag(interval, "interval")) risk_table(x, "q", probs, fit, level) else by_percentage(fit, probs, names)
}

#' @rdname risk
#' @export
mean.composite_dist <- function(x, ...) {
  check_no_dots(...)
  moment(x, 1)
}

#' @rdname risk
#' @export
moment <- function(dist, order) {
  if (is_annual(dist)) return(annual_moment(dist, Inf, order))
  measure(ground_up(dist), "moment", order = order)
}

#' @rdname risk
#' @export
tvar <- function(dist, p, interval = FALSE, level = 0.95) {
  if (is_annual(dist)) {
    p <- check_within(p, "p", 0, 1)
    fit <- evaluate_annual(dist, "tvar", list(p = p))
    return(if (check_flag(interval, "interval")) annual_tvar_table(dist, as.vector(p), as.vector(fit), level) else fit)
  }
  dist <- ground_up(dist)
  p <- check_within(p, "p", 0, 1)
  fit <- measure(dist, "tvar", p = p)
  if (check_flag(interval, "interval")) risk_table(dist, "tvar", p, fit, level) else fit
}

#' @rdname risk
#' @export
limited_mean <- function(dist, limit, order = 1) {
  if (is_annual(dist)) return(annual_moment(dist, check_within(limit, "limit", 0), order))
  measure(ground_up(dist), "limited_moment", limit = check_within(limit, "limit", 0), order = order)
}

#' @rdname risk
#' @export
layer_cost <- function(dist, attachment, limit) {
  attachment <- check_within(attachment, "attachment", 0)
  cost <- measure(ground_up(dist), "layer_cost", attachment = attachment, limit = check_within(limit, "limit", 0))
  warn_of_unrecorded(dist, attachment)
  cost
}

#' @rdname risk
#' @exportS3Method actuar::VaR
VaR.composite_dist <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, # nolint: object_name.
                               smooth = FALSE, ...) {
  check_no_dots(...)
  check_flag(smooth, "smooth")
  quantile(x, check_within(conf.level, "conf.level", 0, 1), names)
}

#' @rdname risk
#' @exportS3Method actuar::CTE
CTE.composite_dist <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) { # nolint: object_name.
  check_no_dots(...)
  conf.level <- check_within(conf.level, "conf.level", 0, 1)
  by_percentage(mean_beyond_quantile(x, conf.level), conf.level, names)
}

# The TVaR spreads the expected excess over 1 - p, and this over the chance of any. They differ only at an atom.
mean_beyond_quantile <- function(dist, p) {
  tail_value <- tvar(dist, p)
  evaluate_at <- if (is_annual(dist)) evaluate_annual else evaluate_dist
  # tvar() has already warned of any NaN.
  at_risk <- suppressWarnings(evaluate_at(dist, "q", list(p = p)))
  beyond <- evaluate_at(dist, "p", list(q = at_risk), FALSE)
  is_on_atom <- beyond > 0 & beyond < (1 - p) * (1 - known$rounding_noise)
  ifelse(is_on_atom %in% TRUE, at_risk + (tail_value - at_risk) * (1 - p) / beyond, tail_value)
}

# What a summary shows of a distribution.
risk_figures <- function(dist, levels = c(0.5, 0.9, 0.95, 0.99, 0.995)) {
  at_levels <- function(what) by_percentage(measure(dist, what, p = levels), levels, TRUE)
  list(mean = measure(dist, "moment", order = 1), risk = rbind(Quantile = at_levels("q"), TVaR = at_levels("tvar")))
}

print_risk <- function(figures, subject, digits) {
  cat(trimws(subject), ", with mean ", big_number(figures$mean, digits), "\n", sep = "")
  print(noquote(replace(figures$risk, TRUE, big_number(figures$risk, digits)), right = TRUE))
}
