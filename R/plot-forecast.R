#' @rdname forecast_composite
#' @export
plot.composite_forecast <- function(x, which = c("counts", "layer", "survival"), attachment = NULL, limit = NULL, ...) {
  as_forecast(x, "x")
  given <- list(...)
  if (is.null(attachment) != is.null(limit)) {
    abort("Give both `attachment` and `limit`, or neither for a round layer. For no limit, use limit = Inf.")
  }
  panel_of <- function(name) {
    switch(name,
      counts = counts_panel(x, given),
      layer = layer_panel(x, if (is.null(limit)) working_layer(x) else list(attachment, limit), given),
      survival = function() forecast_survival_panel(x, given)
    )
  }
  panels <- lapply(pick_panels(which, c("counts", "layer", "survival")), panel_of)
  # Years need width, so their panels lie one above the other.
  with_panels(panels, places = if (length(panels) == 3) rbind(c(1, 1, 1, 3, 3), c(2, 2, 2, 3, 3)))
  invisible(x)
}

band_ends <- c(0.05, 0.95)

# A layer that about a quarter of the losses reach, or five a year, and for which no year is incomplete if that can be.
working_layer <- function(forecast) {
  share <- min(0.25, 5 / forecast$frequency)
  amounts <- evaluate_dist(forecast, "q", list(p = c(share, share / 4)), FALSE)
  highest <- max(forecast$history$threshold * forecast$history$factor)
  wanted <- max(amounts[1], min(highest, amounts[2]))
  step <- 10^floor(log10(wanted)) / 2
  attachment <- signif(step * ceiling(wanted / step), 2)
  list(attachment, 2 * attachment)
}

counts_panel <- function(forecast, given) {
  table <- as.data.frame(forecast)
  count <- forecast$count
  # For a picture, the uncertainty in the rate may pass for one more gamma factor.
  spread <- (1 + count$doubt) * (1 + forecast$next_year$shock) - 1
  band <- stats::qnbinom(band_ends, size = 1 / spread, mu = forecast$frequency)
  function() {
    years_panel(
      table$year, table$as_if, rep(TRUE, nrow(table)), count$steady, given, list(forecast$to, forecast$frequency, band),
      main = paste("Losses, as if in", forecast$to), ylab = "Losses in a year"
    )
  }
}

layer_panel <- function(forecast, layer, given) {
  past <- burning_cost(forecast, layer[[1]], layer[[2]])
  year <- annual_loss(forecast, attachment = layer[[1]], limit = layer[[2]])
  function() {
    years_panel(
      past$year, past$rate * forecast$exposure, past$complete, burning_rate(past) * forecast$exposure, given,
      list(forecast$to, mean(year), quantile(year, band_ends)),
      main = paste0(layer_words(year$terms, short_amount), ", as if in ", forecast$to), ylab = "Cost in a year"
    )
  }
}

#' @rdname burning_cost
#' @export
plot.burning_cost <- function(x, ...) {
  if (!is_whole_burning_cost(x)) abort("`x` must have all the columns that burning_cost() gave it, and a row to plot.")
  with_panels(list(function() {
    years_panel(
      x$year, x$rate, x$complete, burning_rate(x), list(...), NULL,
      main = paste0("Burning cost of ", layer_words(attr(x, "terms"), short_amount), ", at ", attr(x, "to"), " prices"),
      ylab = if (is.null(attr(x, "exposure"))) "Cost in a year" else "Cost over exposure"
    )
  }))
  invisible(x)
}

# A bar for each year, and their average. `ahead` holds the year that is forecast, its mean and its band.
years_panel <- function(years, values, is_complete, average, given, ahead, ...) {
  half <- 0.4
  shown <- range(years, ahead[[1]])
  # One year's band must stay in sight beside a century of bars.
  band_half <- max(half, diff(shown) / 100)
  key <- key_of(
    bar = if (any(is_complete)) "Year", fill = if (!all(is_complete)) "Incomplete", threshold = "Average",
    filled = if (!is.null(ahead)) "Forecast", band = if (!is.null(ahead)) "90% band"
  )
  open_panel(shown + c(-half, 2 * band_half - half), c(0, values, unlist(ahead[-1])), given, ..., sides = 2, key = key)
  ticks <- graphics::axTicks(1)
  graphics::axis(1, ticks[ticks %% 1 == 0], col = NA, col.ticks = "grey50", cex.axis = 0.85)
  graphics::rect(years - half, 0, years + half, values, col = hues[ifelse(is_complete, "bar", "fill")], border = NA)
  if (!is.null(ahead)) {
    sides <- ahead[[1]] - half + c(0, 2 * band_half)
    band_area(sides, rep(ahead[[3]][1], 2), rep(ahead[[3]][2], 2))
  }
  graphics::abline(h = average, col = hues[["threshold"]], lty = 2)
  if (!is.null(ahead)) graphics::points(mean(sides), ahead[[2]], pch = 19, col = hues[["model"]])
}

# Beyond this factor a drift in size parts the curve from the losses, and would look like a bad fit.
least_drift_shown <- 1.05

forecast_survival_panel <- function(forecast, given) {
  view <- empirical_view(pooled_curve(forecast))
  has_drifted <- abs(log(forecast$size_drift$factor)) > log(least_drift_shown)
  steps <- view$steps[view$steps$survival > 0, ]
  curve <- exp(log_survival(forecast, view$grid))
  open_panel(
    view$ends, c(1, steps$survival, pmax(curve, min(steps$survival, 1) / 10)), given,
    log = "xy", main = paste("Survival in", forecast$to), xlab = "Loss",
    ylab = "Probability of a larger loss",
    key = key_of(data = "Indexed losses", model = "Forecast", cutoff = if (has_drifted) "Without drift")
  )
  data_points(steps$x, steps$survival)
  if (has_drifted) {
    graphics::lines(view$grid, exp(log_survival(without_drift(forecast), view$grid)), col = hues[["data"]], lty = 3)
  }
  model_line(view$grid, curve)
}
