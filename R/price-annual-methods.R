is_annual <- function(x) has_class(x, "annual_loss")

# As evaluate_dist(), for a year's payment.
evaluate_annual <- function(year, what, arguments, lower_tail = TRUE, log = FALSE) {
  table <- check_format(year, "dist")$table
  arguments[[1]] <- as_numbers(arguments[[1]], names(arguments))
  lower_tail <- check_flag(lower_tail, "lower.tail")
  log <- check_flag(log, "log.p")
  found <- succeed(rust_annual_measure(table, what, arguments, lower_tail, log, host))
  if (is.list(found)) {
    probabilities <- if (log) exp(arguments[[1]]) else arguments[[1]]
    warn("NaNs produced, as ", shortfall_words(table, if (what != "p") probabilities))
    return(found$with_nan)
  }
  is_faint <- function(q) found < table$least_tail & q > 0 & q < table$limit
  if (what == "p" && !lower_tail && !log && any(is_faint(arguments$q), na.rm = TRUE)) {
    warn("Some of these chances are rough, as ", shortfall_words(table))
  }
  found
}

shortfall_words <- function(table, probabilities = NULL) {
  if (any(probabilities < 0 | probabilities > 1, na.rm = TRUE)) return("a probability must be from 0 to 1.")
  if (max(table$amount) > 1e279) return("the tail is so heavy that the amounts pass the range of a double.")
  paste("a tail probability below", number(table$least_tail, 1), "is not resolved for this year.")
}

#' @rdname annual_loss
#' @export
mean.annual_loss <- function(x, ...) {
  check_no_dots(...)
  check_format(x, "x")$figures$expected
}

#' @rdname annual_loss
#' @export
quantile.annual_loss <- function(x, probs = seq(0, 1, 0.25), names = TRUE, ..., interval = FALSE, level = 0.95) {
  check_no_dots(...)
  probs <- check_within(probs, "probs", 0, 1)
  fit <- evaluate_annual(x, "q", list(probs = probs))
  if (!check_flag(interval, "interval")) return(by_percentage(fit, probs, names))
  probs <- as.vector(probs)
  data.frame(prob = probs, fit = as.vector(fit), quantile_ends(x, probs, as.vector(fit), check_level(level)))
}

quantile_ends <- function(year, probs, fit, level) {
  if (is.null(year$dist)) {
    abort("`x` was saved without its severity, which `interval` needs. Call annual_loss() again.")
  }
  doubt <- year_doubt(year$dist, year$is_rate_known)
  if (is.null(doubt)) return(list(lower = fit * NA, upper = fit * NA))
  ends <- succeed(if (is.null(year$simulation)) {
    rust_annual_quantile_ends(doubt, year$terms, 1 - probs, level, host)
  } else {
    rust_share_quantile_ends(doubt, year$terms, year$simulation, 1 - probs, level, host)
  })
  if (any(is.na(ends$lower) & !is.na(fit))) {
    warn("NaNs produced, as an interval is not resolved within about 1e-6 of a probability of 0 or 1.")
  }
  # A remote predictive quantile can lie beyond the range of the true one, and is left there.
  if (!year$predictive) ends <- list(lower = pmin(ends$lower, fit), upper = pmax(ends$upper, fit))
  list(lower = ends$lower, upper = pmin(ends$upper, year$table$limit))
}

#' @exportS3Method actuar::VaR
VaR.annual_loss <- function(x, ...) VaR.composite_dist(x, ...) # nolint: object_name.

#' @exportS3Method actuar::CTE
CTE.annual_loss <- function(x, ...) CTE.composite_dist(x, ...) # nolint: object_name.

#' @rdname annual_loss
#' @export
as.data.frame.annual_loss <- function(x, row.names = NULL, optional = FALSE, ...) {
  figures <- check_format(x, "x")$figures
  # A year saved in format 2 has no loading.
  if (is.null(figures$loaded_premium)) figures$loaded_premium <- figures$premium
  as.data.frame(figures, row.names = row.names, optional = optional)
}
