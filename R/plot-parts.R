# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
hues <- c(
  model = "#0072B2", threshold = "#D55E00", data = "#404040", fill = "#D9D9D9", band = "#CCE3F0",
  grid = "#EFEFEF", bar = "#8C8C8C"
)

# Draws the panels in a grid, and restores par(). A lone panel keeps the user's layout, margins and
# coordinates, so that they can add to it. `places` is a matrix for layout(), in place of the grid.
with_panels <- function(panels, margins = NULL, places = NULL) {
  count <- length(panels)
  settings <- list(mgp = c(2.3, 0.6, 0), tcl = -0.3, las = 1)
  settings$mar <- if (count > 1) c(3.6, 4.4, 2.2, 1.1) else margins
  if (count > 1) settings$mfrow <- if (count < 4) c(1, count) else rev(grDevices::n2mfrow(count))
  # Setting a layout resets the sizes, so they are restored after it.
  spoilt <- if (count > 1) c("mfrow", "cex", "mex", "xlog", "ylog", "usr", "xaxp", "yaxp")
  before <- graphics::par(union(spoilt, names(settings)))
  on.exit(graphics::par(before))
  graphics::par(settings)
  if (!is.null(places)) graphics::layout(places)
  for (panel in panels) panel()
}

# One panel with a row for each label, from the bottom up.
with_labelled_rows <- function(labels, draw) {
  width <- max(graphics::strwidth(labels, "inches", cex = 0.85)) / graphics::par("csi")
  with_panels(margins = c(3.6, width + 1.5, 2.2, 1.1), list(function() {
    draw()
    graphics::axis(2, seq_along(labels), labels, tick = FALSE, cex.axis = 0.85, gap.axis = 0)
  }))
}

short_amount <- function(amount) {
  thousands <- if (amount < 1e4 || amount >= 1e12) 0 else findInterval(amount, 1000^(1:3))
  paste0(big_number(amount / 1000^thousands), c("", "k", "M", "bn")[thousands + 1])
}

tick_labels <- function(ticks) {
  plain <- function(x) vapply(x, format, "", big.mark = ",", scientific = FALSE)
  size <- abs(ticks)
  if (any(size >= 1e12 | (size > 0 & size < 1e-4))) {
    powers <- vapply(ticks, format, "", scientific = TRUE, decimal.mark = ".")
    powers <- sub("^1 %\\*% ", "", sub("e\\+?", " %*% 10^", powers))
    return(parse(text = replace(powers, ticks == 0, "0")))
  }
  thousands <- if (max(size) < 1e4) 0 else findInterval(size * (1 + 1e-9), 1000^(1:3))
  paste0(plain(ticks / 1000^thousands), c("", "k", "M", "bn")[thousands + 1])
}

draw_axis <- function(side, top) {
  ticks <- graphics::axTicks(side)
  is_log <- graphics::par(if (side == 1) "xlog" else "ylog")
  decades <- ticks[is_log & abs(log10(abs(ticks)) - round(log10(abs(ticks)))) < 1e-9]
  if (length(decades) >= 3) ticks <- decades
  up <- graphics::grconvertY(c(0, top), "npc")
  if (side == 1) graphics::segments(ticks, up[1], y1 = up[2], col = hues[["grid"]])
  if (side == 2) {
    # Beside the key a tick would read as a probability above 1.
    ticks <- ticks[graphics::grconvertY(ticks, "user", "npc") <= top + 1e-9]
    if (length(ticks) == 0) return(invisible())
    graphics::abline(h = ticks, col = hues[["grid"]])
  }
  graphics::axis(side, ticks, tick_labels(ticks), col = NA, col.ticks = "grey50", cex.axis = 0.85)
}

# An empty panel that spans x and y. The user's graphical parameters in `given` override `...`.
# A `key` of legend()'s arguments gets a strip at the top, which nothing drawn later can enter.
open_panel <- function(x, y, given, ..., log = "", sides = 1:2, key = NULL) {
  settings <- utils::modifyList(list(log = log, ...), given)
  span <- function(values, axis) {
    values <- values[is.finite(values) & (values > 0 | !grepl(axis, settings$log))]
    if (length(values) == 0) c(1, 10) else range(values)
  }
  frame <- list(x = span(x, "x"), y = span(y, "y"), type = "n", axes = FALSE, ann = FALSE)
  do.call(graphics::plot.default, utils::modifyList(frame, settings))
  top <- if (is.null(key)) 1 else make_room(key)
  for (side in sides) draw_axis(side, top)
  graphics::box(col = "grey50")
  graphics::title(main = settings$main, font.main = 1, cex.main = 1.1, adj = 0, line = 0.6)
  graphics::title(xlab = settings$xlab)
  graphics::title(ylab = settings$ylab, line = 3.1)
  if (top < 1) clip_below(top)
}

