# What a careful user would write in plain R: vectorised, with no numerical derivative in a density.

finite_or_large <- function(value) if (isTRUE(is.finite(value))) value else 1e10

# `y` is the sorted logs of the losses.
plain_pair_nll <- function(p, head, tail, y) {
  pair <- if (!anyNA(p)) plain_pair(head, tail, p)
  if (!isTRUE(pair$sound)) return(1e10)
  count <- findInterval(pair$cut, y)
  above <- y[seq.int(count + 1, length.out = length(y) - count)]
  finite_or_large(-sum(pair$head(y[seq_len(count)])) - sum(pair$tail(above)))
}

# The least NLL from twelve thresholds. `minimise` takes a start and a function.
plain_pair_fit <- function(x, head, tail, minimise = function(p, f) nlminb(p, f)$objective) {
  y <- sort(log(x))
  nll <- function(p) plain_pair_nll(p, head, tail, y)
  shapes <- log(rep(c(4, 1.5), c(shape_count(head), shape_count(tail))))
  if (head == "lnorm") shapes[1] <- log(0.3)
  from <- function(cut) {
    starts <- lapply(-3:3, function(shift) c(cut, cut + shift, shapes))
    minimise(starts[[which.min(vapply(starts, nll, 0))]], nll)
  }
  suppressWarnings(min(vapply(quantile(y, (1:12) / 13), from, 0)))
}

plain_three_pieces <- function(x) {
  y <- log(x)
  nll <- function(p) {
    sigma <- exp(p[1])
    alpha <- exp(p[2])
    cuts <- p[3] + c(0, exp(p[4]))
    mu <- cuts[2] - alpha * sigma^2
    pace <- 1 + (cuts[1] - mu) / sigma^2
    heights <- dnorm(cuts, mu, sigma)
    if (!isTRUE(pace > 0 && heights[2] > 1e-300)) return(1e10)
    # Lower tails would cancel at large sigma, and give an optimum that is only rounding error.
    body <- -diff(pnorm(cuts, mu, sigma, lower.tail = FALSE))
    mass <- heights[1] * expm1(pace) / pace + body + heights[2] / alpha
    low <- y[y <= cuts[1]] - cuts[1]
    high <- y[y > cuts[2]] - cuts[2]
    total <- sum(log(heights[1]) + low - pace * expm1(low)) + sum(log(heights[2]) - alpha * high) +
      sum(dnorm(y[y > cuts[1] & y <= cuts[2]], mu, sigma, log = TRUE))
    finite_or_large(sum(y) + length(y) * log(mass) - total)
  }
  from <- function(cut) nlminb(c(log(0.7), log(1.5), cut, log(0.5)), nll)$objective
  suppressWarnings(min(vapply(quantile(y, (1:12) / 13), from, 0)))
}

# From twelve splits of the losses between the parts.
plain_two_burrs <- function(x) {
  y <- log(x)
  density <- function(p) {
    s <- exp(p[2]) * (y - p[3])
    exp(p[1] + p[2] + s - (exp(p[1]) + 1) * softplus(s))
  }
  nll <- function(p) finite_or_large(sum(y - log(plogis(p[1]) * density(p[2:4]) + plogis(-p[1]) * density(p[5:7]))))
  from <- function(share) {
    own <- function(part) c(0, log(1.8 / sd(part)), mean(part))
    is_low <- y <= quantile(y, share)
    nlminb(c(qlogis(share), own(y[is_low]), own(y[!is_low])), nll)$objective
  }
  suppressWarnings(min(vapply((1:12) / 13, from, 0)))
}

# Cooray and Ananda's model by likelihood (a = 0) or by density power divergence.
plain_cooray_fit <- function(x, a) {
  k <- 0.3722388980356186
  level <- 1 / (1 + pnorm(k))
  objective <- function(p) {
    alpha <- exp(p[1])
    z <- log(x) - p[2]
    log_density <- log(level * alpha) - p[2] - (alpha + 1) * z - (pmin(z, 0) * alpha / k)^2 / 2
    if (a == 0) return(-mean(log_density))
    g <- a + alpha + a * alpha
    t <- g * k / (alpha * sqrt(1 + a))
    whole <- (level * alpha)^(1 + a) * exp(-a * p[2]) * (1 + t * pnorm(t) / dnorm(t)) / g
    finite_or_large(whole - (1 + 1 / a) * mean(exp(a * log_density)))
  }
  exp(optim(c(0, log(median(x))), objective, control = list(reltol = 1e-10))$par)
}

# Lognormal head and Burr tail, with the arguments of dcomplnorm().
plain_burr <- function(sigma, theta, shape1, shape2, scale) {
  odds <- function(x) (x / scale)^shape2
  decay <- shape1 * shape2 * odds(theta) / (1 + odds(theta))
  t <- sigma * (decay - shape2 / (1 + odds(theta)))
  mu <- log(theta) - sigma * t
  weight <- 1 / (1 + dnorm(t) / (sigma * pnorm(t) * decay))
  low <- weight / pnorm(t)
  high <- (1 - weight) * (1 + odds(theta))^shape1
  piecewise <- function(x, cut, head, tail) {
    is_head <- x <= cut
    x[is_head] <- head(x[is_head])
    x[!is_head] <- tail(x[!is_head])
    x
  }
  tail_density <- function(x, u = odds(x)) high * shape1 * shape2 * u / (x * (1 + u)^(shape1 + 1))
  tail_cdf <- function(x) 1 - high * (1 + odds(x))^-shape1
  tail_quantile <- function(p) scale * (((1 - p) / high)^(-1 / shape1) - 1)^(1 / shape2)
  list(
    d = function(x) piecewise(x, theta, function(x) low * dlnorm(x, mu, sigma), tail_density),
    p = function(x) piecewise(x, theta, function(x) low * plnorm(x, mu, sigma), tail_cdf),
    q = function(p) piecewise(p, weight, function(p) qlnorm(p / low, mu, sigma), tail_quantile)
  )
}

# Weibull head and inverse Weibull tail, as fitdistrplus wants it.
dplainwiw <- function(x, theta, head, shape, scale) {
  if (!isTRUE(min(theta, head, shape, scale) > 0)) return(x * NaN)
  pair <- plain_pair("weibull", "invweibull", log(c(theta, scale, head, shape)))
  y <- log(x)
  is_head <- y <= pair$cut
  y[which(is_head)] <- pair$head(y[which(is_head)])
  y[which(!is_head)] <- pair$tail(y[which(!is_head)])
  exp(y)
}

# Lognormal head and generalised Pareto tail, continuous, profiled over given thresholds.
plain_lnorm_gpd <- function(x, thresholds) {
  at <- function(u) {
    below <- x[x <= u]
    excess <- x[x > u] - u
    nll <- function(p) {
      survival <- plnorm(u, p[1], exp(p[2]), lower.tail = FALSE)
      scale <- survival / dlnorm(u, p[1], exp(p[2]))
      tail <- log(survival / scale) - (1 + 1 / p[3]) * log1p(p[3] * excess / scale)
      finite_or_large(-sum(dlnorm(below, p[1], exp(p[2]), log = TRUE)) - sum(tail))
    }
    optim(c(mean(log(x)), log(sd(log(x))), 0.5), nll, method = "BFGS")$value
  }
  suppressWarnings(min(vapply(thresholds, at, 0)))
}
