# Vuong's z of the first fit against each of the others: the sum of the losses' log-likelihood ratios over its
# standard error.
vuong_scores <- function(fits, nll) {
  scores <- rep(NA_real_, length(fits))
  rows <- which(is.finite(nll))
  if (length(rows) < 2 || rows[1] != 1) return(scores)
  gains <- nll[rows] - nll[1]
  variances <- squared_ratios(fits[rows]) - gains^2 / nobs(fits[[1]])
  scores[rows] <- ifelse(variances > 0, gains / sqrt(abs(variances)), 0)
  replace(scores, is.nan(scores) | seq_along(scores) == 1, NA)
}

squared_ratios <- function(fits) {
  claims <- fits[[1]]$data
  if (!any(vapply(fits, is_regression, NA))) {
    described <- lapply(fits, function(fit) list(model = engine_model(fit$model), values = fit$coefficients))
    return(succeed(rust_squared_ratios(described, claims, host)))
  }
  # With rating factors equal losses differ, so the rows must be in one order.
  columns <- c("left", "right", "weights", "below", "above")
  terms <- lapply(fits, function(fit) if (identical(fit$data[columns], claims[columns])) loss_terms(fit) else NA)
  vapply(terms, function(own) sum(((terms[[1]] - own)^2 / claim_weights(claims))[is_counted(claims)]), 0)
}

# Each row's log-likelihood times its weight. A plain fit is a regression without columns.
loss_terms <- function(fit) {
  design <- if (is_regression(fit)) design_of(fit) else list(matrices = list(matrix(1, length(fit$data$left))))
  if (!is_regression(fit)) fit$predictors <- list(list(columns = integer(), aliased = logical()))
  row_log_likelihoods(fit, design, cbind(fit$coefficients))
}
