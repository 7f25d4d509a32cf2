#' @rdname composite_dist
#' @export
pieces <- function(dist) piece_table(as_dist(dist))

piece_table <- function(dist) UseMethod("piece_table", unconditioned(dist))

#' @export
piece_table.default <- function(dist) {
  with_atoms_table(dist, model_rows(unconditioned(dist)$model, unconditioned(dist)$coefficients))
}

#' @export
piece_table.composite_average <- function(dist) {
  with_atoms_table(dist, do.call(Map, c(list(c), lapply(unconditioned(dist)$parts, part_row))))
}

# The `rows` of the continuous pieces, then the atoms, all within the window and with their weights.
with_atoms_table <- function(dist, rows) {
  source <- unconditioned(dist)
  amounts <- source$atoms$amount
  atoms <- list(rep("atom", length(amounts)), amounts, amounts, rep(list(list()), length(amounts)))
  rows <- Map(c, rows, atoms)
  window <- dist_window(dist)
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
#' @export
piece_table.composite_forecast <- function(dist) {
  line <- unconditioned(dist)$polyline
  window <- dist_window(dist)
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

# `found` is what rust_pieces() gives.
piece_ranges <- function(model, found) {
  support <- model_support(model)
  cuts <- replace(rep(NA_real_, length(model$joins)), model$joins != "mixed", found$thresholds)
  list(
    lower = c(support[1], replace(cuts, is.na(cuts), support[1])),
    upper = c(replace(cuts, is.na(cuts), support[2]), support[2])
  )
}

model_rows <- function(model, values) {
  found <- succeed(rust_pieces(engine_model(model), values), model)
  ranges <- piece_ranges(model, found)
  lower <- ranges$lower
  upper <- ranges$upper
  parameters <- lapply(seq_along(model$families), function(i) {
    own <- stats::setNames(as.list(found$parameters[[i]]$values), found$parameters[[i]]$names)
    if (!is.null(model$users[[i]])) return(own)
    switch(model$families[i],
      pareto1 = c(own, min = lower[i]), gpd = c(loc = lower[i], own), power = c(own, max = upper[i]), own
    )
  })
  list(family = model$families, lower = lower, upper = upper, parameters = parameters)
}

#' @export
piece_table.composite_payments <- function(dist) engine_pieces(dist, "payments")

#' @export
piece_table.composite_exposure_curve <- function(dist) engine_pieces(dist, "mbbefd")

#' @export
piece_table.composite_posterior <- function(dist) engine_pieces(dist, "posterior")

#' @export
piece_table.composite_blend <- function(dist) engine_pieces(dist, "blend")

# These have no parts in R: they are atoms, which the engine finds, and one piece of this `family` for all the rest.
engine_pieces <- function(dist, family) {
  source <- unconditioned(dist)
  atoms <- engine_atoms(dist)
  ends <- evaluate_dist(dist, "q", list(p = 0:1))
  count <- length(atoms$amount)
  columns <- list(
    family = c(family, rep("atom", count)),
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
