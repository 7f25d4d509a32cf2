#' What a cover pays in a year
#'
#' The distribution of a year's payment under an excess-of-loss treaty, a stop loss, or no terms at
#' all, with its pure premium. There is no grid to choose and no simulation.
#'
#' @section Terms:
#' Each loss \eqn{X} gives \eqn{\min(\max(X - d, 0), u)} to the layer, for the `attachment` \eqn{d}
#' and the `limit` \eqn{u}. Of the year's total \eqn{S} the cover pays \eqn{\min(\max(S - D, 0), U)},
#' for the `aggregate_deductible` \eqn{D} and the `aggregate_limit` \eqn{U}.
#'
#' With \eqn{k} reinstatements \eqn{U} is \eqn{(k + 1)u}, so `aggregate_limit` can be left out. The
#' first \eqn{u} that the cover pays is reinstated at the first rate, the next at the second, and so
#' on, pro rata to the amount and not to the time. The `premium` is the initial one that, together
#' with the expected reinstatement premiums, equals the expected loss.
#'
#' @section Accuracy:
#' The expected loss and the premium are right to a relative 1e-6, and quantiles from 1% to 99.999%
#' to 1e-3, from 0.001 to 1,000,000 losses a year, and also where the mean is infinite. The masses at
#' zero and at multiples of the limit are kept. Each calculation is checked against one on a coarser
#' grid, and a warning says how far a figure may be off if it falls short. That happens for a cover so
#' remote that rounding hides its cost: one that pays less than about once in a million years, or in
#' 100,000 at a million losses a year.
#'
#' `pcomposite()` is right to about 1e-6, and to about 1e-4 of the nearer tail. Tail probabilities
#' below about 1e-9, or 1e-8 at a million losses a year, are not resolved: their quantiles and
#' logarithms are `NaN`, with a warning.
#'
#' @section Interval:
#' The 95% interval for the expected loss reflects the severity's uncertainty alone, as in
#' [layer_table()]. The frequency is taken as known. Without aggregate terms it is `frequency` times
#' the layer's interval. With them, each slice of the layer is weighted by the chance that the cover
#' ends up paying it, and the year is priced again with the frequency scaled to each end of the
#' interval for that weighted cost.
#'
#' @param dist A distribution, a fit, or a result of [average_composite()] or [conditional()].
#' @param frequency The mean number of losses a year from [`conditional(dist)`][conditional],
#'   whether or not they reach the layer. For a fit, these are the losses that would have been recorded.
#' @param dispersion The count's variance over its mean: 1 is Poisson, and more is negative binomial.
#' @param attachment,limit The layer of each loss: `limit` in excess of `attachment`.
#' @param aggregate_deductible,aggregate_limit The same for the year's total in the layer.
#' @param reinstatements The price of each reinstatement, as a share of the premium: `c(1, 0.5)` is
#'   two, at 100% and 50%. `numeric(0)` is none, and `NULL` is unlimited free ones.
#' @param x A result of `annual_loss()`.
#' @param probs,names As for [`quantile()`][risk].
#' @param row.names,optional As for [as.data.frame()].
#' @param ... For `plot()`, graphical parameters such as `main` and `xlim`. Otherwise not used.
#' @return An `annual_loss`. `mean()`, `quantile()`, [tvar()], [pcomposite()], [qcomposite()] and
#'   [rcomposite()] describe the year's payment, as do actuar's `VaR()` and `CTE()`. `plot()` shows
#'   the chance of exceeding each amount, with return periods. `as.data.frame()` gives one row:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `expected` | The expected payment |
#'   | `lower`, `upper` | Its 95% interval, or `NA` for a distribution without data |
#'   | `sd` | The payment's standard deviation |
#'   | `premium` | The initial pure premium, net of expected reinstatement premiums |
#'   | `rate_on_line` | `premium` over `limit`, or over a smaller `aggregate_limit`; `NA` with neither |
#'   | `p_attach` | The chance that the cover pays anything |
#'   | `p_exhaust` | The chance that it pays its whole aggregate limit |
#' @seealso [layer_table()] for the cost per loss.
#' @examples
#' set.seed(1)
#' severity <- average_composite(rlnormpareto(2000, sigma = 0.2, alpha = 1.3, theta = 1.2))
#' treaty <- annual_loss(
#'   severity, frequency = 200, dispersion = 3, attachment = 10, limit = 40,
#'   aggregate_deductible = 50, reinstatements = c(1, 1, 1)
#' )
#' treaty
#' as.data.frame(treaty)
#' plot(treaty)
#'
#' # The capital for the whole account, with each loss capped at 100.
#' gross <- annual_loss(severity, frequency = 200, limit = 100)
#' quantile(gross, 0.995) - mean(gross)
#' @export
annual_loss <- function(dist, frequency, dispersion = 1, attachment = 0, limit = Inf,
                        aggregate_deductible = 0, aggregate_limit = Inf, reinstatements = NULL) {
  dist <- ground_up(conditional(dist))
  if (missing(frequency)) abort("`frequency` is missing. Give the mean number of losses in a year.")
  terms <- read_cover(frequency, dispersion, attachment, limit, aggregate_deductible, aggregate_limit, reinstatements)
  found <- succeed(rust_annual(engine_dist(dist), terms, host))
  if (is.na(found$expected)) {
    abort(
      "The expected loss cannot be computed, as the tail of `dist` could not be integrated. ",
      "Give a `limit`, or use a built-in family."
    )
  }
  premium <- found$expected / (1 + found$reinstated)
  line <- min(terms$limit, terms$aggregate_limit)
  figures <- c(
    found["expected"], expected_ends(dist, terms, found), found["sd"],
    list(premium = premium, rate_on_line = if (line < Inf) premium / line else NA_real_),
    found[c("p_attach", "p_exhaust")]
  )
  shortfalls <- accuracy_notes(found)
  for (note in shortfalls) warn(note)
  structure(
    list(
      format = format_version, terms = terms, figures = figures, table = found$table,
      severity = dist_label(dist), window = dist$window,
      reaching = terms$frequency * exp(log_survival(dist, terms$attachment)),
      notes = c(shortfalls, price_notes(dist$source))
    ),
    class = "annual_loss"
  )
}

