#' A lognormal joined smoothly to any tail
#'
#' Density, distribution function, quantile function and random numbers for a lognormal up to
#' `theta` and the family `spec` beyond it. The arguments are those of CompLognormal 3.0.
#'
#' With \eqn{f_1, F_1} the lognormal and \eqn{f_2, F_2} the tail, the density is
#' \deqn{f(x) = \frac{1}{1 + \phi} \frac{f_1(x)}{F_1(\theta)} \textrm{ up to } \theta, \qquad
#'   \frac{\phi}{1 + \phi} \frac{f_2(x)}{1 - F_2(\theta)} \textrm{ beyond.}}{
#'   f(x) = f1(x) / ((1 + phi) F1(theta)) up to theta,
#'   and phi f2(x) / ((1 + phi) (1 - F2(theta))) beyond.}
#' Density and slope agree at \eqn{\theta}, which fixes the lognormal's `meanlog` and the odds:
#' \deqn{\mu = \log\theta + \sigma^2 + \theta\sigma^2 \frac{f_2'(\theta)}{f_2(\theta)}, \qquad
#'   \phi = \frac{f_1(\theta) (1 - F_2(\theta))}{f_2(\theta) F_1(\theta)}.}{
#'   mu = log(theta) + sigma^2 + theta sigma^2 f2'(theta) / f2(theta), and
#'   phi = f1(theta) (1 - F2(theta)) / (f2(theta) F1(theta)).}
#'
#' `spec = "foo"` means the `dfoo`, `pfoo` and `qfoo` that the caller sees. Compiled code stands in
#' for the families of [composite()] and for `"frechet"`, when the visible functions are those of
#' stats, actuar or evd (`"frechet"` and `"gpd"`), or when none is visible. Any other family is
#' translated or called through R, and checked beyond `theta`, as a [piece()] is. Only `dfoo` is needed. Where
#' `pfoo` loses its digits in a far tail, the density is integrated instead.
#'
#' Numeric arguments recycle, as in base R. An invalid parameter gives `NaN` with a warning.
#' `rcomplnorm(n, ...)` equals `qcomplnorm(runif(n), ...)` under the same seed.
#'
#' @param x Amounts.
#' @param p Probabilities.
#' @param n The number of draws, at most 500 million, or a vector of that length.
#' @param spec The name of the tail's family.
#' @param sigma The lognormal's `sdlog`.
#' @param theta The threshold.
#' @param log,log.p Whether densities or probabilities are logs.
#' @param lower.tail Whether probabilities are \eqn{P(X \le x)}, or else \eqn{P(X > x)}.
#' @param ... The tail's parameters, by name or position, with the tail's own defaults.
#' @return A numeric vector.
#' @source Nadarajah, S. and Bakar, S. A. A. (2013). CompLognormal: an R package for composite
#'   lognormal distributions. *The R Journal* 5(2), 97-103.
#' @examples
#' dcomplnorm(1:3, "burr", sigma = 0.2, theta = 1.1, shape1 = 0.35, shape2 = 4, scale = 0.8)
#' qcomplnorm(0.01, "llogis", 0.4, 0.5, lower.tail = FALSE, shape = 1, scale = 0.8)
#' pcomplnorm(50, "f", 0.3, 1, lower.tail = FALSE, df1 = 5, df2 = 3)
#' @export
dcomplnorm <- function(x, spec, sigma = 1, theta = 1, log = FALSE, ...) {
  # This is with_tail() written out, which saves an eighth of a short call.
  arguments <- list(x = x, theta = theta, sigma = sigma, ...)
  result <- .Call(wrap__rust_complnorm, list(spec, "d", TRUE, log, parent.frame(), known$accepted, arguments, host))
  if (is.double(result)) return(result)
  finish_with_tail(result, spec, "d", arguments, TRUE, log, parent.frame(), sys.call())
}

#' @rdname dcomplnorm
#' @export
pcomplnorm <- function(x, spec, sigma = 1, theta = 1, log.p = FALSE, lower.tail = TRUE, ...) {
  arguments <- list(x = x, theta = theta, sigma = sigma, ...)
  with_tail(spec, "p", arguments, lower.tail, log.p, parent.frame())
}

#' @rdname dcomplnorm
#' @export
qcomplnorm <- function(p, spec, sigma = 1, theta = 1, log.p = FALSE, lower.tail = TRUE, ...) {
  arguments <- list(p = p, theta = theta, sigma = sigma, ...)
  with_tail(spec, "q", arguments, lower.tail, log.p, parent.frame())
}

#' @rdname dcomplnorm
#' @export
rcomplnorm <- function(n, spec, sigma = 1, theta = 1, ...) {
  parameters <- list(theta = theta, sigma = sigma, ...)
  if (draws_overlap(n, parameters)) {
    return(with_tail(spec, "r", c(list(n = draw_count(n)), parameters), TRUE, FALSE, parent.frame()))
  }
  arguments <- c(with_uniforms(n, list(theta = theta, sigma = sigma)), list(...))
  count <- length(arguments$p)
  drawn <- with_tail(spec, "q", arguments, TRUE, FALSE, parent.frame())
  if (length(drawn) == count && is.null(attributes(drawn))) drawn else unname(drawn[seq_len(count)])
}
