#' What a cover would have paid in each past year
#'
#' The experience of a forecast's listing under a cover, at the prices of the year that is priced. It uses no model,
#' so it is the figure to set beside [annual_loss()].
#'
#' The aggregate terms apply to the losses that are listed, and the payment is then divided by the share `reported`.
#' Reinstatements set the aggregate limit, and their premiums are not taken off. A censored loss counts at its listed
#' amount. The printed total is the sum of `cost` over the sum of `exposure`.
#'
#' @param forecast A result of [forecast_composite()].
#' @inheritParams annual_loss
#' @param x A result of `burning_cost()`.
#' @param ... Graphical parameters, such as `main`.
#' @return A data frame with a row for each year of the history:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `year`, `exposure` | As given. Without exposures, each year has 1 |
#'   | `losses` | How many reach the layer |
#'   | `cost` | What the cover would have paid, over `reported`; `NA` where that is zero |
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
  history <- as_forecast(forecast, "forecast")$history
  terms <- read_cover(0, 1, attachment, limit, aggregate_deductible, aggregate_limit, reinstatements)
  claims <- forecast$data
  weights <- claim_weights(claims)
  by_year <- function(values) sum_by(weights * values, forecast$place, nrow(history))
  within <- function(amounts, from, width) pmin(pmax(amounts - from, 0), width)
  in_layer <- within(claims$left, terms$attachment, terms$limit)
  paid <- within(by_year(in_layer), terms$aggregate_deductible, terms$aggregate_limit)
  cost <- ifelse(history$reported > 0, paid / history$reported, NA)
  threshold <- history$threshold * history$factor
  columns <- list(
    year = history$year, exposure = history$exposure, losses = by_year(in_layer > 0), cost = cost,
    rate = ifelse(history$exposure > 0, cost / history$exposure, NA),
    complete = threshold <= terms$attachment | is_same_amount(threshold, terms$attachment)
  )
  open <- sum(weights[claims$right == Inf & in_layer < terms$limit])
  new_table(
    "burning_cost", columns,
    terms = terms, to = forecast$to, exposure = if ("exposure" %in% forecast$given) forecast$exposure,
    notes = c(
      if (open > 0) {
        paste0("The cost may be too low, as ", counted(open, "censored loss", "censored losses"), " may be larger.")
      },
      forecast$notes
    )
  )
}

is_whole_burning_cost <- function(x) {
  !is.null(attr(x, "terms")) && all(c("year", "exposure", "cost", "rate", "complete") %in% names(x)) && nrow(x) > 0
}

burning_rate <- function(table) {
  is_known <- !is.na(table$cost)
  sum(table$cost[is_known]) / sum(table$exposure[is_known])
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
    attr(x, "notes")
  ))
  invisible(x)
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
