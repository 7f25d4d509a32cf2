# The ceded and the net year of a programme.

parties <- c("ceded", "net")
party_titles <- c(gross = "A year's gross losses", ceded = "A year's ceded losses", net = "A year's net losses")

# The simulation is checked up to these. A count that varies more than this, over its mean, is all but always zero.
most_simulated_frequency <- 1e5
most_simulated_variation <- 30
# A standard error of more than this share leaves the 99.5% point short of its usual accuracy.
most_simulation_error <- 0.0025

# A predictive net that is further than this from the gross less the ceded is a small difference of large means, and
# keeps its own.
most_rebalancing <- 0.01

is_placed <- function(terms) terms$share > 0

needs_simulation <- function(tower) any(vapply(Filter(is_placed, tower), has_aggregate_terms, NA))

check_simulation_size <- function(whole) {
  if (whole$frequency > most_simulated_frequency) {
    abort(
      "`frequency` is ", big_number(whole$frequency, 7), ", but a programme with aggregate terms takes at most ",
      whole_number(most_simulated_frequency), " losses a year. Leave out the small ones with conditional()."
    )
  }
  most <- 1 + whole$frequency * most_simulated_variation^2
  if (whole$dispersion > most && whole$frequency > 0) {
    abort(
      "`dispersion` is ", big_number(whole$dispersion), ", but at this `frequency` a programme with aggregate terms ",
      "takes at most ", big_number(most), ". It is the count's variance over its mean."
    )
  }
}

# `years` are the layers' own.
shared_years <- function(basis, gross, tower, years) {
  placed <- vapply(tower, is_placed, NA)
  found <- if (needs_simulation(tower)) {
    simulated_years(basis, gross, tower[placed], years[placed])
  } else {
    lapply(parties, function(party) do.call(price_year, party_part(party, basis, gross$terms, tower[placed])))
  }
  names(found) <- parties
  if (basis$predictive) found <- with_balanced_means(found, gross, tower[placed], years[placed])
  found <- lapply(found, replace, "gross_table", list(gross$table))
  Map(as_party, c(list(gross = gross), found), c("gross", parties))
}

as_party <- function(year, party) {
  year$terms$title <- party_titles[[party]]
  year$figures$rate_on_line <- NA_real_
  if (length(year$notes) > 0) year$notes <- with_policy_advice(year$notes)
  year
}

# A programme has no `limit` of its own to give.
policy_advice <- "Cap the losses with payments() and a `limit`, such as the largest policy limit or sum insured."

with_policy_advice <- function(notes) sub(capping_advice, policy_advice, notes, fixed = TRUE)

# A party's part of a loss that is alone in its year is one more kind of payment. This gives its `basis`, and the
# `terms` of its count.
party_part <- function(party, basis, terms, tower) {
  ramps <- succeed(rust_tower_ramps(tower, party))
  chance <- if (length(ramps$top) > 0) succeed(rust_policy_costs(engine_dist(basis$dist), ramps))$chance[1] else 0
  if (chance <= least_paid_share) return(list(basis = basis, terms = replace(terms, "frequency", 0)))
  part <- new_payments(basis$dist, ramps, chance, NULL)
  part[c("party", "is_rate_known")] <- list(party, basis$is_rate_known)
  basis$dist <- conditional(part)
  basis$uncertainty <- year_uncertainty(basis$dist, basis$is_rate_known)
  terms[c("frequency", "dispersion")] <- list(terms$frequency * chance, 1 + (terms$dispersion - 1) * chance)
  list(basis = basis, terms = terms)
}

# Each part has scenarios on knots of its own, which move its mean by a few parts in 10,000. The parts should add up.
with_balanced_means <- function(found, gross, tower, years) {
  ceded <- sum(tower_column(tower, "share") * vapply(years, mean, 0))
  means <- c(ceded = ceded, net = mean(gross) - ceded)
  for (party in parties[which(abs(means / vapply(found, mean, 0) - 1) < most_rebalancing)]) {
    found[[party]]$figures[c("expected", "premium", "loaded_premium")] <- means[[party]]
  }
  found
}

simulated_years <- function(basis, gross, tower, years) {
  means <- lapply(years, function(year) list(expected = mean(year), in_scenarios = year$in_scenarios))
  shares <- succeed(
    rust_shares(engine_dist(basis$dist), basis$uncertainty, gross$terms, tower, means, basis$predictive, host)
  )
  best <- sum(tower_column(tower, "share") * vapply(years, best_estimate, 0))
  Map(simulated_year, parties, shares, c(best, best_estimate(gross) - best), list(gross), list(tower))
}

# The engine's result for a simulated year, without parameter uncertainty.
best_share <- function(year) {
  tower <- lapply(year$simulation$layers, replace, "dispersion", year$terms$dispersion)
  means <- lapply(tower, function(terms) price_without_uncertainty(year$dist, terms)["expected"])
  shares <- succeed(rust_shares(engine_dist(year$dist), NULL, year$terms, tower, means, FALSE, host))
  shares[[match(year$simulation$party, parties)]]$found
}

# The intervals of the gross's, the ceded's and the net's quantiles, from either simulated year. NULL without data.
simulated_quantile_ends <- function(year, probs, level) {
  uncertainty <- year_uncertainty(year$dist, year$is_rate_known)
  if (is.null(uncertainty)) return(NULL)
  gross <- replace(year$terms, "aggregate_limit", Inf)
  succeed(rust_share_quantile_ends(uncertainty, gross, year$simulation$layers, 1 - probs, level, host))
}

simulated_year <- function(party, share, best, gross, tower) {
  found <- share$found
  year <- gross
  year$terms$aggregate_limit <- found$table$limit
  year[c("table", "in_scenarios")] <- found[c("table", "in_scenarios")]
  year$simulation <- list(layers = tower, party = party, years = share$years, error = share$error)
  # A net may have a mean where the gross and the ceded have none.
  if (!year$predictive) best <- found$expected else if (is.nan(best)) best <- mean(at_best_estimate(year))
  year$figures <- year_figures(found, year$terms, best)
  if (share$error > most_simulation_error) {
    warn(
      "The 99.5% point of the ", party, " has a standard error of ", error_words(share$error), ", which is more than ",
      "usual. It lies near zero, or where few years' totals fall. Use the TVaR, which is more stable."
    )
  }
  year$notes <- c(mean_note(year, found), basis_notes(year$dist))
  year
}

error_words <- function(error) ifelse(error < 1e-4, "under 0.01%", paste0(big_number(100 * error, 2), "%"))

simulation_note <- function(years) {
  runs <- lapply(years, `[[`, "simulation")
  errors <- stats::setNames(tower_column(runs, "error"), tower_column(runs, "party"))
  paste0(
    "Aggregate terms tie the layers together, so the ", enumerate(names(errors)), " return periods come from ",
    whole_number(runs[[1]]$years), " simulated years, weighted towards the worst. The standard error at 1 in 200 is ",
    enumerate(paste0(error_words(errors), if (length(errors) > 1) paste(" for the", names(errors)))),
    ". The means are exact."
  )
}
