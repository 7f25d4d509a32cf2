#' The Czeledin distribution
#'
#' A lognormal that keeps its own probabilities up to `kappa`, with a Pareto tail beyond. The
#' density is continuous at `kappa`, and its slope is not.
#'
#' With \eqn{g} and \eqn{G} the lognormal's density and distribution function,
#' \deqn{F(x) = G(x) \textrm{ up to } \kappa, \qquad 1 - (1 - G(\kappa)) (\kappa/x)^\alpha
#'   \textrm{ beyond,} \qquad \alpha = \frac{\kappa g(\kappa)}{1 - G(\kappa)}.}{
#'   F(x) = G(x) up to kappa, and 1 - (1 - G(kappa)) (kappa / x)^alpha beyond,
#'   with alpha = kappa g(kappa) / (1 - G(kappa)).}
#' `czeledin_alpha()` gives that tail index, and `czeledin_kappa()` is its inverse.
#'
#' @inheritParams lnormpareto
#' @param mean,sd The mean and standard deviation of the underlying lognormal, and not of the
#'   Czeledin distribution.
#' @param kappa The crossing point.
#' @inherit lnormpareto return
#' @source Knecht, M. and Küttel, S. (2003). The Czeledin distribution function.
#' @seealso [fit_czeledin()]
#' @examples
#' pczeledin(c(1, 1.5, 2), mean = 0.8, sd = 0.2, kappa = 1)
#' czeledin_alpha(0.8, 0.2, kappa = 1)
#' czeledin_kappa(0.8, 0.2, alpha = 3)
#' @name czeledin
NULL

#' @rdname czeledin
#' @export
dczeledin <- function(x, mean, sd, kappa, log = FALSE) {
  evaluate("czeledin", "d", list(x = x, mean = mean, sd = sd, kappa = kappa), TRUE, log)
}

#' @rdname czeledin
#' @export
pczeledin <- function(q, mean, sd, kappa, lower.tail = TRUE, log.p = FALSE) {
  evaluate("czeledin", "p", list(q = q, mean = mean, sd = sd, kappa = kappa), lower.tail, log.p)
}

#' @rdname czeledin
#' @export
qczeledin <- function(p, mean, sd, kappa, lower.tail = TRUE, log.p = FALSE) {
  evaluate("czeledin", "q", list(p = p, mean = mean, sd = sd, kappa = kappa), lower.tail, log.p)
}

#' @rdname czeledin
#' @export
rczeledin <- function(n, mean, sd, kappa) {
  arguments <- with_uniforms(n, list(mean = mean, sd = sd, kappa = kappa))
  evaluate("czeledin", "q", arguments)
}

#' @rdname czeledin
#' @export
mczeledin <- function(order, mean, sd, kappa) {
  evaluate("czeledin", "moment", list(order = order, mean = mean, sd = sd, kappa = kappa))
}

#' @rdname czeledin
#' @export
levczeledin <- function(limit, mean, sd, kappa, order = 1) {
  arguments <- list(limit = limit, order = order, mean = mean, sd = sd, kappa = kappa)
  evaluate("czeledin", "limited_moment", arguments)
}

#' @rdname czeledin
#' @export
czeledin_alpha <- function(mean, sd, kappa) {
  convert_czeledin(list(mean = mean, sd = sd, kappa = kappa), wants_alpha = TRUE)
}

#' @rdname czeledin
#' @export
czeledin_kappa <- function(mean, sd, alpha) {
  convert_czeledin(list(mean = mean, sd = sd, alpha = alpha), wants_alpha = FALSE)
}

convert_czeledin <- function(arguments, wants_alpha) {
  convert <- function(arguments, ...) rust_czeledin(arguments, wants_alpha, host)
  settle(convert(arguments), "d", arguments, TRUE, FALSE, convert, sys.call(-1))
}
