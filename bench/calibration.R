# Checks posterior_composite() by simulation. Words pick "ranks" or "coverage", and the number of samples.
#
# Ranks: the truth is drawn from the prior, so its rank among the draws must be uniform (Talts and others, 2018). The
# losses have deductibles and limits. Coverage: the truth is fixed, and the priors are the default ones.
suppressPackageStartupMessages(library(complnorm))
source("bench/timing.R")
words <- commandArgs(TRUE)
is_wanted <- function(part) is.na(words[1]) || grepl(words[1], part)
samples <- if (is.na(words[2])) 30 else as.integer(words[2])
set.seed(1)

smooth <- composite("lnorm", "pareto1")
kinked <- composite("weibull", "pareto1", join = "continuous")

posterior_of <- function(truth, n, has_terms, prior = NULL) {
  from <- if (has_terms) rep_len(c(0, 0.5, 1), n) else 0
  limit <- if (has_terms) rep_len(c(15, 60), n) else Inf
  x <- qcomposite(runif(n) * pcomposite(from, truth, FALSE), truth, FALSE)
  fit <- fit_composite(pmin(x, limit), truth$model, truncated_below = from, censored = x >= limit)
  suppressWarnings(posterior_composite(fit, 1000, prior))
}

ranks <- function(label, model, prior) {
  each <- replicate(samples, {
    values <- vapply(prior, function(ends) rlnorm(1, mean(log(ends)), diff(log(ends)) / (2 * qnorm(0.975))), 0)
    draws <- as.matrix(posterior_of(composite_dist(model, values), 100, TRUE, prior))[, names(prior)]
    (rowSums(t(draws) < values) + runif(length(values))) / (nrow(draws) + 1)
  })
  p_values <- apply(each, 1, function(own) ks.test(own, "punif")$p.value)
  inside <- mean(each > 0.025 & each < 0.975)
  table_row(label, paste(names(prior), signif(p_values, 2), collapse = ", "), sprintf("%.1f", 100 * inside))
}

coverage <- function(label, truth, n, has_terms = FALSE) {
  wanted <- c(coef(truth)[["theta"]], layer_cost(truth, 10, 40))
  each <- replicate(samples, {
    posterior <- posterior_of(truth, n, has_terms)
    ends <- rbind(confint(posterior, "theta"), unlist(layer_table(posterior, 10, 40)[c("lower", "upper")]))
    c(ends[, 1] <= wanted & wanted <= ends[, 2], ends[, 2] / ends[, 1])
  })
  figures <- rbind(sprintf("%.1f", 100 * rowMeans(each[1:2, ])), signif(apply(each[3:4, ], 1, median), 3))
  table_row(label, paste0(n, if (has_terms) ", with deductibles and limits"), figures)
}

if (is_wanted("ranks")) {
  table_head("Model", "Kolmogorov's p-value for uniform ranks", "Within the central 95%, %")
  ranks("lnorm-pareto1", smooth, list(theta = c(1.5, 6), head.sdlog = c(0.3, 1), tail.shape = c(0.8, 2.5)))
  prior <- list(theta = c(1.5, 6), head.shape = c(1, 4), head.scale = c(1.5, 6), tail.shape = c(0.8, 2.5))
  ranks("weibull-pareto1 (continuous)", kinked, prior)
  cat("\n")
}
if (is_wanted("coverage")) {
  table_head("Model", "Losses", "Threshold, %", "Upper over lower", "40 xs 10, %", "Upper over lower")
  coverage("lnorm-pareto1", composite_dist(smooth, 3, 0.6, 1.6), 100)
  coverage("lnorm-pareto1", composite_dist(smooth, 3, 0.6, 1.6), 1000, TRUE)
  coverage("weibull-pareto1 (continuous)", composite_dist(kinked, 3, 2, 2.5, 1.5), 300, TRUE)
}
