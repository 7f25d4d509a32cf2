x <- losses(300)
small <- gamma_losses(2, 1)
large <- gamma_losses(2, 3)
both <- blend(small = small, large = large, weights = c(0.7, 0.3))

test_that("a blend's figures are the weighted means of its views'", {
  survival <- function(q) 0.7 * pgamma(q, 2, lower.tail = FALSE) + 0.3 * pgamma(q / 3, 2, lower.tail = FALSE)
  expect_relative(pcomposite(c(0.1, 3, 900), both, FALSE), survival(c(0.1, 3, 900)), 1e-12)
  expect_relative(survival(qcomposite(c(0.9, 1e-40), both, FALSE)), c(0.9, 1e-40), 1e-10)
  expect_relative(dcomposite(2, both), 0.7 * dgamma(2, 2) + 0.3 * dgamma(2, 2, scale = 3), 1e-12)
  expect_relative(moment(both, 1:2), c(0.7 * 2 + 0.3 * 6, 0.7 * 6 + 0.3 * 54), 1e-12)
  expect_relative(pcomposite(9, conditional(both, 4), FALSE), survival(9) / survival(4), 1e-12)
  expect_gt(ks.test(withr::with_seed(1, rcomposite(2000, both)), function(q) 1 - survival(q))$p.value, 0.01)
  expect_equal(blend(list(small = small, large = large), weights = c(large = 3, small = 7)), both)
  expect_equal(mean(blend(both, small)), (mean(both) + 2) / 2)
})

test_that("all losses of a year follow one view", {
  year <- annual_loss(both, 20)
  each <- lapply(list(small, large), annual_loss, 20)
  amounts <- c(30, 60, 100, 150, 200)
  expect_within(pcomposite(amounts, year), sapply(each, pcomposite, q = amounts) %*% c(0.7, 0.3), 3e-3)
  expect_relative(unlist(as.data.frame(year)[c("expected", "lower", "upper")]), c(64, 40, 120), 1e-3)
})

test_that("they do so however slight a view is", {
  views <- list(gamma_losses(1, 1), gamma_losses(1, 10))
  counts <- 1:120
  survival <- function(q, weights) {
    sum(weights * vapply(c(1, 10), function(s) sum(dpois(counts, 20) * pgamma(q / s, counts, lower.tail = FALSE)), 0))
  }
  tower <- tower_of(10, 20, aggregate_deductible = 50)
  layer <- function(dist) annual_loss(dist, 20, attachment = 10, limit = 20, aggregate_deductible = 50)
  # The first view's chance of a payment is under 1e-20.
  each <- c(0, mean(layer(views[[2]])))
  for (slight in c(0.01, 0.002, 1e-4)) {
    weights <- c(1 - slight, slight)
    rating <- blend(views, weights = weights)
    amounts <- quantile(annual_loss(rating, 20), c(0.995, 0.999), names = FALSE)
    expect_relative(vapply(amounts, survival, 0, weights), c(0.005, 0.001), 0.01)
    cover <- programme(rating, tower, 20)
    expect_relative(mean(cover$ceded), sum(weights * each), 0.003)
    expect_relative(pcomposite(30, cover$ceded, FALSE), pcomposite(30, layer(rating), FALSE), 0.05)
  }
  years <- simulate(annual_loss(blend(views, weights = c(0.998, 0.002)), 20), 3e5, seed = 1)
  expect_relative(mean(years$gross > 200), survival(200, c(0.998, 0.002)), 0.2)
  nested <- blend(blend(views, weights = c(0.99, 0.01)), views[[1]], weights = c(0.1, 0.9))
  expect_relative(mean(layer(nested)), sum(c(0.999, 0.001) * each), 0.003)
})

test_that("a note on a mean above its interval advises a limit only where there is none", {
  rating <- blend(small, gamma_losses(0.2, 1e3), weights = c(0.99, 0.01))
  expect_match(annual_loss(rating, 5)$notes, "a few scenarios.*give a `limit`")
  expect_match(annual_loss(rating, 5, limit = 1e3)$notes, "a few scenarios.*[0-9][.]$")
  expect_length(annual_loss(blend(small, large, weights = c(0.999, 0.001)), 5)$notes, 0)
})

test_that("an interval holds the differences between the views and the uncertainty within each", {
  fits <- list(fit_composite(x), fit_composite(2 * x))
  ends <- lapply(fits, layer_table, 10, 40, level = 0.9)
  table <- layer_table(blend(fits), 10, 40)
  expect_relative(c(table$lower, table$upper), c(ends[[1]]$lower, ends[[2]]$upper), 0.04)
  twice <- layer_table(blend(fits[c(1, 1)]), 10, 40, level = 0.9)
  expect_relative(unlist(twice[3:7]), unlist(ends[[1]][3:7]), 0.03)
})

