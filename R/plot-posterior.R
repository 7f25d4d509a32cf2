#' @rdname posterior_composite
#' @export
plot.composite_posterior <- function(x, which = c("threshold", "survival"), ...) {
  which <- pick_panels(which, c("threshold", "survival", "parameters"))
  view <- empirical_view(as_dist(x, "x"))
  given <- list(...)
  panels_for <- function(name) {
    switch(name,
      threshold = list(function() threshold_posterior_panel(view, given)),
      survival = list(function() credible_survival_panel(view, given)),
      parameters = lapply(seq_len(nrow(x$priors)), function(i) function() parameter_panel(x, x$priors[i, ], given))
    )
  }
  with_panels(do.call(c, lapply(which, panels_for)))
  invisible(x)
}

# The losses as a histogram, under each threshold's posterior. That is far narrower, so it is scaled to their height.
threshold_posterior_panel <- function(view, given) {
  posterior <- view$fit
  draws <- threshold_draws(posterior)
  draws <- draws[, apply(draws, 2, function(own) diff(range(own)) > 0), drop = FALSE]
  if (ncol(draws) == 0) return(density_panel(view, given))
  edges <- histogram_edges(view)
  heights <- histogram_heights(view, edges)
  central <- apply(draws, 2, quantile, c(0.005, 0.995))
  # A long tail would squeeze the thresholds into a corner.
  ends <- range(central, view$ends[1], min(max(view$quantile(0.02), 2 * central), view$ends[2]))
  curve <- log_loss_density(view$seen, view$grid, view$ends)
  open_panel(
    ends, c(0, heights, pmin(curve, 2 * max(heights))), given,
    log = "x", main = "Posterior of the threshold", xlab = "Loss", ylab = "Density of log loss",
    key = key_of(fill = view$label, model = "Predictive", posterior = "Threshold, scaled")
  )
  graphics::rect(edges[-length(edges)], 0, edges[-1], heights, col = hues[["fill"]], border = NA)
  model_line(view$grid, curve)
  for (i in seq_len(ncol(draws))) draw_threshold_density(log(draws[, i]), log(central[, i]), max(heights))
}

draw_threshold_density <- function(logs, central, height) {
  # The usual bandwidth suits one mode, and would blur several.
  width <- max(stats::bw.nrd0(logs) * if (length(logs) > 1000) 0.5 else 1, diff(central) / 500)
  smooth <- stats::density(logs, width, n = 2048, from = central[1] - 6 * width, to = central[2] + 6 * width)
  amounts <- exp(smooth$x)
  heights <- smooth$y * height / max(smooth$y)
  shade <- grDevices::adjustcolor(hues[["threshold"]], 0.35)
  graphics::polygon(c(amounts, rev(range(amounts))), c(heights, 0, 0), col = shade, border = NA)
  graphics::lines(amounts, replace(heights, heights < height / 500, NA), col = hues[["threshold"]])
}

credible_survival_panel <- function(view, given) {
  posterior <- view$fit
  # The band opens beyond the largest loss, which is where prices need it.
  ends <- c(view$ends[1], min(3 * view$ends[2], view$seen$window[2]))
  grid <- sort(c(log_grid(ends, 200), around(posterior$atoms$amount * (1 - 5e-10), ends)))
  seen_in <- function(row) exp(log_survival(new_conditional(drawn_dist(posterior, row), view$seen$window), grid))
  band <- apply(vapply(posterior$scenarios, seen_in, grid), 1, quantile, c(0.025, 0.975), type = 5)
  curve <- view$survival(grid)
  steps <- view$steps[view$steps$survival > 0, ]
  open_panel(
    ends, c(1, steps$survival, pmax(curve, min(steps$survival, 1) / 10)), given,
    log = "xy", main = "Survival", xlab = "Loss", ylab = "Probability of a larger loss",
    key = key_of(data = view$label, model = "Predictive", band = "95% credible band")
  )
  band_area(grid, band[1, ], band[2, ])
  data_points(steps$x, steps$survival)
  model_line(grid, curve)
}

parameter_panel <- function(posterior, prior, given) {
  values <- posterior$draws[, prior$parameter]
  reach <- quantile(values, c(0.002, 0.998), names = FALSE)
  values <- values[values >= reach[1] & values <= reach[2]]
  is_log <- reach[1] > 0 && reach[2] > 10 * reach[1]
  bars <- graphics::hist(if (is_log) log(values) else values, 40, plot = FALSE)
  edges <- if (is_log) exp(bars$breaks) else bars$breaks
  open_panel(
    edges, c(0, bars$counts), given,
    log = if (is_log) "x" else "", main = prior$parameter, ylab = "Draws",
    key = key_of(model = "Median", threshold = "95% interval")
  )
  graphics::rect(edges[-length(edges)], 0, edges[-1], bars$counts, col = hues[["fill"]], border = "white")
  graphics::abline(v = coef(posterior)[[prior$parameter]], col = hues[["model"]], lwd = 2)
  threshold_lines(confint(posterior, prior$parameter))
}
