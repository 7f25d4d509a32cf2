# Calls to the engine. `facts` says of each predictor which columns are used, and which of those are aliased.

# How each parameter moves with a predictor: as an "amount", "log amount" or "rate" with the scale, or as a shape by
# its "log" or "identity", or by "none".
parameter_links <- function(model) succeed(rust_links(engine_model(model)))

column_count <- function(facts) sum(lengths(lapply(facts, estimated_columns)))

# The engine's result or failure. With `start` the search is shorter and gives no covariance.
estimate_regression <- function(fit, design, facts = fit$predictors, start = numeric()) {
  if (column_count(facts) == 0) return(estimate_without_columns(fit, design$offset))
  rust_regress(engine_regression(fit, design, facts), unname(start), host)
}

engine_regression <- function(fit, design, facts = fit$predictors) {
  predictor <- function(x, own) list(x = x, columns = as.double(estimated_columns(own)))
  shapes <- vapply(fit$predictors[-1], `[[`, "", "shape")
  list(
    model = engine_model(fit$model), data = fit$data, offset = design$offset, fixed = fit$fixed,
    predictors = unname(Map(predictor, design$matrices, facts)), shapes = as.double(match(shapes, fit$model$parameters))
  )
}

# Weighted log-likelihoods, less a constant, with a column for each column of coefficients in `sets` and a row for each
# row of the data, or else one for their sum. The first set is the estimate, or lies near it.
row_log_likelihoods <- function(fit, design, sets, is_summed = FALSE) {
  found <- rust_row_terms(engine_regression(fit, design), as.vector(sets[is_estimable(fit), ]), is_summed, host)
  matrix(-succeed(found, fit$model), ncol = ncol(sets))
}

# The same claims with `convert` applied to every amount.
converted_claims <- function(claims, convert) {
  amounts <- intersect(c("left", "right", "below", "above"), names(claims))
  claims[amounts] <- lapply(claims[amounts], convert)
  claims
}

# This is fit_composite()'s problem, whose search also knows free joins.
estimate_without_columns <- function(fit, offset) {
  claims <- fit$data
  plain <- fit_many(list(fit$model), converted_claims(claims, function(x) x * exp(-offset)), 0, list(fit$fixed))[[1]]
  if (is_failure(plain)) return(plain)
  weights <- claim_weights(claims) * is_exact_loss(claims)
  list(
    values = unname(plain$coefficients), nll = plain$nll + sum(weights * offset), covariance = as.vector(plain$vcov),
    boundary = plain$boundary, shortfall = 0, deviations = estimated_centre(plain)$deviations
  )
}

is_exact_loss <- function(claims) claims$left == if (is_censored(claims)) claims$right else claims$left

succeed_regression <- function(found, fit) {
  if (!is_failure(found)) return(found)
  abort(in_frame_words(failure_text(found, fit$model), fit$frame), class = paste0("complnorm_", found$failure))
}

# Which of a fit's coefficients the engine gives.
is_estimable <- function(fit) c(rep(TRUE, length(fit$fixed)), !unlist(lapply(fit$predictors, `[[`, "aliased")))

with_estimate <- function(fit, found) {
  labels <- c(fit$model$parameters, unlist(lapply(fit$predictors, `[[`, "labels"), use.names = FALSE))
  kept <- is_estimable(fit)
  fit$coefficients <- replace(stats::setNames(rep(NA_real_, length(labels)), labels), kept, found$values)
  fit$vcov <- matrix(NA_real_, length(labels), length(labels), dimnames = list(labels, labels))
  if (!is.null(found$covariance)) {
    fit$vcov[kept, kept] <- replace(found$covariance, !is.finite(found$covariance), NA)
    side <- function(values) replace(matrix(0, length(labels), length(found$deviations$scale)), kept, values)
    fit$deviations <- found$deviations
    fit$deviations[c("up", "down")] <- lapply(found$deviations[c("up", "down")], side)
  }
  c(fit, list(k = sum(kept) - sum(!is.na(fit$fixed)), nll = found$nll, boundary = isTRUE(found$boundary)))
}

is_positive_parameter <- function(fit) {
  seq_along(fit$coefficients) %in% which(parameter_links(fit$model) %in% c("amount", "rate", "log"))
}

# For each predictor, the positions of its coefficients.
coefficient_places <- function(fit) {
  counts <- lengths(lapply(fit$predictors, `[[`, "labels"))
  Map(function(before, count) before + seq_len(count), length(fit$fixed) + cumsum(counts) - counts, counts)
}

# The log of the largest factor by which a parameter may differ between the data and a row of zeros, where it is
# reported. Beyond that, its variance would leave the range of a double.
most_log_distance <- 300

refuse_far_origin <- function(fit) {
  links <- parameter_links(fit$model)
  for (j in seq_along(fit$predictors)) {
    own <- fit$predictors[[j]]
    moved <- if (j == 1) links %in% c("amount", "rate") else fit$model$parameters == own$shape & links == "log"
    distances <- own$means * fit$coefficients[coefficient_places(fit)[[j]]]
    if (!any(moved) || abs(sum(distances, na.rm = TRUE)) <= most_log_distance) next
    worst <- which.max(abs(distances))
    abort(
      "`", own$labels[worst], "` lies around ", big_number(own$means[worst]), ", so far from zero that ",
      ticked(fit$model$parameters[moved][1]), " at a row of zeros is beyond the range of a double. Subtract a ",
      "typical value from the variable, as in I(year - 2020), or use poly() for its powers."
    )
  }
}
