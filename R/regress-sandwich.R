# Scores for the sandwich package. They are taken along the fit's independent errors, so that they also hold at a
# limit of the model, where some directions have none.

curved_errors <- function(fit) setdiff(seq_along(fit$deviations$scale), which(as.logical(fit$deviations$flat)))

# A row for each coefficient that has a standard error, with its change along each error.
coefficient_changes <- function(fit) {
  kept <- which(standard_errors(fit) > 0)
  if (length(kept) == 0 || is.null(fit$deviations)) abort("`x` has no coefficient with a standard error.")
  # At a row of zeros far from the data, an amount is nearly linear only in its log.
  is_log <- is_positive_parameter(fit)[kept]
  straightened <- function(values) replace(values[kept], is_log, log(values[kept][is_log]))
  changes <- vapply(curved_errors(fit), error_change, numeric(length(kept)), fit, straightened)
  matrix(changes, length(kept), dimnames = list(names(kept), NULL)) * ifelse(is_log, fit$coefficients[kept], 1)
}

#' @rdname composite_regression-methods
#' @exportS3Method sandwich::estfun
estfun.composite_regression <- function(x, ...) { # nolint: object_name.
  changes <- coefficient_changes(check_format(x, "x"))
  design <- design_of(x)
  terms <- function(values) row_log_likelihoods(row_distributions(x, design, values), x$data)
  along <- vapply(curved_errors(x), error_change, numeric(nrow(x$frame)), x, terms)
  if (!is.null(x$data$weights)) along <- replace(along, x$data$weights == 0, 0) * x$data$weights
  sizes <- sqrt(rowSums(changes^2))
  parts <- svd(changes / sizes)
  # Coefficients that a limit ties together have fewer errors than their number. The sandwich squares this ratio.
  inverse <- ifelse(parts$d > 1e-6 * parts$d[1], 1 / parts$d, 0)
  scores <- along %*% t(parts$u %*% (inverse * t(parts$v)) / sizes)
  dimnames(scores) <- list(row.names(x$frame), rownames(changes))
  stats::naresid(x$na.action, scores)
}

#' @rdname composite_regression-methods
#' @exportS3Method sandwich::bread
bread.composite_regression <- function(x, ...) { # nolint: object_name.
  nrow(x$frame) * tcrossprod(coefficient_changes(check_format(x, "x")))
}
