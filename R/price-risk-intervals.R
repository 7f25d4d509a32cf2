# A quantile or a tail value with its interval, beside the data's own.

# `what` is "q" or "tvar".
risk_table <- function(dist, what, probs, fit, level) {
  level <- check_level(level)
  table <- data.frame(prob = as.vector(probs), fit = as.vector(fit))
  table[c("lower", "upper")] <- list(table$fit * NA)
  rows <- which(!is.na(table$fit))
  uncertainty <- engine_uncertainty(dist)
  if (!is.null(uncertainty)) table[rows, c("lower", "upper")] <- risk_ends(uncertainty, what, table[rows, ], level)
  if (!is.null(unconditioned(dist)$data$left)) {
    table$experience <- replace(table$fit * NA, rows, risk_experience(dist, what, table$prob[rows]))
  }
  table
}

risk_ends <- function(uncertainty, what, rows, level) {
  ends <- succeed(rust_risk_ends(uncertainty, rows$prob, what == "tvar", level, host))
  # Scenarios do not reach the very ends of the range.
  is_end <- rows$prob == 1 | (rows$prob == 0 & what == "q")
  ends <- lapply(ends, function(end) ifelse(is_end, ifelse(rows$fit %in% c(0, Inf), rows$fit, NA), end))
  list(lower = pmin(ends$lower, rows$fit), upper = pmax(ends$upper, rows$fit))
}

risk_experience <- function(dist, what, probs) {
  window <- dist_window(dist)
  if (is_unrecorded(unconditioned(dist), window)) return(NA)
  found <- succeed(rust_risk_experience(unconditioned(dist)$data, window, probs, what == "tvar"))
  replace(found, is.nan(found), NA)
}
