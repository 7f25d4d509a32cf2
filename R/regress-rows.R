# The distribution of each row: a `scale`, times a draw from the model with these `values`. Each of the values is one
# number, or one for each row if it is a shape that varies.

# Amounts are taken at the average row, as a row of zeros may lie very far from the data. The values of the
# `predictors` may be given if they are known.
row_distributions <- function(fit, design, coefficients = fit$coefficients, predictors = NULL) {
  coefficients <- unname(replace(coefficients, !is_estimable(fit), 0))
  slopes <- lapply(coefficient_places(fit), function(places) coefficients[places])
  if (is.null(predictors)) predictors <- Map(function(x, own) as.vector(x %*% c(0, own)), design$matrices, slopes)
  links <- parameter_links(fit$model)
  # A piece() has no known scale to take a shift.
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

# For each predictor, a matrix of its values in the fitted rows, with a column for each column of `coefficients`.
predictor_values <- function(fit, design, coefficients) {
  Map(design$matrices, fit$predictors, coefficient_places(fit), f = function(x, own, places) {
    columns <- list(x = x, columns = as.double(estimated_columns(own)))
    slopes <- as.vector(coefficients[places[!own$aliased], ])
    matrix(succeed(rust_combinations(columns, nrow(x), slopes, ncol(coefficients))), nrow(x))
  })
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

# log P(from < loss <= to), from whichever tail keeps the digits.
row_log_probability <- function(rows, from, to) {
  tail <- function(at, lower) evaluate_rows(rows, "p", list(q = at / rows$scale), lower, TRUE)
  difference <- function(whole, part) whole + log(-expm1(pmin(part - whole, 0)))
  onward <- tail(from, FALSE)
  if (isTRUE(all(to == Inf))) return(onward)
  ifelse(onward < log(0.5), difference(onward, tail(to, FALSE)), difference(tail(to, TRUE), tail(from, TRUE)))
}

# Without the weights.
row_log_likelihoods <- function(rows, claims) {
  found <- evaluate_rows(rows, "d", list(x = claims$left / rows$scale), log = TRUE) - log(rows$scale)
  points <- truncation_points(claims)
  if (is_censored(claims)) {
    is_exact <- is_exact_loss(claims)
    to <- replace(pmin(claims$right, points$above), is_exact, Inf)
    found[!is_exact] <- row_log_probability(rows, pmax(claims$left, points$below), to)[!is_exact]
  }
  if (is_truncated(claims)) found - row_log_probability(rows, points$below, points$above) else found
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

with_scaled_pieces <- function(model, scale) {
  if (is.null(model$users)) return(model)
  model$users <- lapply(model$users, scaled_piece, scale)
  if (is_mixture(model)) model$parts <- lapply(model$parts, with_scaled_pieces, scale)
  model
}

# The family of a draw from a piece() times `scale`. Its functions keep their arguments.
scaled_piece <- function(piece, scale) {
  force(scale)
  scaled <- function(f, prefix) {
    force(prefix)
    wrapper <- function() {
      given <- lapply(as.list(match.call())[-1], eval, parent.frame())
      if (prefix != "q") given[[1]] <- given[[1]] / scale
      found <- do.call(f, given)
      switch(
        prefix, p = found, q = found * scale, d = if (isTRUE(given[["log"]])) found - log(scale) else found / scale
      )
    }
    formals(wrapper) <- formals(args(f))
    wrapper
  }
  for (prefix in c("d", "p", "q")) if (!is.null(piece[[prefix]])) piece[[prefix]] <- scaled(piece[[prefix]], prefix)
  piece
}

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
