# The errors of annual_loss() against closed forms, and the coverage of its interval.
# The first argument is the number of samples for each row of the second table.
suppressPackageStartupMessages(library(complnorm))
source("bench/timing.R")
exactly <- new.env()
sys.source("tests/testthat/helper-annual.R", exactly)
samples <- as.integer(c(commandArgs(TRUE), 200)[1])

levels <- c(0.01, 0.05, 0.25, 0.5, 0.9, 0.99, 0.995, 0.9999, 0.99999)
worst <- function(found, truth) max(ifelse(found == truth, 0, abs(found / truth - 1)))

gamma_errors <- function(shape, frequency, dispersion) {
  exact <- exactly$gamma_year(shape, frequency, dispersion)
  at <- vapply(levels, exact$quantile, 0)
  price <- function(...) annual_loss(exactly$gamma_losses(shape), frequency, dispersion, 0, Inf, ...)
  whole <- price()
  c(
    worst(mean(price(at[4], at[9] - at[4])), exact$excess(at[4]) - exact$excess(at[9])),
    worst(mean(price(at[8])), exact$excess(at[8])),
    worst(quantile(whole, levels), at), worst(tvar(whole, levels), at + vapply(at, exact$excess, 0) / (1 - levels))
  )
}

levy_error <- function(frequency, dispersion) {
  year <- annual_loss(composite_dist("invgamma", shape = 0.5, scale = 1), frequency, dispersion)
  worst(quantile(year, levels), vapply(levels, exactly$levy_quantile, 0, frequency, dispersion))
}

table_head("Losses a year", "Layer, 50% to 99.999%", "Stop loss from 99.99%", "Quantiles", "TVaR", "Quantiles, no mean")
for (frequency in c(0.001, 0.5, 5, 200, 1e4, 1e6)) {
  errors <- mapply(gamma_errors, c(0.05, 1, 50, 5000), frequency, rep(c(1, 30), each = 4))
  table_row(
    format(frequency, big.mark = ",", scientific = FALSE),
    sprintf("%.0e", c(apply(errors, 1, max), max(levy_error(frequency, 1), levy_error(frequency, 30))))
  )
}

truth <- composite_dist("lnormpareto", sigma = 0.5, alpha = 1.5, theta = 2)
covers <- list(
  "40 xs 10" = list(attachment = 10, limit = 40),
  "The same, aggregate deductible 50, one reinstatement" =
    list(attachment = 10, limit = 40, aggregate_deductible = 50, reinstatements = 1),
  "Stop loss, 500 xs 400" = list(aggregate_deductible = 400, aggregate_limit = 500)
)
priced <- function(dist) lapply(covers, function(terms) as.data.frame(do.call(annual_loss, c(list(dist, 50), terms))))
expected <- vapply(priced(truth), `[[`, 0, "expected")

cat("\n")
table_head("Severity", names(covers))
for (method in c("fit_composite", "average_composite")) {
  set.seed(1)
  covered <- replicate(samples, {
    found <- do.call(rbind, priced(match.fun(method)(rcomposite(1000, truth))))
    (found$lower <= expected & expected <= found$upper) %in% TRUE
  })
  table_row(paste0("`", method, "()`"), sprintf("%.1f%%", 100 * rowMeans(covered)))
}
