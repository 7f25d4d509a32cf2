#' What a mix of policies pays
#'
#' A severity describes a loss with no limit, but a treaty responds to what the policies beneath it
#' pay. `payments()` is the distribution of \eqn{\min(\max(sX - d, 0), u)}{min(max(sX - d, 0), u)}, for the
#' sum insured \eqn{s}, the deductible \eqn{d} and the limit \eqn{u} of a policy, given that this is
#' positive. \eqn{X} comes from [`conditional(dist)`][conditional], and does not depend on the policy.
#'
#' Each limit is an atom. Parameter uncertainty in `dist` carries through to intervals and predictive years.
#' A profile may have up to a million policies; beyond a few hundred, the density and the moments
#' other than the mean are right to about 1e-6, and a lower tail to an absolute 1e-10.
#'
#' @section The number of payments:
#' A `frequency` given to [annual_loss()] or [programme()] counts the positive payments. A forecast
#' keeps its own, less the losses that pay nothing.
#'
#' With `expected` the result has a `frequency()` of its own. The expected total is then taken as known,
#' so a [scenario][uncertainty] with larger payments has fewer of them.
#'
#' @param dist A distribution, a fit, an average, a forecast or an [exposure_curve()].
#' @param deductible,limit,sum_insured One value, or one for each policy or band. The limit applies to
#'   the payment, after the deductible, whereas `actuar::coverage()` applies its limit to the loss, before it.
#'   Give `sum_insured` where `dist` is a loss over the sum insured.
#' @param weights Each policy's share of the losses \eqn{X}, whether or not they pass its deductible.
#'   They are equal by default.
#' @param expected In place of `weights`, each policy's expected payments in a year, such as its premium
#'   times the loss ratio.
#' @param share The part of each payment that is kept, as after a quota share: one value, or one for each policy,
#'   as under a surplus treaty. The other arguments, `expected` too, are at 100%.
#' @param x A result of `payments()`.
#' @param ... Not used.
#' @return A distribution, which can be used as any `dist` argument. [pieces()] lists its atoms.
#'   `as.data.frame()` gives a row for each policy: its terms, its `weight`, the chance `p_payment` that
#'   a loss under it is paid, the expected `cost` that is kept of such a loss, paid or not, and its `share`.
#' @seealso [exposure_curve()], [programme()]
#' @examples
#' # A liability book in which four losses in five fall on policies with a limit of 5.
#' set.seed(1)
#' limit <- sample(c(5, 50), 2000, replace = TRUE, prob = c(0.8, 0.2))
#' paid <- pmin(runif(2000)^(-1 / 1.2), limit)
#' severity <- average_composite(paid, truncated_below = 1, censored = paid == limit)
#' book <- payments(severity, limit = c(5, 50), weights = c(0.8, 0.2))
#' book
#' layer_table(book, attachment = 5, limit = 20)
#'
#' # A property book, from its profile alone.
#' premium <- c(9e6, 5e6, 2e6)
#' property <- payments(exposure_curve(3), sum_insured = c(1e6, 5e6, 2e7), expected = 0.6 * premium)
#' frequency(property)
#' annual_loss(property, attachment = 2e6, limit = 8e6)
#' @export
payments <- function(dist, deductible = 0, limit = Inf, sum_insured = 1, weights = NULL, expected = NULL, share = 1) {
  warn_of_absent_columns()
  ground <- ground_up(conditional(dist))
  policies <- read_policies(deductible, limit, sum_insured, weights, expected, share)
  if (is_blend(ground$source) && !is.null(expected)) {
    # Each view needs its own number of losses to reach that total.
    paid <- function(view) payments(view, deductible, limit, sum_insured, expected = expected, share = share)
    return(over_views(ground, paid))
  }
  check_profile_size(ground, max(lengths(policies)))
  ramps <- list(weight = 1, slope = policies$sum_insured, offset = policies$deductible, base = 0, top = policies$limit)
  ramps$weight <- rep(1, max(lengths(policies)))
  each <- succeed(rust_policy_costs(engine_dist(ground), ramps))
  weights <- if (is.null(expected)) ramps$weight * policies$weights else loss_counts(policies$expected, each$cost)
  ramps$weight <- weights / sum(weights)
  paid <- sum(ramps$weight * each$chance)
  if (!(paid > least_paid_share)) {
    abort(
      "No policy ever pays, as no loss from `dist`, times `sum_insured`, exceeds its `deductible`. ",
      "Check that they are in the same unit."
    )
  }
  losses <- if (is.null(expected)) own_frequency(ground) else sum(weights)
  amounts <- c("slope", "offset", "top")
  found <- new_payments(ground, replace(ramps, amounts, lapply(ramps[amounts], `*`, policies$share)), paid, losses)
  found$kept <- policies$share
  found$is_total_known <- !is.null(expected)
  warn_of_unscaled_curve(ground, policies)
  found
}

# `losses` is the yearly number of ground losses, or NULL.
new_payments <- function(ground, ramps, share, losses) {
  found <- list(format = format_version, ground = ground, ramps = ramps, share = share)
  found$frequency <- if (!is.null(losses)) losses * share
  structure(found, class = c("composite_payments", "composite_dist"))
}

is_payments <- function(dist) inherits(dist, "composite_payments")

