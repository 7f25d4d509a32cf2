# How often the search misses an optimum. A word picks among pairs, joins, mixtures and starts.
library(complnorm)
source("bench/timing.R")
engine <- asNamespace("complnorm")
is_wanted <- function(part) grepl(c(commandArgs(TRUE), "")[1], part)
set.seed(1)

samples <- list(
  Danish = danish_fire(), "`lossalae` loss" = evd::lossalae$Loss,
  "`lossalae` expense" = evd::lossalae$ALAE, "lnormpareto, 500" = rlnormpareto(500, 0.6, 1.6, 3),
  "lognormal, 1,000" = rlnorm(1000, 8, 1.5), "gamma, 200" = rgamma(200, 2),
  "two modes, 800" = c(rlnorm(600, 0, 0.4), rlnorm(200, 2.5, 0.7)),
  "rounded, 2,000" = ceiling(rcooray(2000, 1.2, 20)), "Weibull, 60" = rweibull(60, 0.6)
)

# `search` is 0 for one with 30 times the starts, or the number of a kind of start to do without.
nll <- function(models, x, search = numeric(), fixed = lapply(models, engine$read_fixed, fixed = NULL), tuning = 0) {
  fits <- engine$fit_many(models, engine$read_claims(x), tuning, fixed, search = search)
  # The log of a divergence has no unit, and is about as curved as a likelihood.
  value <- function(fit) if (tuning == 0) fit$nll else -length(x) * log(-fit$optima$objective[1])
  vapply(fits, function(fit) if (engine$is_failure(fit)) Inf else value(fit), 0)
}

