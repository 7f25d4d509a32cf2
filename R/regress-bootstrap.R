# Replicates of a fit with rating factors: a matrix of `estimates`, and the number that `failed`.
bootstrap_regression <- function(fit, times, type) {
  simulates <- type == "parametric"
  kept <- is_estimable(fit)
  found <- resampled(fit, times, simulates, function(seed) {
    problem <- engine_regression(fit, design_of(fit))
    if (simulates) problem <- with_single_losses(problem, fit)
    rust_regress_bootstrap(problem, unname(fit$coefficients[kept]), times, simulates, seed, host)
  })
  estimates <- matrix(NA_real_, sum(found$failures == 0), length(kept), dimnames = list(NULL, names(fit$coefficients)))
  estimates[, kept] <- matrix(found$values, ncol = sum(kept), byrow = TRUE)
  list(estimates = estimates, failed = sum(found$failures > 0))
}

# A row with a weight stands for so many losses, and each is drawn anew.
with_single_losses <- function(problem, fit) {
  claims <- fit$data
  if (is_grouped(claims)) {
    abort("With rating factors, type = \"parametric\" cannot imitate grouped losses. Use type = \"nonparametric\".")
  }
  if (is.null(claims$weights)) return(problem)
  if (nobs(fit) * length(fit$coefficients) > 1e8) {
    abort("The `weights` count too many losses to simulate. Use type = \"nonparametric\".")
  }
  each <- rep(seq_along(claims$left), claims$weights)
  repeated <- function(values) if (length(values) > 1) values[each] else values
  problem$data <- converted_claims(claims[names(claims) != "weights"], repeated)
  problem$offset <- repeated(problem$offset)
  problem$predictors <- lapply(problem$predictors, function(own) replace(own, "x", list(own$x[each, , drop = FALSE])))
  problem
}
