# How often gof() rejects a true model, over samples of 200 losses. An argument gives the number of samples.
library(complnorm)
source("bench/timing.R")
source("bench/reporting-design.R")
samples <- as.integer(c(commandArgs(TRUE), 1000)[1])
set.seed(1)

truth <- composite_dist("lnormpareto", sigma = 0.5, alpha = 1.5, theta = 2)
rows <- rbind(
  data.frame(losses = names(reportings), tuning = 0),
  data.frame(losses = c("Exact", "Limits of 3, 6 or 20", "Eight bands"), tuning = 0.3)
)

table_head("Losses", "Fit", "KS", "CvM", "AD", "chi-square")
for (i in seq_len(nrow(rows))) {
  p_values <- replicate(samples, {
    fit <- fit_reported(reportings[[rows$losses[i]]](truth, 200), rows$tuning[i])
    suppressWarnings(gof(fit, times = 39))$p.value
  })
  shares <- function(level) sprintf("%.1f", 100 * rowMeans(p_values <= level))
  estimator <- if (rows$tuning[i] == 0) "MLE" else paste("MDPDE", rows$tuning[i])
  table_row(rows$losses[i], estimator, paste(shares(0.05), "/", shares(0.5)))
}
