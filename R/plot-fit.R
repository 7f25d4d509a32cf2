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
#'
#' Truncated or censored losses are drawn with the product-limit estimate, and grouped ones with
#' Turnbull's. The model is then drawn given the widest of the truncation points. Where the largest
#' loss is censored or the model has no mean, the mean excess is that of losses capped at the
#' largest one seen.
#'
#' @param x A fit or a distribution; or a result of [select_composite()].
#' @param which Names or positions of panels. A distribution has `"density"`, `"survival"`,
#'   `"cdf"` and `"excess"`.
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
    pp = pp_panel
  )
  which <- pick_panels(which, c(names(drawers), "profile", "tuning"))
  view <- empirical_view(as_fit(x, "x"))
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

# The losses without a model, thinned to a few thousand, beside the model's probabilities.
empirical_view <- function(fit) {
  found <- succeed(rust_empirical(fit$data))
  ends <- range(known_amounts(fit$data))
  beyond <- c(rev(cumsum(rev(found$mass)))[-1], 0)
  excess <- rev(cumsum(rev(beyond * c(diff(pmin(found$x, ends[2])), 0))))
  # An exact loss stands at the middle of its step, and the end of an interval at the top.
  is_step <- !is_grouped(fit$data) | any(fit$data$left == fit$data$right)
  is_seen <- found$x <= ends[2] * (1 + 1e-9)
  steps <- data.frame(
    x = found$x, beyond = beyond, survival = beyond + is_step * found$mass / 2,
    excess = excess / beyond
  )[is_seen, ]
  depth <- unique(round(exp(seq(0, log(nrow(steps)), length.out = 3000))))
  window <- widest_window(fit$data)
  list(
    fit = fit, all = steps, steps = steps[sort(unique(c(depth, nrow(steps) + 1 - depth))), ],
    is_open = !all(is_seen), window = window, ends = ends, is_step = is_step,
    grid = sort(c(log_grid(ends, 600), around(thresholds(fit), ends))),
    survival = function(x) within_truncation(fit, "p", x, window, lower_tail = FALSE),
    label = data_label(fit$data)
  )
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

fit_legend <- function(position, view, look) {
  kinds <- c(view$label, "Fit", if (length(view$fit$model$joins) > 0) "Threshold")
  draw_legend(position, stats::setNames(kinds, c(look, "model", "threshold")[seq_along(kinds)]))
}

histogram_edges <- function(view) {
  if (!view$is_step) return(sort(unique(known_amounts(view$fit$data))))
  count <- min(max(1.4 * sqrt(nrow(view$all)), 6), 120)
  log_grid(view$ends * c(1 - 1e-9, 1 + 1e-9), round(count) + 1)
}

density_panel <- function(view, given) {
  edges <- histogram_edges(view)
  beyond <- c(1, view$all$beyond)[findInterval(edges * (1 + 1e-12), view$all$x) + 1]
  heights <- -diff(beyond) / diff(log(edges))
  seen <- log_window_probability(view)
  curve <- exp(log(view$grid) + dcomposite(view$grid, view$fit, log = TRUE) - seen)
  open_panel(
    view$ends, c(0, heights, pmin(curve, 2 * max(heights, 0))), given,
    log = "x", main = "Density", xlab = "Loss", ylab = "Density of log loss"
  )
  count <- length(edges)
  if (count > 1) {
    graphics::rect(edges[-count], 0, edges[-1], heights, col = hues[["fill"]], border = NA)
  }
  threshold_lines(thresholds(view$fit))
  model_line(view$grid, curve)
  peaks_left <- which.max(c(curve, 0)) < 0.55 * length(curve)
  fit_legend(if (peaks_left) "topright" else "topleft", view, "fill")
}

log_window_probability <- function(view) {
  beyond <- pcomposite(unlist(view$window), view$fit, lower.tail = FALSE, log.p = TRUE)
  beyond[[1]] + log(-expm1(beyond[[2]] - beyond[[1]]))
}

survival_panel <- function(view, given) {
  curve <- view$survival(view$grid)
  steps <- view$steps[view$steps$survival > 0, ]
  open_panel(
    view$ends, c(1, steps$survival, pmax(curve, min(steps$survival, 1) / 10)), given,
    log = "xy", main = "Survival", xlab = "Loss", ylab = "Probability of a larger loss"
  )
  threshold_lines(thresholds(view$fit))
  data_points(steps$x, steps$survival)
  model_line(view$grid, curve)
  fit_legend("topright", view, "data")
}

qq_panel <- function(view, given) {
  steps <- view$steps[view$steps$survival > 0 & view$steps$survival < 1, ]
  fitted <- within_truncation(view$fit, "q", steps$survival, view$window, lower_tail = FALSE)
  both <- c(fitted, steps$x)
  open_panel(both, both, given, log = "xy", main = "Q-Q", xlab = "Fitted quantile", ylab = "Loss")
  threshold_lines(thresholds(view$fit))
  data_points(fitted, steps$x)
  model_line(c(view$ends[1], both, view$ends[2]), c(view$ends[1], both, view$ends[2]))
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
  is_capped <- (view$is_open && view$is_step) || (view$window$above == Inf && mean(fit) == Inf)
  cap <- if (is_capped) view$ends[2] else view$window$above
  # The last few excesses rest on too few losses to mean anything.
  steps <- view$steps[view$steps$beyond * nobs(fit) > 2.5 & view$steps$excess > 0, ]
  grid <- view$grid[view$grid <= max(steps$x, view$grid[2]) & view$grid < cap]
  unseen <- pcomposite(view$window$above, fit, lower.tail = FALSE)
  overshoot <- if (unseen > 0) (cap - grid) * unseen else 0
  curve <- (layer_cost(fit, grid, cap - grid) - overshoot) /
    (pcomposite(grid, fit, lower.tail = FALSE) - unseen)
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

big_number <- function(x) format(signif(x, 4), big.mark = ",", scientific = 4)

profile_panels <- function(fit, given) {
  estimated <- fit$model$thresholds[is.na(fit$fixed[fit$model$thresholds])]
  if (fit$method != "mle" || length(estimated) == 0) {
    abort("The \"profile\" panel needs a maximum-likelihood fit with an estimated threshold.")
  }
  lapply(estimated, function(position) {
    estimate <- fit$coefficients[[position]]
    seen <- range(known_amounts(fit$data), estimate)
    ends <- if (is.null(given$xlim)) confint(fit, position, level = 0.9995) else given$xlim
    ends <- pmin(pmax(ends, seen[1]), seen[2])
    grid <- sort(c(log_grid(ends, if (all(fit$model$joins == "smooth")) 60 else 150), estimate))
    fall <- -succeed(rust_profile_curve(engine_fit(fit), position, grid, host), fit$model)
    cutoff <- -stats::qchisq(0.95, 1) / 2
    function() {
      open_panel(
        grid, c(0.5, 1.3 * cutoff, pmax(fall, -12)), given,
        log = if (ends[2] > 10 * ends[1]) "x" else "", main = "Profile likelihood",
        xlab = fit$model$parameters[position], ylab = "Log-likelihood less its maximum"
      )
      graphics::abline(h = cutoff, lty = 3, col = hues[["data"]])
      threshold_lines(estimate)
      model_line(grid, fall)
      draw_legend("topright", c(threshold = "Estimate", cutoff = "95% cut-off"))
    }
  })
}

tuning_panel <- function(fit, given) {
  curve <- fit$tuning_curve
  if (is.null(curve)) abort("The \"tuning\" panel needs a fit made with tuning = \"auto\".")
  relative <- curve$mse / min(curve$mse, na.rm = TRUE)
  function() {
    open_panel(
      curve$tuning, relative, given,
      log = "y", main = "Estimated mean squared error", xlab = "Tuning", ylab = "Ratio to the least"
    )
    threshold_lines(fit$tuning)
    model_line(curve$tuning, relative)
    draw_legend("top", c(threshold = "Chosen"))
  }
}
