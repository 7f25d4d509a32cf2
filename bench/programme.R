# Programmes: `accuracy` against a long plain simulation and the exact engine, and `speed`. The default is both.
# A number after them scales the simulations. COMPLNORM_PYTHON may name a Python with aggregate and gemact.
library(complnorm)
source("bench/timing.R")
source("tests/testthat/helper-programme.R")
source("tests/testthat/helper-annual.R")

words <- commandArgs(TRUE)
parts <- intersect(words, c("accuracy", "speed"))
if (length(parts) == 0) parts <- c("accuracy", "speed")
effort <- c(as.numeric(grep("^[0-9.]+$", words, value = TRUE)), 1)[1]
level <- 0.995
sides <- c(ceded = "ceded", net = "net")
danish_tower <- tower_of(c(10, 20, 50), c(10, 30, 150), aggregate_limit = c(Inf, 120, 300))

cpu_seconds <- function(code) sum(system.time(code)[1:2])

# The 99.5% points from so many losses, with their relative standard errors, from the spread of twenty batches.
simulated_points <- function(case, losses) {
  years <- ceiling(losses / max(case$frequency, 1) / 20)
  chunk <- min(years, ceiling(2e6 / max(case$frequency, 1)))
  batch <- function() {
    chunks <- replicate(ceiling(years / chunk), simplify = FALSE, {
      plain_programme(case$draw, case$layers, chunk, case$frequency, case$dispersion)
    })
    lapply(sides, function(side) unlist(lapply(chunks, `[[`, side)))
  }
  batches <- replicate(20, batch(), simplify = FALSE)
  vapply(sides, FUN.VALUE = c(point = 0, error = 0, years = 0), function(side) {
    each <- lapply(batches, `[[`, side)
    point <- stats::quantile(unlist(each), level, names = FALSE)
    c(point, stats::sd(vapply(each, stats::quantile, 0, level)) / sqrt(20) / point, sum(lengths(each)))
  })
}

new_case <- function(dist, draw, layers, frequency, dispersion = 1) {
  list(dist = dist, draw = draw, layers = layers, frequency = frequency, dispersion = dispersion)
}

pareto_case <- function(shape, ...) new_case(pareto_losses(shape), function(n) stats::runif(n)^(-1 / shape), ...)

cases <- list(
  "Rare: Pareto 1.5, 0.01 a year" = pareto_case(
    1.5, tower_of(c(1.2, 5), c(3.8, 20), aggregate_limit = 3.8, share = 0.7), 0.01
  ),
  "Heavy: Pareto 0.9, 2 a year" = pareto_case(0.9, tower_of(c(5, 20), c(15, 80), aggregate_limit = c(30, 160)), 2),
  "Light: exponential, 10 a year" = new_case(
    gamma_losses(1), stats::rexp, tower_of(c(1, 3), c(2, 5), aggregate_deductible = c(4, 0.5)), 10
  ),
  "Dispersed: lognormal, 5 a year, dispersion 4" = new_case(
    composite_dist("lnorm", 0, 1.2), function(n) stats::rlnorm(n, 0, 1.2),
    tower_of(c(2, 5), c(3, 30), aggregate_limit = c(9, 60), share = c(1, 0.8)), 5, 4
  ),
  "Frequent: exponential, 500 a year" = new_case(
    gamma_losses(1), stats::rexp,
    tower_of(c(1, 4), c(3, 6), aggregate_deductible = c(100, 0), aggregate_limit = c(Inf, 12)), 500
  )
)

in_percent <- function(share, format = "%+.2f%%") sprintf(format, 100 * share)

against_simulation <- function() {
  table_head("Case", "Years simulated", "Side", "99.5% point", "Off the simulation", "Its error", "Stated error")
  for (name in names(cases)) {
    case <- cases[[name]]
    cover <- programme(case$dist, case$layers, case$frequency, case$dispersion)
    truth <- simulated_points(case, effort * min(4e7 * max(case$frequency, 1), 3e8))
    for (side in sides) {
      point <- quantile(cover[[side]], level, names = FALSE)
      table_row(
        if (side == "ceded") c(name, formatC(truth["years", 1], big.mark = ",", format = "d")) else c("", ""), side,
        signif(point, 5), in_percent(point / truth["point", side] - 1),
        in_percent(c(truth["error", side], cover[[side]]$simulation$error), "%.2f%%")
      )
    }
  }
}

exact_levels <- c(0.5, 0.99, level, 0.996, 0.999, 0.9999)

# An aggregate limit that is never reached sends a tower to the simulation, while the exact engine knows the answer.
misses <- function(dist, start, ...) {
  layers <- tower_of(start * 1:2, start * c(1, stats::runif(1, 1, 5)), share = c(stats::runif(1, 0.5, 1), 1))
  exact <- programme(dist, layers, ...)
  drawn <- programme(dist, cbind(layers, aggregate_limit = 1e6 * start), ...)
  figures <- function(year) c(quantile(year, exact_levels), tvar(year, level))
  vapply(sides, function(side) abs(figures(drawn[[side]]) / figures(exact[[side]]) - 1), numeric(7))
}

known_curve_misses <- function() {
  dists <- c(lapply(c(0.7, 1.3, 2.5), pareto_losses), list(gamma_losses(2), composite_dist("lnorm", 0, 1.2)))
  dist <- sample(dists, 1)[[1]]
  frequency <- 10^stats::runif(1, -2, 5)
  dispersion <- 1 + frequency * stats::runif(1)^3 * stats::rbinom(1, 1, 0.4)
  start <- quantile(dist, 1 - min(stats::runif(1, 0.6, 0.9), stats::runif(1, 0.3, 8) / frequency), names = FALSE)
  misses(dist, start, frequency, dispersion)
}

