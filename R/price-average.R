#' A severity curve for pricing
#'
#' One call, with no model to choose, that gives a distribution fit for pricing layers. A model's
#' likelihood is won among the small losses, so on real claims its tail bends to serve them. Here
#' the small losses have no say in the tail.
#'
#' @section Method:
#' The result is a weighted average of composites. Each follows the losses themselves up to its
#' threshold, and a fitted tail beyond. Every choice is a weight, so prices are continuous in the losses.
#'
#' * **Thresholds** leave 5, 10, 20, 40, ... losses beyond them. Of \eqn{n} losses, the weight lies evenly
#'   on the five octaves from \eqn{\min(n/4, 12\sqrt{n})}{min(n / 4, 12 sqrt(n))} losses upwards; in a
#'   small sample, from up to half of it to reach 40. The threshold at 5 has a weight of its own only
#'   below 20 losses. Grouped losses share a threshold between the edges on each side.
#' * **Credibility.** Each range of ranks beyond a threshold compares its losses with the number that
#'   the tail expects. As the worst binomial misfit rises from 4 to 8 in log-likelihood, the tail's
#'   weight passes to the next three thresholds. So the curve follows large losses that stand apart.
#' * **Atoms.** A tied amount that stands out, as for `atoms = "auto"` in [fit_composite()], gets its
#'   own probability: none of the tie at 80% of that bar, and all of it at 120%.
#' * **Body.** Narrow bands between fixed ranks have the probability and the mean of the product-limit
#'   estimate, and within each the density is a power of the loss. Where fewer than 30 losses are at
#'   risk and more enter later, a fitted lognormal makes up the number, and adds at most about 4
#'   losses. Grouped losses are spread within their intervals as that lognormal is.
#' * **Tail.** A generalised Pareto, or a Weibull where that would have an end. It stands at the
#'   posterior mean of its shape, bent to remove the upward bias which that leaves in prices.
#' * **Uncertainty.** Each [scenario][uncertainty] takes a threshold by its weight, a tail from its
#'   posterior, and a gamma error in each band's hazard and each atom. It also bends the curve where
#'   many losses lie but none is seen: within a closed band, and beyond the highest band or limit.
#'
#' @section Prior:
#' The generalised Pareto's shape is Student's t with 5 degrees of freedom, centre 0.56 and scale 0.22;
#' or, with probability 0.4, the tail is simply Pareto. The log of the scale is flat. Under `truncated_above`
#' the Pareto index at the threshold is gamma with shape 2 and rate 1. The prior suits insured losses.
#' It matters little within the range of the data, and more for a layer beyond it.
#'
#' With `tail_index` every tail is simply Pareto. A range is a gamma prior on its index, which the losses
#' update. The tail of up to 7 losses holds them all, from the truncation point or else the smallest
#' loss, and that threshold fades out by 16 losses. `summary()` sets the prior's index beside the result's.
#'
#' The result is deterministic, leaves `.Random.seed` alone, and does not depend on the unit or the
#' order of the losses. It needs at least 10 uncensored losses, or 3 with `tail_index`.
#'
#' @inheritParams fit_composite
#' @param tail_index Your own view of the Pareto index of the largest losses: a 95% range, such as
#'   `c(1.2, 2.5)`, in place of the package's prior; or one number, which fixes it.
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
#' @order 1
#' @name average_composite
#' @export
average_composite <- function(x, weights = NULL, truncated_below = NULL, truncated_above = NULL,
                              censored = NULL, tail_index = NULL) {
  new_average(read_claims(x, weights, truncated_below, truncated_above, censored), read_tail_index(tail_index))
}

new_average <- function(claims, tail_index = NULL) {
  refuse_pinned(claims)
  found <- succeed(rust_average(claims, tail_index, host))
  structure(
    c(list(format = format_version), with_exact_amounts(found, claims), list(tail_index = tail_index, data = claims)),
    class = c("composite_average", "composite_dist")
  )
}

# No insured loss has an index outside these, and prices would overflow far beyond them.
tail_index_range <- c(0.05, 100)

read_tail_index <- function(tail_index) {
  if (is.null(tail_index)) return(NULL)
  index <- as.vector(as_numbers(tail_index, "tail_index"))
  is_rising <- isFALSE(is.unsorted(c(tail_index_range[1], index, tail_index_range[2])))
  if (is.logical(tail_index) || !length(index) %in% 1:2 || !is_rising) {
    abort(
      "`tail_index` must be a Pareto index from ", tail_index_range[1], " to ", tail_index_range[2], ", or the lower ",
      "and upper end of its 95% range, such as c(1.2, 2.5), not ",
      if (is.numeric(tail_index) && length(index) == 2) deparse1(index) else describe(tail_index), "."
    )
  }
  unique(index)
}

# A loss tells of the curve only beside others that could have been its size. Most must have one such.
refuse_pinned <- function(claims) {
  for (side in c("below", "above")) {
    if (length(claims[[side]]) < 2 || is_grouped(claims)) next
    # Mirrored, a ceiling is a floor.
    sign <- if (side == "below") 1 else -1
    amounts <- sign * claims$left
    exact <- sign * exact_losses(claims)
    # In order, a million look-ups stay in the cache.
    exact <- sort(exact[exact < max(amounts[is_counted(claims)])])
    at <- exact + abs(exact) * known$rounding_noise
    beside <- weight_beyond(amounts, claims$weights, at) - weight_beyond(sign * claims[[side]], claims$weights, at)
    if (length(exact) < 3 || mean(beside > 1e-6) >= 0.5) next
    abort(
      "The losses in `x` lie on or next to their own `truncated_", side, "`, so they say nothing of how large a loss ",
      "can be. Give the amount ", side, " which each loss would not have been recorded, or leave the argument out.",
      class = "complnorm_undetermined_curve"
    )
  }
}

# A round trip through the engine's unit can move an atom or the lowest end across a loss on it.
with_exact_amounts <- function(found, claims) {
  exact <- if (length(found$atoms$amount) > 0) unique(exact_losses(claims))
  nearest <- function(amount, among) c(among[abs(among - amount) <= 1e-12 * amount & amount < Inf], amount)[1]
  found$atoms$amount <- vapply(found$atoms$amount, nearest, 0, exact)
  marks <- c(recorded_range(claims)[1], found$atoms$amount)
  for (i in seq_along(found$parts)) found$parts[[i]]$support <- vapply(found$parts[[i]]$support, nearest, 0, marks)
  found
}

# An average of format 2 keeps its curve, and takes its scenarios from its losses anew.
with_posterior <- function(average) {
  if (average$format >= 3) average else new_average(average$data[names(average$data) != "atoms"])
}

#' @export
nobs.composite_average <- function(object, ...) claim_count(as_dist(object, "object")$data)
