# The share of 95% intervals that hold the true value. Words pick smooth or searched joins, and the number of samples.
library(complnorm)
source("bench/timing.R")
words <- commandArgs(TRUE)
is_wanted <- function(part) is.na(words[1]) || grepl(words[1], part)
samples <- if (is.na(words[2])) 1000 else as.integer(words[2])
set.seed(1)

cover <- function(truth, n, label, tuning, interval) {
  holds <- replicate(samples, {
    fit <- fit_composite(rcomposite(n, truth), truth$model, "mdpde", tuning)
    ends <- suppressWarnings(interval(fit))
    # A missing interval counts as a miss.
    (ends[, 1] <= coef(truth) & coef(truth) <= ends[, 2]) %in% TRUE
  })
  shares <- paste(names(coef(truth)), sprintf("%.1f", 100 * rowMeans(holds)), collapse = ", ")
  estimator <- if (tuning == 0) "MLE" else paste("MDPDE", tuning)
  model <- complnorm:::model_label(composite(truth$model$families, join = truth$model$joins))
  table_row(gsub("-", "\u2013", model), n, estimator, label, shares)
}

wald <- function(fit) confint(fit, method = "wald")
profile <- function(fit) confint(fit, method = "profile")
percentile <- function(fit) confint(bootstrap_composite(fit, 199))

table_head("Model", "Losses", "Estimator", "Interval", "Coverage, %")
if (is_wanted("smooth")) {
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
}
if (is_wanted("searched")) {
  searched <- function(head, tail, join, ...) composite_dist(composite(head, tail, join = join), ...)
  cover(searched("lnorm", "pareto1", "free", 3, 0.3, 0.6, 0.8, 1.5), 300, "default", 0, confint)
  cover(searched("lnorm", "pareto1", "free", 3, 0.3, 0.6, 0.6, 1.5), 300, "default", 0, confint)
  cover(searched("lnorm", "pareto1", "continuous", 3, 0.3, 0.6, 1.5), 300, "default", 0, confint)
  cover(searched("gamma", "gpd", "continuous", 3, 2, 1, 3, 0.3), 150, "default", 0, confint)
}