promised_error <- c(expected = 1e-6, quantile = 1e-3, chance = 1e-3)

accuracy_notes <- function(found) {
  c(
    if (isTRUE(found$expected_doubt > promised_error[["expected"]] * found$expected)) {
      paste0(
        "The expected loss of ", big_number(found$expected, 3), " may be off by ", big_number(found$expected_doubt, 1),
        ", which is more than the usual one part in a million",
        if (found$p_attach < 1e-4) ", as the cover pays so seldom that rounding hides its cost", "."
      )
    },
    if (found$quantile_doubt > promised_error[["quantile"]]) {
      paste0(
        "Quantiles may be off by ", big_number(100 * found$quantile_doubt, 1), "%, more than the usual 0.1%, as ",
        "no grid could resolve the year's total. The losses are nearly all of a few sizes, or the terms are extreme."
      )
    },
    if (found$chance_doubt > promised_error[["chance"]]) {
      paste(
        "The chances of a payment and of exhaustion are rough, as an aggregate term falls where the year's totals",
        "bunch too closely for any grid. The prices are not affected."
      )
    },
    if (is.na(found$sd)) "The standard deviation cannot be computed, as the tail is too heavy. Give a finite `limit`."
  )
}

# To first order the severity moves the expected payment only through the weighted cost of `found$slices`, and so
# does the frequency. Scaling it by the ends of that cost therefore gives the delta method, bent as the terms bend it.
expected_ends <- function(dist, terms, found) {
  slices <- found$slices[c("attachment", "limit")]
  cost <- sum(found$slices$weight * evaluate_dist(dist, "layer_cost", slices))
  ends <- cost_ends(dist, slices, cost, 0.95, found$slices$weight)
  at <- function(end) {
    if (is.na(end)) return(NA_real_)
    if (terms$frequency == 0 || end == 0) return(0)
    # With no mean to scale, the aggregate deductible is all that can come off.
    if (cost == Inf) return(max(terms$frequency * end - terms$aggregate_deductible, 0))
    if (end / cost == Inf) return(terms$aggregate_limit)
    succeed(rust_annual_expected(engine_dist(dist), terms, end / cost, host))
  }
  list(lower = min(at(ends$lower), found$expected), upper = max(at(ends$upper), found$expected))
}