report <- function(name, gaps, ..., tolerance = 0.01) {
  table_row(name, length(gaps), sum(gaps > tolerance), round(max(gaps, 0), 2), ...)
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
three_pieces <- composite_dist("explnormpareto", explnormpareto_parameters(0.08, 1, 0.5, 2))
longer <- list(
  three_pieces$model, composite("weibull", "lnorm", "pareto1"), composite("gamma", "lnorm", "gpd"),
  composite("lnorm", "weibull", "pareto")
)

if (is_wanted("pairs")) {
  table_head("Data", "Fits", "Over 0.01 above", "Largest gap", "Largest gap to a contained model")
  for (name in names(samples)) {
    found <- matrix(nll(models, samples[[name]]), 16, dimnames = list(families, families))
    nested <- max(found[outer, ] - found[inner, ], found[, outer] - found[, inner], 0)
    report(name, found - nll(models, samples[[name]], 0), round(nested, 2))
  }
  gaps <- function(models, samples) unlist(lapply(samples, function(x) nll(models, x) - nll(models, x, 0)))
  simulated <- replicate(200, rcomposite(1000, three_pieces), simplify = FALSE)
  report("`explnormpareto`, 200 samples of 1,000", gaps(longer[1], simulated), "")
  report("Three pieces, all nine sets", gaps(longer, samples), "")
  cat("\n")
}

# Losses from a model, from no model, and with heavy ties; and models whose joins are not smooth.
sources <- list(
  function(n) rlnormpareto(n, 0.5, 1.5, 2), function(n) rgamma(n, 2), function(n) rlnorm(n, 8, 1.5),
  function(n) round(rweibull(n, 0.7, 30)) + 1, function(n) sample(samples$Danish, n, n > 2000)
)
kinked_case <- function(seed, n, count = 2) {
  set.seed(seed)
  pick <- function(...) sample(c(...), 1)
  pieces <- c(
    pick("lnorm", "gamma", "weibull", if (count == 2) c("exp", "llogis", "invgauss", "burr", "power")),
    if (count == 3) pick("lnorm", "weibull", "gamma"),
    pick("pareto1", "gpd", if (count == 2) c("gpd", "lnorm", "pareto", "burr", "weibull", "invweibull"))
  )
  joins <- sample(c("free", "continuous"), count - 1, TRUE)
  list(x = sources[[seed %% length(sources) + 1]](n), model = composite(pieces, join = joins))
}

# The best fit with the thresholds fixed at either end of every allowed gap.
best_of_gaps <- function(x, model) {
  values <- sort(unique(x))
  gaps <- seq_len(length(values) - 1)
  places <- c(values[gaps] * (1 + 1e-11), values[gaps + 1] * (1 - 1e-11))
  rows <- as.matrix(expand.grid(rep(list(seq_along(places)), length(model$joins))))
  holds_enough <- function(row) all(diff(c(0, c(gaps, gaps)[row], length(values))) >= 5)
  rows <- rows[apply(rows, 1, holds_enough), , drop = FALSE]
  at <- function(i) replace(rep(NA_real_, length(model$parameters)), model$thresholds, places[rows[i, ]])
  min(nll(rep(list(model), nrow(rows)), x, fixed = lapply(seq_len(nrow(rows)), at)))
}

if (is_wanted("joins")) {
  gap <- function(case) nll(list(case$model), case$x) - best_of_gaps(case$x, case$model)
  table_head("Pieces", "Losses", "Tolerance", "Fits", "Above it", "Largest gap")
  for (row in list(c(2, 60, 200, 0.001), c(2, 300, 40, 0.001), c(2, 2000, 10, 0.001), c(3, 40, 50, 0.01))) {
    gaps <- vapply(seq_len(row[3]), function(seed) gap(kinked_case(seed, row[2], row[1])), 0)
    report(row[c(1, 2, 4)], gaps, tolerance = row[4])
  }
  against_more <- function(case) nll(list(case$model), case$x) - nll(list(case$model), case$x, 0)
  report(c(2, "10,000", 0.01), vapply(1:40, function(seed) against_more(kinked_case(seed, 1e4)), 0))
  cat("\n")
}

mixture_case <- function(seed) {
  set.seed(seed)
  count <- sample(c(2, 2, 3), 1)
  model <- mixture(sample(c("lnorm", "lnorm", "gamma", "weibull", "llogis", "invweibull"), count, TRUE))
  shares <- prop.table(runif(count, 0.1, 1))
  own <- function(i) {
    shape <- exp(runif(1, 0, 2))
    c(if (i < count) shares[i], if (model$families[i] == "lnorm") c(rnorm(1), 1 / shape) else c(shape, exp(rnorm(1))))
  }
  truth <- composite_dist(model, unlist(lapply(seq_len(count), own)))
  list(x = rcomposite(sample(c(200, 1000, 5000), 1), truth), model = model, truth = truth)
}

if (is_wanted("mixtures")) {
  cases <- lapply(1:300, mixture_case)
  found <- vapply(cases, function(case) nll(list(case$model), case$x), 0)
  table_head("Mixtures, against", "Fits", "Over 0.01 above", "Largest gap")
  report("The truth", found + vapply(cases, function(case) sum(dcomposite(case$x, case$truth, log = TRUE)), 0))
  from_truth <- function(case) {
    tryCatch(fit_composite(case$x, case$model, start = coef(case$truth))$nll, error = function(e) Inf)
  }
  report("A descent from the truth", found - vapply(cases, from_truth, 0))
  cat("\n")
}

# Pak's hardest design: a tenth of the losses are small outliers.
robust_case <- function(seed) {
  set.seed(seed)
  list(x = replace(rcooray(50, 0.5, 50), 1:5, 1), model = engine$as_model("cooray"), tuning = 0.9)
}

if (is_wanted("starts")) {
  singles <- c(
    lapply(1:60, kinked_case, 60), lapply(1:150, kinked_case, 1000), lapply(1:15, kinked_case, 200, 3),
    lapply(1:30, mixture_case), lapply(1:30, robust_case)
  )
  cases <- c(
    lapply(samples, function(x) list(x = x, models = c(models, longer))),
    lapply(singles, function(case) list(x = case$x, models = list(case$model), tuning = case$tuning))
  )
  all_of <- function(search) {
    unlist(lapply(cases, function(case) nll(case$models, case$x, search, tuning = max(case$tuning, 0))))
  }
  usual <- all_of(numeric())
  kinds <- engine$known$kinds_of_start
  table_head("Without", "Fits", "Optima lost", "Largest loss")
  for (kind in seq_along(kinds)) report(kinds[kind], all_of(as.double(kind)) - usual)
}
