# The speed of anova() on the Danish losses, against the same test in plain R, and what Vuong's score costs a ranking.
library(complnorm)
source("bench/timing.R")
source("bench/plain-fits.R")
danish <- danish_fire()
set.seed(1)

# Twice the gain of the lognormal-Pareto over the lognormal, from twelve thresholds.
plain_gain <- function(x) {
  y <- log(x)
  nll <- function(p) {
    sigma <- exp(p[1])
    alpha <- exp(p[2])
    mu <- p[3] - alpha * sigma^2
    height <- dnorm(p[3], mu, sigma, log = TRUE)
    is_head <- y <= p[3]
    total <- sum(dnorm(y[is_head], mu, sigma, log = TRUE)) + sum(height - alpha * (y[!is_head] - p[3]))
    finite_or_large(length(y) * log(pnorm(alpha * sigma) + exp(height) / alpha) - total)
  }
  spread <- sqrt(mean((y - mean(y))^2))
  from <- function(cut) nlminb(c(log(spread), -log(spread), cut), nll)$objective
  least <- suppressWarnings(min(vapply(quantile(y, (1:12) / 13), from, 0)))
  2 * (-sum(dnorm(y, mean(y), spread, log = TRUE)) - least)
}

fits <- list(fit_composite(danish, "lnorm"), fit_composite(danish))
stopifnot(abs(plain_gain(danish) - 2 * (fits[[1]]$nll - fits[[2]]$nll)) < 1e-3)
plain_samples <- 12
ranking <- select_composite(danish)
times <- rowMeans(replicate(3, c(
  ours = seconds(function() anova(fits[[1]], fits[[2]], times = 999)),
  plain = 999 * seconds(function() plain_gain(rcomposite(length(danish), fits[[1]])), plain_samples),
  ranking = seconds(function() select_composite(danish)),
  vuong = seconds(function() complnorm:::vuong_scores(ranking$fit, ranking$nll), 5)
)))

describe_machine()
table_head("Task", "Time", "Against", "Its time", "Ratio")
table_row(
  "`anova()`, 999 samples, Danish", duration(times[["ours"]]), paste("plain R, 12 starts, from", 3 * plain_samples),
  duration(times[["plain"]]), sprintf("%.0f\u00d7", times[["plain"]] / times[["ours"]])
)
table_row(
  "Vuong's scores of 256 models", duration(times[["vuong"]]), "their ranking", duration(times[["ranking"]]),
  sprintf("%.1f%%", 100 * times[["vuong"]] / times[["ranking"]])
)
