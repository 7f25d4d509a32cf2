# How often a printed fit says that its tail disagrees with the losses. An argument gives the number of seeds.
library(complnorm)
source("bench/timing.R")
source("bench/backtest-design.R")
seeds <- seq_len(as.integer(c(commandArgs(TRUE), 20)[1]))

complains <- function(fit) any(grepl("disagrees", capture.output(fit)))
report <- function(label, flags) table_row(label, length(flags), sprintf("%.1f%%", 100 * mean(flags)))
table_head("Samples", "Fits", "With the note")

set.seed(1)
truths <- list(
  "`lnormpareto`" = composite_dist("lnormpareto", 0.5, 1.5, 2), "lognormal" = composite_dist("lnorm", 0, 1.5),
  "weibull\u2013invweibull" = composite_dist(composite("weibull", "invweibull"), 0.955, 16, 1.55, 0.9)
)
for (name in names(truths)) {
  for (n in c(400, 2000, 20000)) {
    flags <- replicate(20 * max(seeds), complains(fit_composite(rcomposite(n, truths[[name]]), truths[[name]]$model)))
    report(paste0("True ", name, ", ", n, " losses"), flags)
  }
}
report("True `lnormpareto`, 2000 losses with deductibles and limits", replicate(20 * max(seeds), {
  claims <- data.frame(x = rcomposite(2000, truths[[1]]), below = c(0.5, 1), cap = sample(c(15, 100), 2000, TRUE))
  with(subset(claims, x > below), complains(fit_composite(pmin(x, cap), truncated_below = below, censored = x > cap)))
}))

# The backtest carries the verdict in place of an interval.
judged <- function(fitter) {
  function(x, below, attachment, limit) {
    fit <- fitter(x, truncated_below = below)
    data.frame(cost = layer_cost(conditional(fit), attachment, limit), lower = complains(fit), upper = NA)
  }
}
fitters <- list("`fit_composite(x)`" = fit_composite, "The BIC winner" = function(...) select_composite(...)$fit[[1]])
found <- backtest(shared_portfolios(Sys.getenv("COMPLNORM_SHARED", "../shared")), lapply(fitters, judged), 2000, seeds)
wrong <- subset(found, layer == 0.99 & (cost > 2 | cost < 0.5))
for (name in names(fitters)) report(paste0(name, ", top price off twofold"), wrong$lower[wrong$method == name] > 0)
