# More views than this are drawn alike, without a name.
most_named_views <- 4
most_drawn_views <- 30

#' @export
plot.composite_blend <- function(x, which = NULL, ...) {
  if (!is.null(which)) return(plot.composite_dist(x, which, ...))
  is_yearly <- !is.null(as_dist(x, "x")[["frequency"]])
  views <- x$views[sort(utils::head(order(-x$weights), most_drawn_views))]
  reach <- vapply(views, central_grid, c(0, 0), 2)
  ends <- c(max(min(reach), max(reach) / 1e6), 2 * max(reach))
  # Below the amount from which one view counts losses, the views cannot be compared.
  if (recorded_start(x) < max(reach)) ends[1] <- max(ends[1], recorded_start(x))
  grid <- sort(c(log_grid(ends, 300), around_atoms(x, ends)))
  curve <- function(dist) exp(log_survival(dist, grid)) * if (is_yearly) own_frequency(dist) else 1
  curves <- vapply(views, curve, grid)
  blended <- curve(x)
  is_named <- length(views) <= most_named_views
  shown <- c(blended, if (is_named) curves)
  labels <- if (is_named) paste0(strtrim(names(views), 30), " (", percent(x$weights), ")") else "Views"
  looks <- list(
    col = if (is_named) hues[c("threshold", "data", "threshold", "data")] else hues[["bar"]],
    lty = if (is_named) c(2, 2, 3, 3) else 1
  )
  key <- list(
    legend = paste0(c("Blend", labels), "  "), col = c(hues[["model"]], looks$col), lty = c(1, looks$lty),
    lwd = c(2, rep(1, length(labels)))
  )
  with_panels(margins = c(3.6, 4.4, 2.2, 1.1), list(function() {
    open_panel(
      grid, c(curves[1, ], pmax(shown[shown > 0], blended[1] * 1e-6)), list(...),
      log = "xy", main = "The views and their blend", xlab = "Loss", key = key,
      ylab = if (is_yearly) "Larger losses a year" else "Probability of a larger loss"
    )
    graphics::matlines(grid, pmax(curves, 1e-300), col = looks$col, lty = looks$lty)
    model_line(grid, pmax(blended, 1e-300))
  }))
  invisible(x)
}
