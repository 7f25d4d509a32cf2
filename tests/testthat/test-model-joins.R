least_by_optim <- function(nll, starts) {
  polish <- function(start) stats::optim(stats::optim(start, nll)$par, nll, control = list(reltol = 1e-12))$value
  min(vapply(starts, polish, 0))
}

test_that("a mode join puts both modes at the threshold", {
  model <- composite("weibull", "invweibull", join = "mode")
  expect_identical(model$parameters, c("head.shape", "tail.shape", "tail.scale"))
  dist <- composite_dist(model, head.shape = 5, tail.shape = 1.5, tail.scale = 2000)
  theta <- 2000 * (1.5 / 2.5)^(1 / 1.5)
  scale <- theta / (4 / 5)^(1 / 5)
  expect_equal(pieces(dist)$upper, c(theta, Inf), tolerance = 1e-13)
  expect_equal(pieces(dist)$parameters[[1]]$scale, scale, tolerance = 1e-13)
  ratio <- dweibull(theta, 5, scale) / actuar::dinvweibull(theta, 1.5, scale = 2000)
  total <- pweibull(theta, 5, scale) + ratio * actuar::pinvweibull(theta, 1.5, scale = 2000, lower.tail = FALSE)
  x <- theta * c(0.2, 0.9, 1.1, 50)
  expected <- ifelse(x < theta, dweibull(x, 5, scale), ratio * actuar::dinvweibull(x, 1.5, scale = 2000)) / total
  expect_equal(dcomposite(x, dist), expected, tolerance = 1e-12)
})

test_that("every family with a mode has it at the threshold, on either side", {
  for (family in setdiff(known$families, known$modeless)) {
    for (model in list(composite(family, "lnorm", join = "mode"), composite("gamma", family, join = "mode"))) {
      dist <- composite_dist(model, 1 + seq_along(model$parameters) / 2)
      heights <- dcomposite(pieces(dist)$upper[1] * (1 + c(-1e-4, 0, 1e-4)), dist)
      expect_true(heights[2] > max(heights[-2]), label = format(model))
      expect_equal(heights[-2], rep(heights[2], 2), tolerance = 1e-6)
    }
  }
})

test_that("a piece without a mode is refused in plain words", {
  expect_error(composite("lnorm", "pareto1", join = "mode"), "\"pareto1\" has no mode")
  expect_error(composite("exp", "lnorm", join = "mode"), "\"exp\" has no mode")
  expect_error(composite("gamma", "lnorm", "burr", join = "mode"), "both ends")
  model <- composite("lnorm", "gamma", join = "mode")
  expect_error(composite_dist(model, head.sdlog = 1, tail.shape = 0.5, tail.scale = 1), "\"gamma\" piece has no mode")
  model <- composite("gamma", "lnorm", join = "mode")
  expect_error(composite_dist(model, head.shape = 0.5, tail.meanlog = 0, tail.sdlog = 1), "at the mode of")
  expect_error(composite("power", "lnorm", join = "bulk"), "no bulk join")
  set.seed(1)
  ranking <- select_composite(rlnorm(100), c("exp", "gamma"), "lnorm", join = "mode")
  expect_identical(grepl("no mode", ranking$reason), c(FALSE, TRUE))
})

test_that("a bulk join leaves the left family its own probability", {
  dist <- composite_dist(
    composite("lnorm", "gpd", join = "bulk"),
    theta = 3, head.meanlog = 0.2, head.sdlog = 0.8, tail.scale = 2.5, tail.shape = 0.4
  )
  x <- c(0.1, 2, 3.5, 1e4)
  beyond <- plnorm(3, 0.2, 0.8, lower.tail = FALSE) / 2.5 * (1 + 0.4 * (x - 3) / 2.5)^(-1 / 0.4 - 1)
  expect_equal(dcomposite(x, dist), ifelse(x < 3, dlnorm(x, 0.2, 0.8), beyond), tolerance = 1e-13)
  values <- list(
    theta1 = 1, theta2 = 3, head.shape = 2, head.scale = 1.5, body.meanlog = 0.2, body.sdlog = 0.8, tail.shape = 2
  )
  below <- function(join, ...) {
    pcomposite(c(1, 3), composite_dist(composite("gamma", "lnorm", "pareto1", join = join), c(values, ...)))
  }
  own <- c(pgamma(1, 2, scale = 1.5), plnorm(3, 0.2, 0.8))
  expect_equal(below("bulk"), own, tolerance = 1e-13)
  expect_equal(below(c("free", "bulk"), head.weight = 0.3), c(0.3, own[2]), tolerance = 1e-13)
  expect_equal(below(c("bulk", "free"), body.weight = 0.3), own[1] + c(0, 0.3), tolerance = 1e-13)
  expect_error(below(c("free", "bulk"), head.weight = 0.95), "no probability")
})

