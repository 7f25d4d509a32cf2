#' Plot a fit or a distribution
#'
#' Panels that suit heavy tails, with the thresholds marked.
#'
#' | `which` | Panel |
#' |---|---|
#' | `"density"` | The density of the log loss, \eqn{x f(x)}, so that areas are probabilities |
#' | `"survival"` | \eqn{P(X > x)} on log axes, where a Pareto tail is a straight line |
#' | `"qq"` | The losses against the fitted quantiles |
#' | `"excess"` | The [mean excess][mean_excess] |
#' | `"pp"` | Empirical against fitted probabilities |
#' | `"profile"` | The profile likelihood of each estimated threshold, with its 95% cut-off |
#' | `"tuning"` | The curve from which `tuning = "auto"` chose |
#' | `"hill"` | Hill's estimate of the Pareto index beyond each threshold, with the fit's own |
#' | `"hazard"` | The [hazard][hcomposite], and the data's own between some of their quantiles |
#'
#' The pointwise 95% bands of the survival and Q-Q panels show where the losses should lie if the fit is
#' right. That of the Hill panel is the estimate's confidence band.
#'
#' An average's density is drawn smoothed, as its narrow bands would show only the sample's noise.
#'
#' Truncated or censored losses are drawn with the product-limit estimate, and grouped ones with
#' Turnbull's. The model is then drawn given the widest of the truncation points. Where the largest
#' loss is censored or the model has no mean, the mean excess is that of losses capped at the
#' largest one seen.
#'
#' @param x A fit, an average or a distribution; or a result of [select_composite()].
#' @param which Names or positions of panels. A distribution has `"density"`, `"survival"`,
#'   `"cdf"`, `"excess"` and `"hazard"`.
#' @param n The number of best models to show.
#' @param ... Graphical parameters for every panel, such as `main`, `xlab` or `xlim`.
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' fit <- fit_composite(rlnormpareto(1000, 0.5, 1.5, 2))
#' plot(fit)
#' plot(fit, which = c("pp", "profile"))
#' plot(composite_dist("czeledin", mean = 0.8, sd = 0.2, kappa = 1))
#' @export
plot.composite_fit <- function(x, which = 1:4, ...) {
  drawers <- list(
    density = density_panel, survival = survival_panel, qq = qq_panel, excess = excess_panel,
    pp = pp_panel, hill = hill_panel, hazard = hazard_panel
  )
  which <- pick_panels(which, c("density", "survival", "qq", "excess", "pp", "profile", "tuning", "hill", "hazard"))
  view <- empirical_view(as_dist(x, "x"))
  given <- list(...)
  panels_for <- function(name) {
    switch(name,
      profile = profile_panels(x, given),
      tuning = list(tuning_panel(x, given)),
      list(function() drawers[[name]](view, given))
    )
  }
  with_panels(do.call(c, lapply(which, panels_for)))
  invisible(x)
}

#' @rdname plot.composite_fit
#' @export
plot.composite_average <- function(x, which = c("density", "survival", "qq", "hill"), ...) {
  plot.composite_fit(x, which, ...)
}

# The losses without a model, thinned to a few thousand, beside the distribution of a recorded loss.
empirical_view <- function(fit) {
  steps <- survival_steps(fit$data)
  # A log axis has no place for nil claims.
  steps <- steps[steps$x > 0, ]
  ends <- range(known_amounts(fit$data))
  # An exact loss stands at the middle of its step, and the end of an interval at the top.
  is_step <- !is_grouped(fit$data) | any(fit$data$left == fit$data$right)
  steps$survival <- steps$beyond + is_step * steps$mass / 2
  area_beyond <- function(at) rev(cumsum(rev(steps$beyond * diff(at))))
  steps$excess <- area_beyond(c(steps$x, ends[2])) / steps$beyond
  steps$index <- (steps$beyond - steps$beyond[nrow(steps)]) / area_beyond(log(c(steps$x, ends[2])))
  depth <- unique(round(exp(seq(0, log(nrow(steps)), length.out = 3000))))
  seen <- conditional(fit)
  list(
    fit = fit, seen = seen, all = steps, steps = steps[sort(unique(c(depth, nrow(steps) + 1 - depth))), ],
    is_open = steps$beyond[nrow(steps)] > 0, ends = ends, is_step = is_step,
    grid = sort(c(log_grid(ends, 600), around(c(thresholds(fit), fit$atoms$amount * (1 - 5e-10)), ends))),
    survival = function(x) exp(log_survival(seen, x)),
    quantile = function(beyond) evaluate_dist(seen, "q", list(p = beyond), FALSE), label = data_label(fit$data)
  )
}

# Where the estimate from this many losses lies in 95% of samples, if the true survival is this.
survival_band <- function(survival, size) {
  suppressWarnings(lapply(c(0.025, 0.975), stats::qbeta, size * survival + 0.5, size * (1 - survival) + 0.5))
}

