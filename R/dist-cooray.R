#' Cooray and Ananda's lognormal-Pareto distribution
#'
#' The case of [lnormpareto] in which both pieces have the same multiplier. The head always holds
#' 39.2% of the losses.
#'
#' Here \eqn{\sigma = k/\alpha}{sigma = k / alpha}, where \eqn{k \approx 0.372239}{k = 0.372239}
#' solves \eqn{\exp(-k^2) = 2\pi k^2}{exp(-k^2) = 2 pi k^2}. Beyond \eqn{\theta} the density is
#' \deqn{f(x) = \frac{\alpha\theta^\alpha}{(1 + \Phi(k)) x^{\alpha + 1}},}{
#'   f(x) = alpha theta^alpha / ((1 + pnorm(k)) x^(alpha + 1)),}
#' and up to \eqn{\theta} it is that times
#' \eqn{\exp(-\alpha^2 \log^2(x/\theta) / (2k^2))}{exp(-(alpha log(x / theta) / k)^2 / 2)}.
#'
#' @inheritParams lnormpareto
#' @inherit lnormpareto return
#' @source Cooray, K. and Ananda, M. M. A. (2005). Modeling actuarial data with a composite
#'   lognormal-Pareto model. *Scandinavian Actuarial Journal* 2005(5), 321-334.
#' @examples
#' pcooray(c(1.385, 10), alpha = 1.436, theta = 1.385)
#' mcooray(1, alpha = 1.436, theta = 1.385)
#' @name cooray
NULL

#' @rdname cooray
#' @export
dcooray <- function(x, alpha, theta, log = FALSE) {
  evaluate("cooray", "d", list(x = x, alpha = alpha, theta = theta), TRUE, log)
}

#' @rdname cooray
#' @export
pcooray <- function(q, alpha, theta, lower.tail = TRUE, log.p = FALSE) {
  evaluate("cooray", "p", list(q = q, alpha = alpha, theta = theta), lower.tail, log.p)
}

#' @rdname cooray
#' @export
qcooray <- function(p, alpha, theta, lower.tail = TRUE, log.p = FALSE) {
  evaluate("cooray", "q", list(p = p, alpha = alpha, theta = theta), lower.tail, log.p)
}

#' @rdname cooray
#' @export
rcooray <- function(n, alpha, theta) {
  arguments <- with_uniforms(n, list(alpha = alpha, theta = theta))
  evaluate("cooray", "q", arguments)
}

#' @rdname cooray
#' @export
mcooray <- function(order, alpha, theta) {
  evaluate("cooray", "moment", list(order = order, alpha = alpha, theta = theta))
}

#' @rdname cooray
#' @export
levcooray <- function(limit, alpha, theta, order = 1) {
  arguments <- list(limit = limit, order = order, alpha = alpha, theta = theta)
  evaluate("cooray", "limited_moment", arguments)
}