test_that("a bulk fit is the best of all thresholds", {
  set.seed(2)
  x <- sort(rlnormpareto(120, 0.6, 1.5, 2))
  at <- function(theta) {
    body <- function(p) {
      -sum(dlnorm(x[x <= theta], p[1], exp(p[2]), TRUE)) - sum(x > theta) * plnorm(theta, p[1], exp(p[2]), FALSE, TRUE)
    }
    excess <- log(x[x > theta] / theta)
    least_by_optim(body, list(c(0, 0))) + sum(log(x[x > theta])) + length(excess) * (1 + log(mean(excess)))
  }
  fit <- fit_composite(x, composite("lnorm", "pareto1", join = "bulk"))
  expect_equal(fit$nll, min(vapply(c(x[5:115] * (1 + 1e-11), x[6:116] * (1 - 1e-11)), at, 0)), tolerance = 1e-8)
  expect_identical(fit$fates[1], "jumps")
  ends <- confint(fit)
  expect_true(all(ends[, 1] <= coef(fit) & coef(fit) <= ends[, 2]))
  expect_error(regress_composite(x ~ z, data.frame(x, z = rnorm(120)), fit$model), "bulk join cannot take")
})

test_that("a mode fit matches a plain search, and serves in profiles and regressions", {
  set.seed(3)
  model <- composite("gamma", "llogis", join = "mode")
  x <- rcomposite(600, composite_dist(model, head.shape = 6, tail.shape = 1.8, tail.scale = 5000))
  nll <- function(p) -sum(dcomposite(x, composite_dist(model, exp(p) + c(1, 1, 0)), log = TRUE))
  fit <- fit_composite(x, model)
  expect_equal(fit$nll, least_by_optim(nll, list(c(1, 0, 8))), tolerance = 1e-9)
  end <- confint(fit, "tail.scale", method = "profile")[2]
  expect_within(update(fit, fixed = c(tail.scale = end))$nll - fit$nll, qchisq(0.95, 1) / 2, 1e-4)
  expect_equal(compare_fits(fit)$theta, pieces(fit)$upper[1])
  expect_error(threshold_bounds(fit, c(1, 2), "mean"), "is a mode")
  claims <- data.frame(loss = c(x, 3 * x), line = rep(c("a", "b"), each = 600))
  regression <- regress_composite(loss ~ line, claims, model)
  expect_equal(unname(coef(regression)), c(unname(coef(fit)), log(3)), tolerance = 1e-4)
  expect_equal(compare_fits(regression)$in_tail, 2 * compare_fits(fit)$in_tail)
})

test_that("saved fits with these joins or with nil claims, and their ranking, give what they gave", {
  saved <- readRDS(test_path("fixtures", "format-4-comparisons.rds"))
  expect_equal(lapply(saved$objects, saved_results), saved$results, tolerance = 1e-9)
  for (fit in saved$objects) expect_within(update(fit)$nll, fit$nll, 1e-4)
  expect_equal(compare_fits(saved$objects[1:2]), saved$ranking, tolerance = 1e-9)
})

test_that("the mode-matched Stoppa models of the Danish losses are reached, in any currency", {
  published <- list(
    weibull = c(shape = 16.154, m = 0.7425, d = 1.4952, g = 1.7269, theta = 0.9456, nll = 3818.819),
    lnorm = c(shape = 0.1796, m = 0.9584, d = 1.4536, g = 1.2679, theta = 1.0607, nll = 3858.739)
  )
  for (head in names(published)) {
    for (unit in c(1, 1e6)) {
      fit <- fit_composite(unit * danish(), composite(head, written_piece("stoppa"), join = "mode"))
      found <- c(coef(fit), pieces(fit)$upper[1]) / c(1, unit, 1, 1, unit)
      expect_relative(found, published[[head]][1:5], 1e-3, head)
      expect_within(fit$nll - nobs(fit) * log(unit), published[[head]][["nll"]], 1e-3, info = head)
      expect_relative(found[5], found[2] * ((1 + found[3] * found[4]) / (1 + found[3]))^(1 / found[3]), 1e-8)
    }
  }
})

test_that("a family of one's own takes both joins as its built-in twin does", {
  x <- losses(300)
  for (join in c("mode", "bulk")) {
    known_fit <- fit_composite(x, composite("gamma", "llogis", join = join))
    own <- fit_composite(x, composite(written_piece("gamma"), written_piece("llogis"), join = join))
    expect_within(own$nll, known_fit$nll, 1e-4, info = join)
  }
  for (falling in list(written_piece("exp"), written_piece("pareto"), written_piece("exp", in_r = TRUE))) {
    expect_error(fit_composite(x, composite("lnorm", falling, join = "mode")), "has no mode")
  }
  expect_error(composite_dist(composite("lnorm", written_piece("exp"), join = "mode"), 1, 1), "has no mode")
})
