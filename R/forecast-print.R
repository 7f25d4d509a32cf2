#' @export
print.composite_forecast <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_forecast(as_forecast(x, "x"), digits)
  print_notes(forecast_notes(x))
  invisible(x)
}

#' @export
format.composite_forecast <- function(x, ...) {
  paste0(
    "Forecast for ", as_forecast(x, "x")$to, ": ", big_number(x$frequency, 3), " losses ",
    range_words(recorded_range(x$data))
  )
}

print_forecast <- function(forecast, digits) {
  say("Forecast of the losses in ", forecast$to, ", ", range_words(recorded_range(forecast$data)))
  cat("\n")
  print_labelled(listing_lines(forecast))
  cat("\n")
  print_labelled(outlook_lines(forecast))
  cat("\n")
  print_risk(risk_figures(forecast), paste("Loss in", forecast$to), digits)
}

forecast_notes <- function(forecast) {
  tail_note <- tail_index_note(forecast$pooled$tail_index)
  c(forecast$notes, tail_note, infinite_mean_note(forecast), remote_mean_note(forecast))
}

# One amount, or the least and the greatest.
span_words <- function(values, digits = 4) paste(unique(big_number(range(values), digits)), collapse = " to ")

listing_lines <- function(forecast) {
  history <- forecast$history
  has <- function(name) name %in% forecast$given
  censored <- sum(claim_weights(forecast$data)[forecast$data$right == Inf])
  empty <- sum(history$losses == 0 & history$exposure * history$reported > 0)
  partial <- function(values, words) {
    rows <- values != 1
    if (any(rows)) paste(words(values[rows]), "in", year_words(history$year[rows])) else "complete"
  }
  c(
    Years = paste0(
      year_words(history$year), if (!has("years")) ", from the first loss to the last",
      if (empty > 0) paste0("; ", whole_number(empty), " without a loss")
    ),
    Losses = paste0(
      whole_number(sum(history$losses)), " used", if (censored > 0) paste0(" (", whole_number(censored), " censored)"),
      ", and ", if (any(history$left_out > 0)) whole_number(sum(history$left_out)) else "none", " left out",
      if (any(history$left_out > 0)) " as under the threshold"
    ),
    Threshold = if (has("threshold")) threshold_words(forecast) else "none given",
    Rounding = if (!is.null(forecast$rounding)) {
      paste0("amounts are multiples of ", big_number(forecast$rounding, 7), ", and the curve takes them as rounded")
    },
    Inflation = inflation_words(forecast),
    Exposure = if (has("exposure")) {
      paste0(big_number(forecast$exposure), " in ", forecast$to, ", against ", span_words(history$exposure), " before")
    } else {
      "none given, so the same in every year"
    },
    Reported = if (has("reported")) {
      of_what <- if (any(history$reported < 1 & history$development > 1)) " of the losses, at any size so far,"
      partial(history$reported, function(shares) paste0(span_words(100 * shares, 3), "%", of_what))
    } else {
      "none given, so every year is taken as complete"
    },
    Development = if (any(history$development != 1)) partial(history$development, span_words)
  )
}

threshold_words <- function(forecast) {
  history <- forecast$history
  paste0(
    span_words(history$threshold, 7),
    if (any(history$factor != 1)) {
      paste0(", which is ", span_words(history$threshold * history$factor), " at the prices of ", forecast$to)
    },
    # A loss late in its year has a lower one, which is where the forecast starts.
    if (forecast$next_year$calendar$fall_in_year != 1) " (for a loss at mid-year)"
  )
}

inflation_words <- function(forecast) {
  history <- forecast$history
  if (!"index" %in% forecast$given) {
    return(if (forecast$inflation == 0) "none given" else paste0(big_number(100 * forecast$inflation), "% a year"))
  }
  yearly <- (history$factor[1] / history$development[1])^(1 / (forecast$to - history$year[1])) - 1
  paste0("by the index, ", big_number(round(100 * yearly, 2), 3), "% a year on average")
}

# The way from the plain average count to the expected one. The steps sum to their difference.
count_steps <- function(forecast) {
  history <- forecast$history
  average_over <- function(exposure) sum(history$losses) / sum(exposure) * forecast$exposure
  counts <- c(
    average_over(history$exposure), average_over(history$exposure * history$reported), forecast$count$steady,
    forecast$frequency
  )
  list(plain = counts[1], steps = stats::setNames(diff(counts), c("late reports", "thresholds", "drift")))
}

outlook_lines <- function(forecast) {
  count <- forecast$count
  # One number of decimals, so that the steps can be added up by eye.
  decimals <- max(2 - floor(log10(forecast$frequency)), 0)
  shown <- function(x, flag = "") {
    formatC(round(x, decimals) + 0, digits = decimals, width = 1, format = "f", flag = flag, big.mark = ",")
  }
  way <- count_steps(forecast)
  steps <- way$steps[abs(way$steps) > 1e-9 * way$plain | (names(way$steps) == "drift" & forecast$drift)]
  fit <- forecast$pooled
  c(
    Curve = if (!is.null(fit[["model"]])) {
      paste0(model_label(fit$model), " (", values_in_words(fit$coefficients, 4), "), taken as the right model")
    },
    `Expected count` = paste0(
      shown(forecast$frequency), " (95% interval ", shown(count$lower), " to ", shown(count$upper), ")"
    ),
    `Plain average` = paste0(
      shown(way$plain), " a year", if ("exposure" %in% forecast$given) paste(" at the exposure of", forecast$to)
    ),
    Difference = if (length(steps) > 0) enumerate(paste(shown(steps, "+"), "from", names(steps))),
    `Year to year` = paste0(
      "the count's variance is ", big_number(1 + forecast$frequency * forecast$next_year$shock, 3), " times its mean"
    ),
    `Drift in size` = if (forecast$drift) size_drift_words(forecast$size_drift),
    Drift = if (!forecast$drift) "none, as drift = FALSE"
  )
}

size_drift_words <- function(drift) {
  change <- round(100 * (drift$factor - 1))
  if (change == 0) return("under 1%")
  paste0(
    "a loss is ", abs(change), "% ", if (change > 0) "more" else "less", " likely to exceed ",
    big_number(drift$amount, 3), " than without drift"
  )
}

#' @rdname forecast_composite
#' @export
summary.composite_forecast <- function(object, ...) {
  found <- list(forecast = as_forecast(object, "object"), years = as.data.frame(object))
  structure(found, class = "summary.composite_forecast")
}

#' @export
print.summary.composite_forecast <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_forecast(x$forecast, digits)
  cat("\n")
  say(
    "By year. `factor` takes an amount to ", x$forecast$to, ", `share` is the part of the curve above that year's ",
    "threshold, and `as_if` is its count on the terms of ", x$forecast$to, "."
  )
  unused <- setdiff(c("exposure", "reported", "threshold"), x$forecast$given)
  print(in_columns(x$years[!names(x$years) %in% unused], digits), row.names = FALSE)
  print_notes(forecast_notes(x$forecast))
  invisible(x)
}

# Each column of numbers gets the decimals that show this many digits of its typical value.
in_columns <- function(table, digits) {
  for (name in setdiff(names(table)[vapply(table, is.numeric, NA)], "year")) {
    values <- table[[name]]
    sizes <- abs(values[is.finite(values) & values != 0])
    decimals <- if (all(sizes %% 1 == 0)) 0 else max(digits - 1 - floor(log10(stats::median(sizes))), 0)
    table[[name]] <- format(round(values, decimals), digits = 15, big.mark = ",", scientific = 8)
  }
  table
}
