# Each figure of the simulated years is within four standard errors of the printed one.
expect_reconciled <- function(cover, years) {
  expect_mean <- function(drawn, exact) expect_within(mean(drawn), exact, 4 * sd(drawn) / sqrt(nrow(years)) + 1e-9)
  layers <- as.data.frame(cover)
  for (i in seq_len(nrow(layers))) expect_mean(years[[layers$name[i]]], layers$expected[i])
  expect_mean(years$losses, frequency(cover))
  reinstated <- layers$expected / layers$premium - 1
  expect_mean(years$reinstatement_premium, sum(layers$share * layers$loaded_premium * reinstated))
  for (party in c("gross", "ceded", "net")) expect_quantiles_of(cover[[party]], years[[party]], c(0.5, 0.9, 0.995))
  expect_equal(years$gross, years$ceded + years$net)
}

test_that("simulated years reconcile to the printed figures, with and without parameter uncertainty", {
  loading <- c(sd = 0.2, expenses = 0.1)
  few <- average_composite(losses(40))
  covers <- list(
    programme(pareto_losses(1.4), three_layers, 14, 3, loading = loading),
    programme(payments(listed_book(), deductible = 1.2, limit = c(20, 60), share = 0.8), three_layers),
    programme(listed_book(), three_layers, predictive = FALSE, loading = loading),
    programme(few, three_layers, 60, predictive = TRUE),
    programme(fit_composite(losses(100)), three_layers[1:2], 0.7, predictive = TRUE)
  )
  for (cover in covers) expect_reconciled(cover, simulate(cover, 1e5, seed = 1))
})

cover <- programme(pareto_losses(1.4), three_layers, 2, 2, loading = c(expenses = 0.2))

test_that("the events are the same years, and use up the aggregate terms in order", {
  years <- simulate(cover, 3000, seed = 2)
  events <- simulate(cover, 3000, seed = 2, events = TRUE)
  amounts <- c("gross", "3 xs 3", "9 xs 6", "35 xs 15", "ceded", "net")
  expect_named(years, c("year", "losses", amounts, "reinstatement_premium"))
  expect_named(events, c("year", amounts))
  expect_equal(tabulate(events$year, 3000), years$losses)
  expect_equal(rowsum(events[amounts], events$year), years[years$losses > 0, amounts], ignore_attr = TRUE)
  in_order <- function(x, deductible, limit) diff(c(0, within_layer(cumsum(x), deductible, limit)))
  paid <- function(x, ...) ave(x, events$year, FUN = function(own) in_order(own, ...))
  expect_equal(events$`3 xs 3`, paid(within_layer(events$gross, 3, 3), 3, Inf))
  expect_equal(events$`9 xs 6`, paid(within_layer(events$gross, 6, 9), 0, 27))
  expect_equal(events$ceded, drop(as.matrix(events[3:5]) %*% three_layers$share))
  expect_equal(events$gross, events$ceded + events$net)
  reinstated <- within_layer(years$`9 xs 6`, 0, 9) + 0.5 * within_layer(years$`9 xs 6`, 9, 9)
  expect_equal(years$reinstatement_premium, as.data.frame(cover)$loaded_premium[2] * reinstated / 9)
})

test_that("the seed follows stats::simulate(), and the threads change nothing", {
  withr::local_seed(1)
  before <- .Random.seed
  with_threads <- function(count) withr::with_options(list(complnorm.threads = count), simulate(cover, 5e4, 7, TRUE))
  expect_identical(with_threads(1), with_threads(2))
  expect_identical(.Random.seed, before)
  expect_identical(attr(simulate(cover, 1, 7), "seed"), structure(7, kind = as.list(RNGkind())))
  expect_identical(simulate(cover, 900, 7)$gross[1:20], simulate(cover, 20, 7)$gross)
  unseeded <- simulate(cover, 2e4)
  expect_identical(attr(unseeded, "seed"), before)
  expect_identical(unseeded$gross, simulate(cover, 2e4, 1)$gross)
  expect_lt(abs(cor(unseeded$gross, simulate(cover, 2e4)$gross, method = "spearman")), 0.03)
})

test_that("a year is one layer, a limit stays exact, and no losses give rows of zeros", {
  year <- annual_loss(payments(pareto_losses(1.1), limit = 7.3), 5, attachment = 2, limit = 3, reinstatements = 1)
  expect_quantiles_of(year, simulate(year, 5e4, 1)$layer, c(0.3, 0.6, 0.9))
  expect_identical(max(simulate(year, 500, 1, TRUE)$gross), 7.3)
  idle <- annual_loss(gamma_losses(2), 0)
  expect_identical(simulate(idle, 2, 1)$gross, c(0, 0))
  expect_identical(nrow(simulate(idle, 2, 1, TRUE)), 0L)
  named <- programme(gamma_losses(2), tower_of(1:3, 1, name = c("net", "A", "A")), 5)
  expect_identical(names(simulate(named, 1, 1))[4:8], c("net.1", "A", "A.1", "ceded", "net"))
})

test_that("what cannot be simulated is refused at once", {
  expect_snapshot(error = TRUE, {
    simulate(cover, 1e8)
    simulate(cover, 3e7, events = TRUE)
    simulate(annual_loss(gamma_losses(2), 1e6), 1e6)
    simulate(cover, 0)
    simulate(cover, 10, events = "yes")
    simulate(cover$net, 10)
  })
})
