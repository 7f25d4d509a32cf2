# simulate() against a vectorised plain-R Pareto simulation of the same tower, and the draws and the summary beside it.
library(complnorm)
source("bench/timing.R")
source("tests/testthat/helper-programme.R")
data("danishuni", package = "fitdistrplus")

years <- 1e5
layers <- tower_of(c(10, 20, 50), c(10, 30, 150), aggregate_limit = c(Inf, 120, 300))
book <- forecast_composite(danishuni$Loss, danishuni$Date, to = 1991, threshold = 1.5)
cover <- programme(book, layers)

time_of <- function(f, rounds) {
  stats::median(replicate(rounds, {
    invisible(gc())
    seconds(f)
  }))
}

compare <- function(label, own, other, rounds = 3) {
  times <- c(time_of(own, rounds), time_of(other, rounds))
  table_row(label, vapply(times, duration, ""), sprintf("%.2f", times[1] / times[2]))
}

plain <- function(frequency) function() plain_programme(function(n) 1.5 * runif(n)^(-1 / 1.4), layers, years, frequency)

describe_machine()
table_head("Task", "Time", "Against", "Ratio")
compare("100,000 Danish years, over plain R", function() simulate(cover, years), plain(frequency(book)))
sparse <- programme(book, layers, 10)
compare("The same at 10 losses a year", function() simulate(sparse, years), plain(10))
compare("10,000 years by event, over by year", function() simulate(cover, 1e4, events = TRUE), function() {
  simulate(cover, 1e4)
})
capped <- payments(book, limit = 500)
compare("A million capped draws, over uncapped", function() rcomposite(1e6, capped), function() rcomposite(1e6, book))
compare("summary(), over programme()", function() summary(cover), function() programme(book, layers))
