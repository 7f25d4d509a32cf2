lognormal_losses <- composite_dist("lnorm", meanlog = 0, sdlog = 1.2)

random_policies <- function(count) {
  list(
    deductible = stats::runif(count, 0, 2) * (stats::runif(count) < 0.7), limit = exp(stats::runif(count, 1, 5)),
    sum_insured = stats::runif(count, 0.5, 4), weights = stats::rexp(count)
  )
}

# From the lognormal's closed forms, policy by policy.
lognormal_book <- function(policies) {
  ground <- function(paid) (paid + policies$deductible) / policies$sum_insured
  beyond <- function(paid) stats::plnorm(ground(paid), 0, 1.2, lower.tail = FALSE)
  limited <- function(x) exp(0.72) * stats::plnorm(x, 1.44, 1.2) + x * stats::plnorm(x, 0, 1.2, lower.tail = FALSE)
  per_payment <- function(each) sum(policies$weights * each) / sum(policies$weights * beyond(0))
  list(
    survival = function(y) per_payment(beyond(y) * (policies$limit > y)),
    limited_mean = function(y) {
      per_payment(policies$sum_insured * (limited(ground(pmin(y, policies$limit))) - limited(ground(0))))
    }
  )
}

test_that("payments are the mixture of their policies, however many", {
  withr::local_seed(1)
  for (count in c(1, 3, 40, 3000)) {
    policies <- random_policies(count)
    book <- do.call(payments, c(list(lognormal_losses), policies))
    truth <- lognormal_book(policies)
    amounts <- c(0.01, 1, 2.5, min(policies$limit), 0.99 * max(policies$limit))
    expect_relative(pcomposite(amounts, book, lower.tail = FALSE), vapply(amounts, truth$survival, 0), 1e-10)
    expect_relative(limited_mean(book, c(amounts, Inf)), vapply(c(amounts, Inf), truth$limited_mean, 0), 1e-9)
    expect_equal(pieces(book)$lower[-1], sort(policies$limit))
    expect_equal(qcomposite(pcomposite(amounts, book), book), amounts, tolerance = 1e-8)
    expect_quantiles_of(book, rcomposite(1e4, book), c(0.1, 0.5, 0.95))
    inner <- conditional(book, above = 0.5, below = 9)
    expect_quantiles_of(inner, rcomposite(1e4, inner), c(0.1, 0.5, 0.95))
  }
})

test_that("with no terms, payments are the loss itself", {
  book <- payments(lognormal_losses)
  expect_relative(moment(book, c(-2, -0.5, 0.5, 2, 3)), exp(0.72 * c(-2, -0.5, 0.5, 2, 3)^2), 1e-6)
  expect_relative(pcomposite(c(1e-9, 1e30), book, log.p = TRUE)[1], stats::plnorm(1e-9, 0, 1.2, log.p = TRUE), 1e-12)
  expect_relative(pcomposite(1e30, book, FALSE, TRUE), stats::plnorm(1e30, 0, 1.2, FALSE, TRUE), 1e-12)
  expect_relative(dcomposite(2, book), stats::dlnorm(2, 0, 1.2), 1e-12)
  expect_identical(qcomposite(0:1, book), c(0, Inf))
  expect_equal(moment(payments(pareto_losses(2.05)), 2:3), c(41, Inf), tolerance = 1e-8)
})

test_that("limits bring a liability layer down to its true cost", {
  book <- payments(pareto_losses(1.2), limit = c(5, 50), weights = c(0.8, 0.2))
  expect_relative(layer_cost(book, 5, 20), 0.2 * (5^-0.2 - 25^-0.2) / 0.2, 1e-12)
  expect_equal(pieces(book)$weight[-1], c(0.8 * 5^-1.2, 0.2 * 50^-1.2))
  expect_identical(quantile(book, c(0, 0.9, 1), names = FALSE), c(1, 5, 50))
})

test_that("a year of a large profile has its mean, its variance and a simulation's quantiles", {
  withr::local_seed(2)
  policies <- random_policies(5000)
  book <- do.call(payments, c(list(lognormal_losses), policies))
  truth <- lognormal_book(policies)
  plain <- annual_loss(book, 30, attachment = 10, limit = 15)
  expect_relative(mean(plain), 30 * (truth$limited_mean(25) - truth$limited_mean(10)), 1e-6)
  square <- diff(limited_mean(book, c(10, 25), 2)) - 20 * layer_cost(book, 10, 15)
  expect_relative(as.data.frame(plain)$sd, sqrt(30 * square), 1e-5)
  simulated <- plain_programme(function(n) rcomposite(n, book), tower_of(10, 15), 2e4, 30)$ceded
  expect_quantiles_of(plain, simulated, c(0.3, 0.6, 0.9, 0.99))
  capped <- annual_loss(book, 30, attachment = 10, limit = 15, reinstatements = "1@100%")
  expect_within(as.data.frame(capped)$p_exhaust, mean(simulated >= 30 - 1e-9), 0.008)
})

