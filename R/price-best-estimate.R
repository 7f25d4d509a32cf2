# A year without parameter uncertainty, on which the premium rests where that uncertainty leaves no mean.

price_without_uncertainty <- function(dist, terms) succeed(rust_annual(engine_dist(dist), NULL, terms, FALSE, host))

# The count's variance over its mean, with a forecast's own yearly variation.
year_dispersion <- function(year) {
  year$terms$dispersion + if (isFALSE(year$is_rate_known)) year$terms$frequency * own_shock(year$dist) else 0
}

# As with predictive = FALSE, but for its intervals and notes.
at_best_estimate <- function(year) {
  if (!isTRUE(year$predictive)) return(year)
  year$terms$dispersion <- year_dispersion(year)
  year[c("predictive", "is_rate_known")] <- list(FALSE, TRUE)
  found <- if (is.null(year$simulation)) price_without_uncertainty(year$dist, year$terms) else best_share(year)
  year$gross_table <- NULL
  replace(year, c("figures", "table"), list(year_figures(found, year$terms), found$table))
}

# A year saved before format 4 does not hold it.
best_estimate <- function(year) {
  if (is.null(year$figures$best_estimate)) mean(at_best_estimate(year)) else year$figures$best_estimate
}

# For a year's figures, or for each row of a programme's.
rests_on_best <- function(figures) figures$expected == Inf & figures$best_estimate < Inf

best_estimate_note <- "* Best estimate: with no limit, parameter uncertainty makes the mean infinite."

# A mean under this many times its interval's lower end needs no note, though it lie above the upper end.
notable_mean_excess <- 1.05

# Where the mean lies above its own interval. `found` is the engine's result.
mean_note <- function(year, found) {
  if (!year$predictive || !isTRUE(found$expected > found$upper)) return(open_interval_note(found$expected, found$upper))
  if (found$expected == Inf || found$expected < notable_mean_excess * found$lower) return(NULL)
  paste0(
    "The mean and TVaR rest on a few scenarios that are far worse than the rest. The best estimate of the expected ",
    "loss is ", big_number(year$figures$best_estimate), ".",
    if (min(year$terms$limit, year$terms$aggregate_limit) == Inf) paste0(" ", capping_advice)
  )
}

# The tail values of a year whose own are infinite. Those under its quantiles would mislead, and are NA.
best_tail_values <- function(year, probs, quantiles) {
  found <- tvar(at_best_estimate(year), probs)
  replace(found, which(found < quantiles), NA)
}
