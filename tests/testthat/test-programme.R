test_that("each layer's row is that of annual_loss(), and the parts add up", {
  severity <- average_composite(losses())
  for (predictive in c(FALSE, TRUE)) {
    capped <- payments(severity, limit = 200)
    loading <- c(sd = 0.2, expenses = 0.1)
    cover <- programme(capped, three_layers, 6, 1.5, predictive, loading, subject_premium = 500)
    table <- as.data.frame(cover)
    for (i in 1:3) {
      terms <- three_layers[i, names(three_layers) != "share"]
      arguments <- c(list(capped, 6, 1.5, predictive = predictive, loading = loading), terms)
      row <- as.data.frame(do.call(annual_loss, arguments))
      expect_identical(unlist(table[i, names(row)]), unlist(row))
    }
    expect_equal(table$rate, table$loaded_premium / 500)
    expect_relative(mean(cover$ceded), sum(table$share * table$expected), 1e-9)
    expect_relative(mean(cover$ceded) + mean(cover$net), mean(cover$gross), 1e-6)
  }
})

test_that("the premium with reinstatements is that after the gemact paper", {
  layer <- tower_of(100, 100, aggregate_deductible = 100, reinstatements = "2@100%")
  expect_relative(as.data.frame(programme(pareto_losses(1.2, 100), layer, 0.5))$premium, 4.31935, 2e-6)
})

test_that("without aggregate terms the ceded and the net are exact", {
  dist <- pareto_losses(1.4)
  cover <- programme(dist, tower_of(c(4, 10), c(6, Inf)), 20, 3)
  probs <- c(0.1, 0.5, 0.995)
  expect_relative(quantile(cover$net, probs), quantile(annual_loss(dist, 20, 3, limit = 4), probs), 1e-4)
  expect_relative(quantile(cover$ceded, probs[-1]), quantile(annual_loss(dist, 20, 3, attachment = 4), probs[-1]), 1e-4)
  quota <- programme(gamma_losses(2), tower_of(0, Inf, share = c(0.25, 0.35)), 5)
  expect_relative(quantile(quota$net, 0.995), 0.4 * gamma_year(2, 5)$quantile(0.995), 1e-4)
  expect_identical(quantile(programme(dist, tower_of(0, Inf), 5)$net, 0.995, names = FALSE), 0)
  expect_identical(mean(programme(dist, tower_of(2, 3, share = 0), 5)$ceded), 0)
})

test_that("gross, ceded and net agree with a plain simulation", {
  withr::local_seed(1)
  draw <- function(n) stats::runif(n)^(-1 / 1.4)
  for (layers in list(three_layers[c(1, 2, 5)], cbind(three_layers[-4], aggregate_limit = c(Inf, 27, 35)))) {
    cover <- programme(pareto_losses(1.4), layers, 14, 2)
    simulated <- plain_programme(draw, layers, 2e5, 14, 2)
    for (party in c("ceded", "net")) expect_quantiles_of(cover[[party]], simulated[[party]], c(0.5, 0.9, 0.99, 0.995))
    expect_relative(as.data.frame(cover$ceded)$sd, stats::sd(simulated$ceded), 0.01)
  }
})

test_that("the simulation finds the exact years where aggregate terms never bite", {
  withr::local_seed(3)
  dists <- list(pareto_losses(0.8), pareto_losses(1.5), gamma_losses(2), payments(pareto_losses(1.2), limit = c(5, 50)))
  for (frequency in c(0.01, 0.4, 12, 1e5)) {
    for (dist in sample(dists, 2)) {
      start <- 0.99 * quantile(dist, 1 - min(0.7, 4 / frequency), names = FALSE)
      layers <- tower_of(start * c(1, 2), start * c(1, 3), share = c(0.7, 1))
      dispersion <- 1 + frequency * sample(c(0, 0.1), 1)
      exact <- programme(dist, layers, frequency, dispersion)
      drawn <- programme(dist, cbind(layers, aggregate_limit = 1e4 * start), frequency, dispersion)
      for (party in c("ceded", "net")) {
        expect_relative(quantile(drawn[[party]], 0.995), quantile(exact[[party]], 0.995), 0.005, frequency)
        expect_relative(tvar(drawn[[party]], 0.995), tvar(exact[[party]], 0.995), 0.01, frequency)
      }
    }
  }
})

