# Times posterior_composite() against bayes-splicing on that package's model, and as the losses grow.
# COMPLNORM_PYTHON names a Python that has it; without it the peer is left out.
#
# The model is Weibull-Pareto with a continuous join, on the Danish losses, with exponential priors of mean 10. Every
# one of the peer's particles counts as an effective draw. Ours count by the least effective size of any parameter.
# No log evidence can exceed the greatest log-likelihood, which is -3840.38.
suppressPackageStartupMessages(library(complnorm))
source("bench/timing.R")

peer_particles <- 500
model <- composite("weibull", "pareto1", join = "continuous")
priors <- sapply(model$parameters, function(name) function(x) dexp(x, 0.1), simplify = FALSE)

# The time includes the fit, and is the mean over a few seeds.
ours <- function(losses, model, threads, prior = NULL, seeds = 1:5) {
  options(complnorm.threads = threads)
  force(losses)
  each <- vapply(seeds, FUN.VALUE = numeric(3 + length(model$parameters)), function(seed) {
    set.seed(seed)
    time <- system.time(found <- posterior_composite(fit_composite(losses, model), prior = prior))[["elapsed"]]
    c(seconds = time, effective = min(found$effective_size), log_evidence = found$log_evidence, coef(found))
  })
  as.list(rowMeans(each))
}

peer <- function(losses) {
  python <- Sys.getenv("COMPLNORM_PYTHON")
  if (!nzchar(python)) return(NULL)
  path <- tempfile()
  writeLines(sprintf("%.17g", losses), path)
  found <- utils::read.csv(text = system2(python, c("bench/posterior.py", path, peer_particles), stdout = TRUE))
  c(as.list(found), effective = peer_particles)
}

describe_machine()
danish <- danish_fire()
runs <- list(
  "bayes-splicing" = peer(danish), "complnorm, 1 thread" = ours(danish, model, 1, priors),
  "complnorm, 2 threads" = ours(danish, model, 2, priors)
)
runs <- Filter(Negate(is.null), runs)
rate <- function(run) run$effective / run$seconds
table_head("Program", "Time", "Effective draws a second", "Times the first", "Log evidence", "Threshold", "Tail index")
for (name in names(runs)) {
  run <- runs[[name]]
  table_row(
    name, duration(run$seconds), signif(rate(run), 3), signif(rate(run) / rate(runs[[1]]), 3),
    round(run$log_evidence, 2), signif(run$theta, 3), signif(run$tail.shape, 3)
  )
}

cat("\n")
table_head("Model", "2,500 losses", "25,000 losses", "Ratio")
for (model in list(composite("lnorm", "pareto1"), composite("weibull", "burr"), model)) {
  truth <- fit_composite(danish, model)
  set.seed(1)
  times <- vapply(c(2500, 25000), function(n) ours(rcomposite(n, truth), model, 1, seeds = 1:3)$seconds, 0)
  table_row(sub(".*: ", "", format(model)), vapply(times, duration, ""), signif(times[2] / times[1], 2))
}