# Draws the key, stretches the axis to clear it, and returns the share of the height that is left.
make_room <- function(key) {
  usr <- graphics::par("usr")
  draw <- function(columns, plot) {
    style <- list(ncol = columns, bty = "n", cex = 0.85, seg.len = 1.4, plot = plot)
    do.call(graphics::legend, c("top", key, style))$rect
  }
  fits <- function(columns) abs(draw(columns, FALSE)$w / diff(usr[1:2])) < 1
  columns <- c(Find(fits, rev(seq_along(key$legend))), 1)[1]
  top <- max(1 - abs(draw(columns, TRUE)$h / diff(usr[3:4])), 0.5)
  # Setting the range resets the ticks, wrongly so on a log axis.
  graphics::par(c(list(usr = c(usr[1:3], usr[3] + diff(usr[3:4]) / top)), graphics::par("xaxp", "yaxp")))
  top
}

clip_below <- function(top) {
  across <- graphics::grconvertX(0:1, "npc")
  up <- graphics::grconvertY(c(0, top), "npc")
  # Drawing nothing first makes R keep the region that follows.
  graphics::points(NA, NA)
  graphics::clip(across[1], across[2], up[1], up[2])
}

band_area <- function(x, lower, upper) {
  kept <- is.finite(x + lower + upper)
  # A log axis has no place for zero.
  floor <- if (graphics::par("ylog")) graphics::grconvertY(-0.1, "npc") else -Inf
  outline <- pmax(c(lower[kept], rev(upper[kept])), floor)
  graphics::polygon(c(x[kept], rev(x[kept])), outline, col = hues[["band"]], border = NA)
}

model_line <- function(x, y) graphics::lines(x, y, col = hues[["model"]], lwd = 2)

# Points that would be drawn on top of each other are drawn once.
data_points <- function(x, y, col = hues[["data"]]) {
  cell <- function(values, convert) round(400 * convert(values, "user", "npc"))
  across <- cell(x, graphics::grconvertX)
  shown <- !duplicated(across + 1e4 * cell(y, graphics::grconvertY)) & is.finite(across)
  size <- if (length(x) > 100) 0.7 else 1.1
  graphics::points(x[shown], y[shown], pch = 16, cex = size, col = col)
}

threshold_lines <- function(at) graphics::abline(v = at, col = hues[["threshold"]], lty = 2)

# The arguments of a legend. Each of `...` is an entry's text, named by its look.
key_of <- function(...) {
  kinds <- c(...)
  looks <- data.frame(
    row.names = c("data", "fill", "band", "model", "threshold", "cutoff", "price", "experience", "filled", "hollow"),
    col = hues[c("data", "fill", "band", "model", "threshold", "data", "model", "threshold", "model", "model")],
    pch = c(16, 15, 15, NA, NA, NA, 19, 4, 19, 21), pt.cex = c(0.8, 1.6, 1.6, rep(1, 7)),
    lty = c(NA, NA, NA, 1, 2, 3, 1, NA, NA, NA), lwd = c(1, 1, 1, 2, 1, 1, 2, 2, 1, 1)
  )
  looks["bar", ] <- replace(looks["fill", ], "col", hues[["bar"]])
  looks["posterior", ] <- replace(looks["fill", ], "col", grDevices::adjustcolor(hues[["threshold"]], 0.5))
  if (length(kinds) > 0) c(list(legend = paste0(kinds, "  ")), as.list(looks[names(kinds), ]))
}

pick_panels <- function(which, choices) {
  places <- if (is.character(which)) pmatch(tolower(which), choices, duplicates.ok = TRUE) else which
  if (!is.numeric(places) || length(places) == 0 || !all(places %in% seq_along(choices))) {
    abort("`which` must name panels among ", quoted(choices), ", or give their positions.")
  }
  choices[unique(places)]
}
