# The 16 standard families in plain R, for the baselines. In z = log(x / scale) each has a log
# density, a slope, the z at which the slope is e, and a log tail probability.

softplus <- function(s) pmax(s, 0) + log1p(exp(-abs(s)))

lognormal <- function(sigma) {
  list(
    density = function(z) dnorm(z, 0, sigma, log = TRUE), slope = function(z) -z / sigma^2,
    locate = function(e) -e * sigma^2,
    tail = function(z, lower) pnorm(z, 0, sigma, lower, TRUE)
  )
}

transformed_gamma <- function(alpha, power) {
  list(
    density = function(z) log(abs(power)) - lgamma(alpha) + alpha * power * z - exp(power * z),
    slope = function(z) power * (alpha - exp(power * z)),
    locate = function(e) log(alpha - e / power) / power,
    tail = function(z, lower) pgamma(exp(power * z), alpha, 1, 1, lower == (power > 0), TRUE)
  )
}

transformed_beta <- function(alpha, power, tau) {
  list(
    density = function(z) {
      log(power) - lbeta(alpha, tau) + tau * power * z - (alpha + tau) * softplus(power * z)
    },
    slope = function(z) power * (tau - (alpha + tau) * plogis(power * z)),
    locate = function(e) log((tau * power - e) / (alpha * power + e)) / power,
    tail = function(z, lower) {
      if (isTRUE(z < 0)) return(pbeta(plogis(power * z), tau, alpha, lower.tail = lower, log.p = TRUE))
      pbeta(plogis(-power * z), alpha, tau, lower.tail = !lower, log.p = TRUE)
    }
  )
}

inverse_gaussian <- function(phi) {
  list(
    density = function(z) (log(phi / (2 * pi)) - z) / 2 - 2 * phi * sinh(z / 2)^2,
    slope = function(z) -0.5 - phi * sinh(z), locate = function(e) asinh(-(e + 0.5) / phi),
    tail = function(z, lower) {
      main <- pnorm(2 * sqrt(phi) * sinh(z / 2), 0, 1, lower, TRUE)
      rest <- 2 * phi + pnorm(-2 * sqrt(phi) * cosh(z / 2), log.p = TRUE)
      main + log1p((2 * lower - 1) * exp(rest - main))
    }
  )
}

plain_families <- list(
  lnorm = lognormal, invgauss = inverse_gaussian,
  exp = function() transformed_gamma(1, 1), invexp = function() transformed_gamma(1, -1),
  gamma = function(a) transformed_gamma(a, 1), invgamma = function(a) transformed_gamma(a, -1),
  weibull = function(a) transformed_gamma(1, a), invweibull = function(a) transformed_gamma(1, -a),
  burr = function(a, b) transformed_beta(a, b, 1), invburr = function(a, b) transformed_beta(1, b, a),
  genpareto = function(a, b) transformed_beta(a, 1, b), llogis = function(a) transformed_beta(1, a, 1),
  paralogis = function(a) transformed_beta(a, a, 1),
  invparalogis = function(a) transformed_beta(1, a, a),
  pareto = function(a) transformed_beta(a, 1, 1), invpareto = function(a) transformed_beta(1, 1, a)
)

shape_count <- function(family) length(formals(plain_families[[family]]))

# A smooth pair. `p` holds the logs of theta, the tail's scale, the head's shapes and the tail's.
plain_pair <- function(head, tail, p) {
  shapes <- as.list(unname(exp(p[-(1:2)])))
  is_heads <- seq_along(shapes) <= shape_count(head)
  left <- do.call(plain_families[[head]], shapes[is_heads])
  right <- do.call(plain_families[[tail]], shapes[!is_heads])
  z <- c(left$locate(right$slope(p[[1]] - p[[2]])), p[[1]] - p[[2]])
  heights <- c(left$density(z[1]), right$density(z[2]))
  masses <- c(left$tail(z[1], TRUE), right$tail(z[2], FALSE)) - heights
  levels <- -heights - masses[1] - softplus(masses[2] - masses[1])
  list(
    cut = p[[1]], head = function(y) levels[1] + left$density(y - p[[1]] + z[1]) - y,
    tail = function(y) levels[2] + right$density(y - p[[2]]) - y,
    # Beyond this the sum is rounding error, which an optimiser would exploit.
    sound = isTRUE(all(abs(heights) < 1e7, abs(p) < 20))
  )
}
