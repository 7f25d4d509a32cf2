#' Scollnik's lognormal-Pareto distribution
#'
#' A lognormal up to `theta`, joined smoothly to a Pareto tail.
#'
#' With \eqn{\mu = \log\theta - \alpha\sigma^2}{mu = log(theta) - alpha sigma^2}, the density is
#' \deqn{f(x) = r \frac{\varphi((\log x - \mu)/\sigma)}{\sigma x \Phi(\alpha\sigma)}
#'   \textrm{ up to } \theta, \qquad (1 - r) \frac{\alpha\theta^\alpha}{x^{\alpha + 1}}
#'   \textrm{ beyond,}}{f(x) = r dlnorm(x, mu, sigma) / pnorm(alpha sigma) up to theta,
#'   and (1 - r) alpha theta^alpha / x^(alpha + 1) beyond,}
#' where the head's weight has the odds
#' \eqn{r/(1 - r) = \alpha\sigma\Phi(\alpha\sigma)/\varphi(\alpha\sigma)}{r / (1 - r) =
#' alpha sigma pnorm(alpha sigma) / dnorm(alpha sigma)}.
#'
#' The functions behave like base R's. Numeric arguments recycle, `NA` passes through, and an
#' invalid parameter gives `NaN` with a warning. A moment that does not exist is `Inf`.
#'
#' @param x,q Amounts.
#' @param p Probabilities.
#' @param n The number of draws, at most 500 million, or a vector of that length.
#' @param sigma The lognormal's `sdlog`.
#' @param alpha The Pareto's tail index.
#' @param theta The threshold.
#' @param log,log.p Whether densities or probabilities are logs.
#' @param lower.tail Whether probabilities are \eqn{P(X \le x)}, or else \eqn{P(X > x)}.
#' @param order The order \eqn{k} of the moment.
#' @param limit The limit \eqn{u}.
#' @return A numeric vector: `d` gives the density, `p` the distribution function, `q` quantiles,
#'   `r` random draws, `m` the raw moment \eqn{E[X^k]} and `lev` the limited moment
#'   \eqn{E[\min(X, u)^k]}.
#' @source Scollnik, D. P. M. (2007). On composite lognormal-Pareto models. *Scandinavian Actuarial
#'   Journal* 2007(1), 20-33.
#' @examples
#' qlnormpareto(c(0.5, 0.99), sigma = 0.2, alpha = 1.3, theta = 1.2)
#' mlnormpareto(1:2, sigma = 0.2, alpha = 1.3, theta = 1.2)
#' levlnormpareto(50, sigma = 0.2, alpha = 1.3, theta = 1.2)
#' @name lnormpareto
NULL

#' @rdname lnormpareto
#' @export
dlnormpareto <- function(x, sigma, alpha, theta, log = FALSE) {
  evaluate("lnormpareto", "d", list(x = x, sigma = sigma, alpha = alpha, theta = theta), TRUE, log)
}

#' @rdname lnormpareto
#' @export
plnormpareto <- function(q, sigma, alpha, theta, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(q = q, sigma = sigma, alpha = alpha, theta = theta)
  evaluate("lnormpareto", "p", arguments, lower.tail, log.p)
}

#' @rdname lnormpareto
#' @export
qlnormpareto <- function(p, sigma, alpha, theta, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(p = p, sigma = sigma, alpha = alpha, theta = theta)
  evaluate("lnormpareto", "q", arguments, lower.tail, log.p)
}

#' @rdname lnormpareto
#' @export
rlnormpareto <- function(n, sigma, alpha, theta) {
  arguments <- with_uniforms(n, list(sigma = sigma, alpha = alpha, theta = theta))
  evaluate("lnormpareto", "q", arguments)
}

#' @rdname lnormpareto
#' @export
mlnormpareto <- function(order, sigma, alpha, theta) {
  arguments <- list(order = order, sigma = sigma, alpha = alpha, theta = theta)
  evaluate("lnormpareto", "moment", arguments)
}

#' @rdname lnormpareto
#' @export
levlnormpareto <- function(limit, sigma, alpha, theta, order = 1) {
  arguments <- list(limit = limit, order = order, sigma = sigma, alpha = alpha, theta = theta)
  evaluate("lnormpareto", "limited_moment", arguments)
}
