tuning_grid <- (0:20) / 20
pilot_tuning <- 0.5

# Warwick and Jones's choice: the least squared distance from a pilot fit, plus variance.
fit_with_chosen_tuning <- function(model, claims, fixed, start) {
  attempt <- function(tuning) {
    tryCatch(fit_one(model, claims, tuning, fixed, start), complnorm_no_optimum = function(e) NULL)
  }
  fits <- stepwise(tuning_grid, attempt)
  pilot <- fits[[match(pilot_tuning, tuning_grid)]]
  compared <- if (!is.null(pilot)) is.na(fixed) & !is.na(standard_errors(pilot))
  if (!any(compared)) {
    abort(
      "tuning = \"auto\" needs a pilot fit at tuning 0.5 with standard errors, and these data ",
      "give none. Set `tuning` to a number, or use a simpler model."
    )
  }
  centre <- on_open_scale(pilot)$estimate
  errors <- vapply(fits, FUN.VALUE = c(0, 0), function(fit) {
    if (is.null(fit)) return(c(NA, NA))
    scaled <- on_open_scale(fit)
    c(sum((scaled$estimate - centre)[compared]^2), sum(scaled$error[compared]^2))
  })
  curve <- data.frame(
    tuning = tuning_grid, squared_bias = errors[1, ], variance = errors[2, ], mse = colSums(errors)
  )
  fit <- fits[[which.min(curve$mse)]]
  fit$tuning_curve <- curve
  fit
}
