pareto_sample <- function(n = 40, seed = 1) withr::with_seed(seed, runif(n)^(-1 / 1.5))

# Given a gamma index, a single loss is Lomax on the log scale and each figure has a closed form.
conjugate <- function(x = c(1.3, 2, 2.2, 9), range = c(1.2, 2.5)) {
  events <- uniroot(function(a) qgamma(0.975, a) / qgamma(0.025, a) - range[2] / range[1], c(1, 1000), tol = 1e-10)$root
  list(
    severity = average_composite(x, truncated_below = 1, tail_index = range),
    events = events + length(x), exposure = qgamma(0.025, events) / range[1] + sum(log(x))
  )
}

test_that("intervals and the predictive year are those of an exact posterior", {
  case <- conjugate()
  at_index <- function(p) pareto_losses(qgamma(p, case$events, case$exposure))
  terms <- list(frequency = 6, attachment = 3, limit = 20, aggregate_deductible = 10, aggregate_limit = 40)
  year <- function(dist, ...) do.call(annual_loss, c(list(dist), terms, ...))
  ends <- lapply(c(0.975, 0.025), at_index)
  prices <- layer_table(case$severity, 3, 20)
  expect_ends(prices, prices$cost, sapply(ends, layer_cost, 3, 20))
  best <- year(case$severity)
  expect_ends(as.data.frame(best), mean(best), sapply(lapply(ends, year), mean))
  range <- quantile(best, 0.99, interval = TRUE)
  expect_named(range, c("prob", "fit", "lower", "upper"))
  expect_ends(range, range$fit, sapply(lapply(ends, year), quantile, 0.99, FALSE))

  scores <- seq(-5, 5, 0.5)
  years <- lapply(lapply(pnorm(scores), at_index), year)
  mixed <- function(figure) drop(sapply(years, figure) %*% (0.5 * dnorm(scores)))
  predictive <- year(case$severity, predictive = TRUE)
  row <- function(one) unlist(as.data.frame(one)[c("expected", "p_attach", "p_exhaust")])
  expect_relative(row(predictive), mixed(row), 0.02)
  expect_within(pcomposite(c(1, 10, 25), predictive), mixed(function(one) pcomposite(c(1, 10, 25), one)), 1e-3)
  squares <- mixed(function(one) c(mean(one), mean(one)^2 + as.data.frame(one)$sd^2))
  expect_relative(as.data.frame(predictive)$sd, sqrt(squares[2] - squares[1]^2), 0.01)
})

test_that("an unlimited predictive year agrees with simulated years that each share one curve", {
  case <- conjugate()
  totals <- withr::with_seed(1, {
    counts <- rpois(4e5, 4)
    index <- rep(rgamma(length(counts), case$events, case$exposure), counts)
    diff(c(0, c(0, cumsum(runif(length(index))^(-1 / index)))[cumsum(counts) + 1]))
  })
  probs <- c(0.1, 0.5, 0.9, 0.995)
  expect_relative(quantile(annual_loss(case$severity, 4, predictive = TRUE), probs), quantile(totals, probs), 0.03)
})

test_that("a predictive year is deterministic, whatever the threads, and one distribution", {
  withr::local_seed(1)
  before <- .Random.seed
  for (dist in list(average_composite(round(losses(), 1) + 0.1), fit_composite(losses()))) {
    year <- function() annual_loss(dist, 30, 2, attachment = 10, limit = 40, predictive = TRUE)
    found <- year()
    expect_identical(withr::with_options(list(complnorm.threads = 1), year()), found)
    expect_relative(mean(qcomposite(ppoints(2e4), found)), mean(found), 1e-3)
    expect_relative(tvar(found, 0), mean(found), 1e-6)
    expect_gt(quantile(found, 0.995), quantile(annual_loss(dist, 30, 2, attachment = 10, limit = 40), 0.995))
  }
  expect_identical(.Random.seed, before)
  known <- composite_dist("lnormpareto", 0.6, 1.6, 3)
  expect_identical(annual_loss(known, 3, predictive = TRUE)$figures, annual_loss(known, 3)$figures)
  expect_identical(quantile(annual_loss(known, 3), 0.9, interval = TRUE)$lower, NA_real_)
})

