# Amounts that were rounded to a coarse unit. Taken as exact, a pile of them on each year's indexed threshold would
# distort the curve between the thresholds, and so each year's count. The curve is fitted to them spread out again.

# A finer unit than this share of the median loss moves no price.
finest_rounding <- 0.02
# The unit must divide this share of the tied amounts, and of all the losses. Fixed settlements have no such unit.
least_round_ties <- 0.8
least_round_losses <- 0.25
fewest_round_amounts <- 4
# With this share of the losses rounded, the threshold was too.
all_but_few <- 0.95
# The log-likelihood by which the losses must show that they were rounded before the threshold was applied.
least_rounding_evidence <- 2
# A row that stands for several losses is split, into so many rows in all.
most_spread_rows <- 1e6
# Coarse rounding ties some of any this many losses, so a longer listing need not be searched whole.
sampled_for_ties <- 5000

is_multiple <- function(amounts, unit) amounts > unit / 2 & abs(amounts / unit - round(amounts / unit)) < 1e-6

# NULL if the amounts are not rounded, or only finely.
rounding_unit <- function(amounts, weights) {
  some <- seq.int(1, length(amounts), length.out = min(length(amounts), sampled_for_ties))
  if (!anyDuplicated(amounts[some]) && all(weights < 2)) return(NULL)
  tied <- sort(unique(amounts[duplicated(amounts) | weights >= 2]))
  tied <- tied[c(TRUE, diff(log(tied)) > known$rounding_noise)]
  if (length(tied) < 2) return(NULL)
  unit <- min(diff(tied))
  if (mean(is_multiple(tied, unit)) < least_round_ties) return(NULL)
  is_round <- is_multiple(amounts, unit)
  is_common <- sum(weights[is_round]) >= least_round_losses * sum(weights) &&
    length(unique(round(amounts[is_round] / unit))) >= fewest_round_amounts
  if (is_common && unit >= finest_rounding * weighted_median(amounts, weights)) unit
}

# The Pareto index of the losses within a factor of 2 of where each starts.
index_near <- function(amounts, starts, weights) {
  sum(weights[amounts < 2 * starts]) / sum(weights * log(pmin(amounts / starts, 2)))
}

# Adds the `rounding` unit, each loss's `spread` amount in its own year's money, and the `fitted` claims.
with_rounding <- function(listing) {
  is_exact <- replace(rep(TRUE, length(listing$listed)), which(listing$claims$right == Inf), FALSE)
  unit <- rounding_unit(listing$listed[is_exact], claim_weights(listing$claims)[is_exact])
  if (is.null(unit)) return(c(listing, list(spread = listing$listed, fitted = listing$claims)))
  weights <- claim_weights(listing$claims)
  pieces <- pmin(ceiling(weights), max(most_spread_rows %/% length(weights), 1))
  rows <- rep(seq_along(weights), pieces)
  by_loss <- c("rows", "day", "place", "listed")
  factor <- (listing$claims$left / listing$listed)[rows]
  listing[by_loss] <- lapply(listing[by_loss], `[`, rows)
  weights <- (weights / pieces)[rows]
  is_round <- is_exact[rows] & is_multiple(listing$listed, unit)
  if (sum(weights[is_round]) >= all_but_few * sum(weights[is_exact[rows]])) {
    listing$history$threshold <- rounded_thresholds(listing, unit, weights)
  }
  starts <- pmin(listing$history$threshold[listing$place], listing$listed)
  spread <- spread_amounts(listing, unit, weights, starts, is_round)
  claims_of <- function(amounts) {
    read_claims(amounts * factor, if (any(weights != 1)) weights, starts * factor, NULL, !is_exact[rows])
  }
  listing$claims <- claims_of(listing$listed)
  c(listing, list(rounding = unit, spread = spread, fitted = claims_of(spread)))
}

# Where each year's losses truly start. If the threshold was applied to the rounded amounts, that is half a unit under
# the lowest one listed, and about twice as many losses lie on it.
rounded_thresholds <- function(listing, unit, weights) {
  stated <- listing$history$threshold
  edges <- ifelse(stated > 0, (ceiling(stated / unit - 1e-6) - 0.5) * unit, 0)
  rows <- which((edges < stated)[listing$place])
  top <- edges[listing$place[rows]] + unit
  is_above <- listing$listed[rows] > top
  index <- index_near(listing$listed[rows][is_above], top[is_above], weights[rows][is_above])
  log_likelihood <- function(starts) {
    log_above <- index * log(starts[listing$place[rows]] / top)
    sum(weights[rows] * ifelse(is_above, log_above, log(-expm1(log_above))))
  }
  if (isTRUE(log_likelihood(edges) - log_likelihood(stated) > least_rounding_evidence)) edges else pmax(edges, stated)
}

# A year's losses on one amount stand at even steps of a survival function that is straight across it on log-log paper.
spread_amounts <- function(listing, unit, weights, starts, is_round) {
  steps <- round(listing$listed / unit)
  rows <- which(is_round)
  rows <- rows[order(listing$place[rows], steps[rows], listing$day[rows])]
  steps <- steps[rows]
  place <- listing$place[rows]
  own <- weights[rows]
  group <- cumsum(c(TRUE, diff(place) != 0 | diff(steps) != 0))
  totals <- sum_by(own, group, max(group))
  # Irrational steps keep the years' losses off each other's amounts.
  offset <- (0.5 + place * (sqrt(5) - 1) / 2 + steps * sqrt(2)) %% 1
  share <- (cumsum(own) - c(0, cumsum(totals))[group] - offset * own) / totals[group]
  lower <- pmax((steps - 0.5) * unit, starts[rows])
  upper <- (steps + 0.5) * unit
  # Half a loss keeps the largest amount's ratio above zero.
  beyond <- function(amounts) weight_beyond(listing$listed, weights, amounts) + 0.5
  ratio <- beyond(upper) / beyond(upper - unit)
  replace(listing$listed, rows, lower * (upper / lower)^(log1p(-share * (1 - ratio)) / log(ratio)))
}
