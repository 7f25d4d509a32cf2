# The tables of docs/validation.md on prices. An argument gives the number of seeds.
library(complnorm)
source("bench/timing.R")
source("bench/backtest-design.R")
seeds <- seq_len(as.integer(c(commandArgs(TRUE), 50)[1]))
portfolios <- shared_portfolios(Sys.getenv("COMPLNORM_SHARED", "../shared"))

average <- function(x, below, attachment, limit) {
  layer_table(average_composite(x, truncated_below = below), attachment, limit)
}
figure <- function(x, digits = 2) formatC(x, format = "f", digits = digits)

found <- scores(backtest(portfolios, list(average = average), seeds = seeds))
by_method <- split(found, found$method)
table_head(
  "Losses", "Layer, from", "Error", "Over burning cost's", "Over the GPD's", "Bias", "Coverage, %", "Interval score",
  "The bootstrap's"
)
for (row in seq_len(nrow(by_method$average))) {
  own <- lapply(by_method, function(rows) rows[row, ])
  with(own$average, table_row(
    n, paste0(100 * layer, "%"), figure(error, 3), figure(error / own$burning_cost$error),
    figure(error / own$peaks_over_threshold$error), figure(bias), figure(100 * coverage, 1), figure(score),
    figure(own$burning_cost$score)
  ))
}

# The GPD baseline for claims with deductibles and limits: the product-limit estimate, and a censored likelihood.
censored_peaks <- function(claims, attachment, limit) {
  curve <- survival::survfit(survival::Surv(claims$below * (1 - 1e-9), claims$x, !claims$censored) ~ 1, timefix = FALSE)
  u <- quantile(claims$x[!claims$censored], 0.9, type = 1, names = FALSE)
  top <- claims[claims$x > u, ]
  nll <- function(p) {
    z <- 1 + p[2] * (top$x - u) / exp(p[1])
    if (any(z <= 0) || p[2] < -0.9) 1e100 else sum((p[1] + log(z)) * (!top$censored) + log(z) / p[2])
  }
  p <- optim(c(log(median(top$x - u)), 0.3), nll)$par
  area <- function(to) exp(p[1]) / (1 - p[2]) * (1 - pmax(1 + p[2] * (to - u) / exp(p[1]), 0)^(1 - 1 / p[2]))
  mass <- -diff(c(1, curve$surv)) * (curve$time <= u)
  paid <- function(x) pmin(pmax(x - attachment, 0), limit)
  in_tail <- paid(u) + area(max(attachment + limit, u)) - area(max(attachment, u))
  sum(mass * paid(curve$time)) + (1 - sum(mass)) * in_tail
}

# Half of the policies have a deductible at the 30% point. Limits are at the 98% point, or there is none.
with_terms <- function(whole, n) {
  points <- quantile(whole$x, c(0.3, 0.98), names = FALSE) * (1 + 1e-5)
  claims <- data.frame(x = sample(whole$x, 2 * n, TRUE), below = c(max(whole$below, 0), points[1]))
  claims <- head(claims[claims$x >= claims$below, ], n)
  cap <- sample(c(points[2], Inf), n, TRUE)
  data.frame(x = pmin(claims$x, cap), below = claims$below, censored = claims$x > cap)
}

# One layer between two points of each truth, priced from samples of `n`.
study <- function(label, truths, n, ends = c(0.99, 0.999), has_terms = FALSE) {
  one <- function(whole, seed) {
    edges <- quantile(whole$x, ends, names = FALSE)
    set.seed(seed * 10000 + n)
    if (has_terms) {
      claims <- with_terms(whole, n)
      severity <- average_composite(claims$x, truncated_below = claims$below, censored = claims$censored)
      prices <- layer_table(severity, edges[1], diff(edges))
      baseline <- censored_peaks(claims, edges[1], diff(edges))
    } else {
      x <- sample(whole$x, n, TRUE)
      prices <- average(x, whole$below, edges[1], diff(edges))
      baseline <- peaks_over_threshold(x, NULL, edges[1], diff(edges))$cost
    }
    c(prices$cost, prices$lower, prices$upper, baseline) / burn(whole$x, edges[1], diff(edges))
  }
  cases <- expand.grid(truth = seq_along(truths), seed = if (length(truths) == 1) seq_len(4 * max(seeds)) else seeds)
  ratios <- mapply(one, truths[cases$truth], cases$seed)
  table_row(
    label, n, paste0(paste(100 * ends, collapse = "\u2013"), "%"), figure(rowMeans(abs(ratios[c(1, 4), ] - 1))),
    figure(mean(ratios[1, ] - 1)), figure(100 * mean(ratios[2, ] <= 1 & ratios[3, ] >= 1), 1)
  )
}

grid <- ppoints(3e5)
truths <- list(
  "Gamma, shape 2" = qgamma(grid, 2), "Lognormal, sdlog 1.2" = qlnorm(grid, 0, 1.2),
  "`lnormpareto`, index 1.5" = qlnormpareto(grid, 0.5, 1.5, 2),
  "Pareto tail, index 0.8" = qlnormpareto(grid, 0.5, 0.8, 2)
)
truths <- lapply(truths, function(x) list(x = x))
cat("\n")
table_head("Truth", "Losses", "Layer", "Error", "The GPD's", "Bias", "Coverage, %")
for (name in names(truths)) for (n in c(400, 2000)) study(name, truths[name], n)
study("The four, beyond the sample", truths, 400, c(0.999, 0.9999))
study("Portfolios, beyond the sample", portfolios, 400, c(0.999, 0.9999))
for (ends in list(c(0.8, 0.95), c(0.95, 0.99), c(0.99, 0.999))) study("Portfolios, small samples", portfolios, 50, ends)
for (n in c(400, 2000)) study("Portfolios, with deductibles and limits", portfolios, n, has_terms = TRUE)
