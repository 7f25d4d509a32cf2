# Notes on a listing that does not look as its arguments say, and those on its threshold. They never change a figure.

# The chance, for each check, of a note on a listing that is sound and as simple as the check assumes. It is well under
# 5%, as real curves and counts are not that simple.
false_alarm_chance <- 0.01

listing_notes <- function(listing) {
  raised <- raised_threshold_note(listing)
  c(
    listing$totals_note, capped_losses_note(listing$claims, listing$listed, listing$place),
    if (is.null(raised)) moved_threshold_note(listing) else raised, missing_threshold_note(listing),
    thin_years_note(listing), empty_years_note(listing), part_year_notes(listing), index_note(listing),
    year_notes(listing)
  )
}

# A year's smallest losses give the density just above its threshold, helped by as many from the other years.
nearest_losses <- 15
# A smaller gap than this factor moves no price, however sure it is.
least_gap <- 1.03

# Where the hazard of the log loss is steady, the gap under a year's smallest loss, times the year's count, is
# exponential, and so are the gaps that follow.
raised_threshold_note <- function(listing) {
  history <- listing$history
  rows <- order(listing$place, listing$spread)
  weights <- claim_weights(listing$claims)[rows]
  earlier <- cumsum(weights) - weights - c(0, cumsum(history$losses))[listing$place[rows]]
  near <- which(earlier <= nearest_losses)
  place <- listing$place[rows[near]]
  logs <- log(listing$spread[rows[near]])
  weights <- weights[near]
  earlier <- earlier[near]
  is_first <- !duplicated(place)
  by_year <- function(values) sum_by(values[!is_first], place[!is_first], nrow(history))
  spans <- by_year(c(0, diff(logs)) * (history$losses[place] - earlier))
  counts <- by_year(pmin(weights, nearest_losses))
  lent <- pmin(nearest_losses / pmax(sum(counts) - counts, 1), 1)
  smallest <- replace(rep(NA, nrow(history)), place[is_first], logs[is_first])
  gap <- ifelse(history$threshold > 0, smallest - log(history$threshold), NA)
  log_chance <- -(counts + lent * (sum(counts) - counts)) *
    log1p(history$losses * gap / (spans + lent * (sum(spans) - spans)))
  raised <- which(gap > log(least_gap) & log_chance < log(false_alarm_chance / sum(!is.na(gap))))
  if (length(raised) == 0) return(NULL)
  worst <- raised[which.max(gap[raised])]
  paste0(
    "The smallest losses lie well above the threshold in ", year_words(history$year[raised]), ": ", history$year[worst],
    " has ", counted(history$losses[worst], "loss", "losses"), " but none under ", big_number(exp(smallest[worst]), 3),
    ", with a threshold of ", big_number(history$threshold[worst]), ". Losses that were never listed then look like a ",
    "low count and like drift. If the amounts are already indexed, or the threshold has moved, give each year's own ",
    "in a column `threshold` of `years`."
  )
}

# A moved threshold leaves at least this share of the other years' losses under the smallest of some years'.
least_unlisted_share <- 0.25

# Each run of first or of last years is set against the rest. If all share one threshold, the chance that the k smallest
# losses all fall in the rest is hypergeometric. It must be small both as listed and as indexed, or inflation may do it.
moved_threshold_note <- function(listing) {
  history <- listing$history
  places <- which(history$losses > 0)
  if (length(places) < 2 || length(unique(history$threshold)) > 1) return(NULL)
  weights <- claim_weights(listing$claims)
  early <- utils::head(cumsum(history$losses[places]), -1)
  within <- c(early, sum(weights) - early)
  others <- sum(weights) - within
  smallest_of <- function(amounts) {
    by_year <- vapply(split(amounts, listing$place), min, 0)
    c(utils::head(cummin(by_year), -1), rev(cummin(rev(by_year)))[-1])
  }
  under <- function(amounts) {
    smallest <- smallest_of(amounts)
    is_low <- amounts < max(smallest)
    sum(weights[is_low]) - weight_beyond(amounts[is_low], weights[is_low], smallest, closed = TRUE)
  }
  unlisted <- pmin(under(listing$spread), under(listing$fitted$left), others)
  log_chance <- lgamma(others + 1) - lgamma(others - unlisted + 1) - lgamma(sum(weights) + 1) +
    lgamma(sum(weights) - unlisted + 1)
  log_chance[unlisted < least_unlisted_share * others] <- 0
  run <- which.min(log_chance)
  if (log_chance[run] > log(false_alarm_chance / length(within))) return(NULL)
  years <- history$year[if (run <= length(early)) places[seq_len(run)] else places[-seq_len(run - length(early))]]
  paste0(
    "The threshold seems to have moved: in ", year_words(years), " no loss is under ",
    big_number(smallest_of(listing$listed)[run], 3), ", though ", percent(unlisted[run] / others[run]), " of the ",
    "other years' losses are. Losses that were never listed then pass for drift. Give each year's own in a column ",
    "`threshold` of `years`."
  )
}

# Losses from the ground up thin out towards the smallest. Those cut at a threshold lie as densely there as further up.
missing_threshold_note <- function(listing) {
  is_indexed <- listing$inflation != 0 || "index" %in% listing$given
  count <- claim_count(listing$claims)
  if (!is_indexed || "threshold" %in% listing$given || count < 10) return(NULL)
  rows <- order(listing$spread)
  reached <- cumsum(claim_weights(listing$claims)[rows])
  few <- round(sqrt(count))
  ranks <- c(0, few, min(4 * few, 0.8 * count))
  amounts <- listing$spread[rows[findInterval(ranks, reached) + 1]]
  gaps <- diff(log(amounts)) / diff(ranks)
  if (gaps[1] > edge_ratio(count) * gaps[2]) return(NULL)
  paste0(
    "The losses seem to start at a threshold: none is under ", big_number(amounts[1]), ", yet ", few + 1,
    " are at most ", big_number(amounts[2]), ". Indexing lifts the early years' threshold, so without it their small ",
    "losses seem absent, and the count too low. Give `threshold`, the amount from which losses were listed."
  )
}

# How much wider the lowest gaps may be than the next, at a threshold. The ratio is about 1 there. Without a threshold
# it grows with the count, and this stays near or under its 3% point for lognormal, gamma and composite losses.
edge_ratio <- function(count) min(count^0.7 / 23, 2)
