#' Bands for an uncertain threshold
#'
#' The least and greatest value of a measure, as the threshold of a two-piece model runs through an
#' interval and the other free parameters stay as they are:
#' \deqn{[\min_\theta g(\theta), \max_\theta g(\theta)].}{[min g(theta), max g(theta)].}
#' Extremes inside the interval are found too; the density, for one, is not monotone in the
#' threshold.
#'
#' Three numbers \eqn{(l, m, h)} are a triangular fuzzy threshold. Its cut at level \eqn{a} is the
#' interval \eqn{[l + a(m - l), h - a(h - m)]}, and each cut has its own band.
#'
#' A band is not a confidence band: in a fit, the other parameters would move with the threshold.
#' For that, use [bootstrap_composite()].
#'
#' @param dist A distribution or a fit, with two pieces.
#' @param theta Two numbers, such as `confint(fit, "theta")`, or three for a fuzzy threshold.
#' @param what `"density"`, `"cdf"`, `"quantile"`, `"mean"`, `"tvar"` or `"limited_mean"`.
#' @param at Amounts for the density and CDF, probabilities for the quantile and TVaR, and limits
#'   for the limited mean. The default is a grid, and the mean needs none.
#' @param levels The levels at which a fuzzy threshold is cut.
#' @param x A result of `threshold_bounds()`.
#' @param ... Graphical parameters, such as `main` or `log`.
#' @return A data frame with `at`, `lower` and `upper`, and `level` for a fuzzy threshold.
#' @source Mutali, S. On the composite lognormal-Pareto distribution with uncertain threshold.
#' @examples
#' dist <- composite_dist("lnormpareto", sigma = 1, alpha = 0.5, theta = 2.5)
#' threshold_bounds(dist, c(2, 3), "density", at = 1.5)
#' plot(threshold_bounds(dist, c(2, 2.5, 3), "density", at = seq(0.05, 6, by = 0.05)))
#' @order 1
#' @name threshold_bounds
#' @export
threshold_bounds <- function(dist, theta, what, at, levels = c(0, 0.25, 0.5, 0.75, 1)) {
  model <- unconditioned(as_dist(dist))$model
  if (is.null(model) || is_posterior(unconditioned(dist))) {
    abort("`dist` is not a composite, but ", dist_label(dist), ", so it has no threshold to vary. Use layer_table().")
  }
  if (is_mixture(model)) abort("`dist` is a mixture, so it has no one threshold to vary. Use layer_table().")
  if (length(model$families) != 2) {
    abort("`dist` has ", counted(length(model$families), "piece"), ", but a band needs exactly 2.")
  }
  if (length(model$thresholds) == 0) {
    abort("The threshold of `dist` is a mode, which cannot vary alone. Use join = \"smooth\", or layer_table().")
  }
  what <- check_choice(if (!missing(what)) what, names(band_measures), "what")
  cuts <- threshold_cuts(theta, levels)
  at <- band_points(dist, what, if (!missing(at)) at)
  given <- !is.na(at) | what == "mean"
  input <- if (what == "mean") rep(1, length(at)) else at[given]
  band <- function(cut) {
    found <- rust_bands(engine_dist(dist), cut$range, band_measures[[what]], input, host)
    if (is_failure(found)) abort("At an end of `theta`: ", failure_text(found, model))
    if (anyNA(c(found$lower, found$upper))) {
      abort("Some threshold within `theta` gives no distribution. Narrow the interval.")
    }
    rows <- data.frame(at = at, lower = at, upper = at)
    rows[given, c("lower", "upper")] <- found[c("lower", "upper")]
    if (!is.null(cut$level)) rows$level <- rep(cut$level, length(at))
    rows
  }
  new_table("threshold_bounds", as.list(do.call(rbind, lapply(cuts, band))), what = what)
}

band_measures <- c(
  density = "d", cdf = "p", quantile = "q", mean = "moment", tvar = "tvar",
  limited_mean = "limited_moment"
)

threshold_cuts <- function(theta, levels) {
  theta <- as.vector(as_numbers(theta, "theta"))
  if (!length(theta) %in% 2:3 || anyNA(theta) || is.unsorted(theta)) {
    abort(
      "`theta` must be two increasing numbers, such as confint(fit, \"theta\"), or three for a ",
      "fuzzy threshold."
    )
  }
  if (theta[1] <= 0 || any(theta == Inf)) {
    abort(
      "`theta` runs from ", number(theta[1]), " to ", number(max(theta)), ", but a threshold is ",
      "positive and finite. Where the data set no bound, choose an end yourself."
    )
  }
  if (length(theta) == 2) return(list(list(range = theta)))
  levels <- as.vector(check_within(levels, "levels", 0, 1))
  if (anyNA(levels) || !length(levels) %in% 1:1000) {
    abort("`levels` must hold from 1 to the limit of 1,000 numbers, with no NA.")
  }
  lapply(levels, function(level) {
    list(range = (1 - level) * theta[-2] + level * theta[2], level = level)
  })
}

band_points <- function(dist, what, at) {
  if (what == "mean") return(if (is.null(at)) NA_real_ else as.vector(as_numbers(at, "at")))
  of_probability <- what %in% c("quantile", "tvar")
  if (is.null(at)) return(if (of_probability) (1:99) / 100 else central_grid(dist, 100))
  least <- if (what %in% c("density", "cdf")) -Inf else 0
  as.vector(check_within(at, "at", least, if (of_probability) 1 else Inf))
}
