test_that("none of CompLognormal's eight faults remains", {
  llogis <- function(f, x, by = 1, ...) {
    f(x * by, "llogis", 0.4, 0.5 * by, ..., shape = 1, scale = 0.8 * by)
  }
  expect_within(llogis(qcomplnorm, 0.01, lower.tail = FALSE), 109.4256, 1e-4)
  expect_identical(is.na(llogis(dcomplnorm, c(1, NA, 2, 0.1))), c(FALSE, TRUE, FALSE, FALSE))
  expect_relative(llogis(dcomplnorm, 1, by = 1e-6), 0.3402025e6, 1e-6)
  expect_gt(pcomplnorm(1e9, "pareto1", 0.2, 1.2, lower.tail = FALSE, shape = 2, min = 0.5), 0)
  expect_within(diff(dcomplnorm(c(999, 1000), "exp", log = TRUE, rate = 1)), -1, 1e-10)
  at_min <- dcomplnorm(1:2, "pareto1", 0.2, 1.2, shape = 1.3, min = 1.2)
  expect_within(at_min, c(0.7733459, 0.2379361), 1e-7)
  expect_within(dcomplnorm(c(1, 1), "exp", 1, c(0.5, 2), rate = 1), c(0.4217342, 0.3954938), 1e-7)
  dlocal <- function(x, rate) rate * exp(-rate * x)
  plocal <- function(q, rate) 1 - exp(-rate * q)
  expect_relative(dcomplnorm(1:3, "local", rate = 2), dcomplnorm(1:3, "exp", rate = 2), 1e-9)
  expect_relative(sapply(3, dcomplnorm, "local", rate = 2), dcomplnorm(3, "exp", rate = 2), 1e-9)
})

test_that("a bare family of one's own equals its kernel, at any scale and far out", {
  dbare <- function(x, a, b) a / b * (1 + x / b)^(-a - 1)
  pbare <- function(q, a, b) 1 - (1 + q / b)^-a
  for (unit in c(1e-9, 1, 1e12)) {
    both <- function(f, x, ...) {
      own <- f(x, "bare", 0.5, 2 * unit, ..., a = 1.7, b = unit)
      expect_relative(own, f(x, "pareto", 0.5, 2 * unit, ..., shape = 1.7, scale = unit), 1e-8)
    }
    x <- unit * c(0.1, 2, 5, 1e4, 1e12)
    both(dcomplnorm, x)
    both(pcomplnorm, x)
    both(pcomplnorm, x, lower.tail = FALSE)
    both(qcomplnorm, c(1e-20, 0.01, 0.5, 0.99), lower.tail = FALSE)
    expect_identical(qcomplnorm(0:1, "bare", 0.5, 2 * unit, a = 1.7, b = unit), c(0, Inf))
  }
})

test_that("each kernel equals the function that it stands in for", {
  for (spec in names(known$kernels)) {
    own <- switch(spec,
      pareto1 = list(1.5, 0.5), gpd = list(0.3, 1.2, 0.4), frechet = list(0, 1.2, 1.4),
      exp = , invexp = list(0.7), trbeta = list(1.5, 2, 0.8, 0.6), list(1.5, 2)
    )
    dsame <- family_function("d", spec, own)
    psame <- family_function("p", spec, own)
    for (f in c(dcomplnorm, pcomplnorm)) {
      flags <- if (identical(f, dcomplnorm)) list(FALSE) else list(FALSE, TRUE)
      kernel <- do.call(f, c(list(c(0.5, 2, 9), spec, 0.6, 1.3), flags, own))
      expect_relative(kernel, f(c(0.5, 2, 9), "same", 0.6, 1.3), 1e-8, spec)
    }
  }
})

test_that("a visible function of another package wins over the kernel", {
  dpareto <- function(x, shape, scale) stats::dgamma(x, shape, scale = scale)
  ppareto <- function(q, shape, scale) stats::pgamma(q, shape, scale = scale)
  expected <- dcomplnorm(1:3, "gamma", shape = 2, scale = 3)
  expect_relative(dcomplnorm(1:3, "pareto", shape = 2, scale = 3), expected, 1e-9)
})

