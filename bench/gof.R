# How often gof() rejects a true model, over 1,000 samples of 200 losses for each row.
library(complnorm)
source("bench/timing.R")
set.seed(1)

truth <- composite_dist("lnormpareto", sigma = 0.5, alpha = 1.5, theta = 2)
fits <- list(
  "MLE" = function() fit_composite(rcomposite(200, truth)),
  "MLE, truncated at 0.8" = function() {
    x <- qcomposite(runif(200, pcomposite(0.8, truth)), truth)
    fit_composite(x, truncated_below = 0.8)
  },
  "MDPDE 0.3" = function() fit_composite(rcomposite(200, truth), method = "mdpde", tuning = 0.3)
)

table_head("Fit", "Level", "KS", "CvM", "AD", "chi-square")
for (name in names(fits)) {
  p_values <- replicate(1000, suppressWarnings(gof(fits[[name]](), times = 99))$p.value)
  for (level in c(0.05, 0.5)) {
    table_row(name, paste0(100 * level, "%"), sprintf("%.1f%%", 100 * rowMeans(p_values <= level)))
  }
}
