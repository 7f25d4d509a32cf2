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
  errors <- curved_errors(x)
  found <- x$deviations
  terms <- row_log_likelihoods(x, design_of(x), cbind(found$up[, errors], found$down[, errors]))
  ups <- seq_along(errors)
  along <- sweep(terms[, ups, drop = FALSE] - terms[, -ups, drop = FALSE], 2, found$scale[errors], "*")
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

# sandwich's default needs one score for each column of the model matrix, and its other types need hat values.
#' @rdname composite_regression-methods
#' @exportS3Method sandwich::vcovHC
vcovHC.composite_regression <- function(x, type = "HC0", ...) { # nolint: object_name.
  check_no_dots(...)
  sandwich::sandwich(x, adjust = check_choice(type, c("HC0", "HC1", "HC"), "type") == "HC1")
}
