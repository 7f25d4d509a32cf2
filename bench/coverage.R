# The share of 95% intervals that hold the true value. Words pick smooth, searched, threshold or risk, and the
# number of samples.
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

# `intervals` gives a row of ends for each of the `true` figures. The width is the median of upper over lower.
cover_figures <- function(truth, n, true, intervals) {
  ends <- replicate(samples, suppressWarnings(intervals(fit_composite(rcomposite(n, truth), truth$model))))
  for (i in seq_len(nrow(ends))) {
    holds <- (ends[i, 1, ] <= true[i] & true[i] <= ends[i, 2, ]) %in% TRUE
    found <- sprintf("%.1f, width %.2f", 100 * mean(holds), median(ends[i, 2, ] / ends[i, 1, ], na.rm = TRUE))
    table_row(gsub("-", "\u2013", complnorm:::model_label(truth$model)), n, "MLE", rownames(ends)[i], found)
  }
}

scollnik <- composite_dist("lnormpareto", sigma = 0.5, alpha = 1.5, theta = 2)
danish_like <- composite_dist(composite("weibull", "invweibull"), 0.955, 16, 1.55, 0.9)
lnorm_gpd <- composite_dist(composite("lnorm", "gpd"), 3, 0.8, 2.5, 0.4)

table_head("Model", "Losses", "Estimator", "Interval", "Coverage, %")
if (is_wanted("smooth")) {
  for (n in c(200, 2000)) {
    cover(scollnik, n, "Wald", 0, wald)
    cover(scollnik, n, "profile", 0, profile)
    cover(scollnik, n, "Wald, sandwich", 0.3, wald)
  }
  cover(scollnik, 200, "bootstrap, 199", 0, percentile)
  cover(scollnik, 200, "bootstrap, 199", 0.3, percentile)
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
if (is_wanted("threshold")) {
  both <- function(fit) rbind(default = confint(fit, "theta")[1, ], Wald = confint(fit, "theta", method = "wald")[1, ])
  for (case in list(list(lnorm_gpd, 500), list(danish_like, 250), list(danish_like, 100), list(scollnik, 100))) {
    cover_figures(case[[1]], case[[2]], rep(coef(case[[1]])[["theta"]], 2), both)
  }
}
if (is_wanted("risk")) {
  both <- function(fit) {
    found <- rbind(quantile(fit, 0.99, interval = TRUE), tvar(fit, 0.95, interval = TRUE))
    matrix(c(found$lower, found$upper), 2, dimnames = list(c("99% quantile", "95% TVaR"), NULL))
  }
  others <- list(
    composite_dist(composite("gamma", "llogis", join = "mode"), 4, 2, 2),
    composite_dist(composite("lnorm", "gpd", join = "bulk"), 3, 0.3, 0.7, 2.5, 0.3),
    composite_dist(composite("lnorm", "pareto1", join = "free"), 3, 0.3, 0.6, 0.8, 2)
  )
  for (truth in c(list(scollnik, danish_like, lnorm_gpd), others)) {
    cover_figures(truth, 400, c(quantile(truth, 0.99), tvar(truth, 0.95)), both)
  }
}
