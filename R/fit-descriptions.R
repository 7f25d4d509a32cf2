#' @rdname composite-descriptions
#' @export
format.composite_fit <- function(x, ...) {
  paste0(
    model_kind(as_fit(x, "x")$model), " fit: ", model_label(x$model), "; ", describe_claims(x$data), "; NLL ",
    three_places(x$nll)
  )
}

#' @rdname composite-descriptions
#' @export
as.data.frame.composite_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(tidy.composite_fit(x), row.names = row.names)
}

#' @rdname composite-descriptions
#' @export
format.composite_regression <- function(x, ...) {
  paste0(
    model_kind(check_format(x, "x")$model), " regression: ", fit_label(x), "; ", describe_claims(x$data), "; NLL ",
    three_places(x$nll)
  )
}

#' @rdname composite-descriptions
#' @export
as.data.frame.composite_regression <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(tidy.composite_regression(x), row.names = row.names)
}

#' @rdname composite-descriptions
#' @export
format.composite_bootstrap <- function(x, ...) {
  paste0(
    "Bootstrap of ", model_label(check_format(x, "x")$fit$model), ": ", counted(x$times, paste(x$type, "replicate")),
    ", ", whole_number(x$failed), " failed"
  )
}

#' @rdname composite-descriptions
#' @export
as.data.frame.composite_bootstrap <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(check_format(x, "x")$estimates, row.names = row.names)
}

#' @rdname composite-descriptions
#' @export
summary.composite_bootstrap <- function(object, level = 0.95, ...) {
  estimate <- coef(check_format(object, "object")$fit)
  table <- cbind(
    Estimate = estimate, Bias = colMeans(object$estimates) - estimate,
    "Std. Error" = apply(object$estimates, 2, stats::sd), confint(object, level = level)
  )
  structure(list(bootstrap = object, coefficients = table), class = "summary.composite_bootstrap")
}

#' @export
print.summary.composite_bootstrap <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_bootstrap(x$bootstrap, x$coefficients, digits)
  invisible(x)
}

# A plain list column would print every number in each fit.
#' @rdname composite-descriptions
#' @export
as.data.frame.composite_ranking <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- NextMethod()
  if (is.list(table[["fit"]])) table$fit <- I(table$fit)
  table
}

#' @rdname composite-descriptions
#' @export
format.composite_ranking <- function(x, ...) {
  shown <- as.data.frame(x)
  label <- function(fit) if (is.null(fit)) "" else paste0("<", class(fit)[1], ">")
  if (is.list(shown[["fit"]])) shown$fit <- vapply(shown$fit, label, "")
  format(shown, ...)
}

#' @rdname composite-descriptions
#' @export
summary.composite_ranking <- function(object, ...) summary(Filter(Negate(is.list), as.data.frame(object)), ...)

#' @rdname composite-descriptions
#' @importFrom utils str
#' @export
str.composite_ranking <- function(object, max.level = 1, ...) NextMethod(max.level = max.level)
