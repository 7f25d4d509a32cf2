# The printout and the summary of an average.

#' @export
print.composite_average <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  cuts <- big_number(range(thresholds(as_dist(x, "x"))), 3)
  say("Averaged severity of ", describe_claims(x$data))
  say(
    "The losses themselves, then fitted tails from ", counted(length(thresholds(x)), "threshold"),
    if (cuts[1] == cuts[2]) " at " else paste(" between", cuts[1], "and "), cuts[2], ". ", atoms_note(x$atoms)
  )
  cat("\n")
  seen <- conditional(x)
  print_risk(risk_figures(seen), paste("Loss", if (is_truncated(x$data)) range_words(seen$window)), digits)
  print_notes(c(
    price_notes(x), tail_index_note(x$tail_index), if (x$ceiling == Inf) c(infinite_mean_note(x), remote_mean_note(x))
  ))
  invisible(x)
}

# More than this share of the mean beyond the largest loss makes the mean a matter of the prior.
most_remote_share <- 0.25

remote_mean_note <- function(average) {
  largest <- max(known_amounts(average$data))
  costs <- evaluate_dist(average, "layer_cost", list(attachment = c(largest, 0), limit = Inf))
  if (!isTRUE(costs[1] / costs[2] > most_remote_share)) return(NULL)
  paste0(
    "Of the mean, ", percent(costs[1] / costs[2]), " lies beyond the largest loss of ", big_number(largest, 3),
    ". The data say little about it, so give layers a limit."
  )
}

tail_index_note <- function(tail_index) {
  if (length(tail_index) == 1) return(paste0("The tail is Pareto, with the given index of ", number(tail_index), "."))
  if (length(tail_index) == 2) {
    paste0("The tail is Pareto. Its index was given as ", enumerate(number(tail_index), "to"), ", before the losses.")
  }
}

#' @rdname average_composite
#' @export
summary.composite_average <- function(object, ...) {
  tails <- as_dist(object, "object")$tails
  shape_sd <- function(posterior) {
    shapes <- (1 - posterior$curvature) / posterior$index
    # Format 2 has another name for the fourth column, the index's gamma shape.
    square <- sum(posterior$probability * shapes^2 * (1 + 1 / posterior[[4]]))
    sqrt(max(square - sum(posterior$probability * shapes)^2, 0))
  }
  table <- data.frame(
    threshold = tails$threshold, losses = tails$losses, probability = tails$probability,
    scale = tails$threshold / tails$index, shape = (1 - tails$curvature) / tails$index,
    shape_sd = vapply(object$posteriors, shape_sd, 0),
    weight = if (is.null(tails$weight)) 1 / length(tails$threshold) else tails$weight
  )
  found <- c(list(average = object, tails = table, prior = object$prior), risk_figures(conditional(object)))
  structure(c(found, list(index = index_table(object))), class = "summary.composite_average")
}

# The Pareto index of the largest losses, which is one over the shape. A tail lighter than any Pareto has Inf.
index_table <- function(average) {
  levels <- c(0.5, 0.025, 0.975)
  prior <- average$prior
  given <- if (is.null(average$tail_index)) {
    1 / pmax(prior$centre - prior$scale * stats::qt(levels, prior$df), 0)
  } else {
    c(mean(average$tail_index^(1 / 3))^3, range(average$tail_index))
  }
  found <- succeed(rust_average_index(with_posterior(average)))
  data.frame(index = c(given[1], found[1]), lower = c(given[2], found[2]), upper = c(given[3], found[3]),
    row.names = c("Prior", "Result")
  )
}

#' @export
print.summary.composite_average <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print(x$average, digits = digits)
  cat("\nGeneralised Pareto tails")
  if (any(x$tails$shape <= 0)) cat("; a negative shape is a Weibull")
  cat("\n")
  print(x$tails, digits = digits, row.names = FALSE)
  if (!is.null(x$index)) {
    cat("\nPareto index of the largest losses: the median, and the 95% range\n")
    print(x$index, digits = 3)
    if (any(unlist(x$index) == Inf)) cat("Inf is a tail lighter than any Pareto.\n")
  }
  if (is.null(x$average$tail_index)) print_notes(prior_note(x$prior, x$average$ceiling))
  invisible(x)
}

prior_note <- function(prior, ceiling) {
  paste0(
    "Prior: the shape is Student's t with ", prior$df, " degrees of freedom, centre ", prior$centre, " and scale ",
    prior$scale, ", or with probability ", prior$pareto, " the tail is simply Pareto. The log scale is flat",
    if (ceiling < Inf) ", but for a gamma(2, 1) prior on threshold / scale", ". `tail_index` replaces it."
  )
}
