# The curve runs down to 1 year in 2,000, or two decades below the chance of any payment.
least_plotted_chance <- function(year) max(min(5e-4, year$figures$p_attach / 100), year$table$least_tail)

#' @rdname annual_loss
#' @export
plot.annual_loss <- function(x, ...) {
  table <- check_format(x, "x")$table
  given <- list(...)
  highest <- x$figures$p_attach
  if (highest <= 10 * table$least_tail) abort("`x` all but never pays, so there is no curve to plot.")
  lowest <- max(least_plotted_chance(x), x$figures$p_exhaust / 3)
  amount_at <- function(chance) evaluate_annual(x, "r", list(p = chance), lower_tail = FALSE)
  ends <- amount_at(c(0.995 * highest, lowest))
  middle <- amount_at(highest / 2)
  is_wide <- ends[2] > 100 * middle && middle > 0 && !any(given$xlim <= 0)
  is_far_from_zero <- ends[1] > ends[2] / 4 && ends[1] < ends[2]
  ends[1] <- if (is_wide) max(ends[1], middle / 100) else ends[1] * is_far_from_zero
  expected <- x$figures$expected
  capital <- amount_at(1 / 200)
  marks <- c(threshold = expected >= ends[1] && expected <= ends[2], filled = capital > 0 && lowest < 1 / 200)
  labels <- stats::setNames(paste(c("Expected:", "1 year in 200:"), big_number(c(expected, capital))), names(marks))
  with_panels(margins = c(3.6, 5, 2.2, 4.8), list(function() {
    open_panel(
      ends, c(lowest, highest), given[names(given) != "ylab"],
      log = if (is_wide) "xy" else "y", sides = 1, main = cover_title(x$terms), xlab = "Payment in a year",
      key = key_of(labels[marks])
    )
    periods <- period_ticks(highest)
    graphics::abline(h = 1 / periods, col = hues[["grid"]])
    if (marks[["threshold"]]) threshold_lines(expected)
    # A log axis has no place for zero, so the last fall ends below the panel.
    model_line(pmax(table$amount, if (graphics::par("xlog")) 1e-300 else 0), pmax(table$survival, 1e-300))
    if (marks[["filled"]]) graphics::points(capital, 1 / 200, pch = 19, col = hues[["model"]])
    draw_chance_axes(periods, c(given$ylab, "Chance of a larger payment")[1])
  }))
  invisible(x)
}

period_ticks <- function(highest) {
  lowest <- max(graphics::grconvertY(0, "npc"), 1e-15)
  steps <- if (highest / lowest > 1e4) 1 else if (highest / lowest > 10) c(1, 2, 5) else c(1, 2, 3, 4, 5)
  periods <- if (graphics::par("ylog")) as.vector(outer(steps, 10^(0:15))) else 1 / graphics::axTicks(2)
  periods[periods >= 1 & periods <= 1 / lowest & periods >= 0.7 / highest]
}

# Chances on the left, and the same as return periods on the right.
draw_chance_axes <- function(periods, label) {
  axis <- function(side, labels) {
    graphics::axis(side, 1 / periods, labels, col = NA, col.ticks = "grey50", cex.axis = 0.85)
  }
  axis(2, paste0(big_number(100 / periods, 2), "%", recycle0 = TRUE))
  axis(4, vapply(signif(periods, 2), short_amount, ""))
  graphics::title(ylab = label, line = 3.8)
  graphics::mtext("Return period, in years", 4, line = 3.2, las = 0, cex = graphics::par("cex"))
}