test_that("under a stop loss the net follows from the gross", {
  gross <- gamma_year(2, 30)
  cover <- programme(gamma_losses(2), tower_of(0, Inf, aggregate_deductible = 70, aggregate_limit = 15), 30)
  expect_relative(quantile(cover$net, 0.995), gross$quantile(0.995) - 15, 0.005)
  expect_identical(quantile(cover$net, 0.9, names = FALSE), 70)
  expect_relative(as.data.frame(cover$ceded)$p_exhaust, gross$survival(85), 0.03)
  kept <- programme(pareto_losses(0.8), tower_of(0, Inf, aggregate_deductible = 20), 3)$net
  expect_relative(mean(kept), mean(annual_loss(pareto_losses(0.8), 3, aggregate_limit = 20)), 0.01)
})

test_that("a predictive net and its intervals are the same by either method", {
  severity <- average_composite(losses())
  layers <- tower_of(c(3, 6), c(3, 9), share = c(0.8, 1))
  exact <- programme(severity, layers, 10, predictive = TRUE)
  drawn <- programme(severity, cbind(layers, aggregate_limit = 1e4), 10, predictive = TRUE)
  for (party in c("ceded", "net")) {
    ends <- lapply(list(exact, drawn), function(cover) quantile(cover[[party]], 0.995, interval = TRUE))
    expect_relative(ends[[2]]$fit, ends[[1]]$fit, 0.005)
    expect_relative(unlist(ends[[2]][3:4]), unlist(ends[[1]][3:4]), 0.03)
    expect_relative(as.data.frame(drawn[[party]])$lower, as.data.frame(exact[[party]])$lower, 0.003)
  }
})

test_that("a simulated net that is the sum of many small losses has the exact one's narrow intervals", {
  severity <- average_composite(withr::with_seed(1, stats::rgamma(5000, 2)))
  layers <- tower_of(c(3, 5), c(2, 20))
  ends <- function(layers) quantile(programme(severity, layers, 300)$net, c(0.5, 0.995, 0.999), interval = TRUE)[3:4]
  expect_relative(unlist(ends(cbind(layers, aggregate_limit = 1e5))), unlist(ends(layers)), 0.01)
})

test_that("the result does not depend on the seed or the threads, and leaves the seed alone", {
  withr::local_seed(1)
  before <- .Random.seed
  with_threads <- function(count) {
    withr::with_options(list(complnorm.threads = count), programme(pareto_losses(1.4), three_layers, 14, 2))
  }
  expect_identical(with_threads(1), with_threads(2))
  expect_identical(.Random.seed, before)
})

test_that("fifty layers, no losses and layers out of reach all work", {
  edges <- 2 * 1.1^(0:50)
  many <- programme(pareto_losses(1.4), tower_of(edges[-51], diff(edges), reinstatements = "200@100%"), 20)
  as_one <- annual_loss(pareto_losses(1.4), 20, attachment = 2, limit = edges[51] - 2)
  expect_relative(quantile(many$ceded, 0.995), quantile(as_one, 0.995), 0.005)
  idle <- programme(pareto_losses(1.4), three_layers, 0)
  expect_identical(c(mean(idle$net), quantile(idle$net, 0.995, names = FALSE)), c(0, 0))
  beyond <- programme(exposure_curve(3), three_layers, 50)
  expect_identical(mean(beyond$ceded), 0)
  expect_relative(quantile(beyond$net, 0.995), quantile(beyond$gross, 0.995), 0.005)
  for (cover in list(many, idle, beyond)) expect_output(print(cover), "A programme of")
  for (cover in list(many, beyond)) expect_gt(length(drawing(plot(cover))), 0)
})

test_that("the table goes through a CSV file and back, with names that stay text", {
  layers <- cbind(three_layers, name = c("=1+1", "1-2", "Top, \"cat\""))
  table <- as.data.frame(programme(pareto_losses(1.4), layers, 14))
  path <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(table, path, row.names = FALSE)
  expect_identical(table$name, c("'=1+1", "Layer 1-2", "Top, \"cat\""))
  expect_equal(as.data.frame(programme(pareto_losses(1.4), utils::read.csv(path), 14)), table)
  listed <- three_layers
  listed$reinstatements <- list(NULL, c(1, 0.5), numeric(0))
  expect_equal(as.data.frame(programme(pareto_losses(1.4), listed, 14))[-1], table[-1])
})

