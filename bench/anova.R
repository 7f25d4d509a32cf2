# How often anova() rejects a true model, over samples of 200 losses. An argument gives the number of samples.
# Each sample has one replicate, and the replicates of all are pooled (Giacomini, Politis and White, 2013).
library(complnorm)
source("bench/timing.R")
source("bench/reporting-design.R")
samples <- as.integer(c(commandArgs(TRUE), 200)[1])
set.seed(1)

size <- function(truth, richer, losses = "Exact") {
  found <- replicate(samples, {
    rows <- reportings[[losses]](truth, 200)
    simpler <- fit_composite(rows[c("left", "right")], truth$model, truncated_below = rows$below)
    test <- anova(simpler, update(simpler, model = richer), times = 1)
    c(observed = test$statistic[2], simulated = attr(test, "simulated"), df = diff(test$k))
  })
  shares <- c(
    mean(found["observed", ] > quantile(found["simulated", ], 0.95)),
    mean(found["observed", ] > qchisq(0.95, found["df", ]))
  )
  table_row(vapply(list(truth$model, richer), complnorm:::model_label, ""), losses, sprintf("%.1f", 100 * shares))
}

table_head("Null", "Alternative", "Losses", "Rejected at 5%, %", "By the chi-square, %")
lognormal <- composite_dist("lnorm", 0.5, 0.8)
for (join in c("smooth", "continuous", "bulk", "free")) size(lognormal, composite("lnorm", "pareto1", join = join))
size(lognormal, composite("lnorm", "llogis", join = "mode"))
size(lognormal, composite("lnorm", "pareto1"), "Limits that go with deductibles")
size(composite_dist(composite("gamma", "llogis", join = "mode"), 4, 2, 2), composite("gamma", "llogis"))
size(composite_dist("lnormpareto", 0.5, 1.5, 2), composite("lnorm", "pareto1", join = "free"))
