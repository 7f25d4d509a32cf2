growing_book <- function(...) {
  withr::local_seed(2)
  years <- rep(2011:2020, round(40 * 1.08^(0:9)))
  forecast_composite(stats::runif(length(years))^(-1 / (2 - 0.08 * (years - 2011))), years, 2021, threshold = 1, ...)
}

test_that("each step of the walk is a price that a user can make", {
  layers <- tower_of(c(3, 10), c(7, 20), aggregate_deductible = c(5, 0), reinstatements = c("9@100%", "1@100%"))
  book <- growing_book()
  for (over in list(identity, function(dist) payments(dist, deductible = 1.5, limit = 25, share = 0.9))) {
    price <- function(dist, ...) as.data.frame(programme(over(dist), layers, ...))$expected
    cover <- programme(over(book), layers)
    walk <- summary(cover)$walk
    expect_named(walk, c("name", "burning_cost", "curve", "count_drift", "size_drift", "uncertainty", "expected"))
    stages <- apply(walk[2:6], 1, cumsum)
    expect_equal(stages[1, ], as.data.frame(cover)$burning_cost, ignore_attr = TRUE)
    expect_relative(stages[2, ], price(growing_book(drift = FALSE), predictive = FALSE), 1e-6)
    expect_relative(stages[4, ], price(book, predictive = FALSE), 1e-6)
    expect_relative(stages[5, ], price(book), 1e-12)
  }
  plain <- summary(programme(book, tower_of(3, 7)))$walk
  growth <- frequency(book) / frequency(growing_book(drift = FALSE))
  expect_relative(plain$count_drift, (plain$burning_cost + plain$curve) * (growth - 1), 1e-5)
  expect_match(printed(programme(book, tower_of(1, 0.2))), "largest step is drift in the\\s+count")
  largest <- walk_steps[[which.max(abs(plain[names(walk_steps)]))]]
  expect_match(printed(programme(book, tower_of(3, 7))), paste("largest step is", substr(largest, 1, 12)))
})

test_that("a blend's walk has its forecasts' drift, by their weights", {
  book <- growing_book()
  exposure <- payments(exposure_curve(3), sum_insured = 40, expected = 100)
  drifts <- function(dist) unlist(summary(programme(dist, tower_of(3, 7)))$walk[c("count_drift", "size_drift")])
  expect_relative(drifts(blend(book, exposure, weights = c(0.3, 0.7))), 0.3 * drifts(book), 1e-4)
  expect_relative(drifts(payments(blend(book, book), limit = 50)), drifts(book), 1e-4)
})

test_that("a walk has no drift where there is none, and names a count that was given", {
  steady <- growing_book(drift = FALSE)
  walk_of <- function(...) summary(programme(layers = tower_of(3, 7), ...))$walk
  expect_identical(unlist(walk_of(steady)[4:5]), c(count_drift = 0, size_drift = 0))
  doubled <- programme(steady, tower_of(3, 7), 2 * frequency(steady))
  expect_relative(summary(doubled)$walk$count_drift, as.data.frame(doubled)$best_estimate / 2, 1e-6)
  expect_match(printed(doubled), "count that was\\s+given")
  expect_identical(unlist(walk_of(pareto_losses(2), 5)[2:6], use.names = FALSE), c(NA, NA, 0, 0, 0))
})

test_that("an unlimited layer's premiums rest on the best estimate, and its page has no infinite figure", {
  withr::local_seed(1)
  book <- forecast_composite(4 * stats::runif(40)^(-1 / 1.3), rep(2011:2020, 4), to = 2021, threshold = 4)
  layers <- tower_of(c(10, 20), c(10, Inf), reinstatements = c("2@100%", "unlimited"))
  priced <- function(...) programme(book, layers, loading = c(capital = 0.06), subject_premium = 500, ...)
  cover <- priced()
  best <- priced(predictive = FALSE)
  top <- as.data.frame(cover)[2, ]
  expect_identical(top$expected, Inf)
  same <- c("premium", "loaded_premium", "rate", "best_estimate")
  expect_relative(unlist(top[same]), unlist(as.data.frame(best)[2, same]), 1e-6)
  expect_relative(as.data.frame(cover$net)$best_estimate, mean(best$net), 1e-6)
  expect_relative(tvar(at_best_estimate(cover$ceded), 0.995), tvar(best$ceded, 0.995), 1e-3)
  page <- utils::capture.output(print(cover))
  expect_false(any(grepl("Inf|unbounded|sound", page)))
  expect_length(grep("Best estimate", page), 1)
  ends <- quantile(cover$net, 0.995, interval = TRUE)
  expect_match(page, paste(big_number(ends$lower), "to", big_number(ends$upper)), all = FALSE)
})

test_that("forecasts, payments and programmes of format 4 give the results that they gave when saved", {
  saved <- readRDS(test_path("fixtures", "format-4-prices.rds"))
  expect_equal(as_released(saved_price_results(saved$objects), saved$results), saved$results, tolerance = 1e-9)
  for (object in saved$objects) expect_output(print(object))
  # These are made anew, from the saved fit, spread amounts and weights.
  expect_equal(summary(saved$objects$cover)$walk, saved$walk, tolerance = 1e-3)
  expect_equal(frequency(without_drift(saved$objects$rounded)), saved$steady, tolerance = 1e-3)
  expect_identical(nrow(simulate(saved$objects$cover, 5, seed = 1)), 5L)
})
