# The distribution of each row: a `scale`, times a draw from the model with these `values`. Each of the values is one
# number, or one for each row if it is a shape that varies.

# Amounts are taken at the average row, as a row of zeros may lie very far from the data.
row_distributions <- function(fit, design, coefficients = fit$coefficients) {
  coefficients <- unname(replace(coefficients, !is_estimable(fit), 0))
  slopes <- lapply(coefficient_places(fit), function(places) coefficients[places])
  predictors <- Map(function(x, own) as.vector(x %*% c(0, own)), design$matrices, slopes)
  links <- parameter_links(fit$model)
  # A piece() may have no scale to take a shift.
  shift <- if (is.null(fit$model$users)) sum(fit$predictors[[1]]$means * slopes[[1]]) else 0
  values <- scaled_values(coefficients[seq_along(links)], links, shift)
  for (j in seq_along(predictors)[-1]) {
    i <- match(fit$predictors[[j]]$shape, fit$model$parameters)
    values[[i]] <- if (links[i] == "log") values[[i]] * exp(predictors[[j]]) else values[[i]] + predictors[[j]]
  }
  log_scale <- predictors[[1]] + design$offset
  list(
    model = fit$model, values = stats::setNames(values, fit$model$parameters), scale = exp(log_scale - shift),
    log_scale = log_scale
  )
}

scaled_values <- function(values, links, shift) {
  move <- function(value, link) {
    switch(link, amount = value * exp(shift), rate = value * exp(-shift), "log amount" = value + shift, value)
  }
  Map(move, values, links)
}

# The design of one row with the mean of each column.
average_row <- function(fit) {
  list(matrices = lapply(fit$predictors, function(own) rbind(c(1, own$means))), offset = fit$mean_offset)
}

# A function of the draws before they are scaled. It is NaN where a row's shapes give no distribution.
evaluate_rows <- function(rows, what, arguments, lower_tail = TRUE, log = FALSE) {
  found <- succeed(
    rust_evaluate(engine_model(rows$model), what, c(arguments, rows$values), lower_tail, log, host), rows$model
  )
  if (is.list(found)) found$with_nan else found
}

# The p or q function of each row's loss, given that it lies between the row's truncation points.
within_row_truncation <- function(rows, what, at, claims, lower_tail = TRUE, log = FALSE) {
  arguments <- list(at = if (what == "p") at / rows$scale else at)
  if (is_truncated(claims)) arguments <- c(arguments, lapply(truncation_points(claims), `/`, rows$scale))
  found <- evaluate_rows(rows, paste0(what, if (is_truncated(claims)) "_within"), arguments, lower_tail, log)
  if (what == "p") found else found * rows$scale
}

# A list of the rows' distributions, with NULL for a row that has none.
as_dist_list <- function(rows, claims) {
  values <- do.call(cbind, scaled_values(rows$values, parameter_links(rows$model), log(rows$scale)))
  values <- values[rep_len(seq_len(nrow(values)), length(rows$scale)), , drop = FALSE]
  exists <- !is.na(evaluate_rows(rows, "p", list(q = 1 + 0 * rows$scale)))
  # The range of the data stays, so that conditional() means what it does for a fit.
  window <- if (is_truncated(claims)) widest_window(claims)
  lapply(seq_along(rows$scale), function(i) {
    if (!exists[i]) return(NULL)
    dist <- new_dist(with_scaled_pieces(rows$model, rows$scale[i]), stats::setNames(values[i, ], rows$model$parameters))
    dist$data <- window
    dist
  })
}

# A piece() keeps its values, and takes the scale as a factor on every loss.
with_scaled_pieces <- function(model, scale) with_pieces(model, function(piece) replace(piece, "factor", scale))

# How `statistic`, a function of the coefficients, changes along one of the independent errors of the fit.
error_change <- function(i, fit, statistic) {
  found <- fit$deviations
  found$scale[i] * (statistic(found$up[, i]) - statistic(found$down[, i]))
}

delta_error <- function(fit, statistic) {
  if (is.null(fit$deviations)) return(NA_real_)
  variance <- 0
  for (i in seq_along(fit$deviations$scale)) variance <- variance + error_change(i, fit, statistic)^2
  sqrt(variance)
}
