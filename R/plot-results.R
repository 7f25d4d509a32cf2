#' @rdname plot.composite_fit
#' @export
plot.composite_dist <- function(x, which = 1:2, ...) {
  which <- pick_panels(which, c("density", "survival", "cdf", "excess", "hazard"))
  ends <- range(central_grid(as_dist(x, "x"), 2))
  given <- list(...)
  if (is.numeric(given$xlim)) ends <- pmax(range(given$xlim), min(ends[1], max(given$xlim)) / 100)
  grid <- sort(c(log_grid(ends, 600), around(thresholds(x), ends), around_atoms(x, ends)))
  if ("excess" %in% which && measure(x, "moment", order = 1) == Inf) {
    abort("This distribution has no mean, so it has no \"excess\" panel. Leave it out of `which`.")
  }
  panel <- function(name) {
    look <- switch(name,
      density = list(log_loss_density(x, grid, ends), "x", "Density", "Density of log loss"),
      survival = list(exp(log_survival(x, grid)), "xy", "Survival", "Probability of a larger loss"),
      cdf = list(-expm1(log_survival(x, grid)), "x", "Distribution function", "Probability"),
      excess = list(excess_within_reach(x, grid), "xy", "Mean excess", "Mean excess"),
      hazard = list(hazard_within_reach(x, grid), "xy", "Hazard", "Hazard")
    )
    function() {
      open_panel(
        grid, c(0, look[[1]]), given,
        log = look[[2]], main = look[[3]], xlab = "Loss", ylab = look[[4]],
        key = key_of(threshold = if (name == which[1] && length(thresholds(x)) > 0) "Threshold")
      )
      threshold_lines(thresholds(x))
      model_line(grid, look[[1]])
    }
  }
  with_panels(lapply(which, panel))
  invisible(x)
}

# NA at and beyond a bounded distribution's end, where there is no larger loss.
excess_within_reach <- function(dist, grid) {
  is_reached <- log_survival(dist, grid) > -Inf
  replace(grid * NA, is_reached, mean_excess(dist, grid[is_reached]))
}

hazard_within_reach <- function(dist, grid) {
  is_reached <- log_survival(dist, grid) > -Inf
  replace(grid * NA, is_reached, hcomposite(grid[is_reached], dist))
}

#' @rdname plot.composite_fit
#' @export
plot.composite_ranking <- function(x, n = 15, ...) {
  criterion <- c(attr(x, "criterion"), "BIC")[1]
  if (!all(c(criterion, "boundary") %in% names(x)) || all(is.na(x[[criterion]]))) {
    abort("`x` has no fitted models with the columns ", ticked(c(criterion, "boundary")), " to plot.")
  }
  rows <- rev(utils::head(order(x[[criterion]], na.last = NA), check_count(n, "n", 1, 4096)))
  labels <- ranking_labels(x)[rows]
  excess <- x[[criterion]][rows] - min(x[[criterion]][rows])
  places <- seq_along(rows)
  with_labelled_rows(labels, function() {
    open_panel(
      c(0, 1, excess), c(0.5, length(rows) + 0.5), list(...),
      main = "Best models", xlab = paste(criterion, "above the best"), sides = 1,
      key = if (any(x$boundary[rows])) key_of(filled = "Interior", hollow = "At a limit")
    )
    graphics::segments(0, places, excess, places, col = hues[["fill"]], lwd = 2)
    shapes <- ifelse(x$boundary[rows], 21, 19)
    graphics::points(excess, places, pch = shapes, col = hues[["model"]], bg = "white")
  })
  invisible(x)
}

#' @rdname bootstrap_composite
#' @export
plot.composite_bootstrap <- function(x, parm, level = 0.95, statistic = NULL, ...) {
  estimated <- setdiff(which(!is.na(coef(x$fit))), which(!is.na(x$fit$fixed)))
  if (missing(parm)) parm <- if (is.null(statistic) && x$fit$k > 0) estimated
  found <- replicated(x, statistic, parm)
  ends <- percentile_ends(found$values, check_level(level))
  panel <- function(i) {
    values <- found$values[, i]
    # A few wild replicates would squeeze the rest into one bar.
    reach <- quantile(values[is.finite(values)], c(0.002, 0.998), names = FALSE)
    values <- values[which(values >= reach[1] & values <= reach[2])]
    if (length(values) == 0) abort("There are too few finite values in `x` to plot.")
    is_log <- reach[1] > 0 && reach[2] > 30 * reach[1]
    bars <- graphics::hist(if (is_log) log(values) else values, 25, plot = FALSE)
    edges <- if (is_log) exp(bars$breaks) else bars$breaks
    function() {
      open_panel(
        c(edges, found$estimate[i]), c(0, 1.05 * bars$counts), list(...),
        log = if (is_log) "x" else "", main = rownames(ends)[i], ylab = "Replicates",
        key = if (i == 1) key_of(model = "Estimate", threshold = paste0(100 * level, "% interval"))
      )
      graphics::rect(edges[-length(edges)], 0, edges[-1], bars$counts, col = hues[["fill"]],
        border = "white"
      )
      graphics::segments(
        c(found$estimate[i], ends[i, ]), 0, y1 = 1.05 * max(bars$counts), lwd = c(2, 1, 1),
        lty = c(1, 2, 2), col = hues[c("model", "threshold", "threshold")]
      )
    }
  }
  with_panels(lapply(seq_len(nrow(ends)), panel))
  invisible(x)
}

