#' @rdname composite_dist
#' @export
pieces <- function(dist) {
  if (has_engine_pieces(unconditioned(as_dist(dist)))) return(engine_pieces(dist))
  source <- unconditioned(as_dist(dist))
  if (is_forecast(source)) return(polyline_pieces(dist))
  rows <- if (is_average(source)) {
    do.call(Map, c(list(c), lapply(source$parts, part_row)))
  } else {
    model_rows(source$model, source$coefficients)
  }
  amounts <- source$atoms$amount
  atoms <- list(rep("atom", length(amounts)), amounts, amounts, rep(list(list()), length(amounts)))
  rows <- Map(c, rows, atoms)
  window <- if (is_conditional(dist)) dist$window else c(0, Inf)
  weight <- succeed(rust_probabilities(engine_dist(dist)))
  kept <- weight > 0 | (rows$lower >= window[1] & rows$upper <= window[2])
  columns <- list(
    family = rows$family, lower = pmax(rows$lower, window[1]), upper = pmin(rows$upper, window[2]),
    weight = weight, parameters = rows$parameters
  )
  if (is_mixture(source$model)) columns$part <- c(part_numbers(source$model), rep(NA, length(amounts)))
  new_table("composite_pieces", lapply(columns, `[`, kept))
}

# A forecast's curve is a Pareto between each two knots, and an atom where a knot stands twice.
polyline_pieces <- function(dist) {
  line <- unconditioned(dist)$polyline
  window <- if (is_conditional(dist)) dist$window else c(0, Inf)
  starts <- utils::head(line$amount, -1)
  is_atom <- diff(line$amount) == 0
  shape <- -diff(line$log_survival) / diff(log(line$amount))
  lower <- pmax(starts, window[1])
  upper <- pmin(c(starts[-1], if (is_atom[length(starts)]) max(starts) else Inf), window[2])
  from <- exp(utils::head(line$log_survival, -1))
  at <- function(amounts) from * (amounts / starts)^-shape
  weight <- ifelse(is_atom, from - exp(line$log_survival[-1]), at(lower) - at(upper)) * (lower <= upper)
  parameters <- Map(function(shape, min) list(shape = shape, min = min), shape, starts)
  columns <- list(
    family = ifelse(is_atom, "atom", "pareto1"), lower = lower, upper = upper,
    weight = weight / sum(weight, na.rm = TRUE), parameters = replace(parameters, is_atom, list(list()))
  )
  new_table("composite_pieces", lapply(columns, `[`, which(weight > 0)))
}

part_row <- function(part) {
  model_rows(list(families = part$family, support = part$support), part$values)
}

model_rows <- function(model, values) {
  found <- succeed(rust_pieces(engine_model(model), values), model)
  support <- model_support(model)
  cuts <- unname(values[join_thresholds(model)])
  lower <- c(support[1], replace(cuts, is.na(cuts), support[1]))
  upper <- c(replace(cuts, is.na(cuts), support[2]), support[2])
  parameters <- lapply(seq_along(model$families), function(i) {
    own <- stats::setNames(as.list(found$parameters[[i]]$values), found$parameters[[i]]$names)
    if (!is.null(model$users[[i]])) return(own)
    switch(model$families[i],
      pareto1 = c(own, min = lower[i]), gpd = c(loc = lower[i], own), power = c(own, max = upper[i]), own
    )
  })
  list(family = model$families, lower = lower, upper = upper, parameters = parameters)
}

# These have no parts in R: they are atoms, which the engine finds, and one piece for all the rest.
has_engine_pieces <- function(source) is_payments(source) || is_exposure_curve(source)

engine_pieces <- function(dist) {
  source <- unconditioned(dist)
  atoms <- engine_atoms(dist)
  ends <- evaluate_dist(dist, "q", list(p = 0:1))
  count <- length(atoms$amount)
  columns <- list(
    family = c(if (is_payments(source)) "payments" else "mbbefd", rep("atom", count)),
    lower = c(ends[1], atoms$amount), upper = c(ends[2], atoms$amount),
    weight = c(1 - sum(atoms$probability), atoms$probability),
    parameters = c(list(as.list(source$coefficients)), rep(list(list()), count))
  )
  new_table("composite_pieces", lapply(columns, `[`, c(columns$weight[1] > known$rounding_noise, rep(TRUE, count))))
}

# A data frame that may have list columns.
new_table <- function(class, columns, ...) {
  structure(columns, row.names = .set_row_names(length(columns[[1]])), class = c(class, "data.frame"), ...)
}

#' @export
print.composite_pieces <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  shown <- as.data.frame(x)
  if (is.list(shown$parameters)) shown$parameters <- format(vapply(shown$parameters, values_in_words, "", digits))
  print(shown, digits = digits, row.names = FALSE, ...)
  invisible(x)
}
