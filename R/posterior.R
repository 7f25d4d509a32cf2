#' The posterior of a composite
#'
#' Draws a fit's free parameters from their posterior, and gives the model's evidence. It suits a
#' threshold with several modes or a fit at a limit, where standard errors say little.
#'
#' @section Priors:
#' The priors are independent. They are cut off where the model does not exist, as for thresholds out
#' of order or like parts of a mixture out of the order of their medians, and are renormalised. **The evidence depends
#' on the priors**, however many losses there are: a prior twice as wide about halves it. Compare models under priors
#' that you would defend.
#'
#' With m the median loss and s the spread of the log losses, a default prior has this central 95%.
#' It is lognormal, or normal if the parameter may be negative.
#'
#' | Parameter | Central 95% |
#' |---|---|
#' | A threshold | From the losses' 1% to their 99% point, and on by s / 2 in logs |
#' | A scale, one over a rate, `exp(meanlog)` | m, within a factor of 100, or of 100^s if that is more |
#' | A power of the loss, such as Pareto's index | 1 / s, within a factor of 30 |
#' | `sdlog` | s, within a factor of 30 |
#' | Another shape | From 1 / 30 to 30, or to 30 / s^2 if that is more |
#' | The `shape` of `gpd` | From -0.5 to 1.5, and never below -1 |
#' | A weight, or the probabilities of atoms | Uniform |
#' | A parameter of a [piece()] | Its estimate in units of m, within a factor of 100, or if unbounded 4.6 or more |
#'
#' These allow a tail with no mean. Where the data do not rule that out, the predictive has none.
#'
#' @section Method:
#' Tempered sequential Monte Carlo explores from the prior, and from each of [optima()] that it has
#' missed. A mixture of Student's t is fitted to what it finds, and a last run from that mixture gives
#' the draws and the evidence. Their errors come from the variance between the particles' ancestral lines.
#' Many losses are summarised, as far as the log-likelihood stays within a few hundredths.
#'
#' A piece that collapses onto tied losses can have an unbounded likelihood. The sampler does not look for such spikes,
#' and a warning says if the draws fall into one. Give the ties `atoms`. Values so extreme that rounding would swamp
#' their likelihood are given none.
#'
#' @section As a distribution:
#' A posterior can be used as any `dist` argument, as the posterior predictive. That is the mean of 192
#' weighted draws that represent them all, with the 32 heaviest tails among them. Another 256, chosen
#' by strata, are the [scenarios][uncertainty] behind every interval of a price.
#'
#' @param fit A fit by maximum likelihood, from [fit_composite()]. Its `fixed` values stay fixed.
#' @param draws The number of draws, from 100 to a million.
#' @param prior A list, named by free parameters. Two numbers are the central 95% of a lognormal, or of a
#'   normal if the parameter may be negative. A function is a density in that parameter.
#' @param x,object A posterior.
#' @param parm,level,statistic As for [bootstrap_composite()]. The interval is the central one.
#' @param nsim,seed The number of samples like the fit's, each from one draw, and their seed.
#' @param which The panels: `"threshold"`, `"survival"` or `"parameters"`.
#' @param ... Graphical parameters for `plot()`.
#' @return A posterior. `as.matrix()` gives its equally weighted draws, which coda and posterior read, and
#'   `coef()` their medians. `$log_evidence` is the log of the marginal likelihood, `$evidence_error` its
#'   standard error, and `$effective_size` each free parameter's effective sample size. The draws come
#'   from R's random numbers, and are the same on any number of threads.
#' @seealso [blend()] averages posteriors.
#' @examples
#' set.seed(1)
#' fit <- fit_composite(rlnormpareto(500, 0.5, 1.5, 2))
#' posterior <- posterior_composite(fit, prior = list(alpha = c(1, 3)))
#' posterior
#' layer_table(posterior, attachment = 10, limit = 40)
#' plot(posterior)
#' @order 1
#' @export
posterior_composite <- function(fit, draws = 4000, prior = NULL) {
  check_likelihood_fit(fit)
  draws <- check_count(draws, "draws", 100, 1e6)
  given <- read_priors(prior, fit)
  errors <- unname(standard_errors(fit)) * sqrt(nobs(fit))
  found <- rust_posterior(engine_fit(fit), given, errors, draws, rust_uniforms(2), host)
  if (is_failure(found)) refuse_priors(found, fit$model)
  posterior <- new_posterior(fit, found, given)
  warnings <- posterior_warnings(posterior, found$best_log_likelihood)
  for (warning in warnings) warn(warning)
  posterior$notes <- warnings
  posterior
}

