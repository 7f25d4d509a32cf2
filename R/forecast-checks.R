# Notes on a listing that does not look as its arguments say. They never change a figure.

# The chance, for each check, of a note on a listing that is sound and as simple as the check assumes. It is well under
# 5%, as real curves and counts are not that simple.
false_alarm_chance <- 0.01

listing_notes <- function(listing) {
  c(raised_threshold_note(listing), thin_years_note(listing), missing_threshold_note(listing), year_notes(listing))
}

# A year's smallest losses give the density just above its threshold, helped by as many from the other years.
nearest_losses <- 15
# A smaller gap than this factor moves no price, however sure it is.
least_gap <- 1.03

# Where the hazard of the log loss is steady, the gap under a year's smallest loss, times the year's count, is
# exponential, and so are the gaps that follow.
raised_threshold_note <- function(listing) {
  history <- listing$history
  rows <- order(listing$place, listing$listed)
  place <- listing$place[rows]
  logs <- log(listing$listed[rows])
  weights <- claim_weights(listing$claims)[rows]
  is_first <- !duplicated(place)
  earlier <- cumsum(weights) - weights - c(0, cumsum(history$losses))[place]
  is_near <- !is_first & earlier <= nearest_losses
  by_year <- function(values) sum_by(values * is_near, place, nrow(history))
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
    ", with a threshold of ", big_number(history$threshold[worst]), ". Losses that were never listed then pass for a ",
    "low count and for drift. If the amounts are already indexed, or the threshold has moved, give each year's own ",
    "in a column `threshold` of `years`."
  )
}

# Up to this many of the latest years are set against those before them.
most_thin_years <- 3
compared_years <- 8
# They are far thinner under this share of the earlier rate.
thin_share <- 0.75

thin_years_note <- function(listing) {
  if ("reported" %in% listing$given) return(NULL)
  history <- listing$history
  history$seen <- history$exposure * history$share
  history <- history[history$seen > 0, ]
  spans <- seq_len(max(min(most_thin_years, nrow(history) - 2), 0))
  tests <- lapply(spans, function(span) {
    latest_against_earlier(utils::tail(history, span), utils::tail(utils::head(history, -span), compared_years))
  })
  is_thin <- function(test) test$found < thin_share * test$due && test$chance < false_alarm_chance
  tests <- Filter(is_thin, tests)
  if (length(tests) == 0) return(NULL)
  thin <- tests[[which.min(vapply(tests, `[[`, 0, "chance"))]]
  paste0(
    "The listing has ", counted(thin$found, "loss", "losses"), " in ", year_words(thin$years), ", where the rate of ",
    "the years before would give ", big_number(thin$due, 3), ". The forecast takes that as real. If losses are still ",
    "to be reported, or a year is not over, give the share so far in a column `reported` of `years`."
  )
}

# A quasi-Poisson test of two rates, with the dispersion of the earlier years.
latest_against_earlier <- function(latest, earlier) {
  rate <- sum(earlier$losses) / sum(earlier$seen)
  freedom <- nrow(earlier) - 1
  dispersion <- max(sum((earlier$losses - rate * earlier$seen)^2 / (rate * earlier$seen)) / freedom, 1, na.rm = TRUE)
  found <- c(sum(latest$losses), sum(earlier$losses))
  pooled <- sum(found) * proportions(c(sum(latest$seen), sum(earlier$seen)))
  deviance <- max(2 * sum((found * log(found / pooled))[found > 0]), 0)
  list(
    years = latest$year, found = found[1], due = rate * sum(latest$seen),
    # The dispersion is never taken under 1, which is worth a few degrees of freedom.
    chance = stats::pt(-sqrt(deviance / dispersion), freedom + 3)
  )
}

# Losses from the ground up thin out towards the smallest. Those cut at a threshold lie as densely there as further up.
missing_threshold_note <- function(listing) {
  is_indexed <- listing$inflation != 0 || "index" %in% listing$given
  count <- claim_count(listing$claims)
  if (!is_indexed || "threshold" %in% listing$given || count < 10) return(NULL)
  rows <- order(listing$listed)
  reached <- cumsum(claim_weights(listing$claims)[rows])
  few <- round(sqrt(count))
  ranks <- c(0, few, min(4 * few, 0.8 * count))
  amounts <- listing$listed[rows[findInterval(ranks, reached) + 1]]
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
edge_ratio <- function(count) min(count^0.7 / 20, 2)

# A level of prices moves by less than this factor in a year. Yearly rates, given in its place, often do not.
most_index_step <- 1.5
# A listing may end this many years before `to` for no other reason than the time that pricing takes.
usual_lead <- 2
# Beyond this many, `to` may be mistyped.
longest_lead <- 5

year_notes <- function(listing) {
  history <- listing$history
  last <- max(history$year)
  is_step <- abs(diff(log(history$index))) > log(most_index_step) * diff(history$year)
  c(
    if (any(is_step)) {
      paste0(
        "`years$index` moves by more than a factor of ", most_index_step, " into ",
        year_words(history$year[-1][is_step]), ". It must be the level of prices on one base, such as 100, 104 and ",
        "108, and not their yearly change."
      )
    },
    if (!"years" %in% listing$given && listing$to - last > usual_lead) {
      paste0(
        "The listing is taken to end with its last loss, in ", last, ". If it covers later years, which had no loss, ",
        "name them in `years`: they lower the count."
      )
    },
    if (listing$to - last > longest_lead) {
      paste0(
        "`to` is ", listing$to - last, " years after the listing's last, ", last, ". Check it: so far ahead, ",
        "the count and the inflation are largely assumed."
      )
    }
  )
}
