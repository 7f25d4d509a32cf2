# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
hues <- c(
  model = "#0072B2", threshold = "#D55E00", data = "#404040", fill = "#D9D9D9", grid = "#EFEFEF"
)

# Draws the panels in a grid, and restores par(). A lone panel keeps the user's layout, margins and
# coordinates, so that they can add to it.
with_panels <- function(panels, margins = NULL) {
  count <- length(panels)
  settings <- list(mgp = c(2.3, 0.6, 0), tcl = -0.3, las = 1)
  settings$mar <- if (count > 1) c(3.6, 4.4, 2.2, 1.1) else margins
  if (count > 1) settings$mfrow <- if (count < 4) c(1, count) else rev(grDevices::n2mfrow(count))
  # Setting a layout resets the sizes, so they are restored after it.
  spoilt <- if (count > 1) c("mfrow", "cex", "mex", "xlog", "ylog", "usr", "xaxp", "yaxp")
  before <- graphics::par(union(spoilt, names(settings)))
  on.exit(graphics::par(before))
  graphics::par(settings)
  for (panel in panels) panel()
}

tick_labels <- function(ticks) {
  plain <- function(x) vapply(x, format, "", big.mark = ",", scientific = FALSE)
  size <- abs(ticks)
  if (any(size >= 1e12 | (size > 0 & size < 1e-4))) {
    powers <- vapply(ticks, format, "", scientific = TRUE, decimal.mark = ".")
    powers <- sub("^1 %\\*% ", "", sub("e\\+?", " %*% 10^", powers))
    return(parse(text = replace(powers, ticks == 0, "0")))
  }
  thousands <- if (max(size) < 1e5) 0 else findInterval(size * (1 + 1e-9), 1000^(1:3))
  paste0(plain(ticks / 1000^thousands), c("", "k", "M", "bn")[thousands + 1])
}

draw_axis <- function(side) {
  ticks <- graphics::axTicks(side)
  is_log <- graphics::par(if (side == 1) "xlog" else "ylog")
  decades <- ticks[is_log & abs(log10(abs(ticks)) - round(log10(abs(ticks)))) < 1e-9]
  if (length(decades) >= 3) ticks <- decades
  graphics::abline(v = if (side == 1) ticks, h = if (side == 2) ticks, col = hues[["grid"]])
  graphics::axis(side, ticks, tick_labels(ticks), col = NA, col.ticks = "grey50", cex.axis = 0.85)
}

# An empty panel that spans x and y. The user's graphical parameters in `given` override `...`.
open_panel <- function(x, y, given, ..., log = "", sides = 1:2) {
  settings <- utils::modifyList(list(log = log, ...), given)
  span <- function(values, axis) {
    values <- values[is.finite(values) & (values > 0 | !grepl(axis, settings$log))]
    if (length(values) == 0) c(1, 10) else range(values)
  }
  frame <- list(x = span(x, "x"), y = span(y, "y"), type = "n", axes = FALSE, ann = FALSE)
  do.call(graphics::plot.default, utils::modifyList(frame, settings))
  for (side in sides) draw_axis(side)
  graphics::box(col = "grey50")
  graphics::title(main = settings$main, font.main = 1, cex.main = 1.1, adj = 0, line = 0.6)
  graphics::title(xlab = settings$xlab)
  graphics::title(ylab = settings$ylab, line = 3.1)
}

model_line <- function(x, y) graphics::lines(x, y, col = hues[["model"]], lwd = 2)

# Points that would be drawn on top of each other are drawn once.
data_points <- function(x, y) {
  cell <- function(values, convert) round(400 * convert(values, "user", "npc"))
  across <- cell(x, graphics::grconvertX)
  shown <- !duplicated(across + 1e4 * cell(y, graphics::grconvertY)) & is.finite(across)
  size <- if (length(x) > 100) 0.7 else 1.1
  graphics::points(x[shown], y[shown], pch = 16, cex = size, col = hues[["data"]])
}

threshold_lines <- function(at) graphics::abline(v = at, col = hues[["threshold"]], lty = 2)

# `kinds` names each entry's look, and holds its text.
draw_legend <- function(position, kinds) {
  looks <- data.frame(
    row.names = c("data", "fill", "model", "threshold", "cutoff"),
    col = hues[c("data", "fill", "model", "threshold", "data")], pch = c(16, 15, NA, NA, NA),
    size = c(0.8, 1.6, 1, 1, 1), lty = c(NA, NA, 1, 2, 3), lwd = c(1, 1, 2, 1, 1)
  )[names(kinds), ]
  graphics::legend(
    position, unname(kinds), col = looks$col, pch = looks$pch, pt.cex = looks$size, lty = looks$lty,
    lwd = looks$lwd, bty = "n", cex = 0.85, inset = 0.02
  )
}

pick_panels <- function(which, choices) {
  places <- if (is.character(which)) pmatch(tolower(which), choices, duplicates.ok = TRUE) else which
  if (!is.numeric(places) || length(places) == 0 || !all(places %in% seq_along(choices))) {
    abort("`which` must name panels among ", quoted(choices), ", or give their positions.")
  }
  choices[unique(places)]
}