check_likelihood_fit <- function(fit) {
  if (is_regression(fit)) {
    abort("`fit` is a regression, for which there is no posterior. Use confint() or bootstrap_composite().")
  }
  if (is_posterior(fit)) abort("`fit` is a posterior already. To draw again, pass its `$fit`.")
  refuse_recipe(as_fit(fit), "A posterior")
  if (fit$method != "mle") {
    abort(
      "`fit` is a robust fit, which has no likelihood to give a posterior. Fit again with method = \"mle\", or use ",
      "bootstrap_composite()."
    )
  }
  if (!anyNA(fit$fixed)) abort("Every parameter of `fit` is fixed, so there is nothing to draw. Free at least one.")
}

is_posterior <- function(dist) inherits(dist, "composite_posterior")

new_posterior <- function(fit, found, given) {
  labels <- fit$model$parameters
  draws <- matrix(found$draws, ncol = length(labels), byrow = TRUE, dimnames = list(NULL, labels))
  posterior <- list(
    format = format_version, fit = fit, model = fit$model, data = fit$data,
    coefficients = apply(draws, 2, stats::median), draws = draws,
    log_evidence = found$log_evidence + atoms_log_evidence(fit), evidence_error = found$evidence_error,
    effective_size = stats::setNames(found$effective_sizes, labels[is.na(fit$fixed)]),
    priors = prior_table(fit, given, found), allowed = found$allowed
  )
  if (!is.null(fit$atoms)) posterior[c("atoms", "chances")] <- list(fit$atoms, atom_draws(fit, nrow(draws)))
  rows <- unique(round(seq(1, nrow(draws), length.out = min(nrow(draws), most_candidates))))
  described <- c(engine_draws(posterior, rows), list(window = recorded_range(fit$data)))
  chosen <- succeed(rust_choose_draws(described, nobs(fit), host))
  posterior$scenarios <- rows[chosen$scenarios]
  posterior$predictive <- list(rows = rows[chosen$rows], weights = chosen$weights)
  structure(posterior, class = c("composite_posterior", "composite_dist"))
}

# The scenarios are chosen from no more draws than this, which would make them no better.
most_candidates <- 20000

engine_draws <- function(posterior, rows) {
  values <- cbind(posterior$draws[rows, , drop = FALSE], posterior$chances[rows, , drop = FALSE])
  list(like = engine_dist(posterior$fit), draws = as.vector(t(values)))
}

# The draws are equally likely for a recorded loss, whatever share of all losses each takes to be recorded.
# The losses on each atom, and then the others.
atom_counts <- function(fit) c(fit$atoms$losses, nobs(fit) - sum(fit$atoms$losses))

# Dirichlet's posterior from a uniform prior, about the product-limit estimate. A row for each draw.
atom_draws <- function(fit, times) {
  counts <- atom_counts(fit)
  shares <- c(fit$atoms$probability, 1 - sum(fit$atoms$probability))
  drawn <- matrix(stats::rgamma(times * length(counts), counts + 1, counts) * shares, times, byrow = TRUE)
  (drawn / rowSums(drawn))[, -length(counts), drop = FALSE]
}

# The atoms' own maximised likelihood, times what a multinomial's evidence is of its maximum.
atoms_log_evidence <- function(fit) {
  if (is.null(fit$atoms)) return(0)
  counts <- atom_counts(fit)
  integrated <- lgamma(length(counts)) + sum(lgamma(counts + 1)) - lgamma(sum(counts + 1))
  integrated - sum(counts * log(counts / sum(counts))) - atoms_nll(fit)
}

atoms_nll <- function(fit) if (is.null(fit$atoms)) 0 else succeed(rust_atoms(fit$data))$nll

# One draw as a distribution.
drawn_dist <- function(posterior, row) with_estimates(posterior$fit, posterior$draws[row, ], posterior$chances[row, ])

# A column for each threshold. One that is a mode is worked out, for the scenarios alone.
threshold_draws <- function(posterior) {
  model <- posterior$model
  if (!any(model$joins == "mode")) return(posterior$draws[, model$thresholds, drop = FALSE])
  found <- do.call(rbind, lapply(posterior$scenarios, function(row) thresholds(drawn_dist(posterior, row))))
  colnames(found) <- paste0("theta", if (ncol(found) > 1) seq_len(ncol(found)))
  found
}
