# How often the search ends above one with 30 times the starts, and above a model that it contains.
library(complnorm)
source("bench/timing.R")
engine <- asNamespace("complnorm")
set.seed(1)

samples <- list(
  Danish = danish_fire(), "`lossalae` loss" = evd::lossalae$Loss,
  "`lossalae` expense" = evd::lossalae$ALAE, "lnormpareto, 500" = rlnormpareto(500, 0.6, 1.6, 3),
  "lognormal, 1,000" = rlnorm(1000, 8, 1.5), "gamma, 200" = rgamma(200, 2),
  "two modes, 800" = c(rlnorm(600, 0, 0.4), rlnorm(200, 2.5, 0.7)),
  "rounded, 2,000" = ceiling(rcooray(2000, 1.2, 20)), "Weibull, 60" = rweibull(60, 0.6)
)

nll <- function(models, x, exhaustive) {
  fixed <- lapply(models, engine$read_fixed, fixed = NULL)
  fits <- engine$fit_many(models, engine$read_claims(x), 0, fixed, exhaustive = exhaustive)
  vapply(fits, function(fit) fit$nll, 0)
}

report <- function(name, gaps, ...) {
  table_row(name, length(gaps), sum(gaps > 0.01), round(max(gaps, 0), 2), ...)
}

contained <- list(
  burr = c("llogis", "paralogis", "pareto", "weibull"),
  invburr = c("llogis", "invparalogis", "invpareto", "invweibull"),
  genpareto = c("pareto", "invpareto", "gamma", "invgamma"), weibull = "exp", gamma = "exp",
  invgamma = "invexp", invweibull = "invexp", pareto = "exp", invpareto = "invexp"
)
outer <- rep(names(contained), lengths(contained))
inner <- unlist(contained)

families <- engine$standard_families
pairs <- expand.grid(head = families, tail = families, stringsAsFactors = FALSE)
models <- Map(composite, pairs$head, pairs$tail)
table_head("Data", "Fits", "Over 0.01 above", "Largest gap", "Largest gap to a contained model")
for (name in names(samples)) {
  found <- matrix(nll(models, samples[[name]], FALSE), 16, dimnames = list(families, families))
  nested <- max(found[outer, ] - found[inner, ], found[, outer] - found[, inner], 0)
  report(name, found - nll(models, samples[[name]], TRUE), round(nested, 2))
}

truth <- composite_dist("explnormpareto", explnormpareto_parameters(0.08, 1, 0.5, 2))
gaps <- function(models, samples) {
  unlist(lapply(samples, function(x) nll(models, x, FALSE) - nll(models, x, TRUE)))
}
simulated <- replicate(200, rcomposite(1000, truth), simplify = FALSE)
report("`explnormpareto`, 200 samples of 1,000", gaps(list(truth$model), simulated), "")
longer <- list(
  truth$model, composite("weibull", "lnorm", "pareto1"), composite("gamma", "lnorm", "gpd"),
  composite("lnorm", "weibull", "pareto")
)
report("Three pieces, all nine sets", gaps(longer, samples), "")
