#' A severity curve for pricing
#'
#' Estimates a severity distribution for pricing layers, with no model to choose. The many small losses dominate a
#' single model's likelihood, and so distort its tail. Here the tail is fitted to the large losses alone.
#'
#' @section Method:
#' The curve is the empirical distribution up to a threshold, and a fitted tail above it. Several thresholds are
#' tried, and their curves are averaged:
#' \deqn{S(x) = \sum_j w_j \hat S(\min(x, u_j)) G_j(x).}{S(x) = sum of w[j] S0(min(x, u[j])) G[j](x).}
#' Here \eqn{\hat S}{S0} is the smoothed empirical survival function, and \eqn{G_j}{G[j]} is that of the tail above
#' the threshold \eqn{u_j}{u[j]}, which is 1 below it. The weights \eqn{w_j}{w[j]} are continuous in the losses, so a
#' small change in a loss makes a small change in a price.
#'
#' * **Thresholds** stand at the 5th, 10th, 20th, 40th, ... largest loss. Of \eqn{n} losses, the lowest has about
#'   \eqn{\min(n/4, 12\sqrt{n})}{min(n / 4, 12 sqrt(n))} above it; in a small sample it has 40, or half of them
#'   if that is fewer. It and the next four share the weight equally. The 5th largest loss has weight from the
#'   start only in samples of under 20. For grouped losses, the two nearest band edges share a threshold's weight.
#' * **Goodness of fit.** In each range above a threshold, the number of losses is compared with the number that
#'   the tail expects. As the worst binomial deviance rises from 8 to 16, the tail's weight passes to the next
#'   three thresholds up. So the curve follows a group of large losses that stands apart.
#' * **Point masses.** An amount at which many losses tie gets its own probability, by the rule of
#'   `atoms = "auto"` in [fit_composite()]. That is phased in from 80% to 120% of the count that the rule needs.
#' * **Body.** The losses under a threshold are grouped in narrow bands. Each has the probability and the mean of
#'   the Kaplan-Meier estimate, and a density that is a power of the loss. Where deductibles leave fewer than 30
#'   losses at risk, a fitted lognormal fills in, with the weight of at most about 4 losses. It also spreads
#'   grouped losses within their intervals.
#' * **Tail.** A generalised Pareto, or a Weibull where that would have an upper end. Its shape is the posterior
#'   mean, lowered slightly because errors in the shape bias prices upwards.
#' * **Parameter uncertainty.** Each [scenario][uncertainty] draws a threshold by its weight, a tail from its
#'   posterior, and a gamma error for each band and point mass. It also varies the shape of the curve where the
#'   data do not show it: within a band of grouped losses, and above the highest band or policy limit.
#'
#' @section Prior:
#' The generalised Pareto's shape is Student's t with 5 degrees of freedom, centre 0.56 and scale 0.22;
#' or, with probability 0.4, the tail is simply Pareto. The log of the scale is flat. Under `truncated_above`
#' the Pareto index at the threshold is gamma with shape 2 and rate 1. The prior suits insured losses.
#' It matters little within the range of the data, and more for a layer beyond it.
#'
#' With `tail_index` every tail is simply Pareto. A range is a gamma prior on its index, which the losses
#' update. Up to 7 losses are all taken to lie in the tail, which starts at the truncation point or else at the
#' smallest loss; that is phased out by 16 losses. This suits large losses only, so a few dozen or fewer draw a
#' warning unless they look Pareto from `truncated_below`. `summary()` sets the prior's index beside the result's.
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
#'   It can be used as any `dist` argument, has a [plot][plot.composite_fit], and [pieces()] lists its parts.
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
  warn_of_absent_columns()
  claims <- read_claims(x, weights, truncated_below, truncated_above, censored)
  average <- new_average(claims, read_tail_index(tail_index))
  for (note in wide_tail_note(average, "`truncated_below`")) warn(note)
  average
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
