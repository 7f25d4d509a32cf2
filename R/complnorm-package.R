#' Composite loss distributions
#'
#' A composite distribution uses one family for ordinary claims and another beyond a threshold.
#' To describe losses by a model, start with [fit_composite()] and `vignette("complnorm")`. To price
#' next year's treaties, start with [forecast_composite()] and `vignette("pricing")`.
#'
#' @section Functions by task:
#' | Task | Functions |
#' |---|---|
#' | Get a severity from claims | [average_composite()], [layer_table()] |
#' | Go from a dated listing to next year | [forecast_composite()], [burning_cost()] |
#' | Allow for the policies beneath | [payments()], [exposure_curve()] |
#' | Price a treaty or a tower | [annual_loss()], [programme()], and their [uncertainty] |
#' | Allow for trend and rating factors | [regress_composite()] |
#' | Describe a model | [composite()], [mixture()], [piece()] |
#' | Fit and rank models | [fit_composite()], [select_composite()], [compare_fits()], [optima()] |
#' | Check a fit | [plot()][plot.composite_fit], [gof()], [mean_excess()], [influence_curve()] |
#' | Measure uncertainty | [confint()][confint.composite_fit], [bootstrap_composite()], [threshold_bounds()] |
#' | Make or inspect a distribution | [composite_dist()], [conditional()], [pieces()] |
#' | Evaluate one | [dcomposite()], [pcomposite()], [qcomposite()], [rcomposite()] |
#' | Measure risk | [layer_cost()], [limited_mean()], [tvar()], [moment()], [quantile() and mean()][risk] |
#' | Replace CompLognormal | [dcomplnorm()], [pcomplnorm()], [qcomplnorm()], [rcomplnorm()] |
#' | Work with fitdistrplus | [start_values()], [composite_family()], [as_fitdist()] |
#' | Load the Danish fire losses | [danish_fire()] |
#'
#' The papers' families each have functions with the prefixes `d`, `p`, `q`, `r`, `m` and `lev`:
#'
#' | Family | Helpers |
#' |---|---|
#' | [lnormpareto], [cooray] | |
#' | [czeledin] | [czeledin_alpha()], [czeledin_kappa()], [fit_czeledin()] |
#' | [explnormpareto] | [explnormpareto_parameters()] |
#'
#' @section Threads:
#' `options(complnorm.threads = )` sets the number of threads, from 1 to 256. The default is 2, or
#' 1 on a machine with one core. Results do not depend on it. Forked and socket workers are safe;
#' each uses its own threads.
#'
#' @section Long runs:
#' Work that lasts more than two seconds shows its progress in an interactive session.
#' `options(complnorm.progress = )` with `TRUE` or `FALSE` overrides that. Ctrl-C stops the work.
#'
#' @section Saved objects:
#' Models, distributions and fits are plain lists with a format version. Those saved with
#' [saveRDS()] open in every later release.
#'
#' @useDynLib complnorm, .registration = TRUE
#' @importFrom stats AIC BIC coef confint logLik nobs predict quantile residuals simulate update vcov
#' @importFrom stats add1 anova drop1 extractAIC fitted formula frequency model.frame model.matrix weights
#' @keywords internal
"_PACKAGE"

format_version <- 4L

# What the engine offers, and other values that are worked out once.
known <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  rust_silence_panics()
  register_all_refusals()
  list2env(rust_catalogue(), known)
  known$named <- sapply(named_stems, named_model, simplify = FALSE)
  known$kernels <- sapply(known$kernels, describe_kernel, simplify = FALSE)
  known$accepted <- lapply(known$kernels, function(kernel) NULL)
}
