places <- list(
  function(f) composite(f), function(f) composite("weibull", f),
  function(f) composite(f, "pareto1", join = "continuous"), function(f) composite(f, "invweibull")
)

test_that("a copy of a built-in family reaches its fit in every place and currency", {
  x <- danish()
  for (i in seq_along(copied_families)) {
    for (j in seq_along(places)) {
      unit <- if ((i + j) %% 2 == 0) 1e6 else 1
      known <- fit_composite(x * unit, places[[j]](copied_families[i]))
      own <- fit_composite(x * unit, places[[j]](written_piece(copied_families[i], has_p = (i + j) %% 3 > 0)))
      label <- paste(copied_families[i], j)
      expect_lt(own$nll, known$nll + if (known$boundary) 0.5 else 0.01, label = label)
      if (abs(own$nll - known$nll) < 0.01) expect_identical(own$boundary, known$boundary, label = label)
    }
  }
})

test_that("so does one that is not translated", {
  x <- danish() * 1e6
  for (place in places) {
    own <- fit_composite(x, place(written_piece("weibull", in_r = TRUE)))
    expect_within(own$nll, fit_composite(x, place("weibull"))$nll, 0.01)
  }
})

test_that("the scale is found however it is written, and is what a smooth join derives", {
  ways <- list(
    list(function(x, k, s) dweibull(x, k, s), c(k = 9, s = 4e7)),
    list(function(x, k, s) k * s * x^(k - 1) * exp(-s * x^k), c(k = 1, s = 1)),
    list(function(x, s, k) dweibull(x, 1 / k, sqrt(s)), c(s = 1e-3, k = 1)),
    list(function(x, k, s) dweibull(x, k, 10^s), c(k = 1, s = 0), c(k = 0)),
    list(function(x, k, s) dweibull(x, k, exp(-s / k)), c(k = 1, s = 1), -Inf)
  )
  x <- 1e6 * losses(300)
  known <- fit_composite(x, composite("weibull", "pareto1"))
  for (way in ways) {
    for (make in c(own_piece, piece_in_r)) {
      own <- fit_composite(x, composite(make(way[[1]], NULL, way[[2]], c(way, 0)[[3]]), "pareto1"))
      expect_named(coef(own), c("theta", "head.k", "tail.shape"))
      expect_within(own$nll, known$nll, 1e-3)
      expect_relative(standard_errors(own)[-2], standard_errors(known)[-2], 0.02)
    }
  }
})

test_that("`derived` names another parameter, and the join is then still smooth", {
  head <- own_piece(written_families$gamma$d, start = c(a = 1, s = 1), derived = "a")
  dist <- composite_dist(composite(head, "pareto1"), theta = 6, head.s = 1.5, tail.shape = 2)
  expect_relative(pieces(dist)$parameters[[1]]$a, 6 / 1.5 - 2, 1e-10)
  lindley <- composite_dist(composite(written_piece("lindley"), "pareto1"), theta = 3e6, tail.shape = 2)
  expect_relative(pieces(lindley)$parameters[[1]]$a, (3 + 3e6 / (1 + 3e6)) / 3e6, 1e-10)
})

test_that("a density with a pole at zero has the right fit and means", {
  x <- withr::with_seed(1, -log(1 - runif(2000)^2))
  for (in_r in c(FALSE, TRUE)) {
    for (has_p in c(FALSE, TRUE)) {
      own <- written_piece("expexp", in_r, has_p)
      dist <- composite_dist(own, a = 0.5, r = 1)
      expect_relative(mean(dist), 2 - 2 * log(2), 1e-7)
      expect_within(limited_mean(dist, 10), 0.6136829, 1e-6)
    }
    expect_within(coef(fit_composite(x, composite(own, "pareto1", join = "continuous")))[["head.a"]], 0.5, 0.03)
    expect_within(coef(fit_composite(x, own, "mdpde")), c(0.5, 1), 0.03)
  }
})

test_that("a parameter may end the support on either side", {
  x <- 100 * ppoints(300)^(-1 / 1.8)
  for (make in c(own_piece, piece_in_r)) {
    pareto <- written_families$pareto1
    unguarded <- function(x, a, m) a * m^a / x^(a + 1)
    for (own in list(make(pareto$d, start = pareto$start), make(unguarded, pareto$p, pareto$start))) {
      fit <- fit_composite(x, own)
      expect_relative(unname(coef(fit)), c(1 / mean(log(x / min(x))), min(x)), 1e-5)
      expect_identical(fit$fates, c("regular", "ends"))
      expect_relative(standard_errors(fit)[[1]], coef(fit)[[1]] / sqrt(300), 1e-3)
      expect_relative(coef(fit_composite(x, own, fixed = c(m = min(x)))), coef(fit), 1e-5)
    }
    power <- make(function(x, a, b) (x < 1 / b) * a * b^a * x^(a - 1), start = c(a = 1, b = 1))
    expect_relative(unname(coef(fit_composite(1 / x, power))), unname(coef(fit)), 1e-5)
    flat <- make(function(x, from, width) dunif(x, from, from + width), start = c(from = 1, width = 1))
    expect_relative(unname(coef(fit_composite(300:900, flat))), c(300, 600), 1e-6)
    shifted <- make(function(x, r, m) dexp(x - m, r), start = c(r = 1, m = 0), lower = c(r = 0))
    expect_relative(unname(coef(fit_composite(300:900, shifted))), c(1 / 300, 300), 1e-5)
  }
})

