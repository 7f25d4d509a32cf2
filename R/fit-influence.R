#' The influence of one more loss
#'
#' How far each estimate would move, times the number of losses, if one more loss were seen at `x`:
#' \deqn{J^{-1} \left( u(x) f(x)^a - \int u f^{1 + a} \right).}{
#'   J^-1 (u(x) f(x)^a - integral of u f^(1 + a)).}
#' Here \eqn{u} is the score, \eqn{a} the tuning constant (0 for maximum likelihood), and \eqn{J}
#' the observed curvature of the objective. Under truncation, the new loss has the widest of the
#' data's truncation points.
#'
#' @param fit A fit.
#' @param x Amounts. The default is a grid that reaches a little beyond the data. For `plot()`, a
#'   result of `influence_curve()`.
#' @param ... Graphical parameters, such as `log`.
#' @return A data frame with a column for each parameter, and the amounts as its attribute `x`. A
#'   fixed parameter has zeros, and one with no standard error has `NA`.
#' @inherit fit_composite source
#' @examples
#' set.seed(1)
#' losses <- rcooray(500, alpha = 1.5, theta = 2)
#' influence_curve(fit_composite(losses, "cooray"), c(0.1, 2, 1000))
#' plot(influence_curve(fit_composite(losses, "cooray", method = "mdpde", tuning = 0.5)))
#' @export
influence_curve <- function(fit, x) {
  refuse_recipe(as_fit(fit), "influence_curve()")
  window <- widest_window(fit$data)
  if (missing(x)) {
    ends <- range(known_amounts(fit$data)) * c(0.5, 2)
    x <- log_grid(c(max(ends[1], window$below), min(ends[2], window$above)), 300)
  }
  x <- check_within(read_losses(x), "x", window$below, window$above)
  found <- succeed(rust_influence(engine_fit(fit), x, host), fit$model)
  curves <- matrix(replace(found, is.nan(found), NA), length(x), byrow = TRUE)
  colnames(curves) <- fit$model$parameters
  new_table("influence_curve", as.list(as.data.frame(curves)), x = x)
}
