# The log of a function of (x, a, b) as the engine computes it, over its value at the first amount.
engine_logs <- function(f, x, values, lower) {
  family <- as_family(own_piece(f, start = values, lower = lower))
  none <- rep(list(no_answer), 5)
  made <- succeed(rust_user_family(list(
    names = names(values), start = values, lower = family$lower, upper = family$upper, strict = none,
    density = translate(family, "d")
  )))
  model <- list(families = "own", users = list(list(engine = made$pointer)), support = c(0.5, 3))
  found <- rust_evaluate(model, "d", c(list(x), as.list(unname(values))), TRUE, TRUE, host)
  found - found[1]
}

# Each is a function of two further expressions.
forms <- alist(
  u + v, u - v, u * v, u / (abs(v) + 0.5), -u, 1 - u, 1 + u, exp(-abs(u)), abs(u)^0.7, u^2, (1 + abs(u))^-tanh(v),
  log1p(abs(u)), expm1(atan(u)), sqrt(1 + u^2), pmin(u, v), pmax(u, v), ifelse(a < b, u, v), 1 - exp(-u^2), pnorm(u),
  gamma(1 + abs(sin(u))), beta(1 + abs(u), b^2), cosh(tanh(u)), sinh(cos(u)), (u^2 + 1)^-1 * v, plogis(u), dt(u, 3)
)

random_expression <- function(depth) {
  if (depth == 0) return(sample(list(quote(x), quote(x), quote(a), quote(b), 1, round(runif(1, 0.2, 3), 1)), 1)[[1]])
  parts <- list(u = random_expression(depth - 1), v = random_expression(sample(depth, 1) - 1))
  do.call(substitute, list(forms[[sample(length(forms), 1)]], parts))
}

test_that("random expressions are translated as R evaluates them, whatever the signs of the parameters", {
  withr::local_seed(1)
  for (trial in 1:150) {
    f <- function(x, a, b) NULL
    body(f) <- bquote(x * (0.1 + abs(.(random_expression(3)))) * (3 + atan(.(random_expression(2)))))
    lower <- if (trial %% 2 == 0) 0 else -Inf
    values <- c(a = runif(1, max(lower, -2), 2), b = runif(1, max(lower, -2), 2))
    x <- runif(7, 0.5, 3)
    expected <- log(vapply(x, f, 0, values[[1]], values[[2]]))
    expect_within(engine_logs(f, x, values, lower), expected - expected[1], 1e-10, info = deparse1(body(f)))
  }
})

test_that("every d and p function of stats and actuar that has a formula is translated rightly", {
  skip_if_not_installed("actuar")
  for (package in names(distribution_formulas)) {
    for (name in names(distribution_formulas[[package]])) {
      d <- getExportedValue(package, paste0("d", name))
      p <- getExportedValue(package, paste0("p", name))
      labels <- setdiff(names(formals(d))[-1], c("log", "ncp", "dispersion", if (takes(d, "scale")) "rate"))
      start <- stats::setNames(c(0.8, 2.3, 1.4, 0.6, 1.9)[seq_along(labels)], labels)
      piece <- own_piece(d, p, start, lower = -Inf)
      expect_translated(piece)
      expect_type(translate(as_family(piece), "p"), "list")
      dist <- composite_dist(piece, start)
      at <- function(f, x, ...) do.call(f, c(list(x), start, ...))
      x <- qcomposite(c(0.01, 0.4, 0.9, 0.999), dist)
      above_zero <- at(p, 0, lower.tail = FALSE)
      expect_relative(dcomposite(x, dist), at(d, x) / above_zero, 1e-10, name)
      expect_relative(pcomposite(x, dist, lower.tail = FALSE), at(p, x, lower.tail = FALSE) / above_zero, 1e-9, name)
    }
  }
})

test_that("ordinary ways to write a density are translated", {
  constants <- list(half = 0.5, weights = c(0.3, 0.7))
  hazard <- function(x, rate, power = 1) (rate * x)^power
  ways <- list(
    function(x, r, log = FALSE) {
      value <- log(r) - hazard(rate = r, x)
      if (log) value else exp(value)
    },
    function(x, r) {
      if (r <= 0) stop("`r` must be positive")
      stopifnot(is.numeric(x), all(x >= 0))
      if (x < 0) return(0)
      return(r * exp(-r * x))
    },
    function(x, r) {
      out <- numeric(length(x))
      ok <- x > 0 & is.finite(x)
      out[ok] <- r / exp(r * x[ok])
      out[is.na(out)] <- 0
      out
    },
    function(x, r, ...) stats::dgamma(x, 2 * constants$half, rate = r, ...),
    function(x, r) {
      total <- 0
      for (i in seq_along(constants$weights)) total <- total + constants$weights[i] * dexp(x, r)
      total
    },
    function(x, r) {
      survival <- function(t) exp(-r * max(t, 0))
      if (r > 1 && x > 2) size <- r else size <- r^2 / r
      size * survival(x)
    }
  )
  x <- losses(60)
  for (d in ways) {
    piece <- own_piece(d, start = c(r = 1))
    expect_translated(piece)
    expect_relative(unname(coef(fit_composite(x, piece))), 1 / mean(x), 1e-6)
  }
})

test_that("what cannot be translated runs through R, and printing says why", {
  deep <- long <- function(x, r) NULL
  body(deep) <- Reduce(function(code, i) call("+", code, 0), 1:400, quote(dexp(x, r)))
  body(long) <- as.call(c(quote(`{`), rep(list(quote(r <- r * 1)), 5000), quote(dexp(x, r))))
  again <- function(x, r, times = 3) if (times == 0) dexp(x, r) else again(x, r, times - 1)
  settings <- list2env(list(one = 1))
  obstacles <- list(
    "besselK\\(\\)" = function(x, r) dexp(x, r) * besselK(r, 1) / besselK(r, 1), "too deeply nested" = deep,
    "too long" = long, "calls itself" = again, "an environment" = function(x, r) dexp(x * settings$one, r),
    "dchisq\\(\\)" = function(x, r) 2 * r * dchisq(2 * r * x, 2, ncp = 0)
  )
  for (reason in names(obstacles)) {
    model <- composite(own_piece(obstacles[[reason]], start = c(r = 1)))
    expect_match(paste(capture.output(print(model)), collapse = " "), paste0("not translated, as .*", reason))
    expect_relative(dcomposite(1:3, composite_dist(model, 2)), dexp(1:3, 2), 1e-9)
  }
})

expect_same_logs <- function(x, own, built_in, name) {
  expect_within(dcomposite(x, own, log = TRUE), dcomposite(x, built_in, log = TRUE), 1e-9, info = name)
  for (lower in c(TRUE, FALSE)) {
    expect_within(pcomposite(x, own, lower, TRUE), pcomposite(x, built_in, lower, TRUE), 1e-9, info = name)
  }
}

test_that("copies of built-in families agree with them out to probabilities of 1e-100", {
  for (name in copied_families) {
    count <- length(written_families[[name]]$start)
    for (values in list(c(2.6, 0.7, 3e5), c(0.4, 5, 1.7))) {
      values <- if (name == "lnorm") values[1:2] else c(values[seq_len(count - 1)], values[3])
      built_in <- composite_dist(name, values)
      x <- c(qcomposite(10^-c(100, 30, 8, 1), built_in), qcomposite(10^-c(100, 30, 8, 1), built_in, lower.tail = FALSE))
      for (has_p in c(TRUE, FALSE)) {
        expect_same_logs(x, composite_dist(written_piece(name, has_p = has_p), values), built_in, name)
      }
    }
  }
})
