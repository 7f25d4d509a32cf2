#' A family of your own
#'
#' `piece("foo", ...)` makes a piece of the density `dfoo` that the caller sees. Type it as a paper prints it, without
#' regard to underflow or currency. It can be used wherever a built-in family can.
#'
#' `pfoo` and `qfoo` are optional. Without `pfoo` the density is integrated, and scaled to a total of one. A fit
#' says so where the total was not one, as that may be a slip.
#'
#' @section Translation:
#' A density of ordinary R runs in compiled code, on threads and with exact derivatives. Products and powers are kept
#' as logarithms, so it stays accurate where R's own arithmetic underflows. It may use:
#'
#' * arithmetic, comparisons, `exp`, `log`, `sqrt`, and the trigonometric, gamma and beta functions;
#' * local variables, `if`, `ifelse`, `pmin`, `pmax`, `out[ok] <- value`, `return`, `stop`, and `for` over a fixed
#'   range;
#' * a `log` argument, and your own constants and helpers;
#' * the `d` and `p` functions of the continuous families of stats and actuar, without `ncp`.
#'
#' Any other function is called through R, on one thread. That is slower, and limited by R's arithmetic, so give such
#' a density a `log` argument. Printing a model says which of the two happens, and which call prevented translation.
#'
#' @section Scale and support:
#' The density is probed for parameters that only stretch it: a scale, a rate, or a log or a power of one. The search
#' then does not depend on the currency. A parameter may also end the support, as `m` does in
#' `ifelse(x < m, 0, a * m^a / x^(a + 1))`. If its estimate is the smallest or largest loss, it has no standard error.
#' The [intervals][uncertainty] of prices and quantiles allow for its error, except in a forecast.
#' A density with no finite integral, such as `a / x^(a + 1)`, starts where `pfoo` is zero, or else at the lowest
#' `truncated_below`.
#'
#' A smooth or mode join on the piece's right solves for `derived`. If several values give the right slope, the one
#' taken is the first that is met on moving away from a fixed value. For a scale, that value puts the median of
#' `start` near the threshold, and unless the scale ends the support, the move is towards a root where the log density
#' is concave. For any other parameter, it is the value in `start`.
#'
#' @section Jumps:
#' A density may jump among the losses at a place that a parameter sets, as that one does in a [mixture()]. The
#' likelihood then jumps at every loss, and the search may stop short, which the printout says. Hold that parameter with
#' `fixed` at several values, or use [composite()] with a free join, which tries the gaps between the losses. A
#' regression is refused if there is such a jump among its losses, or at their end.
#'
#' @section Checks:
#' The functions are compared with each other near `start`, and again at a fit's estimates over the range in which the
#' piece is used. An error names the function and the likely slip: a wrong constant, a rate passed for a scale, or a
#' `log`, `lower.tail` or `log.p` that is ignored. Probabilities may differ by 0.0001. The translation is checked
#' against the R function in the same way, and is dropped if they differ. Where `pfoo` or `qfoo` has only lost its
#' digits, at extreme estimates, the model is fitted again from the density alone, and its printout says so.
#'
#' A fit or a distribution keeps a copy of the constants and helpers that the functions use, so it does not change when
#' they do, and can be saved. A model reads them each time it is used. If what could not be copied changes, such as
#' an S3 method, using the fit is an error.
#'
#' @param name The family's name, without its `d`, `p` or `q`.
#' @param start Named values of up to 16 parameters, which give any one member of the family. They need not suit the
#'   losses or their currency.
#' @param lower,upper Bounds on the parameters: one value, one for each, or named values for some.
#' @param derived The name of the parameter that a smooth or mode join on the piece's right solves for, so that it is
#'   not free there. By default it is the one that sets the scale, or else the only one.
#' @return A `composite_piece`, for [composite()] or [mixture()]. Alone it can also be used as a model.
#' @examples
#' dlindley <- function(x, a) a^2 / (1 + a) * (1 + x) * exp(-a * x)
#' model <- composite(piece("lindley", c(a = 1), lower = 0), "pareto1")
#' model
#'
#' set.seed(1)
#' losses <- rcomposite(500, composite_dist(model, theta = 8000, tail.shape = 1.5))
#' fit_composite(losses, model)
#' @export
piece <- function(name, start, lower = -Inf, upper = Inf, derived = NULL) {
  family <- find_family(check_string(name, "name"), parent.frame(), "name")
  if (missing(start)) abort("`start` is missing. Name each parameter, as in start = c(rate = 1).")
  start <- as_named_values(start, "start")
  if (length(start) > 16 || !all(nzchar(names(start))) || !all(is.finite(start))) {
    abort("`start` must name up to 16 parameters with finite values, as in c(shape = 2, rate = 1).")
  }
  check_parameter_names(family, start)
  lower <- spread_bound(lower, start, -Inf, "lower")
  upper <- spread_bound(upper, start, Inf, "upper")
  outside <- !(start > lower & start < upper)
  if (any(outside)) {
    abort(
      "`start` must lie strictly between `lower` and `upper`, but does not for ",
      ticked(names(start)[outside]), "."
    )
  }
  family <- c(family, list(start = start, lower = lower, upper = upper))
  if (!is.null(derived)) {
    if (!check_string(derived, "derived") %in% names(start)) {
      abort("`derived` must name one of the parameters in `start`, which are ", ticked(names(start)), ".")
    }
    family$derived <- derived
  }
  structure(family, class = "composite_piece")
}

check_parameter_names <- function(family, start) {
  for (prefix in names(Filter(is.function, family))) {
    accepted <- names(formals(args(family[[prefix]])))[-1]
    unknown <- if (!"..." %in% accepted) setdiff(names(start), accepted)
    if (length(unknown) > 0) {
      abort(
        "`start` has ", ticked(unknown), ", which ", quoted(paste0(prefix, family$name)),
        " does not take. It takes ", ticked(accepted), "."
      )
    }
  }
}

spread_bound <- function(bound, start, absent, name) {
  bound <- as_named_values(bound, name)
  places <- match(names(bound), names(start))
  is_named <- any(nzchar(names(bound)))
  usable <- if (is_named) !anyNA(places) else length(bound) %in% c(1, length(start))
  if (!usable) {
    abort("`", name, "` must be one value, one for each of `start`, or use the names of `start`.")
  }
  if (!is_named) return(rep_len(unname(bound), length(start)))
  replace(rep(absent, length(start)), places, bound)
}

# The piece with the parameter that a smooth join on its right solves for.
with_derived <- function(piece) {
  if (is.null(piece$derived)) piece$derived <- names(piece$start)[piece_engine(piece)$derived]
  if (length(piece$derived) == 0) {
    abort(
      "A smooth join solves for one parameter of the piece on its left, and no parameter of ", quoted(piece$name),
      " sets its scale. Name one as `derived` in piece(), or use join = \"continuous\"."
    )
  }
  piece
}

#' @export
print.composite_piece <- function(x, ...) {
  cat(format(x), "\n", sep = "")
  print(cbind(start = x$start, lower = x$lower, upper = x$upper))
  say(translation_note(x))
  invisible(x)
}