test_that("uncertainty in the tail is not a scaled frequency", {
  skip_if_not_installed("fitdistrplus")
  utils::data("danishuni", package = "fitdistrplus", envir = environment())
  severity <- average_composite(danishuni$Loss, truncated_below = 1)
  row <- as.data.frame(annual_loss(severity, 197, aggregate_deductible = 1200, aggregate_limit = 500))
  expect_true(row$lower < 0.5 && row$upper > 10 && row$upper < 40)
})

test_that("a mean that is infinite only with parameter uncertainty is explained", {
  severity <- average_composite(pareto_sample(), truncated_below = 1)
  year <- annual_loss(severity, 4, predictive = TRUE)
  expect_identical(mean(year), Inf)
  expect_match(printed(year), paste0(signif(4 * mean(severity), 4), "[*].*95% from.*[*] Best estimate"))
  expect_no_match(printed(year), "Inf")
  expect_match(printed(layer_table(severity, 10, Inf)), "no upper end.*Cap the")
})

test_that("a layer below the recorded losses warns", {
  x <- 2 * pareto_sample(200)
  severity <- average_composite(x, truncated_below = 2)
  fit <- fit_composite(x, "pareto", truncated_below = 2)
  for (dist in list(severity, conditional(fit))) {
    expect_warning(layer_table(dist, 1, 2), "recorded only from 2")
    expect_warning(layer_cost(dist, 1, 2), "recorded only from 2")
    expect_warning(year <- annual_loss(dist, 5, attachment = 1, limit = 2), "recorded only from 2")
    expect_match(printed(year), "recorded only from 2")
    expect_silent(layer_table(dist, c(0, 2), 2))
  }
})

test_that("a table says when the experience contradicts its interval", {
  expect_match(printed(layer_table(fit_composite(losses(), "exp"), c(1, 20), 30)), "outside the interval in row")
  expect_no_match(printed(layer_table(average_composite(losses()), c(1, 20), 30)), "outside")
})

test_that("reinstatements take a slip's wording", {
  rates <- function(wording) {
    annual_loss(pareto_losses(2), 3, attachment = 2, limit = 3, reinstatements = wording)$terms$reinstatements
  }
  expect_identical(rates("2@100%"), c(1, 1))
  expect_identical(rates(" 1 AT 100 % ,1@ 50%"), c(1, 0.5))
  expect_identical(rates("1 Free and 2 at 12.5%"), c(0, 0.125, 0.125))
  expect_identical(rates("None"), numeric(0))
  expect_null(rates("Unlimited"))
  for (wording in list("2", "2@100", "", NA_character_, "1.5@100%", "2@100% 1@50%", "none, 1@50%")) {
    expect_error(rates(wording), "cannot be read")
  }
  expect_error(rates("5000@100%"), "limit of 1,000")
  expect_warning(expect_identical(rates(2), 2), "\"2@100%\"")
  expect_silent(rates(1))
})

test_that("a predictive year in which every loss exhausts the layer has the law of its count", {
  severity <- average_composite(1 + losses(), truncated_below = 1)
  probs <- c(0.9, 0.995)
  for (count in list(c(mean = 300, dispersion = 2), c(mean = 2e4, dispersion = 2), c(mean = 1e4, dispersion = 2e5))) {
    year <- annual_loss(severity, count[["mean"]], count[["dispersion"]], limit = 0.5, predictive = TRUE)
    counts <- qnbinom(probs, size = count[["mean"]] / (count[["dispersion"]] - 1), mu = count[["mean"]])
    expect_relative(quantile(year, probs, names = FALSE), 0.5 * counts, 5e-3)
  }
})