test_that("the interval of such a parameter is the exact one, in any currency", {
  above <- own_piece(function(x, a, m) ifelse(x > m, 0, a * x^(a - 1) / m^a), start = c(a = 1, m = 1))
  u <- withr::with_seed(1, runif(200))
  for (unit in c(1e-3, 1, 1e6)) {
    for (sign in c(-1, 1)) {
      x <- unit * u^(sign / 2)
      fit <- fit_composite(x, if (sign < 0) written_piece("pareto1") else above)
      # The gap in logs, over the mean gap to the other losses, has an F distribution on 2 and 2(n - 1) degrees.
      end <- if (sign < 0) min(x) else max(x)
      exact <- end * exp(sign * qf(0.95, 2, 398) * mean(abs(log(x / end))) / 199)
      expect_relative(confint(fit, "m")[1, ], sort(c(end, exact)), 1e-4)
    }
  }
})

test_that("the intervals of quantiles and prices allow for an end that lies on a loss", {
  u <- withr::with_seed(1, runif(200))
  x <- 1000 * u^(-1 / 2)
  fit <- fit_composite(x, written_piece("pareto1"))
  # So low a quantile is the end itself, whose gap from the smallest loss has the F distribution above.
  lowest <- quantile(fit, 1e-7, interval = TRUE)
  expect_relative(log(min(x) / lowest$lower), qf(0.975, 2, 398) * mean(log(x / min(x))) / 199, 0.1)
  above <- own_piece(function(x, a, m) ifelse(x > m, 0, a * x^(a - 1) / m^a), start = c(a = 1, m = 1))
  y <- 1000 * sqrt(u)
  layer <- layer_table(fit_composite(y, above), max(y), 1000)
  truth <- integrate(function(x) 1 - (x / 1000)^2, max(y), 1000)$value
  expect_within(layer$cost, 0, 1e-6)
  expect_gt(layer$upper, truth)
})

test_that("a tail that ends at an estimate beyond the losses is noted with its prices, and a known end is not", {
  x <- 1 + 10 / 0.3 * (1 - ppoints(100)^0.3)
  is_noted <- function(fit) any(grepl("fitted tail ends at", attr(layer_table(fit, 2, 10), "notes")))
  typed <- own_piece(function(x, s, k) (1 + k * x / s)^(-1 / k - 1) / s, NULL, c(s = 1, k = 0.1), c(s = 0))
  below_50 <- own_piece(function(x, a, b) dbeta(x / 50, a, b) / 50, start = c(a = 1, b = 1))
  expect_true(is_noted(fit_composite(x, "gpd", truncated_below = 1)))
  expect_true(is_noted(fit_composite(x, typed)))
  expect_false(is_noted(fit_composite(x, below_50)))
  expect_false(is_noted(fit_composite(x, "weibull", truncated_above = 50)))
  expect_false(is_noted(fit_composite(ppoints(100)^-0.5, "gpd", truncated_below = 1)))
})

test_that("a jump that stops the search is named, and refused in a regression", {
  pareto <- written_piece("pareto1")
  x <- withr::with_seed(2, c(rlnorm(300, 0, 0.5), 5 * runif(100)^-0.5))
  expect_match(printed(fit_composite(x, mixture("lnorm", pareto))), "far from the best fit. The density jumps")
  expect_no_match(printed(fit_composite(x, mixture("lnorm", pareto), fixed = c(part2.m = 5))), "density jumps")
  rows <- data.frame(line = gl(2, 50), loss = x[301:400] * rep(1:2, each = 50))
  expect_error(regress_composite(loss ~ line, rows, pareto), "cannot take rating factors, as its density jumps")
})

test_that("a parameter may be named like the start of `model`", {
  pareto <- written_piece("pareto1")
  expect_relative(mean(composite_dist(pareto, a = 2, m = 3)), 6, 1e-9)
  expect_relative(mean((function(...) composite_dist(...))(m = 3, pareto, a = 2)), 6, 1e-9)
  expect_relative(mean(composite_dist(own_piece(function(x, m) exp(-x / m) / m, start = c(m = 1)), m = 3)), 3, 1e-9)
})

