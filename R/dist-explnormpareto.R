#' The exponential-lognormal-Pareto distribution
#'
#' Three pieces with smooth joins: an exponential up to `theta1`, a lognormal up to `theta2`, and a
#' Pareto beyond.
#'
#' The density is proportional to \eqn{e^{-\lambda x}}{exp(-lambda x)}, then to the lognormal's,
#' then to \eqn{x^{-\alpha - 1}}{x^-(alpha + 1)}. Continuity fixes the three weights, and
#' smoothness gives
#' \deqn{\mu = \log\theta_2 - \alpha\sigma^2, \qquad
#'   \lambda\theta_1 = 1 + (\log\theta_1 - \mu)/\sigma^2.}{mu = log(theta2) - alpha sigma^2,
#'   lambda theta1 = 1 + (log(theta1) - mu) / sigma^2.}
#' The parameters are valid when \eqn{\theta_1 < \theta_2}{theta1 < theta2} and \eqn{\lambda} is
#' positive, that is when
#' \eqn{\log(\theta_2/\theta_1) < (1 + \alpha)\sigma^2}{log(theta2 / theta1) < (1 + alpha) sigma^2}.
#'
#' `explnormpareto_parameters()` goes from the paper's parameters to a list of these four. Where
#' the equation for \eqn{\theta_1}{theta1} has two roots it takes the smaller; where it has none
#' below \eqn{\theta_2}{theta2} it gives an error.
#'
#' @inheritParams lnormpareto
#' @param theta1,theta2 The thresholds.
#' @param lambda The exponential's rate.
#' @param mu The lognormal's `meanlog`.
#' @inherit lnormpareto return
#' @source Baca, A. and Vernic, R. On the three-spliced Exponential-Lognormal-Pareto distribution.
#' @examples
#' parameters <- explnormpareto_parameters(lambda = 0.08, mu = 1, sigma = 0.5, alpha = 2)
#' unlist(parameters)
#' do.call(qexplnormpareto, c(p = 0.99, parameters))
#' @name explnormpareto
NULL

#' @rdname explnormpareto
#' @export
dexplnormpareto <- function(x, sigma, alpha, theta1, theta2, log = FALSE) {
  arguments <- list(x = x, sigma = sigma, alpha = alpha, theta1 = theta1, theta2 = theta2)
  evaluate("explnormpareto", "d", arguments, TRUE, log)
}

#' @rdname explnormpareto
#' @export
pexplnormpareto <- function(q, sigma, alpha, theta1, theta2, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(q = q, sigma = sigma, alpha = alpha, theta1 = theta1, theta2 = theta2)
  evaluate("explnormpareto", "p", arguments, lower.tail, log.p)
}

#' @rdname explnormpareto
#' @export
qexplnormpareto <- function(p, sigma, alpha, theta1, theta2, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(p = p, sigma = sigma, alpha = alpha, theta1 = theta1, theta2 = theta2)
  evaluate("explnormpareto", "q", arguments, lower.tail, log.p)
}

#' @rdname explnormpareto
#' @export
rexplnormpareto <- function(n, sigma, alpha, theta1, theta2) {
  arguments <- with_uniforms(n, list(sigma = sigma, alpha = alpha, theta1 = theta1, theta2 = theta2))
  evaluate("explnormpareto", "q", arguments)
}

#' @rdname explnormpareto
#' @export
mexplnormpareto <- function(order, sigma, alpha, theta1, theta2) {
  arguments <- list(order = order, sigma = sigma, alpha = alpha, theta1 = theta1, theta2 = theta2)
  evaluate("explnormpareto", "moment", arguments)
}

#' @rdname explnormpareto
#' @export
levexplnormpareto <- function(limit, sigma, alpha, theta1, theta2, order = 1) {
  arguments <- list(
    limit = limit, order = order, sigma = sigma, alpha = alpha, theta1 = theta1, theta2 = theta2
  )
  evaluate("explnormpareto", "limited_moment", arguments)
}

#' @rdname explnormpareto
#' @export
explnormpareto_parameters <- function(lambda, mu, sigma, alpha) {
  lambda <- check_positive(lambda, "lambda")
  sigma <- check_positive(sigma, "sigma")
  alpha <- check_positive(alpha, "alpha")
  if (!is_number(mu) || !is.finite(mu)) {
    abort("`mu` must be one finite number, not ", describe(mu), ".")
  }
  thresholds <- rust_explnormpareto_thresholds(lambda, as_column(mu, "mu"), sigma, alpha)
  if (length(thresholds) == 0 || !isTRUE(all(diff(c(0, thresholds, Inf)) > 0))) {
    abort(
      "With these values no `theta1` below `theta2` joins the exponential smoothly to the ",
      "lognormal. Lower `lambda` or `sigma`."
    )
  }
  list(sigma = sigma, alpha = alpha, theta1 = thresholds[1], theta2 = thresholds[2])
}