test_that("an experience and an exposure rating blend by credibility", {
  experience <- forecast_of(withr::with_seed(1, simulated_book(80)))
  start <- quantile(experience, 0.5, names = FALSE)
  exposure <- payments(exposure_curve(3), sum_insured = c(10, 40) * start, expected = c(30, 20) * start)
  tower <- tower_of(c(1, 3.1) * start, c(2, 5.3) * start, reinstatements = c("unlimited", "1@100%"))
  each <- sapply(list(experience, exposure), function(view) as.data.frame(programme(view, tower))$expected)
  for (credibility in c(0.35, 0.999)) {
    weights <- c(credibility, 1 - credibility)
    rating <- blend(experience, exposure, weights = weights)
    expect_equal(frequency(rating), sum(weights * c(frequency(experience), frequency(exposure))))
    cover <- as.data.frame(programme(rating, tower))
    expect_relative(cover$expected[1], sum(each[1, ] * weights), 2e-3)
    expect_relative(cover$expected[2], sum(each[2, ] * weights), 0.015)
    expect_relative(frequency(rating) * layer_cost(rating, start, 2 * start), cover$expected[1], 2e-3)
  }
  expect_match(printed(rating), "describe different losses.*not affected")
  expect_identical(names(weights(both)), c("small", "large"))
  expect_warning(annual_loss(rating, attachment = start / 100, limit = start), "recorded only from")
  expect_warning(partial <- blend(small, exposure = exposure), "Only some of the views have a frequency")
  expect_error(frequency(partial), "\"gamma\" has none")
  expect_relative(mean(annual_loss(partial, 3)), 3 * (2 + mean(exposure)) / 2, 2e-3)
})

test_that("a ranking blends by its own weights, and its prices keep its caution", {
  ranking <- select_composite(x, c("lnorm", "weibull", "gamma"), c("pareto1", "burr"))
  averaged <- blend(ranking)
  table <- layer_table(averaged, 10, 40)
  expect_relative(table$cost, sum(ranking$weight * sapply(ranking$fit, layer_cost, 10, 40)), 1e-7)
  expect_relative(table$experience, sample_cost(x, 10, 40), 1e-9)
  for (price in list(averaged, table, annual_loss(averaged, 5, limit = 50))) {
    expect_match(printed(price), "depend little on the tail")
  }
  expect_equal(blend(ranking[names(ranking) != "weight"])$weights, averaged$weights)
  expect_equal(blend(ranking[1:2, ], weights = c(1, 3))$weights, c(0.25, 0.75))
})

test_that("posteriors of truncated losses blend per recorded loss", {
  fit_of <- function(model) fit_composite(x[x > 2], composite(model), truncated_below = 2)
  each <- lapply(lapply(c("pareto1", "lnorm"), fit_of), drawn, 500)
  tables <- do.call(rbind, lapply(each, layer_table, 10, 40))
  table <- layer_table(blend(each), 10, 40)
  expect_relative(table$cost, mean(tables$cost), 1e-9)
  expect_true(table$lower > min(tables$lower) && table$upper < max(tables$upper))
  expect_warning(blend(each[[1]], small), "describe different losses.*`above` set to 2")
})

test_that("a blend describes itself", {
  expect_identical(format(both), "Blend of small and large")
  expect_equal(as.data.frame(both)[c("weight", "mean")], data.frame(weight = c(0.7, 0.3), mean = c(2, 6)))
  expect_match(printed(summary(both)), "small +0.7 .*Quantiles of each view")
  expect_match(printed(blend(small, gamma_losses(2, 1e6))), "same unit")
  expect_equal(sum(pieces(both)$weight), 1)
  expect_gt(length(drawing(plot(both))), 0)
})

test_that("what is no blend is refused with its cause", {
  fit <- fit_composite(x)
  expect_error(mixture(fit, fit), "use blend\\(\\)")
  expect_error(blend(fit), "has 1 view")
  expect_error(blend(fit, fit, c(0.3, 0.7)), "View 3 .*Give weights by name")
  expect_error(blend(fit, "lnorm"), "Fit the model first")
  expect_error(blend(annual_loss(small, 1), annual_loss(large, 1)), "Blend the severities")
  expect_error(blend(small, large, weights = 0.4), "c\\(Z, 1 - Z\\)")
  expect_error(blend(small, large, weights = c(-3850, -3852)), "exp\\(e - max\\(e\\)\\)")
  expect_error(blend(small, large, weights = c(0, 0)), "all 0")
  expect_error(blend(a = small, b = large, weights = c(a = 1, c = 1)), "the views are `a` and `b`")
})

test_that("a frequency that is given leaves the views' counts in proportion", {
  cost <- function(dist, ...) as.data.frame(annual_loss(dist, ..., attachment = 2, limit = 5))
  paid <- function(curve) payments(curve, sum_insured = 10, expected = 20)
  curves <- list(exposure_curve(2), exposure_curve(5))
  wanted <- mean(vapply(curves, function(curve) 20 * diff(limited_mean(curve, c(0.2, 0.7))) / mean(curve), 0))
  for (rating in list(blend(lapply(curves, paid)), paid(blend(curves)))) {
    expect_relative(frequency(rating), mean(2 / vapply(curves, mean, 0)), 1e-9)
    expect_relative(unlist(cost(rating)[c("expected", "best_estimate")]), c(wanted, wanted), 1e-3)
    expect_relative(cost(rating, 1.1 * frequency(rating))$expected, 1.1 * wanted, 1e-3)
    expect_match(printed(annual_loss(rating, 5)), "mean of the views' own counts")
  }
  for (part in list(payments(both, 6, 5), conditional(both, 6), conditional(payments(both, 3, 9), 2))) {
    expect_relative(mean(annual_loss(part, 2)), 2 * mean(part), 1e-3)
    cover <- programme(part, tower_of(1, 3), 2)
    ceded <- 2 * layer_cost(part, 1, 3)
    expect_relative(c(mean(cover$ceded), mean(cover$net)), c(ceded, 2 * mean(part) - ceded), 2e-3)
  }
})
