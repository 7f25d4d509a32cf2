# Panels that show how a fit was chosen.

profile_panels <- function(fit, given) {
  estimated <- fit$model$thresholds[is.na(fit$fixed[fit$model$thresholds])]
  if (!identical(fit$method, "mle") || length(estimated) == 0) {
    abort("The \"profile\" panel needs a maximum-likelihood fit with a threshold among its estimated parameters.")
  }
  lapply(estimated, function(position) {
    estimate <- fit$coefficients[[position]]
    seen <- range(known_amounts(fit$data), estimate)
    ends <- if (is.null(given$xlim)) confint(fit, position, level = 0.9995) else given$xlim
    ends <- pmin(pmax(ends, seen[1]), seen[2])
    grid <- sort(c(log_grid(ends, if (any(fit$model$joins %in% known$joins$kinked)) 150 else 60), estimate))
    fall <- -succeed(rust_profile_curve(engine_fit(fit), position, grid, host), fit$model)
    cutoff <- -profile_cutoffs(fit, 0.95)[position]
    function() {
      open_panel(
        grid, c(0.5, 1.3 * cutoff, pmax(fall, -12)), given,
        log = if (ends[2] > 10 * ends[1]) "x" else "", main = "Profile likelihood",
        xlab = fit$model$parameters[position], ylab = "Log-likelihood less its maximum",
        key = key_of(threshold = "Estimate", cutoff = "95% cut-off")
      )
      graphics::abline(h = cutoff, lty = 3, col = hues[["data"]])
      threshold_lines(estimate)
      model_line(grid, fall)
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
      log = "y", main = "Estimated mean squared error", xlab = "Tuning", ylab = "Ratio to the least",
      key = key_of(threshold = "Chosen")
    )
    threshold_lines(fit$tuning)
    model_line(curve$tuning, relative)
  }
}
