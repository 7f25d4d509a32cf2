# The walk from each layer's burning cost to its expected loss.

walk_steps <- c(
  curve = "the fitted curve", count_drift = "drift in the count", size_drift = "drift in size",
  uncertainty = "parameter uncertainty"
)

programme_walk <- function(cover) {
  layers <- programme_layers(cover)
  stages <- c(
    list(layers$burning_cost), prices_before_drift(cover, layers$best_estimate), layers[c("best_estimate", "expected")]
  )
  # Between two infinite prices there is no step.
  steps <- Map(function(from, to) ifelse(from == to, 0, to - from), utils::head(stages, -1), stages[-1])
  new_table(NULL, c(layers[c("name", "burning_cost")], stats::setNames(steps, names(walk_steps)), layers["expected"]))
}

# Each layer's best estimate with no drift, and with that of the count alone.
prices_before_drift <- function(cover, best) {
  gross <- cover$gross
  drifts <- vapply(forecasts_beneath(gross$dist), `[[`, NA, "drift")
  if (length(drifts) == 0) return(list(best, best))
  same_sizes <- over_forecasts(gross$dist, function(forecast) {
    steady <- without_drift(forecast)
    replace(steady, c("frequency", "steady_frequency"), list(forecast$frequency, steady$frequency))
  })
  steady <- over_forecasts(same_sizes, function(forecast) replace(forecast, "frequency", forecast$steady_frequency))
  price <- function(dist, frequency, shock) {
    count <- list(frequency = frequency, dispersion = gross$terms$dispersion + frequency * shock)
    counted <- lapply(saved_tower(cover), replace, names(count), count)
    vapply(counted, function(terms) price_without_uncertainty(dist, terms)$expected, 0)
  }
  count_of <- function(dist) c(own_frequency(dist), gross$terms$frequency)[1]
  # The count that was priced, over the forecast's own. It is 1 unless the user gave a frequency or an expected total.
  given <- gross$terms$frequency / count_of(over_forecasts(gross$dist, identity))
  if (!any(drifts) && given == 1 && !gross$is_rate_known) return(list(best, best))
  shock <- if (gross$is_rate_known) 0 else own_shock(gross$dist)
  list(
    price(steady, count_of(steady), own_shock(steady)),
    if (any(drifts)) price(same_sizes, given * count_of(same_sizes), shock) else best
  )
}

forecasts_beneath <- function(dist) {
  source <- beneath_policies(dist)
  if (is_blend(source)) do.call(c, lapply(source$views, forecasts_beneath)) else if (is_forecast(source)) list(source)
}

# The same policies, ranges and views, with `change` made to each forecast beneath them, whose count they take.
over_forecasts <- function(dist, change) {
  if (length(forecasts_beneath(dist)) == 0) return(dist)
  if (is_forecast(dist)) return(change(dist))
  if (is_conditional(dist)) return(new_conditional(over_forecasts(dist$source, change), dist$window))
  if (is_blend(dist)) return(new_blend(lapply(dist$views, over_forecasts, change), dist$weights))
  ground <- over_forecasts(dist$ground, change)
  chances <- succeed(rust_policy_costs(engine_dist(ground), dist$ramps))$chance
  new_payments(ground, dist$ramps, sum(dist$ramps$weight * chances), own_frequency(ground))
}

has_own_count <- function(year) {
  has_total <- function(dist) {
    source <- unconditioned(dist)
    is_payments(source) && (isTRUE(source$is_total_known) || has_total(source$ground))
  }
  !year$is_rate_known && !has_total(year$dist)
}

step_words <- function(cover) {
  if (has_own_count(cover$gross)) walk_steps else replace(walk_steps, "count_drift", "the count that was given")
}

signed <- function(amounts, digits) paste0(ifelse(amounts > 0, "+", ""), big_number(amounts, digits))

largest_step_note <- function(cover, walk) {
  # The page shows the best estimate where parameter uncertainty leaves no mean.
  steps <- as.matrix(walk[names(walk_steps)])
  steps[steps[, "uncertainty"] %in% Inf, "uncertainty"] <- 0
  rows <- which(is.finite(rowSums(steps)) & rowSums(abs(steps)) > 0)
  if (length(rows) == 0) return(NULL)
  largest <- max.col(abs(steps[rows, , drop = FALSE]), "first")
  layers <- paste0(vapply(walk$name[rows], quoted, ""), " (", signed(steps[cbind(rows, largest)], 3), ")")
  by_step <- vapply(split(layers, factor(largest, unique(largest))), enumerate, "")
  paste0(
    "From the burning cost to the expected loss, the largest step is ",
    paste(step_words(cover)[unique(largest)], "for", by_step, collapse = "; "), ". summary() shows every step."
  )
}

print_walk <- function(cover, walk, digits) {
  if (all(is.na(walk$burning_cost))) return(invisible())
  # A row has one number of decimals, so that it can be added up by eye.
  sizes <- pmax(walk$burning_cost, programme_layers(cover)$best_estimate, na.rm = TRUE)
  decimals <- ifelse(sizes > 0 & sizes < Inf, pmax(digits - 1 - floor(log10(sizes)), 0), 0)
  cells <- function(amounts, flag = "") {
    shown <- mapply(formatC, round(amounts, decimals) + 0, digits = decimals, MoreArgs = list(
      format = "f", flag = flag, big.mark = ","
    ))
    ifelse(is.na(amounts), "-", ifelse(is.finite(amounts), shown, "infinite"))
  }
  steps <- lapply(walk[names(walk_steps)], cells, "+")
  count <- if (has_own_count(cover$gross)) "Count drift" else "Given count"
  names(steps) <- c("Curve", count, "Size drift", "Uncertainty")
  print_section(
    "From the burning cost to the expected loss", walk$name,
    c(list(`Burning cost` = cells(walk$burning_cost)), steps, list(Expected = cells(walk$expected)))
  )
}
