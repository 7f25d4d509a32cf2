#' A composite distribution
#'
#' `composite_dist()` gives values to a model's free parameters. The other functions take the
#' result, or a fit, as `dist`. [composite()] has the density and the parameters' names.
#'
#' @param model A [composite()] model, or the stem of a named family.
#' @param ... One number for each free parameter, by name or in order; or one named vector or list
#'   of them.
#' @param dist A distribution or a fit.
#' @inheritParams lnormpareto
#' @return `composite_dist()` gives a `composite_dist`, with `print()`, `coef()` and `plot()`
#'   methods.
#'
#'   `pieces()` gives a data frame with a row for each piece: its `family`, the `lower` and `upper`
#'   end of its range, its `weight`, and the list column `parameters`. That holds every parameter
#'   of the family, derived ones too, ready for `do.call()` on the functions of stats, actuar or
#'   evd.
#'
#'   The others give numeric vectors.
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
  model <- as_model(model)
  values <- list(...)
  if (length(values) == 1 && is.null(names(values))) values <- values[[1]]
  values <- match_parameters(values, model, "...", model$parameters)
  succeed(rust_pieces(engine_model(model), values), model)
  new_dist(model, values)
}

new_dist <- function(model, values) {
  structure(
    list(format = format_version, model = model, coefficients = values),
    class = "composite_dist"
  )
}

as_dist <- function(dist, name = "dist") {
  if (!has_class(dist, "composite_dist")) {
    abort(
      "`", name, "` must come from composite_dist() or fit_composite(), not be ", describe(dist),
      "."
    )
  }
  check_format(dist, name)
}

thresholds <- function(dist) dist$coefficients[dist$model$thresholds]

# The input, followed by the distribution's parameters.
with_values <- function(dist, ...) c(list(...), as.list(dist$coefficients))

#' @rdname composite_dist
#' @export
dcomposite <- function(x, dist, log = FALSE) {
  evaluate(engine_model(as_dist(dist)$model), "d", with_values(dist, x = x), TRUE, log)
}

#' @rdname composite_dist
#' @export
pcomposite <- function(q, dist, lower.tail = TRUE, log.p = FALSE) {
  evaluate(engine_model(as_dist(dist)$model), "p", with_values(dist, q = q), lower.tail, log.p)
}

#' @rdname composite_dist
#' @export
qcomposite <- function(p, dist, lower.tail = TRUE, log.p = FALSE) {
  evaluate(engine_model(as_dist(dist)$model), "q", with_values(dist, p = p), lower.tail, log.p)
}

#' @rdname composite_dist
#' @export
rcomposite <- function(n, dist) {
  model <- engine_model(as_dist(dist)$model)
  evaluate(model, "q", with_uniforms(n, as.list(dist$coefficients)))
}

#' @rdname composite_dist
#' @export
pieces <- function(dist) {
  model <- as_dist(dist)$model
  found <- succeed(rust_pieces(engine_model(model), dist$coefficients), model)
  edges <- c(0, unname(thresholds(dist)), Inf)
  parameters <- lapply(seq_along(model$families), function(i) {
    own <- stats::setNames(as.list(found$parameters[[i]]$values), found$parameters[[i]]$names)
    if (!is.null(model$users[[i]])) return(own)
    switch(model$families[i], pareto1 = c(own, min = edges[i]), gpd = c(loc = edges[i], own), own)
  })
  new_table("composite_pieces", list(
    family = model$families, lower = edges[-length(edges)], upper = edges[-1],
    weight = found$weights, parameters = parameters
  ))
}

# A data frame that may have list columns.
new_table <- function(class, columns, ...) {
  structure(columns, row.names = c(NA, -length(columns[[1]])), class = c(class, "data.frame"), ...)
}

#' @export
print.composite_pieces <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  shown <- as.data.frame(x)
  in_words <- function(own) paste(names(own), "=", number(own, digits), collapse = ", ")
  if (is.list(shown$parameters)) shown$parameters <- format(vapply(shown$parameters, in_words, ""))
  print(shown, digits = digits, row.names = FALSE, ...)
  invisible(x)
}

#' @export
coef.composite_dist <- function(object, ...) as_dist(object, "object")$coefficients

#' @export
print.composite_dist <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  cat("Composite distribution: ", model_label(as_dist(x, "x")$model), "\n\n", sep = "")
  print(noquote(number(x$coefficients, digits)))
  cat("\n")
  print(pieces(x), digits = digits)
  invisible(x)
}