# What the policies, or the policies beneath those, were laid over.
beneath_policies <- function(dist) {
  source <- unconditioned(dist)
  if (is_payments(source)) beneath_policies(source$ground) else source
}

least_paid_share <- 1e-250
most_policies <- 1e6
# Each policy has its own copy of each atom of the ground loss, and these are all listed.
most_payment_atoms <- 2e7

read_policies <- function(deductible, limit, sum_insured, weights, expected, share) {
  if (!is.null(weights) && !is.null(expected)) {
    abort("Give `weights` or `expected`, not both: `expected` already tells each policy's share of the losses.")
  }
  policies <- list(deductible = deductible, limit = limit, sum_insured = sum_insured, share = share)
  shares <- if (is.null(expected)) list(weights = if (is.null(weights)) 1 else weights) else list(expected = expected)
  policies <- Map(read_policy_column, c(policies, shares), c(names(policies), names(shares)))
  sizes <- lengths(policies)
  if (!all(sizes %in% c(1, max(sizes)))) {
    abort(
      ticked(names(sizes)[sizes > 1]), " have lengths ", enumerate(whole_number(sizes[sizes > 1])),
      ". Give each one value, or one for each policy."
    )
  }
  if (!any(policies[[names(shares)]] > 0)) abort("`", names(shares), "` is zero for every policy. Give some a share.")
  policies
}

read_policy_column <- function(x, name) {
  x <- as_column(x, name)
  if (!length(x) || length(x) > most_policies) {
    abort(
      "`", name, "` has ", counted(length(x), "value"), ", but must have from 1 to the limit of ",
      whole_number(most_policies), ".", if (length(x) > 0) " Group the policies into bands."
    )
  }
  none <- switch(name, limit = " Use Inf for no limit.", deductible = " Use 0 for no deductible.")
  refuse_rows(is.na(x), name, "missing value", paste0("Fill them in, or leave those policies out.", none))
  refuse_rows(x < 0, name, "negative value", "Amounts and shares cannot be below zero.")
  if (name == "share") refuse_rows(x > 1, name, "value above 1", "Write 60% as 0.6.", "values above 1")
  if (name %in% c("limit", "sum_insured", "share")) {
    refuse_rows(x == 0, name, "zero", paste0("Such a policy pays nothing, so leave it out.", none))
  }
  is_extreme <- x > 0 & (x < term_sizes[1] | x > term_sizes[2]) & !(x == Inf & name == "limit")
  refuse_rows(is_extreme, name, "extreme value", "Each must lie from 1e-100 to 1e100, so check them and their unit.")
  x
}

check_profile_size <- function(ground, count) {
  if (count == 1) return(invisible())
  source <- unconditioned(ground)
  copied <- max(length(engine_atoms(ground)$amount), if (is_payments(source)) 20 * length(source$ramps$weight))
  if (count * copied <= most_payment_atoms) return(invisible())
  abort(
    counted(count, "policy", "policies"), " are too many for a `dist` with so many atoms or policies of its own. ",
    "Group them into at most ", counted(max(floor(most_payment_atoms / copied), 1), "band"), "."
  )
}

# The yearly number of ground losses under each policy that gives its expected payments.
loss_counts <- function(expected, cost) {
  refuse_rows(
    expected > 0 & cost == Inf, "expected", "policy whose mean payment is infinite",
    "No number of losses gives that total. Give each a `limit`.", "policies whose mean payment is infinite"
  )
  refuse_rows(
    expected > 0 & !(cost > least_paid_share * expected), "expected", "positive value for a policy that never pays",
    "No loss exceeds the `deductible` there. Check it and `sum_insured`.", "positive values for policies that never pay"
  )
  ifelse(expected > 0 & cost > 0, expected / cost, 0)
}

warn_of_unscaled_curve <- function(ground, policies) {
  is_in_money <- any(policies$limit > 1 & policies$limit < Inf)
  if (is_exposure_curve(unconditioned(ground)) && all(policies$sum_insured == 1) && is_in_money) {
    warn("An exposure curve's losses are at most 1, so a `limit` above 1 changes nothing. Give `sum_insured`.")
  }
}

payments_uncertainty <- function(dist) {
  ground <- year_uncertainty(dist$ground, isTRUE(dist$is_rate_known))
  if (is.null(ground)) return(NULL)
  uncertainty <- list(kind = "payments", of = ground, best = engine_dist(dist))
  if (isTRUE(dist$is_total_known)) list(kind = "known_total", of = uncertainty, mean = mean(dist)) else uncertainty
}

# Each policy's terms at 100%. Payments saved in format 3 keep the whole.
policy_terms <- function(dist) {
  kept <- if (is.null(dist$kept)) 1 else dist$kept
  ramps <- dist$ramps
  list(deductible = ramps$offset / kept, limit = ramps$top / kept, sum_insured = ramps$slope / kept, share = kept)
}

#' @rdname payments
#' @export
as.data.frame.composite_payments <- function(x, ...) {
  ramps <- as_dist(x, "x")$ramps
  each <- succeed(rust_policy_costs(engine_dist(x$ground), ramps))
  terms <- policy_terms(x)
  data.frame(
    terms[names(terms) != "share"], weight = ramps$weight, p_payment = each$chance, cost = each$cost, terms["share"]
  )
}
