test_that("a slip is named, in a fit, in a distribution and in dcomplnorm()", {
  d <- function(x, r) r * exp(-r * x)
  p <- function(q, r) 1 - exp(-r * q)
  slips <- list(
    "a rate is often passed for a scale" =
      list(d = function(x, r) dgamma(x, 2, scale = r), p = function(q, r) pgamma(q, 2, r)),
    "is 2 times the derivative" = list(d = function(x, r) 2 * r * exp(-r * x), p = p),
    "seems to give P\\(X > q\\)" = list(d = d, p = function(q, r) exp(-r * q)),
    "must rise to 1" = list(d = function(x, r) r * exp(-r * x) / 2, p = function(q, r) (1 - exp(-r * q)) / 2),
    "\"qown\" and \"pown\" disagree" = list(d = d, p = p, q = function(p, r) -log(1 - p) * r),
    "\"down\" has the argument `log`, but ignores it" = list(d = function(x, r, log = FALSE) r * exp(-r * x)),
    "\"pown\" has the argument `lower.tail`, but ignores" =
      list(d = d, p = function(q, r, lower.tail = TRUE) pexp(q, r)),
    "\"qown\" has the argument `lower.tail`, but ignores" =
      list(d = d, q = function(p, r, lower.tail = TRUE) qexp(p, r)),
    "`log.p`, but does not use it as" = list(d = d, p = function(q, r, log.p = FALSE) if (log.p) -r * q else pexp(q, r))
  )
  for (message in names(slips)) {
    for (as_given in c(identity, untranslated)) {
      down <- as_given(slips[[message]]$d)
      pown <- slips[[message]]$p
      qown <- slips[[message]]$q
      model <- composite(piece("own", c(r = 1), lower = 0))
      expect_error(fit_composite(losses(50), model), message)
      expect_error(composite_dist(model, 10), message)
      expect_error(pcomplnorm(3, "own", r = 0.3), message)
    }
  }
})

test_that("a slip that shows only at the result is named there", {
  d <- function(x, s, k) (1 + k * x / s)^(-1 / k - 1) / s
  p <- function(q, s, k) if (k > 0) 1 - (1 + k * q / s)^(-1 / k) else 1 - exp(-q / s)
  model <- composite(own_piece(d, p, c(s = 1, k = 2), lower = c(s = 0)))
  expect_relative(mean(composite_dist(model, 1, 0.5)), 2, 1e-8)
  expect_error(composite_dist(model, 1, -0.3), "disagree")
  expect_error(fit_composite(1 - ppoints(200)^0.3, model), "disagree")
})

test_that("a density alone is rescaled to a mass of one", {
  x <- losses(80)
  for (make in c(own_piece, piece_in_r)) {
    kernel <- make(function(x, a, s) x^(a - 1) * exp(-x / s), start = c(a = 1, s = 1))
    fit <- fit_composite(x, kernel)
    expect_within(fit$nll, fit_composite(x, "gamma")$nll, 1e-5)
    total <- gamma(coef(fit)[[1]]) * coef(fit)[[2]]^coef(fit)[[1]]
    expect_match(printed(fit), paste("\"down\" integrates to", number(total)), fixed = TRUE)
    expect_match(printed(regress_composite(x ~ 1, model = kernel)), "was scaled to 1")
    whole <- make(function(x, a, s) dgamma(x, a, scale = s), start = c(a = 1, s = 1))
    expect_false(grepl("scaled", printed(fit_composite(x, whole))))
  }
})

test_that("a density that takes one amount at a time works", {
  for (make in c(own_piece, piece_in_r)) {
    for (d in c(function(x, r) if (x < 0) 0 else r * exp(-r * x), function(x, r) r * exp(-r * max(x, 0)) + 0 * x)) {
      expect_relative(unname(coef(fit_composite(1:30, make(d, start = c(r = 1))))), 1 / 15.5, 1e-5)
    }
  }
})

