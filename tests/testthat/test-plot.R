x <- losses()

# Counts the panels, and checks that plotting is silent and leaves par() as it was.
panels_of <- function(object, ...) {
  calls <- drawing({
    settings <- function() par(c("mfrow", "mar", "mgp", "las", "cex", "tcl", "oma"))
    before <- settings()
    expect_identical(expect_silent(plot(object, ...)), object)
    expect_identical(settings(), before)
  })
  sum(vapply(calls, function(call) identical(call[[2]][[1]]$name, "C_plot_new"), NA))
}

test_that("every kind of data has all its panels", {
  edges <- c(0.5, 1, 2, 3, 5, 10)
  groups <- data.frame(left = c(NA, edges), right = c(edges, NA))
  fits <- list(
    fit_composite(x), fit_composite(x^3, "czeledin"), fit_composite(c(1, 2, 3, 5, 8, 40)),
    fit_composite(pmin(x, 9), censored = x > 9, truncated_below = rep(c(0, 0.1), 300)),
    fit_composite(x[x < 9], truncated_above = 9), fit_composite(x * 1e100),
    fit_composite(groups, weights = tabulate(findInterval(x, edges) + 1))
  )
  for (fit in fits) {
    expect_identical(panels_of(fit), 4L)
    expect_identical(panels_of(fit, c("pp", "profile"), main = "Mine"), 2L)
  }
  expect_identical(panels_of(fit_composite(x, "gamma"), 1:5), 5L)
  expect_error(plot(fits[[1]], "pie"), "`which` must name")
  expect_error(plot(fits[[1]], "tuning"), "tuning = \"auto\"")
})

test_that("the product-limit estimate follows its definition", {
  claims <- list(left = 1:5 + 0, right = c(1, Inf, 3, 4, Inf), below = c(0, 0, 0, 2.5, 0))
  view <- empirical_view(fit_composite(
    claims$left, "exp", censored = claims$right == Inf, truncated_below = claims$below
  ))
  expect_within(view$all$beyond, cumprod(c(3 / 4, 2 / 3, 1 / 2)), 1e-12)
})

test_that("every other result has a plot", {
  fit <- fit_composite(x, "cooray", "mdpde", "auto")
  boot <- withr::with_seed(1, bootstrap_composite(fit, 50))
  expect_identical(panels_of(fit, "tuning"), 1L)
  expect_identical(panels_of(named_dists()[[4]], 1:4), 4L)
  expect_identical(panels_of(select_composite(x, "lnorm")), 1L)
  expect_identical(panels_of(boot), 2L)
  expect_identical(panels_of(boot, statistic = function(dist) quantile(dist, 0.99)), 1L)
  expect_identical(panels_of(influence_curve(fit)), 2L)
  expect_identical(panels_of(mean_excess(x), log = "xy"), 1L)
  expect_identical(panels_of(mean_excess(named_dists()[[1]])), 1L)
  for (what in names(band_measures)) {
    expect_identical(panels_of(threshold_bounds(named_dists()[[1]], c(1, 2, 3), what)), 1L)
  }
})

test_that("a truncation point is not drawn as a loss", {
  x <- pmin(losses(), 10)
  fit <- fit_composite(x, censored = x == 10, truncated_above = rep(c(50, 100, Inf), 200))
  expect_lte(max(empirical_view(fit)$steps$x), 10)
})

test_that("deductibles inside a band do not bend the survival that is drawn", {
  withr::local_seed(1)
  x <- rlnorm(2e5, 2, 1)
  below <- sample(c(0, 7, 15), 2e5, TRUE)
  edges <- c(0, 10, 20, 50, Inf)
  band <- findInterval(x, edges)[x > below]
  bands <- data.frame(left = edges[band], right = edges[band + 1])
  steps <- empirical_view(fit_composite(bands, "lnorm", truncated_below = below[x > below]))$steps
  drawn <- steps$survival[match(edges[2:4], round(steps$x, 6))]
  expect_relative(drawn, plnorm(edges[2:4], 2, 1, lower.tail = FALSE), 0.03)
})
