#' Composite loss distributions
#'
#' A composite distribution uses one family for ordinary claims and another beyond a threshold.
#' Start with [fit_composite()] or [select_composite()], check the result with
#' [plot()][plot.composite_fit] and [gof()], and price with [layer_cost()].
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
#' @importFrom stats add1 anova drop1 extractAIC fitted formula model.frame model.matrix weights
#' @keywords internal
"_PACKAGE"

format_version <- 2L

# What the engine offers, and other values that are worked out once.
known <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  rust_silence_panics()
  list2env(rust_catalogue(), known)
  known$named <- sapply(named_stems, named_model, simplify = FALSE)
  known$kernels <- sapply(known$kernels, describe_kernel, simplify = FALSE)
  known$accepted <- lapply(known$kernels, function(kernel) NULL)
}