test_that("a fit keeps the constants and helpers that it used, and a model reads them when it is used", {
  for (make in c(own_piece, piece_in_r)) {
    workspace <- list2env(list(power = 2, unrelated = runif(1e5)), parent = baseenv())
    evalq(hazard <- function(x, s) (x / s)^power, workspace)
    d <- evalq(function(x, s) {
      unrelated <- hazard(x, s)
      power * unrelated * exp(-unrelated) / x
    }, workspace)
    model <- composite(make(d, start = c(s = 1)))
    fit <- fit_composite(losses(50), model)
    expected <- unname(coef(fit)) * gamma(1.5)
    workspace$power <- 3
    expect_relative(mean(composite_dist(model, 1)), gamma(4 / 3), 1e-8)
    expect_relative(mean(fit), expected, 1e-8)
    saved <- serialize(fit, NULL)
    rm("hazard", envir = workspace)
    expect_lt(length(saved), 1e5)
    expect_relative(mean(unserialize(saved)), expected, 1e-8)
  }
})

test_that("it keeps those that are named by a string, and refuses to change with what it could not keep", {
  workspace <- list2env(list(power = 2), parent = baseenv())
  evalq(shape <- function() power, workspace)
  evalq(settings <- structure(list(shape = function() power), class = "settings"), workspace)
  fit_with <- function(code) {
    d <- eval(bquote(function(x, s) stats::dweibull(x, .(substitute(code)), s)), workspace)
    fit_composite(losses(50), own_piece(d, start = c(s = 1)))
  }
  withr::local_options(shape_in_test = 2)
  kept <- list(fit_with(get("power")), fit_with(do.call("shape", list())), fit_with(settings$shape()))
  changing <- fit_with(getOption("shape_in_test"))
  expected <- mean(changing)
  workspace$power <- 3
  withr::local_options(shape_in_test = 3)
  for (fit in kept) expect_relative(mean(fit), expected, 1e-6)
  expect_error(mean(changing), "no longer gives the values")
})

test_that("a distribution function that has only lost its digits gives way to the density", {
  d <- function(x, r, k) k * r * exp(-k - r * x + k * exp(-r * x)) / (1 - exp(-k))
  p <- function(q, r, k) (exp(k * exp(-r * q)) - exp(k)) / (1 - exp(k))
  model <- composite(piece_in_r(d, p, c(r = 1, k = 1)), "pareto1", join = "continuous")
  # With so small a rate the head is uniform, and `p` is rounding noise.
  dist <- composite_dist(model, theta = 2, head.r = 1.2e-15, head.k = 0.14, tail.shape = 1.5)
  expect_relative(pcomposite(c(1, 2), dist), c(0.3, 0.6), 1e-9)
  expect_match(printed(dist$model), "density is integrated")
  x <- danish() * 1e6
  fits <- lapply(list("invburr", written_piece("invburr", in_r = TRUE)), function(head) {
    fit_composite(x, composite(head, "invweibull"))
  })
  expect_within(fits[[2]]$nll, fits[[1]]$nll, 0.5)
})

test_that("only the options that are used need work", {
  p <- function(q, r, lower.tail = TRUE, log.p = FALSE) {
    if (!lower.tail && !log.p) stop("unfinished")
    pexp(q, r, lower.tail, log.p)
  }
  dist <- composite_dist(piece_in_r(function(x, r) dexp(x, r), p, c(r = 1)), 2)
  expect_relative(pcomposite(3, dist, lower.tail = FALSE), exp(-6), 1e-12)
})

test_that("a parameter that R takes for an abbreviation of `theta` is named", {
  down <- function(x, g, t = 1) g / t * (x / t)^(g - 1) / (1 + (x / t)^g)^2
  expect_error(dcomplnorm(3, "own", sigma = 0.5, g = 2, t = 1.5), "`t` of \"down\" for an abbreviation of `theta`")
  expect_relative(
    dcomplnorm(3, "own", sigma = 0.5, theta = 1, g = 2, t = 1.5),
    dcomplnorm(3, "llogis", sigma = 0.5, theta = 1, shape = 2, scale = 1.5), 1e-9
  )
})