forecast_misses <- function() {
  count <- round(10^stats::runif(1, 1.5, 3.3))
  losses <- stats::runif(count)^(-1 / stats::runif(1, 1.1, 2.5))
  book <- forecast_composite(losses, sample(2011:2020, count, TRUE), to = 2021, threshold = 1, years = 2011:2020)
  misses(book, quantile(book, 1 - min(0.7, stats::runif(1, 1, 8) / frequency(book)), names = FALSE))
}

against_exact <- function() {
  missed <- list(
    "100 known curves" = replicate(100, known_curve_misses()), "30 forecasts" = replicate(30, forecast_misses())
  )
  table_head("Towers on", "Error", paste0(100 * exact_levels, "%"), "TVaR at 99.5%")
  for (name in names(missed)) {
    table_row(name, "Root mean square", in_percent(sqrt(apply(missed[[name]]^2, 1, mean, na.rm = TRUE)), "%.2f%%"))
    table_row("", "Largest", in_percent(apply(missed[[name]], 1, max, na.rm = TRUE), "%.2f%%"))
  }
}

# The others get a Pareto with the Danish count and tail, which is the cheapest that they can draw.
danish_like <- list(frequency = 128, shape = 1.4, from = 1.5)

by_python <- function(program, truth = 0) {
  given <- vapply(c(list(unlist(danish_like)), danish_tower, list(truth)), paste, "", collapse = ",")
  lines <- system2(Sys.getenv("COMPLNORM_PYTHON"), c("bench/programme.py", program, given), stdout = TRUE)
  utils::read.csv(text = lines)
}

has_python <- nzchar(Sys.getenv("COMPLNORM_PYTHON"))

danish_speed <- function() {
  listing <- get(utils::data("danishuni", package = "fitdistrplus", envir = environment()))
  slip <- cbind(danish_tower[1:2], reinstatements = c("unlimited", "3@100%", "1@100%"))
  priced <- function(predictive) {
    book <- forecast_composite(listing$Loss, listing$Date, to = 1991, threshold = danish_like$from)
    programme(book, slip, predictive = predictive, loading = c(sd = 0.2, expenses = 0.1))
  }
  timed <- interleave(list(Predictive = function() priced(TRUE), `One curve` = function() priced(FALSE)))
  draw <- function(n) danish_like$from * stats::runif(n)^(-1 / danish_like$shape)
  case <- new_case(NULL, draw, danish_tower, danish_like$frequency)
  spent <- cpu_seconds(trial <- simulated_points(case, effort * 1e8))
  per_year <- c(`Plain R` = spent / trial["years", 1], gemact = if (has_python) by_python("gemact")$time)
  peers <- rbind(paste0(names(per_year), ", for that error"), "Ratio")
  table_head("From the Danish listing", "Time", "Standard error", peers)
  for (name in names(timed$times)) {
    error <- max(vapply(timed$results[[name]][sides], function(year) year$simulation$error, 0))
    needed <- per_year * trial["years", 1] * (max(trial["error", ]) / error)^2
    time <- timed$times[[name]]
    peers <- rbind(vapply(needed, duration, ""), signif(needed / time, 2))
    table_row(name, duration(time), in_percent(error, "%.2f%%"), peers)
  }
  cat(
    "\nThe simulations' times are scaled from shorter runs. Plain R took ", duration(spent), " for ", trial["years", 1],
    " years, and reached a standard error of ", in_percent(max(trial["error", ]), "%.2f%%"), ".\n\n",
    sep = ""
  )
}

peer_speed <- function() {
  dist <- pareto_losses(danish_like$shape, danish_like$from)
  ours <- function() programme(dist, danish_tower[1:2], danish_like$frequency)
  peer <- by_python("aggregate", vapply(ours()[sides], quantile, 0, level))
  table_head("A Pareto's tower without aggregate terms", "Time", "Off complnorm's 99.5% points")
  table_row("complnorm", duration(stats::median(replicate(5, seconds(ours, 5)))), "")
  table_row("aggregate", duration(peer$time), in_percent(peer$error, "%.2f%%"))
  cat("\n")
}

profile_speed <- function(count = 1e5) {
  limits <- exp(stats::runif(count, log(2), log(500)))
  severity <- average_composite(stats::runif(2000)^(-1 / 1.3), truncated_below = 1)
  profiles <- list(
    "Limits" = function() payments(severity, limit = limits),
    "Limits and deductibles" = function() payments(severity, limit = limits, deductible = 1 + limits / 500),
    "Sums insured" = function() payments(exposure_curve(3), sum_insured = limits)
  )
  table_head("100,000 policies with distinct", "CPU time of a layer's year", "Error of its mean")
  for (name in names(profiles)) {
    spent <- cpu_seconds(year <- annual_loss(book <- profiles[[name]](), 200, attachment = 10, limit = 40))
    table_row(name, duration(spent), sprintf("%.0e", abs(mean(year) / (200 * layer_cost(book, 10, 40)) - 1)))
  }
}

set.seed(1)
describe_machine()
if ("accuracy" %in% parts) {
  against_exact()
  cat("\n")
  against_simulation()
  cat("\n")
}
if ("speed" %in% parts) {
  danish_speed()
  if (has_python) peer_speed()
  profile_speed()
}
