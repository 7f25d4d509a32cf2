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
#' @section Uncertainty:
#' The 95% interval measures parameter uncertainty. It is the range of the expected loss over the
#' [scenarios][uncertainty], each priced under the cover's terms. A `frequency` that is given is taken as known.
#'
#' Where losses are few, the fitted curve alone understates the remote years: an error in it raises the
#' chance of a large loss more than it lowers it. With `predictive = TRUE` the year is the mixture of the
#' scenarios' years. Its figures are right to about 1e-3, and tail probabilities below about 1e-6 are not
#' resolved. The prior favours heavy tails, so for light-tailed losses its remote quantiles can be several
#' times too high: read their intervals.
#'
#' Without a limit the predictive mean is infinite if any scenario's is. The premiums then rest on
#' `best_estimate`, and the printout marks such figures with a star.
#'
#' @section Loading:
#' `loading` names at most one principle, which gives a loaded cost of the year's payment \eqn{Y}, and may
#' name `expenses`, a share of the premium.
#'
#' | Name | Its value | Loaded cost |
#' |---|---|---|
#' | `sd` | A number of standard deviations | The mean plus that many |
#' | `capital` | A rate | The mean, plus that rate on the 99.5% TVaR less the mean |
#' | `hazard` | An index \eqn{r} from 1 to 20 | The integral of \eqn{P(Y > y)^{1/r}}{P(Y > y)^(1 / r)} |
#'
#' `loaded_premium` is `premium` times the loaded cost over `expected`, and over 1 less `expenses`. Where a
#' principle has no finite value it is `Inf`, and a warning says why. Under `hazard`, years too rare to be
#' resolved are extrapolated, with a warning if that may matter.
#'
#' Where reinstatements are paid, this is not the premium of Sundt (1991) or Mata (2000). They apply the
#' principle with the random reinstatement premiums included. Here it loads the payment alone, and the
#' initial and the reinstatement premiums rise in proportion.
#'
#' @param dist A distribution, a fit, or a result of [average_composite()], [forecast_composite()],
#'   [payments()] or [conditional()].
#' @param frequency The mean number of losses a year from [`conditional(dist)`][conditional],
#'   whether or not they reach the layer. For a fit, these are the losses that would have been recorded.
#'   A forecast needs none. One that is given replaces its count, which is then Poisson and known.
#' @param dispersion The count's variance over its mean: 1 is Poisson, and more is negative binomial.
#'   What exceeds 1 is added to a forecast's own.
#' @param attachment,limit The layer of each loss: `limit` in excess of `attachment`.
#' @param aggregate_deductible,aggregate_limit The same for the year's total in the layer.
#' @param reinstatements The price of each reinstatement, as a share of the premium: `c(1, 0.5)` is
#'   two, at 100% and 50%. `numeric(0)` is none, and `NULL` is unlimited free ones. Or a slip's
#'   wording: `"2@@100%"`, `"1@@100%, 1@@50%"`, `"1 free"`, `"none"` or `"unlimited"`.
#' @param predictive Whether the year's distribution allows for parameter uncertainty. The default is
#'   `TRUE` for a forecast or a [blend()], and otherwise `FALSE`.
#' @param loading A named vector such as `c(sd = 0.2, expenses = 0.1)`. See the section on loading.
#' @param x,object A result of `annual_loss()`.
#' @param probs,names As for [`quantile()`][risk].
#' @param interval,level With `interval = TRUE`, `quantile()` gives the columns `prob`, `fit`, `lower`
#'   and `upper`: the range of the true quantile, at this level.
#' @param row.names,optional As for [as.data.frame()].
#' @param ... For `plot()`, graphical parameters such as `main` and `xlim`. Otherwise not used.
#' @return An `annual_loss`. `mean()`, `median()`, `quantile()`, [tvar()], [moment()], [limited_mean()],
#'   [pcomposite()], [qcomposite()] and [rcomposite()] describe the year's payment, as do actuar's `VaR()`
#'   and `CTE()`. `frequency()` gives its mean number of losses, and [`simulate()`][simulate-years] a table
#'   of years or of losses. `plot()` shows the chance of exceeding each amount, with return periods.
#'   `as.data.frame()` gives one row:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `expected` | The expected payment |
#'   | `lower`, `upper` | Its 95% interval, or `NA` for a distribution without data |
#'   | `sd` | The payment's standard deviation |
#'   | `premium` | The initial pure premium, net of expected reinstatement premiums |
#'   | `rate_on_line` | `premium` over `limit`, or over a smaller or a stop loss's `aggregate_limit`; else `NA` |
#'   | `p_attach` | The chance that the cover pays anything |
#'   | `p_exhaust` | The chance that it pays its whole aggregate limit |
#'   | `loaded_premium` | The initial premium under the `loading`, or `premium` without one |
#'   | `best_estimate` | The expected payment without parameter uncertainty, as with `predictive = FALSE` |
#'
#'   A stop loss here has an aggregate deductible and limit and no `reinstatements`, and either attaches at 0 or
#'   has an aggregate limit that is no multiple of `limit`.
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
#' @order 1
#' @name annual_loss
#' @export
annual_loss <- function(dist, frequency, dispersion = 1, attachment = 0, limit = Inf, aggregate_deductible = 0,
                        aggregate_limit = Inf, reinstatements = NULL, predictive = NULL, loading = NULL) {
  warn_of_absent_columns()
  basis <- read_basis(dist, if (!missing(frequency)) frequency, predictive)
  terms <- read_cover(
    basis$frequency, dispersion, attachment, limit, aggregate_deductible, aggregate_limit, reinstatements
  )
  loading <- read_loading(loading)
  with_loading(price_year(basis, terms), loading)
}