test_that("a programme prints its page", {
  layers <- tower_of(c(3, 8), c(3, 12), name = c("Working", "Cat"), share = c(0.85, 1))
  cover <- programme(pareto_losses(2.5), layers, 40, loading = c(sd = 0.2, expenses = 0.1), subject_premium = 100)
  expect_snapshot(print(cover, digits = 3))
  expect_identical(nrow(summary(cover)$by_period), 18L)
  simulated <- programme(pareto_losses(1.4), three_layers, 14)
  expect_match(printed(summary(simulated)), "standard\\s+error\\s+at\\s+1\\s+in\\s+200")
  expect_false(grepl("standard", paste(printed(simulated), printed(simulated$net))))
})

test_that("bad layers are refused by name", {
  price <- function(layers, frequency = 5) programme(gamma_losses(2), layers, frequency)
  expect_snapshot(error = TRUE, {
    price(c(1, 2))
    price(data.frame(attachment = 1))
    price(tower_of(1, 2, agg_limit = 4))
    price(tower_of(1, 2, reinstatements = 2))
    price(tower_of(1:2, 1, reinstatements = c("1@100%", "two")))
    price(tower_of(1, 2, share = 85))
    price(tower_of(c(1, 2), c(2, 5), share = c(1, 0.5)))
    price(tower_of(1:51, 1))
    price(tower_of(1, 2, aggregate_limit = 4), 1e6)
  })
})

test_that("a forecast brings its count, its shock and its burning cost to a programme", {
  book <- listed_book()
  layers <- tower_of(c(3, 6), c(3, 9))
  table <- as.data.frame(programme(book, layers))
  expect_equal(table$burning_cost[2], 1.2 * mean(burning_cost(book, 6, 9)$cost))
  expect_identical(table$expected[2], mean(annual_loss(book, attachment = 6, limit = 9)))
  for (predictive in c(FALSE, TRUE)) {
    exact <- programme(book, layers, predictive = predictive)
    drawn <- programme(book, cbind(layers, aggregate_limit = 1e4), predictive = predictive)
    for (party in c("ceded", "net")) {
      expect_relative(quantile(drawn[[party]], 0.995), quantile(exact[[party]], 0.995), 0.005)
    }
  }
})

test_that("a forecast under policies keeps its count, less the losses that pay nothing", {
  book <- listed_book()
  paid <- payments(book, deductible = 3, limit = 12)
  expect_equal(frequency(paid), frequency(book) * pcomposite(3, book, lower.tail = FALSE))
  figures <- function(year) c(unlist(as.data.frame(year)[1:4]), quantile(year, 0.995))
  expect_relative(figures(annual_loss(paid)), figures(annual_loss(book, attachment = 3, limit = 12)), 3e-3)
})

test_that("a burning cost passes through the policies where the listing can tell it, and says where not", {
  book <- listed_book()
  burnt <- function(attachment, limit, ...) 1.2 * mean(burning_cost(book, attachment, limit, ...)$cost)
  layers <- tower_of(c(2, 8, 20), c(6, 12, 5), aggregate_limit = c(18, Inf, Inf))
  priced <- function(...) programme(payments(book, ...), layers, predictive = FALSE)
  one <- priced(deductible = 4, limit = 12, sum_insured = 2)
  expect_equal(as.data.frame(one)$burning_cost, 2 * c(burnt(3, 3, aggregate_limit = 9), burnt(6, 2), 0))
  expect_false(any(grepl("burning", one$notes)))
  mixed <- priced(limit = c(10, 15))
  expect_equal(as.data.frame(mixed)$burning_cost, c(burnt(2, 6, aggregate_limit = 18), burnt(8, 7), 0))
  expect_match(mixed$notes, "burning cost of \"12 xs 8\" is that of the losses as listed", all = FALSE)
  unlike <- priced(deductible = c(1, 2), limit = 30)
  expect_identical(as.data.frame(unlike)$burning_cost, rep(NA_real_, 3))
  expect_match(unlike$notes, "is not given", all = FALSE)
})

test_that("a mixture of heavy tails has its remote return periods, and its page a best estimate", {
  withr::local_seed(1)
  book <- forecast_composite(4 * stats::runif(40)^(-1 / 1.3), rep(2011:2020, 4), to = 2021, threshold = 4)
  layers <- tower_of(c(10, 20, 50), c(10, 30, 150))
  exact <- programme(book, layers)
  drawn <- programme(book, cbind(layers, aggregate_limit = 1e5))
  probs <- 1 - 1 / c(50, 100, 250, 500, 1000, 2000)
  for (party in c("ceded", "net")) {
    expect_relative(quantile(drawn[[party]], probs), quantile(exact[[party]], probs), 0.01)
  }
  expect_match(printed(drawn), "Mean( +[0-9.]+[*]){3}.*95% interval.*[*] Best estimate")
})

