# Whether intervals cover and return periods hold, on awkward samples. Words pick the parts and the number of samples.
library(complnorm)
source("bench/timing.R")
source("bench/backtest-design.R")
words <- commandArgs(TRUE)
is_wanted <- function(part) is.na(words[1]) || grepl(words[1], part)
samples <- if (is.na(words[2])) 200 else as.integer(words[2])
portfolios <- shared_portfolios(Sys.getenv("COMPLNORM_SHARED", "../shared"))
figure <- function(x, digits = 2) formatC(x, format = "f", digits = digits)
over_seeds <- function(one) {
  sapply(seq_len(samples), function(seed) {
    set.seed(seed)
    one()
  })
}

# `price` draws a sample, and gives an estimate and the ends of its interval.
coverage_row <- function(label, truth, price) {
  ratios <- over_seeds(function() unlist(price()) / truth)
  table_row(
    label, figure(100 * mean(ratios[2, ] <= 1 & ratios[3, ] >= 1), 1), figure(mean(ratios[1, ])),
    paste(figure(median(ratios[2, ])), "to", figure(median(ratios[3, ])))
  )
}

layer_row <- function(label, whole, layer, severity) {
  price <- function() layer_table(severity(), layer[1], layer[2])[c("cost", "lower", "upper")]
  coverage_row(label, burn(whole, layer[1], layer[2]), price)
}

stop_loss_row <- function(label, truth, n, frequency, terms, severity = average_composite) {
  year <- function(dist) annual_loss(dist, frequency, aggregate_deductible = terms[1], aggregate_limit = terms[2])
  price <- function() as.data.frame(year(severity(rcomposite(n, truth))))[c("expected", "lower", "upper")]
  coverage_row(label, mean(year(truth)), price)
}

grid <- ppoints(1e6)

with_low_deductibles <- function(draw, count, points) {
  from <- function(n, point) head(Filter(function(x) x > point, draw(10 * n + 50)), n)
  below <- rep(points, c(count, 2800))
  average_composite(c(from(count, points[1]), from(2800, points[2])), truncated_below = below)
}

in_bands <- function(quantile, edges, n) {
  shares <- diff(c(0, colMeans(outer(quantile(ppoints(1e5)), edges, "<=")), 1))
  average_composite(data.frame(left = c(0, edges), right = c(edges, Inf)), c(rmultinom(1, n, shares)))
}

if (is_wanted("coverage")) {
  table_head("Case", "Coverage, %", "Mean estimate", "Median interval")
  lognormal <- composite_dist("lnorm", 0, 1)
  pareto <- composite_dist("lnormpareto", 0.2, 1.4, 1.2)
  stop_loss_row("Stop loss on lognormal losses, 2,000 seen", lognormal, 2000, 200, c(400, 150))
  stop_loss_row("The same, 200 seen", lognormal, 200, 200, c(400, 150))
  stop_loss_row("The same, by a lognormal fit", lognormal, 200, 200, c(400, 150), function(x) fit_composite(x, "lnorm"))
  stop_loss_row("Stop loss on a Pareto tail, 2,000 seen", pareto, 2000, 200, c(1200, 500))
  whole <- qlnorm(grid, 8, 1.5)
  for (count in c(1, 5, 20)) {
    layer_row(paste(count, "of 2,800 losses with half the deductible"), whole[whole > 500], c(1e4, 9e4), function() {
      with_low_deductibles(function(n) rlnorm(n, 8, 1.5), count, c(500, 1000))
    })
  }
  whole <- portfolios$french_motor$x
  layer_row("3 with a low deductible, French motor", whole[whole > 300], c(1e4, 9e4), function() {
    with_low_deductibles(function(n) sample(whole, n, TRUE), 3, c(300, 900))
  })
  for (rare in c(10, 20, 50)) {
    whole <- c(qlnorm(ppoints(100 * (5000 - rare)), 7, 0.5), qlnorm(ppoints(100 * rare), 12, 0.3))
    layer_row(paste("A class of about", rare, "in 5,000, far above the rest"), whole, c(5e4, 1.5e5), function() {
      average_composite(sample(whole, 5000, TRUE))
    })
  }
  whole <- portfolios$belgian_motor$x
  layer_row("Belgian motor, 2,000 losses, the top", whole, c(5e4, 4e5), function() {
    average_composite(sample(whole, 2000, TRUE))
  })
  layer_row("Gamma, 100 losses, beyond its 99% point", qgamma(grid, 2), c(6.6, 40), function() {
    average_composite(rgamma(100, 2))
  })
  layer_row("Pareto, 40 losses, 40 xs 10", grid^(-1 / 1.5), c(10, 40), function() {
    average_composite(runif(40)^(-1 / 1.5), truncated_below = 1)
  })
  truths <- list(lognormal = function(p) qlnorm(p, 0, 1.5), "Pareto tail" = function(p) qlnormpareto(p, 0.8, 1.3, 2))
  for (name in names(truths)) {
    edges <- truths[[name]](c(0.4, 0.7, 0.9, 0.97))
    layers <- list("the open band" = edges[4] * c(2, 8), "a closed band" = edges[3] * c(1.3, 0.3))
    for (place in names(layers)) {
      label <- paste0("A million losses in five bands, ", name, ", in ", place)
      layer_row(label, truths[[name]](grid), layers[[place]], function() in_bands(truths[[name]], edges, 1e6))
    }
  }
}

# The true chance that a year exceeds the 99.5% point, over 0.005: from the curve alone, and predictive.
exceedance <- function(draw, below, n, frequency) {
  set.seed(0)
  counts <- rpois(4e5, frequency)
  years <- sort(diff(c(0, c(0, cumsum(as.double(draw(sum(counts)))))[cumsum(counts) + 1])))
  rowMeans(over_seeds(function() {
    severity <- average_composite(draw(n), truncated_below = below)
    points <- sapply(c(FALSE, TRUE), function(own) quantile(annual_loss(severity, frequency, predictive = own), 0.995))
    (1 - findInterval(points, years) / length(years)) / 0.005
  }))
}

if (is_wanted("periods")) {
  cat("\n")
  table_head("Truth", "40 losses at 4 a year: the curve", "Predictive", "300 at 10: the curve", "Predictive")
  both <- function(draw, below) c(exceedance(draw, below, 40, 4), exceedance(draw, below, 300, 10))
  for (index in c(0.9, 1.5, 2.5)) {
    table_row(paste("Pareto, index", index), figure(both(function(n) runif(n)^(-1 / index), 1)))
  }
  found <- sapply(portfolios, function(whole) both(function(n) sample(whole$x, n, TRUE), whole$below))
  table_row("The seven portfolios: mean", figure(rowMeans(found)))
  table_row("The worst of them", figure(apply(found, 1, max)))
}
