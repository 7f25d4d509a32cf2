# Whether the MDPDE closes in on the truth, however the losses are reported. An argument gives the number of samples.
library(complnorm)
source("bench/timing.R")
source("bench/reporting-design.R")
samples <- as.integer(c(commandArgs(TRUE), 400)[1])
set.seed(1)

truth <- composite_dist("lnormpareto", sigma = 0.5, alpha = 1.5, theta = 2)
sizes <- c(500, 5000, 50000)
in_percent <- function(shares) paste(sprintf("%.1f", 100 * shares), collapse = ", ")

table_head("Losses", "Error at 500", "At 5,000", "At 50,000", "Bias at 50,000", "Coverage at 5,000")
for (name in names(reportings)) {
  # For each size: the relative error of each parameter, and whether its 95% interval holds the truth.
  found <- lapply(sizes, function(n) {
    replicate(if (n == max(sizes)) samples / 10 else samples, {
      fit <- fit_reported(reportings[[name]](truth, n), 0.3)
      miss <- coef(fit) - coef(truth)
      c(miss / coef(truth), (abs(miss) < qnorm(0.975) * sqrt(diag(vcov(fit)))) %in% TRUE)
    })
  })
  errors <- vapply(found, function(own) in_percent(median(abs(own[1:3, ]))), "")
  table_row(name, errors, in_percent(rowMeans(found[[3]][1:3, ])), in_percent(rowMeans(found[[2]][4:6, ])))
}
