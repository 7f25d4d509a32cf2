# The share of 95% intervals that hold the true value, over 1,000 samples for each row.
library(complnorm)
source("bench/timing.R")
set.seed(1)

cover <- function(truth, n, label, tuning, interval) {
  holds <- replicate(1000, {
    fit <- fit_composite(rcomposite(n, truth), truth$model, "mdpde", tuning)
    ends <- suppressWarnings(interval(fit))
    # A missing interval counts as a miss.
    (ends[, 1] <= coef(truth) & coef(truth) <= ends[, 2]) %in% TRUE
  })
  shares <- paste(names(coef(truth)), sprintf("%.1f", 100 * rowMeans(holds)), collapse = ", ")
  estimator <- if (tuning == 0) "MLE" else paste("MDPDE", tuning)
  table_row(paste(truth$model$families, collapse = "\u2013"), n, estimator, label, shares)
}

wald <- function(fit) confint(fit, method = "wald")
profile <- function(fit) confint(fit, method = "profile")
percentile <- function(fit) confint(bootstrap_composite(fit, 199))

table_head("Model", "Losses", "Estimator", "Interval", "Coverage, %")
scollnik <- composite_dist("lnormpareto", sigma = 0.5, alpha = 1.5, theta = 2)
for (n in c(200, 2000)) {
  cover(scollnik, n, "Wald", 0, wald)
  cover(scollnik, n, "profile", 0, profile)
  cover(scollnik, n, "Wald, sandwich", 0.3, wald)
}
cover(scollnik, 200, "bootstrap, 199", 0, percentile)
cover(scollnik, 200, "bootstrap, 199", 0.3, percentile)
danish_like <- composite_dist(composite("weibull", "invweibull"), 0.955, 16, 1.55, 0.9)
cover(danish_like, 2500, "Wald", 0, wald)
cover(danish_like, 2500, "profile", 0, profile)
cover(danish_like, 2500, "Wald, sandwich", 0.3, wald)
