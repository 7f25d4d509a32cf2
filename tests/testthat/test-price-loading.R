loaded <- function(...) as.data.frame(annual_loss(...))$loaded_premium

test_that("each principle loads the initial premium as stated", {
  with_terms <- function(...) annual_loss(pareto_losses(1.5), 4, attachment = 2, limit = 8, reinstatements = 1, ...)
  row <- as.data.frame(with_terms())
  ratio <- function(...) as.data.frame(with_terms(loading = c(...)))$loaded_premium / row$premium
  expect_identical(row$loaded_premium, row$premium)
  expect_equal(ratio(expenses = 0.2), 1.25)
  expect_equal(ratio(sd = 0.3, expenses = 0.2), 1.25 * (1 + 0.3 * row$sd / row$expected))
  expect_equal(ratio(capital = 0.1), 0.9 + 0.1 * tvar(with_terms(), 0.995) / row$expected)
  expect_equal(ratio(hazard = 1), 1)
  expect_snapshot(with_terms(loading = list(capital = 0.06, expenses = 0.1)))
})

test_that("the proportional hazard premiums are those after Mata (2000)", {
  lomax <- composite_dist("pareto", shape = 3, scale = 10)
  published <- list(c(6.61506, 2.41212, 9.22139), c(8.71386, 4.03366, 12.9760), c(10.9250, 6.16165, 17.3632))
  both <- programme(lomax, tower_of(c(10, 20), 10, reinstatements = "1 free"), 10)$ceded
  for (i in 1:3) {
    index <- c(1, 1.4, 2)[i]
    premium <- function(attachment, limit) {
      loaded(lomax, 10, attachment = attachment, limit = limit, reinstatements = "1 free", loading = c(hazard = index))
    }
    expect_relative(mapply(premium, c(10, 20, 10), c(10, 10, 20)), published[[i]], 5e-5)
    as_one <- sum(pcomposite(seq(0.005, 40, 0.01), both, lower.tail = FALSE)^(1 / index)) / 100
    expect_relative(as_one, c(9.0271, 12.628, 16.869)[i], 3e-3)
  }
})

test_that("an unlimited cover's hazard premium has its far tail", {
  survival <- Vectorize(gamma_year(2, 5)$survival)
  for (index in c(1.5, 3)) {
    truth <- stats::integrate(function(x) survival(x)^(1 / index), 0, 150, rel.tol = 1e-9)$value
    expect_relative(loaded(gamma_losses(2), 5, loading = c(hazard = index)), truth, 1e-4)
  }
  expect_relative(loaded(pareto_losses(2.2), 1e-5, loading = c(hazard = 2)), 11 * sqrt(1e-5), 1e-3)
  expect_warning(loaded(gamma_losses(2), 5, loading = c(hazard = 15)), "extrapolated")
})

test_that("a principle with no finite value says why", {
  expect_snapshot({
    loaded(pareto_losses(1.5), 4, attachment = 2, loading = c(sd = 0.1))
    loaded(pareto_losses(1.5), 4, attachment = 2, loading = c(hazard = 1.6))
    loaded(pareto_losses(0.9), 4, attachment = 2, loading = c(capital = 0.1))
  })
  expect_match(printed(suppressWarnings(annual_loss(pareto_losses(1.5), 4, loading = c(sd = 1)))), "is infinite")
  expect_identical(loaded(gamma_losses(2), 0, loading = c(hazard = 2)), 0)
})

test_that("a bad loading is refused by name", {
  expect_snapshot(error = TRUE, {
    loaded(gamma_losses(2), 1, loading = 0.2)
    loaded(gamma_losses(2), 1, loading = c(sd = 0.2, hazard = 2))
    loaded(gamma_losses(2), 1, loading = c(expenses = 10))
    loaded(gamma_losses(2), 1, loading = c(hazard = 0.8))
  })
})

test_that("a year saved in format 2 has a loaded premium", {
  for (year in Filter(is_annual, readRDS(test_path("fixtures", "format-2.rds"))$objects)) {
    expect_identical(as.data.frame(year)$loaded_premium, as.data.frame(year)$premium)
  }
})

test_that("a cover too remote to have a cost has no loaded one", {
  model <- composite("invpareto", "invparalogis", join = "continuous")
  dist <- composite_dist(model, 0.0325, 1.22, 276, 7.5, 0.218)
  for (loading in list(c(hazard = 1.75), c(sd = 0.2), c(capital = 0.1))) {
    expect_warning(
      year <- annual_loss(dist, 11000, 1.4, attachment = 0.42, aggregate_deductible = 400, loading = loading),
      "may be off"
    )
    expect_within(as.data.frame(year)$loaded_premium, 0, 1e-6)
  }
})
