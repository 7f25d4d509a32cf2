#' A composite distribution
#'
#' `composite_dist()` gives values to a model's free parameters. The other functions take the
#' result, or a fit, as `dist`. [composite()] has the density and the parameters' names.
#'
#' @param model A [composite()] or [mixture()] model, or the stem of a named family.
#' @param ... One number for each free parameter, by name or in order; or one named vector or list
#'   of them.
#' @param dist A distribution, a fit, or a result of [average_composite()] or [conditional()].
#'   `pcomposite()`, `qcomposite()` and `rcomposite()` also take a result of [annual_loss()].
#' @inheritParams lnormpareto
#' @return `composite_dist()` gives a `composite_dist`, with `print()`, `coef()` and `plot()`
#'   methods.
#'
#'   `pieces()` gives a data frame with a row for each piece: its `family`, the `lower` and `upper`
#'   end of its range, its `weight`, and the list column `parameters`. That holds every parameter
#'   of the family, derived ones too, ready for `do.call()` on the functions of stats, actuar or
#'   evd. An atom is a row of the family `"atom"`. In an average, pieces overlap. So they do in a
#'   [mixture()], which adds the column `part`.
#'
#'   The others give numeric vectors. `dcomposite()` is the density apart from any atoms. `hcomposite()` is the
#'   hazard \eqn{f(x) / P(X > x)}, which keeps its digits where both underflow, and is `NaN` beyond the largest loss.
#' @seealso [risk] for means, tail values and the cost of a layer.
#' @examples
#' dist <- composite_dist(
#'   composite("weibull", "invweibull"),
#'   theta = 0.96, head.shape = 16, tail.shape = 1.56, tail.scale = 0.96
#' )
#' pieces(dist)
#' qcomposite(c(0.5, 0.99), dist)
#' pcomposite(1e12, dist, lower.tail = FALSE)
#' @export
composite_dist <- function(model, ...) {
  values <- list(...)
  # R takes a parameter named `m` or `mode` for `model`, and leaves the model among the values.
  if (is.numeric(model) && length(values) > 0) {
    typed <- names(match.call(function(...) NULL, envir = parent.frame()))
    taken <- intersect(typed, substring("model", 1, 1:4))
    if (length(taken) == 1 && "" %in% typed[-1]) return(do.call(composite_dist, with_model_first(values, model, taken)))
  }
  model <- with_support(as_model(model), list())
  if (length(values) == 1 && is.null(names(values))) values <- values[[1]]
  values <- match_parameters(values, model, "...", model$parameters)
  with_checked_pieces(model, function(model) {
    succeed(rust_pieces(engine_model(model), values), model)
    new_dist(model, values)
  })
}

with_model_first <- function(values, value, name) {
  place <- match("", c(names(values), "")[seq_along(values)])
  c(list(model = values[[place]]), values[-place], stats::setNames(list(value), name))
}

new_dist <- function(model, values) {
  structure(
    list(format = format_version, model = model, coefficients = values),
    class = "composite_dist"
  )
}

#' @rdname composite_dist
#' @export
dcomposite <- function(x, dist, log = FALSE) {
  evaluate_dist(as_dist(dist), "d", list(x = x), TRUE, log)
}

#' @rdname composite_dist
#' @export
hcomposite <- function(x, dist, log = FALSE) {
  evaluate_dist(as_dist(dist), "h", list(x = x), TRUE, log)
}

#' @rdname composite_dist
#' @export
pcomposite <- function(q, dist, lower.tail = TRUE, log.p = FALSE) {
  if (is_annual(dist)) return(evaluate_annual(dist, "p", list(q = q), lower.tail, log.p))
  evaluate_dist(ground_up(dist), "p", list(q = q), lower.tail, log.p)
}

#' @rdname composite_dist
#' @export
qcomposite <- function(p, dist, lower.tail = TRUE, log.p = FALSE) {
  if (is_annual(dist)) return(evaluate_annual(dist, "q", list(p = p), lower.tail, log.p))
  evaluate_dist(ground_up(dist), "q", list(p = p), lower.tail, log.p)
}

#' @rdname composite_dist
#' @export
rcomposite <- function(n, dist) {
  if (is_annual(dist)) return(evaluate_annual(dist, "r", with_uniforms(n, list())))
  dist_draws(ground_up(dist), n)
}

#' @export
coef.composite_dist <- function(object, ...) {
  found <- .subset2(unconditioned(check_format(object, "object")), "coefficients")
  if (is.null(found)) refuse_generic("coef", object) else found
}

#' @export
print.composite_dist <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  cat(model_kind(as_dist(x, "x")$model), " distribution: ", model_label(x$model), "\n\n", sep = "")
  print(noquote(number(x$coefficients, digits)))
  cat("\n")
  print(pieces(x), digits = digits)
  invisible(x)
}
