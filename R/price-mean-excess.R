#' Mean excess over a threshold
#'
#' \eqn{e(u) = E[X - u \mid X > u]}{e(u) = E[X - u given X > u]}, of a distribution or of raw
#' losses. It rises in a straight line where the tail is Pareto, and is flat where it is
#' exponential.
#'
#' Censored, truncated or grouped losses are first given their product-limit or Turnbull estimate, with
#' each band's losses spread evenly over it. If some losses are known only to exceed the last limit, they
#' are counted at that limit, with a warning.
#'
#' @param x Losses in any form that [fit_composite()] takes, a distribution or a fit. For `plot()`, a
#'   result of `mean_excess()`.
#' @inheritParams fit_composite
#' @param threshold The thresholds \eqn{u}. By default they are the distinct losses but the largest
#'   three, the ends of bands but the last, or 200 points from a distribution's 0.1% to its 99.9% quantile.
#' @param ... Graphical parameters, such as `main` or `log`.
#' @return A numeric vector that remembers its thresholds, with `plot()` and `as.data.frame()`
#'   methods. It is `NA` where no loss exceeds the threshold, and `Inf` if there is no mean.
#' @inherit risk source
#' @examples
#' dist <- composite_dist("lnormpareto", sigma = 0.5, alpha = 2.5, theta = 2)
#' mean_excess(dist, c(1, 5, 10))
#' set.seed(1)
#' plot(mean_excess(rcomposite(2000, dist)))
#' @order 1
#' @name mean_excess
#' @export
mean_excess <- function(x, threshold, weights = NULL, truncated_below = NULL, truncated_above = NULL,
                        censored = NULL) {
  warn_of_absent_columns()
  threshold <- if (!missing(threshold)) as.vector(check_within(threshold, "threshold", 0))
  is_dist <- has_class(x, "composite_dist")
  if (is_dist) {
    given <- lengths(mget(c("weights", "truncated_below", "truncated_above", "censored"))) > 0
    if (any(given)) {
      abort(ticked(names(which(given))[1]), " describes losses, but `x` is a distribution. Leave it out.")
    }
    if (is.null(threshold)) threshold <- central_grid(x, 200)
    excess <- measure(as_dist(x, "x"), "mean_excess", threshold = threshold)
  } else {
    claims <- read_claims(x, weights, truncated_below, truncated_above, censored)
    if (is.null(threshold)) threshold <- usual_thresholds(claims)
    excess <- claims_excess(claims, threshold)
    excess[is.na(excess) | is.na(threshold)] <- NA
  }
  structure(excess, threshold = threshold, empirical = !is_dist, class = "mean_excess")
}

# The last three losses are too few for a mean, while the last band is not.
usual_thresholds <- function(claims) {
  distinct <- unique(sort(known_amounts(claims)))
  distinct[seq_len(max(length(distinct) - if (is_grouped(claims)) 1 else 3, 1))]
}

claims_excess <- function(claims, threshold) {
  if (length(claims) == 1) return(succeed(rust_sample_excess(claims$left, threshold))$excess)
  found <- succeed(rust_claims_excess(claims, threshold))
  # Turnbull's iteration leaves a trace of mass where none belongs.
  if (found$open * claim_count(claims) > 0.01) {
    warn(
      "The mean excess is too low, as ", percent(found$open), " of the losses are known only to exceed ",
      big_number(max(claims$left[claims$right == Inf & is_counted(claims)]), 7), " and are counted at that amount. ",
      "To go beyond it, pass a fit or average_composite() of the losses."
    )
  }
  found$excess
}

#' @export
as.data.frame.mean_excess <- function(x, ...) {
  data.frame(threshold = attr(x, "threshold"), mean_excess = as.vector(x))
}

#' @export
print.mean_excess <- function(x, ...) {
  print(as.data.frame(x), row.names = FALSE, ...)
  invisible(x)
}

# A sum or a ratio is no longer a mean excess, so arithmetic gives plain numbers.
#' @export
Ops.mean_excess <- function(e1, e2) {
  if (inherits(e1, "mean_excess")) e1 <- as.vector(e1)
  if (nargs() == 2 && inherits(e2, "mean_excess")) e2 <- as.vector(e2)
  NextMethod()
}

#' @export
Math.mean_excess <- function(x, ...) {
  x <- as.vector(x)
  NextMethod()
}
