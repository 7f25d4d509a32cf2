#' What a cover would have paid in each past year
#'
#' The experience of a forecast's listing under a cover, at the prices of the year that is priced. It uses no model,
#' so it is the figure to set beside [annual_loss()].
#'
#' A year's total in the layer is divided by its share `reported` and scaled to the exposure of `to`. The aggregate
#' terms apply to that amount, so no year pays more than the aggregate limit at that exposure. Reinstatements set the
#' aggregate limit, and their premiums are not taken off. A censored loss counts at its listed amount.
#'
#' The printed total is the sum of `cost` over the sum of `exposure`, in which a year that is at least 75% reported
#' counts in full. One that is 50% reported or less counts by that share, as in the Cape Cod method, and between the
#' two the weight is linear.
#'
#' Under [payments()] each listed loss bears the policies' deductible, their largest limit and their `share`. A listing
#' does not say on which policy a loss fell, so deductibles, sums insured or shares that differ are refused.
#'
#' @param forecast A result of [forecast_composite()], or [payments()] of one.
#' @inheritParams annual_loss
#' @param x A result of `burning_cost()`.
#' @param ... Graphical parameters, such as `main`.
#' @return A data frame with a row for each year of the history:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `year`, `exposure` | As given. Without exposures, each year has 1 |
#'   | `losses` | How many reach the layer |
#'   | `cost` | What the cover would have paid, scaled back to that year's exposure; `NA` where `reported` is zero |
#'   | `rate` | `cost` over `exposure` |
#'   | `complete` | `FALSE` where the indexed threshold, at the middle of that year, lies above the attachment |
#' @examples
#' set.seed(1)
#' year <- rep(2015:2026, rpois(12, 20))
#' loss <- rlnormpareto(length(year), sigma = 0.6, alpha = 1.6, theta = 8e5) * 1.04^(year - 2027)
#' book <- forecast_composite(loss, year, to = 2027, threshold = 5e5, inflation = 0.04)
#' past <- burning_cost(book, attachment = 750000, limit = 1e6)
#' past
#' plot(past)
#' @export
burning_cost <- function(forecast, attachment = 0, limit = Inf, aggregate_deductible = 0, aggregate_limit = Inf,
                         reinstatements = NULL) {
  warn_of_absent_columns()
  is_dist <- has_class(forecast, "composite_dist")
  as_forecast(if (is_dist) beneath_policies(as_dist(forecast, "forecast")) else forecast, "forecast")
  listed <- listed_payments(forecast)
  if (is.null(listed)) abort("`forecast` has no burning cost, as ", untold_words, " Give payments() one of each.")
  terms <- read_cover(0, 1, attachment, limit, aggregate_deductible, aggregate_limit, reinstatements)
  open <- open_losses(listed, terms)
  structure(past_costs(listed, terms), notes = c(
    if (open > 0) {
      paste0("The cost may be too low, as ", counted(open, "censored loss", "censored losses"), " may be larger.")
    },
    if (ignores_mix(listed, terms)) paste0("The cost is that of", mix_words),
    listed$forecast$notes
  ))
}

past_costs <- function(listed, terms) {
  forecast <- listed$forecast
  history <- forecast$history
  by_year <- function(values) sum_by(claim_weights(forecast$data) * values, forecast$place, nrow(history))
  within <- function(amounts, from, width) pmin(pmax(amounts - from, 0), width)
  in_layer <- within(listed$pay(forecast$data$left), terms$attachment, terms$limit)
  growth <- ifelse(history$exposure > 0, forecast$exposure / history$exposure, 1)
  developed <- ifelse(history$reported > 0, by_year(in_layer) / history$reported, NA)
  cost <- within(developed, terms$aggregate_deductible / growth, terms$aggregate_limit / growth)
  threshold <- listed$pay(history$threshold * history$factor)
  columns <- list(
    year = history$year, exposure = history$exposure, losses = by_year(in_layer > 0), cost = cost,
    rate = ifelse(history$exposure > 0, cost / history$exposure, NA),
    complete = threshold <= terms$attachment | is_same_amount(threshold, terms$attachment)
  )
  new_table(
    "burning_cost", columns,
    terms = terms, to = forecast$to, exposure = if ("exposure" %in% forecast$given) forecast$exposure,
    reported = history[c("year", "reported")]
  )
}

