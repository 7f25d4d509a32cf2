# These also serve any kind of distribution that has no method of its own.

#' @rdname composite-descriptions
#' @export
format.composite_dist <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  values <- if (!is_conditional(as_dist(x, "x"))) x[["coefficients"]]
  paste0(
    "Distribution: ", dist_label(x), if (length(values) > 0) paste0(" (", values_in_words(values, digits), ")"),
    if (is_conditional(x)) paste(", for a loss", range_words(x$window))
  )
}

values_in_words <- function(values, digits) {
  paste(names(values), "=", number(values, digits), collapse = ", ", recycle0 = TRUE)
}

#' @rdname composite-descriptions
#' @export
as.data.frame.composite_dist <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(pieces(as_dist(x, "x")), row.names = row.names)
}

#' @rdname composite-descriptions
#' @export
summary.composite_dist <- function(object, ...) {
  found <- c(list(dist = ground_up(object, "object"), pieces = pieces(object)), risk_figures(object))
  structure(found, class = "summary.composite_dist")
}

#' @export
print.summary.composite_dist <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  say(format(x$dist, digits = digits))
  cat("\nPieces\n")
  print(x$pieces, digits = digits)
  cat("\n")
  print_risk(x, "Loss", digits)
  invisible(x)
}

#' @rdname composite-descriptions
#' @export
format.composite_pieces <- function(x, digits = NULL, ...) {
  shown <- as.data.frame(x)
  if (is.list(shown$parameters)) shown$parameters <- vapply(shown$parameters, values_in_words, "", digits)
  format(shown, digits = digits, ...)
}

#' @rdname composite-descriptions
#' @export
summary.composite_pieces <- function(object, ...) summary(Filter(Negate(is.list), as.data.frame(object)), ...)