#' @rdname threshold_bounds
#' @export
plot.threshold_bounds <- function(x, ...) {
  what <- c(attr(x, "what"), "value")[1]
  name <- c(
    density = "Density", cdf = "Probability", quantile = "Quantile", mean = "Mean", tvar = "TVaR",
    limited_mean = "Limited mean", value = "Value"
  )[[what]]
  level <- if (is.null(x[["level"]])) rep(0, nrow(x)) else x$level
  cuts <- lapply(split(as.data.frame(x), level), function(cut) cut[order(cut$at), ])
  shades <- grDevices::colorRampPalette(c("#BFE1F5", hues[["model"]]))(length(cuts))
  draw_bands <- function() {
    along <- switch(what, quantile = , tvar = "Probability", limited_mean = "Limit", "Loss")
    is_wide <- along != "Probability" && isTRUE(max(x$at) > 200 * min(x$at) && min(x$at) > 0)
    open_panel(
      x$at, c(x$lower, x$upper), list(...),
      log = if (is_wide) "x" else "", main = "Band over the threshold", xlab = along, ylab = name,
      key = if (length(cuts) > 1) list(legend = names(cuts), fill = shades, border = NA, title = "Level")
    )
    for (i in seq_along(cuts)) {
      cut <- cuts[[i]][is.finite(cuts[[i]]$at + cuts[[i]]$upper), ]
      graphics::polygon(
        c(cut$at, rev(cut$at)), c(cut$lower, rev(cut$upper)),
        col = shades[i], border = if (length(cuts) == 1) hues[["model"]] else shades[i]
      )
    }
  }
  draw_cuts <- function() {
    open_panel(
      c(x$lower, x$upper), 0:1, list(...),
      main = "Range over the threshold", xlab = name, ylab = "Level"
    )
    graphics::segments(x$lower, level, x$upper, level, col = hues[["model"]], lwd = 2)
    graphics::points(c(x$lower, x$upper), c(level, level), pch = 16, col = hues[["model"]])
  }
  with_panels(list(if (length(unique(x$at)) > 1) draw_bands else draw_cuts))
  invisible(x)
}

#' @rdname influence_curve
#' @export
plot.influence_curve <- function(x, ...) {
  amounts <- attr(x, "x")
  if (length(amounts) != nrow(x)) abort("`x` has lost its amounts. Plot the whole influence curve.")
  rows <- order(amounts)
  shown <- names(x)[vapply(x, function(curve) any(curve != 0, na.rm = TRUE), NA)]
  if (length(shown) == 0) abort("No parameter in `x` has an influence to plot.")
  panel <- function(name) {
    function() {
      open_panel(
        amounts, c(0, x[[name]]), list(...),
        log = "x", main = name, xlab = "Added loss", ylab = "Influence"
      )
      graphics::abline(h = 0, col = "grey50")
      model_line(amounts[rows], x[[name]][rows])
    }
  }
  with_panels(lapply(shown, panel))
  invisible(x)
}

#' @rdname mean_excess
#' @export
plot.mean_excess <- function(x, ...) {
  curve <- as.data.frame(x)
  curve <- curve[is.finite(curve$mean_excess), ]
  if (nrow(curve) == 0) abort("`x` has no finite mean excess to plot.")
  curve <- curve[order(curve$threshold), ]
  with_panels(list(function() {
    open_panel(
      curve$threshold, curve$mean_excess, list(...),
      main = "Mean excess", xlab = "Threshold", ylab = "Mean excess"
    )
    draw <- if (attr(x, "empirical")) data_points else model_line
    draw(curve$threshold, curve$mean_excess)
  }))
  invisible(x)
}

#' @rdname layer_table
#' @export
plot.layer_table <- function(x, ...) {
  needed <- c("attachment", "limit", "cost", "lower", "upper", "experience")
  if (!all(needed %in% names(x)) || !any(is.finite(x$cost) & x$cost > 0)) {
    abort("`x` needs the columns ", ticked(needed), ", and a finite, positive cost to plot.")
  }
  short <- function(amounts) ifelse(amounts == Inf, "Unlimited", vapply(pmin(amounts, 1e300), short_amount, ""))
  places <- seq_len(nrow(x))
  interval <- if (!all(is.na(x$lower))) paste0(", ", 100 * c(attr(x, "level"), 0.95)[1], "% interval")
  with_labelled_rows(paste(short(x$limit), "xs", short(x$attachment)), function() {
    # An interval may reach far towards zero, which would squeeze all else.
    open_panel(
      c(x$cost, pmax(x$lower, x$cost / 30), x$upper, x$experience), c(0.5, nrow(x) + 0.5), list(...),
      log = "x", main = "Cost of each layer", xlab = "Cost per loss", sides = 1,
      key = key_of(price = paste0("Price", interval), experience = if (!all(is.na(x$experience))) "Experience")
    )
    ends <- graphics::grconvertX(0:1, "npc")
    graphics::segments(pmax(x$lower, ends[1]), places, pmin(x$upper, ends[2]), col = hues[["model"]], lwd = 2)
    graphics::points(replace(x$cost, x$cost == 0, NA), places, pch = 19, col = hues[["model"]])
    paid <- replace(x$experience, x$experience %in% 0, NA)
    graphics::points(paid, places, pch = 4, lwd = 2, col = hues[["threshold"]])
    none <- places[x$experience %in% 0]
    for (place in none + 0.25) {
      graphics::text(ends[1], place, "no losses", pos = 4, cex = 0.75, col = hues[["threshold"]])
    }
  })
  invisible(x)
}