is_whole_burning_cost <- function(x) {
  has_columns <- all(c("year", "exposure", "cost", "rate", "complete") %in% names(x))
  !is.null(attr(x, "terms")) && has_columns && nrow(x) > 0 && !anyDuplicated(x$year)
}

# Rows of several tables have no one title or total.
#' @export
rbind.burning_cost <- function(...) {
  plain <- function(x) if (has_class(x, "burning_cost")) new_table(NULL, c(x)) else x
  do.call(rbind, lapply(list(...), plain))
}

#' @export
frequency.burning_cost <- function(x, ...) {
  abort("frequency() does not apply to a burning cost. Use its column `losses`, or frequency() of the forecast.")
}

# Up to the first share reported a year counts by that share, and from the second in full.
partly_reported <- c(0.5, 0.75)

year_weights <- function(table) {
  history <- attr(table, "reported")
  if (is.null(history)) return(rep(1, nrow(table)))
  reported <- history$reported[match(table$year, history$year)]
  stats::approx(c(0, partly_reported), c(0, partly_reported[1], 1), reported, rule = 2)$y
}

burning_rate <- function(table) {
  is_known <- !is.na(table$cost)
  weights <- year_weights(table)[is_known]
  sum(weights * table$cost[is_known]) / sum(weights * table$exposure[is_known])
}

layer_words <- function(terms, words = function(amount) big_number(amount, 10)) {
  if (terms$limit == Inf && terms$attachment == 0) return("all losses")
  paste(if (terms$limit < Inf) words(terms$limit) else "unlimited", "xs", words(terms$attachment))
}

#' @export
print.burning_cost <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  shown <- in_columns(as.data.frame(x), digits)
  if (!is_whole_burning_cost(x)) {
    print(shown, row.names = FALSE, ...)
    return(invisible(x))
  }
  terms <- attr(x, "terms")
  aggregate <- c(
    if (terms$aggregate_deductible > 0) paste("an aggregate deductible of", big_number(terms$aggregate_deductible, 10)),
    if (terms$aggregate_limit < Inf) paste("an aggregate limit of", big_number(terms$aggregate_limit, 10))
  )
  say(
    "Burning cost of ", layer_words(terms), if (length(aggregate) > 0) paste(", with", enumerate(aggregate)),
    ", at the prices of ", attr(x, "to")
  )
  shown$complete <- ifelse(x$complete, "yes", "no *")
  # Without exposures these would only repeat the cost.
  if (is.null(attr(x, "exposure"))) shown[c("exposure", "rate")] <- NULL
  print(shown, row.names = FALSE, ...)
  cat("\n")
  print_labelled(c(
    Total = total_words(x, x, digits),
    `Complete years alone` = if (any(x$complete) && !all(x$complete)) total_words(x, x[x$complete, ], digits)
  ))
  print_notes(c(
    if (!all(x$complete)) {
      paste0(
        "* Incomplete: in ", year_words(x$year[!x$complete]), " the indexed threshold lies above the attachment, so ",
        "losses that would now reach the layer were not listed, and the cost is too low."
      )
    },
    scaling_notes(x), attr(x, "notes")
  ))
  invisible(x)
}

scaling_notes <- function(table) {
  weights <- year_weights(table)
  is_partial <- weights < 1 & !is.na(table$cost)
  exposure <- attr(table, "exposure")
  c(
    if (any(is_partial)) {
      paste0(
        "As little is reported so far, the total gives ", year_words(table$year[is_partial]), " a weight of ",
        span_words(100 * weights[is_partial], 2), "%."
      )
    },
    if (has_aggregate_terms(attr(table, "terms")) && any(table$exposure != exposure)) {
      paste0("Each year is scaled to the exposure of ", attr(table, "to"), " before the aggregate terms apply.")
    }
  )
}

total_words <- function(table, rows, digits) {
  rate <- burning_rate(rows)
  exposure <- attr(table, "exposure")
  if (is.null(exposure)) return(paste(big_number(rate, digits), "a year"))
  paste0(
    "a rate of ", big_number(rate, digits), if (isTRUE(rate < 1)) paste0(" (", big_number(100 * rate, 3), "%)"),
    ", or ", big_number(rate * exposure, digits), " at the exposure of ", attr(table, "to")
  )
}
