is_annual <- function(x) has_class(x, "annual_loss")

# As evaluate_dist(), for a year's payment.
evaluate_annual <- function(year, what, arguments, lower_tail = TRUE, log = FALSE) {
  table <- check_format(year, "dist")$table
  arguments[[1]] <- as_numbers(arguments[[1]], names(arguments))
  lower_tail <- check_flag(lower_tail, "lower.tail")
  log <- check_flag(log, "log.p")
  measure_of <- function(table) succeed(rust_annual_measure(table, what, arguments, lower_tail, log, host))
  found <- measure_of(table)
  if (is.list(found)) {
    probabilities <- if (log) exp(arguments[[1]]) else arguments[[1]]
    warn("NaNs produced, as ", shortfall_words(table, if (what != "p") probabilities))
    return(found$with_nan)
  }
  if (!is.null(year$gross_table)) found <- within_gross(found, measure_of(year$gross_table), what, lower_tail)
  if (what == "p" && !lower_tail && !log) warn_of_faint_chances(found, arguments$q, table)
  found
}

warn_of_faint_chances <- function(chances, amounts, table) {
  if (any(chances < table$least_tail & amounts > 0 & amounts < table$limit, na.rm = TRUE)) {
    warn("Some of these chances are rough, as ", shortfall_words(table))
  }
}

# A part of a programme is never more than the gross, though the error of its simulation could say so.
within_gross <- function(found, gross, what, lower_tail) {
  gross <- unlist(gross, use.names = FALSE)
  is_beyond <- which(if (what == "p" && lower_tail) found < gross else found > gross)
  replace(found, is_beyond, gross[is_beyond])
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

check_has_severity <- function(year, name, purpose) {
  if (!is.null(year$dist)) return(invisible())
  abort("`", name, "` was saved without its severity, which ", purpose, " needs. Call annual_loss() again.")
}

quantile_ends <- function(year, probs, fit, level) {
  check_has_severity(year, "x", "`interval`")
  if (is.null(year$simulation)) return(around_quantiles(year, fit, exact_quantile_ends(year, probs, level)))
  around_quantiles(year, fit, simulated_quantile_ends(year, probs, level)[[year$simulation$party]])
}

annual_tvar_table <- function(year, probs, fit, level) {
  check_has_severity(year, "dist", "`interval`")
  if (!is.null(year$simulation)) {
    abort("`dist` is simulated, as its layers have aggregate terms, so its TVaR has no `interval`. Its quantiles do.")
  }
  ends <- exact_quantile_ends(year, probs, check_level(level), is_tvar = TRUE)
  data.frame(prob = probs, fit = fit, around_quantiles(year, fit, ends))
}

# NULL for a year that rests on no data.
exact_quantile_ends <- function(year, probs, level, is_tvar = FALSE) {
  uncertainty <- year_uncertainty(year$dist, year$is_rate_known)
  if (is.null(uncertainty)) return(NULL)
  succeed(rust_annual_quantile_ends(uncertainty, year$terms, 1 - probs, is_tvar, level, host))
}

around_quantiles <- function(year, fit, ends) {
  if (is.null(ends)) return(list(lower = fit * NA, upper = fit * NA))
  if (any(is.na(ends$lower) & !is.na(fit))) {
    warn("NaNs produced, as an interval is not resolved within about 1e-6 of a probability of 0 or 1.")
  }
  # A remote predictive quantile can lie beyond the range of the true one, and is left there.
  if (!year$predictive) ends <- list(lower = pmin(ends$lower, fit), upper = pmax(ends$upper, fit))
  list(lower = ends$lower, upper = pmin(ends$upper, year$table$limit))
}

# The default method would take the list for a sample.
#' @importFrom stats median
#' @export
median.annual_loss <- function(x, na.rm = FALSE, ...) quantile(x, 0.5, names = FALSE, ...)

#' @export
frequency.annual_loss <- function(x, ...) {
  check_no_dots(...)
  check_format(x, "x")$terms$frequency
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
  figures$best_estimate <- best_estimate(x)
  as.data.frame(figures, row.names = row.names, optional = optional)
}
