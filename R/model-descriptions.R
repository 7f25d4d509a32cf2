#' Describe a model, distribution or fit
#'
#' `format()` gives one line, `summary()` the main figures, and `as.data.frame()` a plain table.
#'
#' | Object | `summary()` | A row of `as.data.frame()` |
#' |---|---|---|
#' | A model or a [piece()] | The range of each parameter | A parameter |
#' | A distribution | Its pieces, mean, quantiles and TVaR | A piece, as in [pieces()] |
#' | A fit, with or without rating factors | See [its methods][composite_fit-methods] | A coefficient, as in `tidy()` |
#' | A bootstrap | Each estimate's bias, standard error and interval | A replicate |
#'
#' A ranking and a table of pieces are data frames. Their summaries leave out the list column, and `format()` puts it in
#' words. `str()` shows the layout of any object, and does not open the fits of a ranking.
#'
#' `median()` works wherever `quantile()` does. A generic that does not apply, such as `confint()` of an average, gives
#' an error that says what to use.
#'
#' @param na.rm Not used.
#' @param x,object A model, piece, distribution, fit, bootstrap, ranking or table of pieces.
#' @param row.names,optional As for [as.data.frame()].
#' @param digits The significant digits.
#' @param level The level of a bootstrap's intervals.
#' @param max.level As for [str()].
#' @param ... Passed on to the method for data frames, where there is one.
#' @return `format()` gives a string, or for a table a data frame of strings. A summary is a list that prints, or for a
#'   table what [summary()] gives for a data frame.
#' @examples
#' dist <- composite_dist("lnormpareto", sigma = 0.5, alpha = 2.5, theta = 2)
#' format(dist)
#' summary(dist)
#' as.data.frame(composite("weibull", "invweibull"))
#' @order 1
#' @name composite-descriptions
NULL

#' @rdname composite-descriptions
#' @export
format.composite_model <- function(x, ...) paste0(model_kind(check_format(x, "x")), " model: ", model_label(x))

#' @rdname composite-descriptions
#' @export
as.data.frame.composite_model <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_format(x, "x")
  data.frame(parameter = x$parameters, lower = x$lower, upper = x$upper, row.names = row.names)
}

#' @rdname composite-descriptions
#' @export
summary.composite_model <- function(object, ...) {
  structure(list(model = object, parameters = as.data.frame(object)), class = "summary.composite_model")
}

#' @export
print.summary.composite_model <- function(x, ...) {
  cat(format(x$model), "\n\n", sep = "")
  print(x$parameters, row.names = FALSE, ...)
  invisible(x)
}

#' @rdname composite-descriptions
#' @export
format.composite_piece <- function(x, ...) paste("Piece:", x$name)

#' @rdname composite-descriptions
#' @export
as.data.frame.composite_piece <- function(x, row.names = NULL, optional = FALSE, ...) {
  data.frame(
    parameter = as.character(names(x$start)), start = unname(x$start), lower = x$lower, upper = x$upper,
    row.names = row.names
  )
}

#' @rdname composite-descriptions
#' @export
summary.composite_piece <- function(object, ...) summary.composite_model(object)