test_that("layers with the same terms get names of their own", {
  cover <- programme(gamma_losses(2), tower_of(c(1, 1, 3), 2, share = c(0.5, 0.3, 1)), 5)
  expect_identical(as.data.frame(cover)$name, c("2 xs 1 (1)", "2 xs 1 (2)", "2 xs 3"))
})

test_that("programmes, payments, curves and loaded years of format 3 give the results that they gave when saved", {
  saved <- readRDS(test_path("fixtures", "format-3-programme.rds"))
  expect_equal(as_released(saved_programme_results(saved$objects), saved$results), saved$results, tolerance = 1e-9)
  for (object in saved$objects) {
    expect_output(print(object))
    expect_gt(length(drawing(plot(object))), 0)
  }
  # Intervals and new prices are made anew, from the saved posterior.
  for (cover in saved$objects[c("exact", "simulated")]) {
    ends <- quantile(cover$net, 0.9, interval = TRUE)
    expect_identical(findInterval(ends$fit, c(ends$lower, ends$upper)), 1L)
  }
  expect_equal(as.data.frame(saved$objects$simulated)$best_estimate[1], as.data.frame(saved$objects$year)$best_estimate)
  expect_identical(nrow(summary(saved$objects$simulated)$walk), 2L)
  expect_identical(nrow(simulate(saved$objects$simulated, 5, seed = 1)), 5L)
  again <- annual_loss(saved$objects$payments, attachment = 3, limit = 5, reinstatements = "1@100%")
  expect_relative(mean(again), mean(saved$objects$year), 0.01)
  expect_error(as.data.frame(replace(saved$objects$exact, "format", format_version + 1L)), "newer complnorm")
})

test_that("a net whose mean cannot be computed is refused", {
  dist <- composite_dist(composite("invexp", "invgauss"), 2.211e91, 1.605e223, 1.625e29)
  layers <- data.frame(
    attachment = c(5.64e90, 4.66e91), limit = c(4.09e91, 4.56e92), aggregate_deductible = 3e90, share = c(0.7, 0.05)
  )
  expect_error(suppressWarnings(programme(conditional(dist, 6.577e12), layers, 0.0053)), "mean of the net")
})

test_that("no quantile, tail value or interval of a part exceeds the gross's", {
  probs <- c(seq(0.02, 0.98, 0.02), 1 - 10^-seq(2, 5, 0.25))
  remote <- tower_of(200, 100, reinstatements = "1@100%")
  whole <- tower_of(0, 1e4, aggregate_limit = 1e6)
  for (cover in list(programme(listed_book(), remote), programme(pareto_losses(2), whole, 3))) {
    for (part in cover[c("ceded", "net")]) {
      expect_true(all(quantile(part, probs) <= quantile(cover$gross, probs)))
      expect_true(all(tvar(part, probs) <= tvar(cover$gross, probs)))
      amounts <- quantile(cover$gross, probs)
      expect_true(all(pcomposite(amounts, part) >= pcomposite(amounts, cover$gross)))
    }
  }
})

test_that("a rate on line is over a layer's limit, and over a stop loss's aggregate limit", {
  line <- function(...) with(as.data.frame(annual_loss(pareto_losses(2), 40, ...)), premium / rate_on_line)
  expect_equal(line(limit = 10, aggregate_deductible = 70, aggregate_limit = 45), 45)
  expect_equal(line(limit = 10, aggregate_deductible = 70, aggregate_limit = 40), 40)
  expect_equal(line(attachment = 2, limit = 10, aggregate_deductible = 20, aggregate_limit = 25), 25)
  expect_equal(line(attachment = 2, limit = 10, aggregate_deductible = 20, aggregate_limit = 30), 10)
  expect_equal(line(attachment = 2, limit = 10, aggregate_limit = 25), 10)
  expect_equal(line(limit = 10, aggregate_deductible = 70, reinstatements = "3@100%"), 10)
  stop_loss <- programme(pareto_losses(2), tower_of(0, 10, aggregate_deductible = 70, aggregate_limit = 45), 40)
  expect_equal(tower_rates(stop_loss)$expected, as.data.frame(stop_loss)$expected / 45)
  expect_match(deparse1(drawing(plot(stop_loss, "tower"))), "Loss on line")
})