data_label <- function(claims) {
  if (is_grouped(claims)) return("Grouped losses")
  if (is_censored(claims) || is_truncated(claims)) "Product-limit" else "Losses"
}

# Both sides of each threshold, so that a jump is drawn upright.
around <- function(thresholds, ends) {
  inside <- unname(thresholds[thresholds > ends[1] & thresholds < ends[2]])
  c(inside, inside * (1 + 1e-9))
}

fit_key <- function(view, look, band = NULL) {
  key_of(
    stats::setNames(view$label, look), model = "Fit", band = band,
    threshold = if (length(thresholds(view$fit)) > 0) "Threshold"
  )
}

histogram_edges <- function(view) {
  if (!view$is_step) return(sort(unique(known_amounts(view$fit$data))))
  count <- min(max(1.4 * sqrt(nrow(view$all)), 6), 120)
  log_grid(view$ends * c(1 - 1e-9, 1 + 1e-9), round(count) + 1)
}

# The standard deviation of the blur in an average's density, as a share of the losses' interquartile range in logs.
blur_share <- 0.12

# The density of the log loss. An average's narrow bands make a sawtooth, so its probabilities are blurred.
log_loss_density <- function(dist, grid, ends) {
  source <- beneath_policies(dist)
  if (!is_average(source) && !is_forecast(source)) return(exp(log(grid) + dcomposite(grid, dist, log = TRUE)))
  atoms <- engine_atoms(dist)
  cuts <- log_grid(ends, 400)
  beyond <- exp(log_survival(dist, cuts)) - weight_beyond(atoms$amount, atoms$probability, cuts)
  middles <- log(cuts[-1]) - diff(log(cuts)) / 2
  quartiles <- evaluate_dist(dist, "q", list(p = c(0.25, 0.75)))
  blur <- max(blur_share * diff(log(quartiles)), diff(log(ends)) / 200)
  weights <- stats::dnorm(outer(log(grid), middles, "-") / blur)
  drop(weights %*% pmax(-diff(beyond) / diff(log(cuts)), 0)) / rowSums(weights)
}

histogram_heights <- function(view, edges) {
  mass <- view$all$mass * !on_atoms(view$all$x, view$fit$atoms$amount)
  diff(c(0, cumsum(mass))[findInterval(edges * (1 + 1e-12), view$all$x) + 1]) / diff(log(edges))
}

density_panel <- function(view, given) {
  edges <- histogram_edges(view)
  heights <- histogram_heights(view, edges)
  curve <- log_loss_density(view$seen, view$grid, view$ends)
  open_panel(
    view$ends, c(0, heights, pmin(curve, 2 * max(heights, 0))), given,
    log = "x", main = paste0("Density", if (length(view$fit$atoms$amount) > 0) ", apart from atoms"), xlab = "Loss",
    ylab = "Density of log loss", key = fit_key(view, "fill")
  )
  count <- length(edges)
  if (count > 1) {
    graphics::rect(edges[-count], 0, edges[-1], heights, col = hues[["fill"]], border = NA)
  }
  threshold_lines(thresholds(view$fit))
  model_line(view$grid, curve)
}

survival_panel <- function(view, given) {
  curve <- view$survival(view$grid)
  steps <- view$steps[view$steps$survival > 0, ]
  open_panel(
    view$ends, c(1, steps$survival, pmax(curve, min(steps$survival, 1) / 10)), given,
    log = "xy", main = "Survival", xlab = "Loss", ylab = "Probability of a larger loss",
    key = fit_key(view, "data", "95% band")
  )
  band <- survival_band(curve, view$all$size[pmax(findInterval(view$grid, view$all$x), 1)])
  band_area(view$grid, band[[1]], band[[2]])
  threshold_lines(thresholds(view$fit))
  data_points(steps$x, steps$survival)
  model_line(view$grid, curve)
}

qq_panel <- function(view, given) {
  steps <- view$steps[view$steps$survival > 0 & view$steps$survival < 1, ]
  fitted <- view$quantile(steps$survival)
  both <- c(fitted, steps$x)
  open_panel(
    both, both, given,
    log = "xy", main = "Q-Q", xlab = "Fitted quantile", ylab = "Loss",
    key = key_of(band = "95% band if the fit is right")
  )
  band <- lapply(survival_band(steps$survival, steps$size), view$quantile)
  band_area(fitted, band[[2]], band[[1]])
  threshold_lines(thresholds(view$fit))
  data_points(fitted, steps$x)
  model_line(c(view$ends[1], both, view$ends[2]), c(view$ends[1], both, view$ends[2]))
}

