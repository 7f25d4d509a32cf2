#' A severity curve for pricing
#'
#' One call, with no model to choose, that gives a distribution fit for pricing layers. A model's
#' likelihood is won among the small losses, so on real claims its tail bends to serve them. Here
#' the small losses have no say in the tail.
#'
#' @section Method:
#' The result is the average of up to five composites, with equal weights. Each follows the losses
#' themselves up to its threshold, and a fitted tail beyond.
#'
#' * **Thresholds.** Of \eqn{n} losses, the lowest threshold leaves \eqn{\min(n/4, 12\sqrt{n})}{min(n / 4,
#'   12 sqrt(n))} beyond it, or up to half of a small sample to reach 40. Each further one leaves half
#'   as many, down to 10. A threshold is left out if the larger losses clearly refute its tail.
#' * **Atoms.** A tied amount that stands out gets its own probability, as with `atoms = "auto"` in
#'   [fit_composite()].
#' * **Body.** Narrow bands have the probability and the mean of the product-limit estimate, and
#'   within each the density is a power of the loss. Grouped losses are spread within their
#'   intervals as a fitted lognormal is.
#' * **Tail.** A generalised Pareto, or a Weibull where that would have an end. It stands at the
#'   posterior mean of its shape, bent to remove the upward bias which that leaves in prices.
#'
#' @section Prior:
#' The generalised Pareto's shape is Student's t with 5 degrees of freedom, centre 0.6 and scale 0.2;
#' or, with probability 0.25, the tail is simply Pareto. The log of the scale is flat. Under `truncated_above`
#' the Pareto index at the threshold is gamma with shape 2 and rate 1. The prior suits insured losses.
#' It matters little within the range of the data, and more for a layer beyond it.
#'
#' The result is deterministic, leaves `.Random.seed` alone, and does not depend on the unit or the
#' order of the losses. It needs at least 10 losses that are neither censored nor on an atom.
#'
#' @inheritParams fit_composite
#' @param object A result of `average_composite()`.
#' @param ... Not used.
#' @return A `composite_average`: the distribution of the losses above the lowest truncation point.
#'   It serves wherever a `dist` does, has a [plot][plot.composite_fit], and [pieces()] lists its parts.
#' @seealso [layer_table()] for prices with intervals.
#' @examples
#' set.seed(1)
#' losses <- rlnormpareto(2000, sigma = 0.8, alpha = 1.4, theta = 6000)
#' seen <- pmin(losses[losses > 1000], 250000)
#' severity <- average_composite(seen, truncated_below = 1000, censored = seen == 250000)
#' summary(severity)
#' layer_table(severity, attachment = c(5e4, 2.5e5), limit = c(2e5, 7.5e5))
#' plot(severity)
#' @export
average_composite <- function(x, weights = NULL, truncated_below = NULL, truncated_above = NULL,
                              censored = NULL) {
  claims <- read_claims(x, weights, truncated_below, truncated_above, censored)
  if (!is_grouped(claims)) claims <- with_atoms(claims, "auto")
  found <- rust_average(claims, host)
  if (failed_with(found, "too_few_to_average") && !is.null(claims$atoms)) {
    claims$atoms <- NULL
    found <- rust_average(claims, host)
  }
  found <- succeed(found)
  # A round trip through the engine's unit can move the lowest end across a loss on it.
  start <- recorded_range(claims)[1]
  snapped <- function(ends) replace(ends, abs(ends - start) < 1e-12 * start, start)
  for (i in seq_along(found$parts)) found$parts[[i]]$support <- snapped(found$parts[[i]]$support)
  structure(
    c(list(format = format_version), found, list(data = claims)),
    class = c("composite_average", "composite_dist")
  )
}

#' @export
nobs.composite_average <- function(object, ...) claim_count(as_dist(object, "object")$data)

#' @export
print.composite_average <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  cuts <- big_number(range(thresholds(as_dist(x, "x"))), 3)
  say("Averaged severity of ", describe_claims(x$data))
  say(
    "The losses themselves, then fitted tails from ", counted(length(thresholds(x)), "threshold"),
    if (cuts[1] == cuts[2]) " at " else paste(" between", cuts[1], "and "), cuts[2], ". ", atoms_note(x$atoms)
  )
  cat("\n")
  print_risk(risk_figures(x), paste("Loss", if (!is.null(x$data$below)) range_words(c(min(x$data$below), Inf))), digits)
  print_notes(c(infinite_mean_note(x), remote_mean_note(x)))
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

#' @rdname average_composite
#' @export
summary.composite_average <- function(object, ...) {
  tails <- as_dist(object, "object")$tails
  shape <- function(nodes) {
    shapes <- (1 - nodes$curvature) / nodes$index
    sqrt(max(sum(nodes$probability * shapes^2 * (1 + 1 / nodes$shape)) - sum(nodes$probability * shapes)^2, 0))
  }
  table <- data.frame(
    threshold = tails$threshold, losses = tails$losses, probability = tails$probability,
    scale = tails$threshold / tails$index, shape = (1 - tails$curvature) / tails$index,
    shape_sd = vapply(object$posteriors, shape, 0)
  )
  found <- c(list(average = object, tails = table, prior = object$prior), risk_figures(object))
  structure(found, class = "summary.composite_average")
}

#' @export
print.summary.composite_average <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print(x$average, digits = digits)
  cat("\nGeneralised Pareto tails, of equal weight")
  if (any(x$tails$shape <= 0)) cat("; a negative shape is a Weibull")
  cat("\n")
  print(x$tails, digits = digits, row.names = FALSE)
  print_notes(paste0(
    "Prior: the shape is Student's t with ", x$prior$df, " degrees of freedom, centre ", x$prior$centre,
    " and scale ", x$prior$scale,
    ", or with probability ", x$prior$pareto, " the tail is simply Pareto. The log scale is flat",
    if (x$average$ceiling < Inf) ", but for a gamma(2, 1) prior on threshold / scale", "."
  ))
  invisible(x)
}