# What a year is priced from: the severity, the count, and the uncertainty in them.
read_basis <- function(dist, frequency, predictive) {
  dist <- ground_up(conditional(dist))
  is_rate_known <- !is.null(frequency)
  if (!is_rate_known) frequency <- own_frequency(dist)
  if (is.null(frequency)) abort("`frequency` is missing. Give the mean number of losses in a year.")
  uncertainty <- year_uncertainty(dist, is_rate_known)
  beneath <- beneath_policies(dist)
  if (is.null(predictive)) predictive <- is_forecast(beneath) || is_blend(beneath)
  predictive <- check_flag(predictive, "predictive")
  list(
    dist = dist, frequency = frequency, is_rate_known = is_rate_known, uncertainty = uncertainty,
    predictive = predictive && !is.null(uncertainty)
  )
}

year_uncertainty <- function(dist, is_rate_known) {
  if (is_rate_known && is_blend(beneath_policies(dist))) return(engine_uncertainty(with_views_in_proportion(dist)))
  # In a programme's ceded or net part, what is known is the rate of the losses beneath.
  is_part <- !is.null(unconditioned(dist)[["party"]])
  if (is_rate_known && !is_part) at_known_rate(engine_uncertainty(dist)) else engine_uncertainty(dist)
}

price_year <- function(basis, terms) {
  dist <- basis$dist
  found <- succeed(rust_annual(engine_dist(dist), basis$uncertainty, terms, basis$predictive, host))
  shortfalls <- accuracy_notes(found)
  for (note in shortfalls) warn(note)
  year <- structure(
    list(
      format = format_version, terms = terms, table = found$table, severity = dist_label(dist), window = dist$window,
      reaching = terms$frequency * exp(log_survival(dist, terms$attachment)), dist = dist,
      is_rate_known = basis$is_rate_known, predictive = basis$predictive, in_scenarios = found$in_scenarios
    ),
    class = "annual_loss"
  )
  best <- if (basis$predictive) mean(at_best_estimate(year)) else found$expected
  year$figures <- year_figures(found, terms, best)
  year$notes <- c(
    shortfalls, warn_of_unrecorded(dist, terms$attachment), mean_note(year, found), basis_notes(dist)
  )
  year
}

year_figures <- function(found, terms, best = found$expected) {
  premium <- (if (found$expected == Inf) best else found$expected) / (1 + found$reinstated)
  ends <- c(min(found$lower, found$expected), min(max(found$upper, found$expected), terms$aggregate_limit))
  ends[is.na(ends)] <- NA
  c(
    list(expected = found$expected, lower = ends[1], upper = ends[2], sd = found$sd, premium = premium),
    list(rate_on_line = premium / line_of(terms)), found[c("p_attach", "p_exhaust")],
    list(loaded_premium = premium, best_estimate = best)
  )
}
