# Rows of each kind of loss with uneven weights, some of them zero, in no order.
random_rows <- function(kind, n = 150) {
  below <- sample(c(0, 0.7, 1.6), n, TRUE, c(1, 2, 4))
  x <- qlnormpareto(runif(n, plnormpareto(below, 0.6, 1.6, 3)), 0.6, 1.6, 3)
  limit <- if (kind == "limited") sample(c(6, 12, 500), n, TRUE) else Inf
  rows <- data.frame(left = pmin(x, limit), right = ifelse(x > limit, Inf, x), below)
  if (kind == "exact") rows$left[1:3] <- rows$right[1:3] <- rows$below[1:3] <- 0.7
  if (kind == "grouped") {
    edges <- c(0, 1, 1.5, 2, 3, 4, 6, 9, 15, 1000)
    rows[c("left", "right")] <- edges[findInterval(x, edges) + rep(0:1, each = n)]
  }
  cbind(rows, weights = rpois(n, ifelse(below == 0, 12, 1.2)))
}

# The figures of everything that takes weights. Those of `rows` are in `unit`, and the results are not.
figures <- function(rows, unit = 1, model = "lnormpareto") {
  take <- function(f, ...) {
    f(rows[c("left", "right")] * unit, ..., weights = c(rows$weights), truncated_below = rows$below * unit)
  }
  of_fit <- function(fit) {
    seen <- conditional(fit)
    list(
      quantile(seen, c(0.2, 0.99)) / unit, nobs(fit), gof(fit, 9)[-1], attr(gof(fit, 0), "cells")[3:4],
      layer_table(fit, 3 * unit, 5 * unit)[3:6] / unit, influence_curve(fit, 5 * unit)[1],
      lapply(c("nonparametric", "parametric"), function(type) bootstrap_composite(fit, 3, type)$estimates[, 1])
    )
  }
  average <- take(average_composite)
  ranking <- take(select_composite, c("lnorm", "weibull"), c("pareto1", "gpd"))
  withr::with_seed(1, list(
    mle = of_fit(take(fit_composite, model)), mdpde = of_fit(take(fit_composite, model, "mdpde", 0.3)),
    average = list(quantile(average, c(0.3, 0.999)) / unit, layer_table(average, 3 * unit, 5 * unit)[3:6] / unit),
    ranking = list(ranking$delta + 1, ranking$in_tail, ranking$theta / unit),
    excess = suppressWarnings(take(mean_excess, c(1, 2.2, 5) * unit)) / unit,
    recipe = coef(take(fit_czeledin, 4 * unit)) / unit
  ))
}

expect_same_figures <- function(one, other, info) {
  for (name in names(one)) expect_relative(unlist(one[[name]]), unlist(other[[name]]), 1e-4, paste(info, name))
}

written_out <- function(rows) rows[rep(seq_len(nrow(rows)), rows$weights), c("left", "right", "below")]

test_that("weights equal repeats, and a change of unit changes nothing, in every function that takes losses", {
  withr::local_seed(1)
  for (kind in c("exact", "limited", "grouped")) {
    rows <- random_rows(kind)
    expected <- figures(rows)
    expect_same_figures(figures(written_out(rows)), expected, paste(kind, "repeats"))
    expect_same_figures(figures(rows, 7.3e5), expected, paste(kind, "unit"))
  }
})

test_that("the same holds of each row's residual, of simulation and of what is printed", {
  withr::local_seed(2)
  for (kind in c("exact", "limited")) {
    rows <- random_rows(kind)
    fit <- function(rows) fit_composite(rows[1:2], weights = c(rows$weights), truncated_below = rows$below)
    weighted <- fit(rows)
    repeated <- fit(written_out(rows))
    expect_within(rep(residuals(weighted), rows$weights), as.vector(residuals(repeated)), 1e-5)
    expect_equal(simulate(weighted, seed = 1), simulate(repeated, seed = 1), tolerance = 1e-5)
    expect_identical(capture.output(summary(weighted)), capture.output(summary(repeated)))
    expect_equal(layer_table(weighted), layer_table(repeated), tolerance = 1e-4)
  }
})

test_that("the same holds of the fit of every family under every join", {
  withr::local_seed(3)
  tails <- setdiff(known$families, known$first_only)
  heads <- rep_len(sample(setdiff(known$families, known$last_only)), length(tails))
  models <- Map(composite, heads, tails, join = rep_len(c("smooth", "continuous", "free"), length(tails)))
  for (model in models) {
    rows <- random_rows("limited", 80)
    fit <- function(rows, unit = 1) {
      fit_composite(rows[1:2] * unit, model, weights = c(rows$weights), truncated_below = rows$below * unit)
    }
    first <- fit(rows)
    expect_within(fit(written_out(rows))$nll, first$nll, 1e-6, info = model_label(model))
    # Rounding can decide which of several limits a search reaches, and a power of two leaves none.
    unit <- if (first$boundary) 2^20 else 1e6
    shift <- log(unit) * sum(rows$weights[rows$right < Inf])
    expect_within(fit(rows, unit)$nll - shift, first$nll, 1e-6, info = model_label(model))
  }
})

test_that("the default cells of the chi-square follow the weights", {
  x <- c(1:5 + 0.5, 11:40)
  weights <- rep(c(40, 2), c(5, 30))
  below <- rep(c(0, 10), c(5, 30))
  weighted <- gof(fit_composite(x, "lnorm", weights = weights, truncated_below = below), 0)
  repeated <- gof(fit_composite(rep(x, weights), "lnorm", truncated_below = rep(below, weights)), 0)
  expect_equal(weighted, repeated, tolerance = 1e-6)
})
