# Composite distributions written out in plain R from pieces(), on stats, actuar and evd.

# A beta variable times its threshold. Written out, it also goes on beyond that threshold.
power_function <- function(prefix, shape, max) {
  if (prefix == "d") function(x) shape * x^(shape - 1) / max^shape else function(x) (x / max)^shape
}

family_function <- function(prefix, family, parameters) {
  if (family == "power") return(power_function(prefix, parameters$shape, parameters$max))
  owner <- known$kernels[[family]]$owner
  testthat::skip_if_not_installed(owner)
  f <- getExportedValue(owner, paste0(prefix, family))
  function(x, ...) do.call(f, c(list(x), parameters, list(...)))
}

oracle <- function(dist) {
  rows <- pieces(dist)
  parts <- lapply(seq_len(nrow(rows)), function(i) {
    d <- family_function("d", rows$family[i], rows$parameters[[i]])
    p <- family_function("p", rows$family[i], rows$parameters[[i]])
    is_last <- i == nrow(rows)
    rise <- function(x) if (is_last) -p(x, lower.tail = FALSE) else p(x)
    mass <- rise(rows$upper[i]) - rise(rows$lower[i])
    list(
      d = function(x) rows$weight[i] * d(x) / mass,
      p = function(x) {
        inside <- pmin(pmax(x, rows$lower[i]), rows$upper[i])
        rows$weight[i] * (rise(inside) - rise(rows$lower[i])) / mass
      }
    )
  })
  list(
    parts = parts,
    d = function(x) {
      piece <- findInterval(x, rows$lower, left.open = TRUE)
      for (i in unique(piece)) x[piece == i] <- parts[[i]]$d(x[piece == i])
      x
    },
    p = function(x) Reduce(`+`, lapply(parts, function(part) part$p(x)))
  )
}

# The same in logs, which a piece far out in its own tail needs.
oracle_nll <- function(dist, x) {
  rows <- pieces(dist)
  share <- function(i) {
    d <- family_function("d", rows$family[i], rows$parameters[[i]])
    p <- family_function("p", rows$family[i], rows$parameters[[i]])
    mass <- p(rows$upper[1], lower.tail = i == 1, log.p = TRUE)
    sum(d(x[x > rows$lower[i] & x <= rows$upper[i]], log = TRUE) + log(rows$weight[i]) - mass)
  }
  -share(1) - share(2)
}

# The integral of f over amounts, taken in log x and split at the thresholds.
integral <- function(f, dist, from = 0, to = Inf) {
  cuts <- c(thresholds(dist), qcomposite(c(1e-6, 0.5, 1 - 1e-6), dist))
  edges <- log(sort(c(max(from, 1e-90), cuts[cuts > from & cuts < to], min(to, 1e90))))
  over <- function(a, b) {
    g <- function(y) exp(y) * f(exp(y))
    stats::integrate(g, a, b, rel.tol = 1e-11, abs.tol = 0, subdivisions = 2000)$value
  }
  sum(mapply(over, edges[-length(edges)], edges[-1]))
}

# Scollnik's model from its formulas alone.
plain_lnormpareto <- function(values) {
  sigma <- values[[1]]
  alpha <- values[[2]]
  theta <- values[[3]]
  k <- alpha * sigma
  r <- 1 / (1 + stats::dnorm(k) / (k * stats::pnorm(k)))
  mu <- log(theta) - alpha * sigma^2
  head <- r / stats::pnorm(k)
  tail <- function(x) (1 - r) * (theta / x)^alpha
  list(
    d = function(x) ifelse(x <= theta, head * stats::dlnorm(x, mu, sigma), alpha / x * tail(x)),
    p = function(x) ifelse(x <= theta, head * stats::plnorm(x, mu, sigma), 1 - tail(x))
  )
}

# Checks that the fit's NLL is the plain one, and that optim() can do no better.
expect_optimum <- function(fit, nll) {
  objective <- function(logs) nll(plain_lnormpareto(exp(logs)))
  expect_within(objective(log(coef(fit))), fit$nll, 1e-7)
  found <- stats::optim(log(coef(fit)) + 0.05, objective, control = list(reltol = 1e-13))
  expect_within(fit$nll, found$value, 1e-5)
  hessian <- stats::optimHess(log(coef(fit)), objective)
  expect_relative(standard_errors(fit), sqrt(diag(solve(hessian))) * coef(fit), 0.03)
}
