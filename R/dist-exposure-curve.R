#' Exposure curves
#'
#' Bernegger's MBBEFD distribution of a loss over the sum insured. With [payments()] it prices a
#' property book from its profile of sums insured, where losses are too few to fit.
#'
#' A total loss has probability \eqn{1/g}, and below it
#' \deqn{P(X > x) = \frac{1 - b}{(g - 1) b^{1 - x} + 1 - gb}.}{P(X > x) = (1 - b) / ((g - 1) b^(1 - x) + 1 - gb).}
#' The cases \eqn{b = 1} and \eqn{gb = 1} are its limits. With \eqn{g = 1} or \eqn{b = 0} every loss is
#' total. All of them, and values beside them, are right to 1e-10.
#'
#' The exposure curve \eqn{G(x)} itself is the share of the expected loss that lies below \eqn{x}:
#' `limited_mean(curve, x) / mean(curve)`. It is not the distribution function.
#'
#' @param c Swiss Re's parameter, from 0 to 50. It gives \eqn{b = \exp(3.1 - 0.15c(1 + c))}{b = exp(3.1 - 0.15c(1 + c))}
#'   and \eqn{g = \exp(c(0.78 + 0.12c))}{g = exp(c(0.78 + 0.12c))}. Their curves are 1.5, 2, 3 and 4, and
#'   Lloyd's industrial curve is 5.
#' @param b,g The parameters themselves, in place of `c`: `b` of 0 or more, and `g` of 1 or more.
#' @return A distribution on 0 to 1, which can be used as any `dist` argument. `coef()` gives `b` and `g`.
#'   `plot()` shows the exposure curve and the survival function, or the panels of
#'   [any distribution][plot.composite_fit] that `which` names.
#' @source Bernegger, S. (1997). The Swiss Re exposure curves and the MBBEFD distribution class.
#'   *ASTIN Bulletin* 27, 99--111.
#' @examples
#' curve <- exposure_curve(3)
#' curve
#' limited_mean(curve, c(0.1, 0.25, 0.5)) / mean(curve)
#' plot(curve)
#' @export
exposure_curve <- function(c, b, g) {
  # base::c() is out of reach while the argument `c` is missing.
  given <- list(c = !missing(c), b = !missing(b), g = !missing(g))
  if (given$c == given$b || given$b != given$g) {
    abort("Give either `c` alone, as in exposure_curve(3), or both `b` and `g`, as in exposure_curve(b = 9, g = 7).")
  }
  if (given$c) swiss_re_curve(c) else new_exposure_curve(b, g)
}

# Beyond these, b and g pass the range of a double.
most_swiss_re_c <- 50
curve_sizes <- c(1e-200, 1e200)

swiss_re_curve <- function(index) {
  index <- read_curve_parameter(index, "c", c(0, most_swiss_re_c))
  curve <- new_exposure_curve(exp(3.1 - 0.15 * index * (1 + index)), exp(index * (0.78 + 0.12 * index)))
  replace(curve, "swiss_re", index)
}

new_exposure_curve <- function(b, g) {
  values <- c(b = read_curve_parameter(b, "b", curve_sizes, 0), g = read_curve_parameter(g, "g", c(1, curve_sizes[2])))
  if (prod(values) > curve_sizes[2]) abort("`b` times `g` must be at most ", curve_sizes[2], ". Choose smaller ones.")
  structure(
    list(format = format_version, coefficients = values), class = c("composite_exposure_curve", "composite_dist")
  )
}

read_curve_parameter <- function(x, name, range, also = NULL) {
  value <- as.vector(as_numbers(x, name))
  if (is.logical(x) || !is_number(value) || !(value >= range[1] && value <= range[2] || value %in% also)) {
    abort(
      "`", name, "` must be ", if (!is.null(also)) paste(also, "or "), "one number from ", range[1], " to ", range[2],
      ", not ", describe(x), ".", if (length(value) > 1) " Make one curve for each."
    )
  }
  value
}

is_exposure_curve <- function(dist) inherits(dist, "composite_exposure_curve")

#' @export
format.composite_exposure_curve <- function(x, ...) paste("Distribution:", dist_label(as_dist(x, "x")))

share_of_cost_below <- function(curve, x) limited_mean(curve, x) / mean(curve)

#' @export
print.composite_exposure_curve <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  values <- as_dist(x, "x")$coefficients
  say(
    "MBBEFD exposure curve: ", if (!is.null(x$swiss_re)) paste0("Swiss Re c = ", number(x$swiss_re), ", so "),
    "b = ", number(values[["b"]], digits), " and g = ", number(values[["g"]], digits)
  )
  cat("\n")
  total <- engine_atoms(x)$probability
  print_labelled(c(
    `Mean loss` = paste0(big_number(100 * mean(x), digits), "% of the sum insured"),
    `Total losses` = paste0(big_number(100 * total, digits), "% of all losses")
  ))
  cat("\n")
  shares <- c(0.01, 0.05, 0.1, 0.25, 0.5, 0.75)
  rows <- rbind(share_of_cost_below(x, shares), pcomposite(shares, x, lower.tail = FALSE))
  labels <- list(c("Cost below (G)", "Losses above"), paste0(100 * shares, "%"))
  shown <- matrix(paste0(big_number(100 * rows, digits - 1), "%"), 2, dimnames = labels)
  cat("By share of the sum insured\n")
  print(noquote(shown, right = TRUE))
  invisible(x)
}