# Hill's estimate of the Pareto index beyond each threshold, up to the largest loss, and the same of the fit.
hill_panel <- function(view, given) {
  steps <- view$steps[view$is_step & view$steps$beyond <= view$survival(0) / 2 & is.finite(view$steps$index), ]
  events <- (steps$beyond - view$all$beyond[nrow(view$all)]) * steps$size
  steps <- steps[events > 4.5, ]
  grid <- log_grid(c(min(steps$x, positive_quantile(view$seen, 0.5), view$ends[2] / 1.01), view$ends[2]), 600)
  survival <- view$survival(grid)
  areas <- diff(log(grid)) * (survival[-1] + survival[-600]) / 2
  curve <- (survival[-600] - survival[600]) / rev(cumsum(rev(areas)))
  shown <- which(grid[-600] <= if (nrow(steps) > 0) max(steps$x) else Inf)
  open_panel(
    grid[shown], c(0, steps$index, pmin(curve[shown], 3 * max(steps$index, curve[1], na.rm = TRUE))), given,
    log = "x", main = "Tail index (Hill)", xlab = "Threshold", ylab = "Pareto index",
    key = fit_key(view, "data", "95% band")
  )
  events <- events[events > 4.5]
  band_end <- function(p) steps$index * stats::qgamma(p, events, events)
  band_area(steps$x, band_end(0.025), band_end(0.975))
  threshold_lines(thresholds(view$fit))
  data_points(steps$x, steps$index)
  model_line(grid[shown], curve[shown])
}

# The data's hazard over each band is the share of the losses at risk that end in it, over their mean stay there.
hazard_panel <- function(view, given) {
  steps <- view$all
  edges <- histogram_edges(view)
  if (view$is_step) edges <- edges_of_enough_losses(edges[c(TRUE, FALSE)], exact_losses(view$fit$data))
  knots <- sort(c(edges, steps$x))
  beyond <- c(steps$beyond[1] + steps$mass[1], steps$beyond)[findInterval(knots * (1 + 1e-12), steps$x) + 1]
  # Within a band of grouped losses the hazard is taken as constant.
  heights <- if (view$is_step) beyond[-length(knots)] else diff(beyond) / diff(log(beyond))
  stay <- diff(c(0, cumsum(replace(heights, is.nan(heights), 0) * diff(knots)))[match(edges, knots)])
  mass <- steps$mass * !on_atoms(steps$x, view$fit$atoms$amount)
  rates <- diff(c(0, cumsum(mass))[findInterval(edges * (1 + 1e-12), steps$x) + 1]) / stay
  middles <- sqrt(edges[-1]) * sqrt(edges[-length(edges)])
  curve <- hazard_within_reach(view$seen, view$grid)
  open_panel(
    view$ends, c(rates, pmax(curve, min(rates[rates > 0], Inf, na.rm = TRUE) / 10)), given,
    log = "xy", main = "Hazard", xlab = "Loss", ylab = "Hazard", key = fit_key(view, "data")
  )
  threshold_lines(thresholds(view$fit))
  data_points(middles[rates > 0], rates[rates > 0])
  model_line(view$grid, curve)
}

# Fewer losses than this give a hazard that is off by half.
fewest_per_hazard <- 5

edges_of_enough_losses <- function(edges, losses) {
  reached <- findInterval(edges, sort(losses))
  kept <- 1
  for (i in seq_along(edges)) if (reached[i] - reached[kept[length(kept)]] >= fewest_per_hazard) kept <- c(kept, i)
  edges[kept]
}

pp_panel <- function(view, given) {
  open_panel(0:1, 0:1, given, main = "P-P", xlab = "Fitted probability", ylab = "Empirical probability")
  threshold_lines(1 - view$survival(thresholds(view$fit)))
  steps <- view$all[unique(round(seq(1, nrow(view$all), length.out = 3000))), ]
  data_points(1 - view$survival(steps$x), 1 - steps$survival)
  model_line(0:1, 0:1)
}

excess_panel <- function(view, given) {
  fit <- view$fit
  is_capped <- (view$is_open && view$is_step) || measure(view$seen, "moment", order = 1) == Inf
  cap <- if (is_capped) view$ends[2] else view$seen$window[2]
  # The last few excesses rest on too few losses to mean anything.
  steps <- view$steps[view$steps$beyond * nobs(fit) > 2.5 & view$steps$excess > 0, ]
  grid <- view$grid[view$grid <= max(steps$x, view$grid[2]) & view$grid < cap]
  curve <- measure(view$seen, "layer_cost", attachment = grid, limit = cap - grid) / view$survival(grid)
  if (!view$is_step) steps <- steps[0, ]
  open_panel(
    grid, c(steps$excess, curve), given,
    log = "xy", xlab = "Threshold", ylab = "Mean excess",
    main = paste0("Mean excess", if (is_capped) paste(", capped at", big_number(cap)))
  )
  threshold_lines(thresholds(fit))
  data_points(steps$x, steps$excess)
  model_line(grid, curve)
}