test_that("many light atoms give the year that Panjer's recursion does", {
  limits <- 1:1200
  book <- payments(exposure_curve(0), sum_insured = limits, weights = 1 / limits)
  masses <- (1 / limits) / sum(1 / limits)
  chances <- exp(-6)
  for (k in 1:1500) {
    sizes <- seq_len(min(k, 1200))
    chances[k + 1] <- 6 / k * sum(sizes * masses[sizes] * chances[k + 1 - sizes])
  }
  year <- annual_loss(book, 6, aggregate_limit = 1500)
  expect_relative(mean(year), sum(1 - cumsum(chances)[1:1500]), 1e-6)
  expect_within(pcomposite(c(100.5, 700.5), year), cumsum(chances)[c(101, 701)], 1e-5)
})

test_that("`expected` gives the count, and exposure rating its usual formula", {
  curve <- exposure_curve(3)
  insured <- c(1e6, 5e6, 2e7)
  expected <- c(5.4e6, 3e6, 1.2e6)
  book <- payments(curve, sum_insured = insured, expected = expected)
  share_below <- function(amount) limited_mean(curve, amount / insured) / mean(curve)
  expect_relative(frequency(book), sum(expected / insured) / mean(curve), 1e-12)
  year <- annual_loss(book, attachment = 2e6, limit = 8e6)
  expect_relative(mean(year), sum(expected * (share_below(1e7) - share_below(2e6))), 1e-8)
  expect_equal(as.data.frame(book)$cost, insured * mean(curve))
  expect_relative(mean(annual_loss(payments(book, deductible = 2e6, limit = 8e6))), mean(year), 1e-8)
})

test_that("the severity's parameter uncertainty carries through", {
  severity <- average_composite(losses())
  ends <- function(table) unlist(table[c("cost", "lower", "upper")])
  mixed <- payments(severity, limit = c(5, 50), weights = c(0.8, 0.2))
  expect_relative(ends(layer_table(mixed, 10, 30)), 0.2 * ends(layer_table(severity, 10, 30)), 2e-3)
  mixed_year <- annual_loss(mixed, 50, attachment = 10, limit = 30, predictive = TRUE)
  thinned_year <- annual_loss(severity, 10, attachment = 10, limit = 30, predictive = TRUE)
  expect_relative(quantile(mixed_year, 0.995), quantile(thinned_year, 0.995), 3e-3)
  whole <- as.data.frame(annual_loss(payments(severity, limit = 50, expected = 100)))
  expect_relative(c(whole$lower, whole$upper), 100, 1e-6)
})

test_that("prices from censored losses say that the limits are lifted", {
  paid <- pmin(losses(), 15)
  severity <- average_composite(paid, censored = paid == 15)
  expect_match(printed(layer_table(severity, 5, 20)), "limits\\s+lifted.*payments\\(\\)")
  expect_match(printed(annual_loss(severity, 10, limit = 20)), "limits\\s+lifted.*payments\\(\\)")
  expect_false(grepl("lifted", printed(layer_table(payments(severity, limit = 15), 5, 20))))
})

test_that("a layer below the recorded payments warns", {
  severity <- average_composite(losses()[losses() > 2], truncated_below = 2)
  expect_warning(layer_cost(payments(severity, sum_insured = 10), 15, 10), "recorded only from 20")
  expect_match(printed(payments(severity, deductible = 1)), "above a deductible")
})

test_that("payments print, plot and refuse bad policies", {
  book <- payments(lognormal_losses, deductible = c(0, 1), limit = c(5, 50), expected = c(80, 20))
  expect_gt(length(drawing(plot(book, which = 1:4))), 0)
  expect_s3_class(layer_table(book), "layer_table")
  expect_snapshot(summary(book))
  expect_snapshot(error = TRUE, {
    payments(lognormal_losses, limit = c(5, NA))
    payments(lognormal_losses, limit = 1:4, weights = 1:2)
    payments(lognormal_losses, deductible = -1)
    payments(lognormal_losses, weights = 1, expected = 1)
    payments(exposure_curve(3), deductible = 1000)
    payments(exposure_curve(3), deductible = 5, sum_insured = c(5, 10), expected = 1)
    payments(pareto_losses(0.9), expected = 10)
    frequency(payments(lognormal_losses))
  })
  expect_warning(payments(exposure_curve(3), limit = 1e6), "sum_insured")
})

test_that("a share scales each payment, and leaves their number alone", {
  terms <- list(lognormal_losses, deductible = c(0.5, 1), limit = c(4, 9), expected = c(30, 50))
  whole <- do.call(payments, terms)
  kept <- do.call(payments, c(terms, share = 0.4))
  expect_relative(quantile(kept, c(0.1, 0.9, 1)), 0.4 * quantile(whole, c(0.1, 0.9, 1)), 1e-9)
  expect_equal(frequency(kept), frequency(whole))
  surplus <- do.call(payments, c(terms, list(share = c(1, 0.25))))
  expect_relative(mean(annual_loss(surplus)), 30 + 0.25 * 50, 1e-6)
  policies <- data.frame(deductible = c(0.5, 1), limit = c(4, 9), share = c(1, 0.25))
  expect_equal(as.data.frame(surplus)[names(policies)], policies)
  expect_match(printed(surplus), "Share kept +25 to 100%")
  expect_error(payments(lognormal_losses, share = 60), "Write 60% as 0.6")
  expect_error(payments(lognormal_losses, share = 0), "`share` has 1 zero")
})

test_that("a summary has the payments' standard deviation", {
  expect_relative(summary(payments(gamma_losses(4), share = 0.5))$sd, 1, 1e-6)
  expect_identical(summary(payments(pareto_losses(0.9)))$sd, Inf)
})
