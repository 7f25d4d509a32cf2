#' @rdname programme
#' @export
plot.composite_programme <- function(x, which = 1:2, ...) {
  check_format(x, "x")
  panels <- list(tower = function() tower_panel(x, list(...)), net = function() net_panel(x, list(...)))
  with_panels(panels[pick_panels(which, names(panels))], margins = c(3.6, 4.4, 2.2, 1.1))
  invisible(x)
}

# A layer is a box as high as its limit, on a log scale, and as wide as its share. Its rates stand to the right.
tower_panel <- function(x, given) {
  layers <- x$layers
  tops <- layers$attachment + layers$limit
  edges <- sort(unique(c(layers$attachment, tops)))
  edges <- edges[edges > 0 & edges < Inf]
  known <- if (length(edges) > 0) range(edges) else c(1, 1)
  ends <- known * c(if (min(layers$attachment) == 0) 1 / 3 else 1 / 1.25, if (max(tops) == Inf) 3 else 1)
  bottoms <- pmax(layers$attachment, ends[1])
  tops <- pmin(tops, ends[2])
  rates <- tower_rates(x)
  has_rates <- function(name) any(rates[[name]] > 0, na.rm = TRUE)
  open_panel(
    0:1, ends, given[!names(given) %in% c("xlim", "log")],
    log = "y", sides = if (length(edges) > most_labelled_layers) 2, main = "The tower", ylab = "Loss", xaxs = "i",
    key = key_of(
      price = if (has_rates("expected")) "Expected loss", experience = if (has_rates("experience")) "Experience",
      hollow = if (has_rates("premium")) "Rate on line"
    )
  )
  if (length(edges) %in% seq_len(most_labelled_layers)) {
    graphics::axis(2, edges, vapply(edges, short_amount, ""), col = NA, col.ticks = "grey50", cex.axis = 0.85)
  }
  left <- shares_before(layers)
  across <- function(share) 0.02 + tower_width * share
  graphics::rect(across(left), bottoms, across(left + layers$share), tops, col = hues[["band"]], border = "white")
  graphics::rect(across(0), bottoms, across(1), tops, border = hues[["model"]])
  # Layers on the same stretch of loss get rows of their own.
  is_shared <- rowSums(meets(layers)) > 1
  heights <- bottoms * (tops / bottoms)^ifelse(is_shared, left + layers$share / 2, 0.5)
  label_boxes(layers$name, across(0.5), heights, log10(tops / bottoms) * ifelse(is_shared, layers$share, 1))
  draw_rates(rates, heights, ends)
}

# The tower takes this share of the panel's width.
tower_width <- 0.3
most_labelled_layers <- 12

# Each over the layer's line.
tower_rates <- function(x) {
  layers <- x$layers
  amounts <- c(layers[c("expected", "lower", "upper")], list(premium = layers$loaded_premium))
  rates <- c(lapply(amounts, `/`, tower_lines(x)), list(experience = x$experience))
  lapply(rates, function(own) replace(own, !is.finite(own + rates$expected), NA))
}

meets <- function(layers) {
  below_top <- outer(layers$attachment * (1 + tower_rounding), layers$attachment + layers$limit, "<")
  below_top & t(below_top)
}

# Where each layer's box begins, beside the earlier ones that it overlaps.
shares_before <- function(layers) {
  is_met <- meets(layers)
  left <- numeric(nrow(layers))
  for (i in seq_along(left)[-1]) {
    earlier <- which(is_met[i, seq_len(i - 1)])
    left[i] <- min(max(left[earlier] + layers$share[earlier], 0), 1 - layers$share[i])
  }
  left
}

# A name shrinks to fit its box, and is left out where it would be too small to read.
label_boxes <- function(names, middle, heights, room) {
  sizes <- pmin(0.8, 0.92 * tower_width / graphics::strwidth(names), 0.8 * room / graphics::strheight("M"))
  shown <- sizes >= 0.45
  if (any(shown)) graphics::text(middle, heights[shown], names[shown], cex = sizes[shown])
}