test_that("a pole on the smallest loss is flagged", {
  shifted <- own_piece(function(x, a, r, m) dgamma(x - m, a, r), start = c(a = 1, r = 1, m = 1))
  fit <- fit_composite(50 + qgamma(ppoints(200), 0.4), shifted)
  expect_true(fit$boundary)
  expect_match(paste(fit_notes(fit), collapse = " "), "pole of the density")
})

test_that("a density without a finite integral starts where its distribution function or the truncation says", {
  x <- ppoints(500)^(-1 / 2)
  for (make in c(own_piece, piece_in_r)) {
    for (p in list(function(q, a) 1 - q^-a, NULL)) {
      fit <- fit_composite(x, make(function(x, a) a / x^(a + 1), p, c(a = 1)), truncated_below = 1)
      expect_relative(unname(coef(fit)), 1 / mean(log(x)), 1e-6)
      expect_output(print(fit), "2.001")
    }
    expect_error(fit_composite(x, make(function(x, a) a / x^(a + 1), start = c(a = 1))), "no finite integral")
  }
})

test_that("a formula that is NaN beyond its end has the right measures", {
  for (make in c(own_piece, piece_in_r)) {
    gpd <- make(function(x, s, k) (1 + k * x / s)^(-1 / k - 1) / s, NULL, c(s = 1, k = 0.1), c(s = 0))
    dist <- composite_dist(gpd, 2, -0.3)
    expect_relative(c(mean(dist), qcomposite(1, dist), pcomposite(7, dist)), c(2 / 1.3, 2 / 0.3, 1), 1e-8)
  }
})

test_that("bounds on a scale hold in any currency", {
  x <- 1e6 * qweibull(ppoints(200), 2)
  bounded <- function(...) fit_composite(x, own_piece(dweibull, pweibull, c(shape = 1, scale = 1), ...))
  expect_within(bounded(lower = 1e-8)$nll, fit_composite(x, "weibull")$nll, 1e-6)
  held <- bounded(upper = c(scale = 5e5))
  expect_true(held$boundary)
  expect_within(held$nll, fit_composite(x, "weibull", fixed = c(scale = 5e5))$nll, 0.01)
})

test_that("two models that reach the same distribution give about the same interval for a price", {
  x <- 1000 * qgamma(ppoints(400), 1.2)
  ends <- function(model) unlist(layer_table(fit_composite(x, model), 2000, 3000)[c("cost", "lower", "upper")])
  for (in_r in c(FALSE, TRUE)) {
    expect_true(fit_composite(x, written_piece("pareto", in_r))$boundary)
    expect_relative(ends(written_piece("pareto", in_r)), ends("exp"), 0.02)
  }
})

test_that("a regression with deductibles and limits equals the built-in one", {
  claims <- withr::with_seed(2, data.frame(error = rweibull(400, 1.5), floor = runif(400, 0, 300)))
  claims$year <- rep(2011:2020, 40)
  claims$loss <- pmin(1000 * 1.05^(claims$year - 2011) * claims$error, 3000)
  claims <- claims[claims$loss > claims$floor, ]
  regress <- function(model) {
    regress_composite(loss ~ year, claims, model, truncated_below = floor, censored = loss == 3000)
  }
  known <- regress("weibull")
  for (in_r in c(FALSE, TRUE)) {
    own <- regress(written_piece("weibull", in_r))
    expect_relative(unname(coef(own)[-2]), unname(coef(known)[-2]), 1e-3)
    expect_relative(sqrt(vcov(own)[3, 3]), sqrt(vcov(known)[3, 3]), 0.01)
    row <- predict(own, data.frame(year = 2021), type = "distribution")[[1]]
    expect_relative(mean(row), unname(predict(known, data.frame(year = 2021))), 1e-4)
  }
})

test_that("a translated family gives the same on any number of threads", {
  x <- losses(300)
  found <- lapply(1:2, function(threads) {
    withr::local_options(complnorm.threads = threads)
    fit <- fit_composite(x, composite(written_piece("expexp", has_p = FALSE), "pareto1"))
    withr::with_seed(1, as.data.frame(bootstrap_composite(fit, 20)))
  })
  expect_identical(found[[1]], found[[2]])
})