test_that("tails without a kernel have mass one and invert", {
  skip_if_not_installed("evd")
  cases <- list(list("norm", mean = 1, sd = 2), list("f", 5, 3), list("frechet", -1, 2, 3))
  for (case in cases) {
    at <- function(f, x, ...) do.call(f, c(list(x, case[[1]], 0.5, 1.5, ...), case[-1]))
    d <- function(x) at(dcomplnorm, x, FALSE)
    mass <- integrate(d, 0, 1.5)$value + integrate(d, 1.5, Inf, rel.tol = 1e-9)$value
    expect_within(mass, 1, 1e-7)
    p <- c(0.001, 0.4, 0.999)
    expect_relative(at(pcomplnorm, at(qcomplnorm, p, FALSE, TRUE), FALSE, TRUE), p, 1e-9)
  }
})

test_that("the tail's arguments recycle, with or without a kernel", {
  one_by_one <- mapply(function(x, sd) dcomplnorm(x, "norm", sd = sd), 1:4, c(1, 2))
  expect_relative(dcomplnorm(1:4, "norm", sd = c(1, 2)), one_by_one, 1e-12)
  expect_identical(dcomplnorm(1, "norm", sd = c(1, NA))[2], NA_real_)
  expect_identical(dcomplnorm(1, "norm", sd = numeric()), numeric())
  expect_warning(expect_identical(dcomplnorm(2, "norm", sd = -1), NaN), "NaNs produced")
  by_rate <- dcomplnorm(2, "gamma", shape = 2, rate = 4)
  expect_identical(by_rate, dcomplnorm(2, "gamma", shape = 2, scale = 0.25))
  dmix <- function(x, rates) rowMeans(outer(x, rates, dexp))
  pmix <- function(q, rates) rowMeans(outer(q, rates, pexp))
  expect_relative(dcomplnorm(1:3, "mix", rates = c(2, 2)), dcomplnorm(1:3, "exp", rate = 2), 1e-9)
})

test_that("draws are quantiles of the seed's uniforms", {
  for (spec in c("weibull", "chisq")) {
    drawn <- withr::with_seed(3, rcomplnorm(20, spec, 0.5, 2, 3))
    expected <- withr::with_seed(3, qcomplnorm(runif(20), spec, 0.5, 2, FALSE, TRUE, 3))
    expect_identical(drawn, expected)
  }
  expect_length(rcomplnorm(2, "exp", rate = 1:5), 2)
})

test_that("bad calls name their cause", {
  expect_error(dcomplnorm(1, "burr", shape1 = 1, shape2 = 1, scael = 1), "`scael`")
  expect_error(dcomplnorm(1, "burr", shape1 = 1), "`shape2` is missing")
  expect_error(dcomplnorm(1, "norm", sdd = 1), "unused argument")
  expect_error(dcomplnorm(1, "nowhere"), "dnowhere")
  expect_error(dcomplnorm(1, c("exp", "exp")), "`spec` must be one name")
  expect_error(dcomplnorm("1", "exp"), "`x` is text")
  expect_error(pcomplnorm(1, "norm", lower.tail = NA), "`lower.tail` must be TRUE or FALSE")
})

test_that("the R Journal's fit by nlm is reproduced", {
  x <- danish()
  nll <- function(p) {
    p <- exp(p)
    -sum(dcomplnorm(x, "frechet", p[1], p[2], scale = p[3], shape = p[4], log = TRUE))
  }
  found <- suppressWarnings(nlm(nll, c(0, 0, 0, 0)))
  expect_within(found$minimum, 3859.293, 1e-3)
  expect_within(found$estimate, c(-1.7178497, 0.1176224, -0.2872701, 0.4130180), 1e-3)
})

test_that("long runs of draws equal the quantiles of the same uniforms, at any thread count", {
  for (threads in 1:2) {
    withr::local_options(complnorm.threads = threads)
    for (spec in c("exp", "logis")) {
      drawn <- withr::with_seed(1, c(rcomplnorm(50001, spec, 0.5, 2), runif(1)))
      expected <- withr::with_seed(1, c(qcomplnorm(runif(50001), spec, 0.5, 2), runif(1)))
      expect_identical(drawn, expected)
    }
  }
  expect_warning(invalid <- rcomplnorm(50001, "exp", -1), "NaNs produced")
  expect_identical(invalid, rep(NaN, 50001))
})