draw_rates <- function(rates, heights, span) {
  # An interval may reach far towards zero, which would squeeze all else.
  rates$lower <- pmax(rates$lower, rates$expected / 30)
  positive <- Filter(function(rate) isTRUE(rate > 0), unlist(rates))
  if (length(positive) == 0) return(invisible())
  ends <- range(log10(positive)) + c(-0.25, 0.25)
  start <- tower_width + 0.06
  across <- function(rate) start + (1 - start) * (log10(replace(rate, rate %in% 0, NA)) - ends[1]) / diff(ends)
  ticks <- grDevices::axisTicks(ends, log = TRUE, nint = 3)
  decades <- ticks[abs(log10(ticks) - round(log10(ticks))) < 1e-9]
  if (length(decades) >= 3) ticks <- decades
  graphics::segments(across(ticks), graphics::grconvertY(0, "npc"), y1 = span[2], col = hues[["grid"]])
  graphics::axis(1, across(ticks), share_cells(ticks), col = NA, col.ticks = "grey50", cex.axis = 0.85)
  graphics::mtext("Loss on line", 1, line = 2.3, at = (1 + start) / 2, cex = graphics::par("cex"))
  # The premium stands just above the expected loss, and the experience just below, so that none hides another.
  apart <- (span[2] / span[1])^min(0.025, 0.25 / length(heights))
  graphics::segments(across(rates$lower), heights, across(rates$upper), col = hues[["model"]], lwd = 2)
  graphics::points(across(rates$premium), heights * apart, pch = 21, col = hues[["model"]], bg = "white")
  graphics::points(across(rates$expected), heights, pch = 19, col = hues[["model"]])
  graphics::points(across(rates$experience), heights / apart, pch = 4, lwd = 2, col = hues[["threshold"]])
  for (height in heights[rates$experience %in% 0] / apart) {
    graphics::text(1, height, "no losses", pos = 2, cex = 0.75, col = hues[["threshold"]])
  }
}

net_panel <- function(x, given) {
  reach <- x$gross$figures$p_attach
  if (reach < 1e-4) abort("`x` all but never has a loss, so there is no curve to plot. Use which = \"tower\".")
  periods <- log_grid(c(max(1.25, 1 / reach), max(1000, 10 / reach)), 300)
  at <- function(year, periods) evaluate_annual(year, "r", list(p = 1 / periods), lower_tail = FALSE)
  gross <- at(x$gross, periods)
  net <- at(x$net, periods)
  is_wide <- max(gross) > 8 * at(x$gross, 10 / reach) && min(net[-1]) > 0
  open_panel(
    periods, c(if (!is_wide) 0, gross[-1], net[-1]), given,
    log = if (is_wide) "xy" else "x", main = "Gross and net",
    xlab = "Return period, in years", ylab = "Losses in a year",
    key = list(
      legend = c("Gross  ", "Net  ", "1 in 200  "), col = hues[c("data", "model", "threshold")], lwd = c(2, 2, 1),
      lty = c(1, 1, 2)
    )
  )
  band_area(periods, net, gross)
  threshold_lines(200)
  graphics::lines(periods[gross > 0 | !is_wide], gross[gross > 0 | !is_wide], col = hues[["data"]], lwd = 2)
  model_line(periods[net > 0 | !is_wide], net[net > 0 | !is_wide])
  marked <- c(at(x$gross, 200), at(x$net, 200))
  colours <- hues[c("data", "model")]
  graphics::points(c(200, 200), marked, pch = 19, col = colours)
  for (i in 1:2) {
    side <- list(c(1.15, -0.4), c(-0.15, 1.4))[[i]]
    graphics::text(200, marked[i], short_amount(marked[i]), adj = side, cex = 0.85, col = colours[i])
  }
}