test_that("a density with two humps is integrated whole, and no hump collapses onto a tie", {
  d <- function(x, w, mu, gap, s, t) w * dlnorm(x, mu, s) + (1 - w) * dlnorm(x, mu + gap, t)
  start <- c(w = 0.5, mu = 0, gap = 1, s = 1, t = 1)
  humps <- own_piece(d, NULL, start, c(w = 0, gap = 0, s = 0, t = 0), upper = c(w = 1))
  apart <- composite_dist(humps, 0.3, 2, 5, 0.02, 0.1)
  expect_relative(mean(apart), 0.3 * exp(2 + 0.02^2 / 2) + 0.7 * exp(7 + 0.1^2 / 2), 1e-9)
  x <- c(withr::with_seed(1, rcomposite(300, composite_dist(humps, 0.3, 6, 2, 0.3, 0.4))), rep(1500, 12))
  expect_within(fit_composite(x, humps)$nll, fit_composite(x, mixture("lnorm", "lnorm"))$nll, 1e-4)
})

test_that("a translation is kept where only R's own arithmetic has lost digits", {
  d <- function(x, a, b, r) a * b * r * exp(-r * x) * (1 - exp(-r * x))^(a - 1) * (1 - (1 - exp(-r * x))^a)^(b - 1)
  dist <- composite_dist(own_piece(d, start = c(a = 1, b = 1, r = 1)), 1, 0.13, 2)
  expect_translated(dist$model$users[[1]])
  expect_relative(mean(dist), 1 / 0.26, 1e-9)
})

test_that("a fit that rounding stops short of a limit is flagged", {
  d <- function(x, s, g, k, log = FALSE) {
    found <- log(g) - g * k * log(s) + (g * k - 1) * log(x) - (x / s)^g - lgamma(k)
    if (log) found else exp(found)
  }
  expect_true(fit_composite(danish(), piece_in_r(d, start = c(s = 1, g = 1, k = 1)))$boundary)
})

test_that("a copy follows its built-in twin into a cliff on ties, and into a tail that hardly falls", {
  expect_twins <- function(x, name, has_p) {
    fits <- lapply(list(name, written_piece(name, has_p = has_p)), function(head) fit_composite(x, places[[4]](head)))
    expect_lt(fits[[2]]$nll, fits[[1]]$nll + 0.5, label = name)
    expect_true(fits[[2]]$boundary)
  }
  for (name in c("gamma", "invweibull", "burr")) expect_twins(portfolio("australian-motor"), name, TRUE)
  expect_twins(portfolio("french-motor"), "invburr", TRUE)
  expect_twins(portfolio("french-motor"), "invgamma", FALSE)
})

test_that("a lognormal head reaches its power law, and is kept where its density all but underflows", {
  gap <- function(x, place, in_r, ...) {
    nll <- function(head) fit_composite(x, place(head), ...)$nll
    nll(written_piece("lnorm", in_r)) - nll("lnorm")
  }
  for (seed in 1:3) {
    x <- withr::with_seed(seed, sample(portfolio("french-motor"), 500))
    expect_lt(gap(x, places[[4]], FALSE), 0.005)
    expect_lt(gap(x, places[[4]], TRUE), 0.2)
  }
  fires <- withr::with_seed(1, 500 * c(1 + rexp(40, 400), 1.01 / runif(300)))
  expect_lt(gap(fires, places[[3]], TRUE, truncated_below = 500), 0.5)
})

test_that("a head that vanishes at the smallest loss is found, as for a built-in family", {
  x <- withr::with_seed(7, sample(danish(), 300))
  own <- fit_composite(x, composite(written_piece("weibull", has_p = FALSE), "llogis"))
  expect_within(own$nll, fit_composite(x, composite("weibull", "llogis"))$nll, 0.01)
})

test_that("a fit at a limit is priced as that limit, however far its scale has run from the losses", {
  x <- danish()
  inverse_gaussian <- function(x, p, a, b) {
    (a / b)^(p / 2) / (2 * besselK(sqrt(a * b), p)) * x^(p - 1) * exp(-(a * x + b / x) / 2)
  }
  beta_prime <- function(x, p, q, n) (x / n)^(p - 1) / (1 + x / n)^(p + q) / beta(p, q) / n
  figures <- function(fit) c(pcomposite(3, fit), mean(fit), quantile(fit, 0.99), layer_cost(fit, 10, 40))
  for (own in list(
    own_piece(inverse_gaussian, start = c(p = -1, a = 1, b = 1), lower = c(a = 0, b = 0)),
    own_piece(beta_prime, start = c(p = 2, q = 1, n = 1))
  )) {
    fit <- fit_composite(x, own)
    expect_true(fit$boundary)
    expect_relative(figures(fit), figures(fit_composite(x, "invgamma")), 1e-3)
  }
})

test_that("saved fits of a user's family give what they gave, without the functions and constants that made them", {
  saved <- readRDS(test_path("fixtures", "format-4-families.rds"))
  expect_equal(lapply(saved$objects, saved_results), saved$results, tolerance = 1e-7)
  for (fit in saved$objects[1:3]) expect_within(update(fit)$nll, fit$nll, 1e-4)
})
