#' Mean excess over a threshold
#'
#' \eqn{e(u) = E[X - u \mid X > u]}{e(u) = E[X - u given X > u]}, of a distribution or of raw
#' losses. It rises in a straight line where the tail is Pareto, and is flat where it is
#' exponential.
#'
#' @param x Losses, a distribution or a fit. For `plot()`, a result of `mean_excess()`.
#' @param threshold The thresholds \eqn{u}. By default they are the distinct losses but the largest
#'   three, or 200 points from a distribution's 0.1% to its 99.9% quantile.
#' @param ... Graphical parameters, such as `main` or `log`.
#' @return A numeric vector that remembers its thresholds, with `plot()` and `as.data.frame()`
#'   methods. It is `NA` where no loss exceeds the threshold, and `Inf` if there is no mean.
#' @inherit risk source
#' @examples
#' dist <- composite_dist("lnormpareto", sigma = 0.5, alpha = 2.5, theta = 2)
#' mean_excess(dist, c(1, 5, 10))
#' set.seed(1)
#' plot(mean_excess(rcomposite(2000, dist)))
#' @export
mean_excess <- function(x, threshold) {
  is_dist <- has_class(x, "composite_dist")
  if (!is_dist) x <- read_losses(x)
  if (!missing(threshold)) {
    threshold <- as.vector(check_within(threshold, "threshold", 0))
  } else if (is_dist) {
    threshold <- central_grid(x, 200)
  } else {
    distinct <- unique(sort(x))
    threshold <- distinct[seq_len(max(length(distinct) - 3, 1))]
  }
  if (is_dist) {
    excess <- measure(as_dist(x, "x"), "mean_excess", threshold = threshold)
  } else {
    excess <- succeed(rust_sample_excess(x, threshold))$excess
    excess[is.na(excess) | is.na(threshold)] <- NA
  }
  structure(excess, threshold = threshold, empirical = !is_dist, class = "mean_excess")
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
