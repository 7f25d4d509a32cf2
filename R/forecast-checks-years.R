# Notes on a listing's years: their counts, their index and their distance from `to`. They never change a figure.

# The years that could have listed a loss. Their expected counts are in proportion to `seen`.
seen_years <- function(listing) {
  history <- listing$history
  history$seen <- history$exposure * history$reported * history$share
  history[history$seen > 0, ]
}

# Up to this many of the latest years are set against those before them.
most_thin_years <- 3
compared_years <- 8
# They are far thinner under this share of the earlier rate.
thin_share <- 0.75

thin_years_note <- function(listing) {
  if ("reported" %in% listing$given) return(NULL)
  history <- seen_years(listing)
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

# A year without a loss is judged as if the yearly rate had this gamma shape, a swing of 50%, as storms' rates do.
empty_year_shape <- 4
# So few losses before the empty years are likely misdated.
most_stray_dates <- 5

# A table of exposures that starts before the listing gives such years, and so does one mistyped date.
empty_years_note <- function(listing) {
  history <- seen_years(listing)
  is_empty <- history$losses == 0
  runs <- split(which(is_empty), cumsum(!is_empty)[is_empty])
  # Without `reported` the latest years have a note of their own.
  if (!"reported" %in% listing$given) runs <- Filter(function(run) max(run) < nrow(history), runs)
  due <- lapply(runs, function(run) {
    others <- seq_len(nrow(history))[-run]
    nearest <- utils::head(others[order(abs(others - mean(run)))], compared_years)
    history$seen[run] * sum(history$losses[nearest]) / sum(history$seen[nearest])
  })
  log_chance <- vapply(due, function(counts) -empty_year_shape * sum(log1p(counts / empty_year_shape)), 0)
  is_odd <- log_chance < log(false_alarm_chance / nrow(history))
  if (!any(is_odd)) return(NULL)
  empty <- history$year[unlist(runs[is_odd])]
  earlier <- listing$rows[listing$history$year[listing$place] < max(empty)]
  paste0(
    "The listing has no loss in ", year_words(empty), ", where the rate of the nearest years would give ",
    big_number(sum(unlist(due[is_odd])), 3), ". The forecast takes that as real. Name in `years` only the years that ",
    "the listing covers",
    if (length(earlier) %in% seq_len(most_stray_dates)) paste(", and check the early dates in", first_rows(earlier)),
    "."
  )
}

# A part of a year is worth a note if the other years have this share of their dates in it.
least_missing_part <- 0.15

# The other years show when losses happen, so a season is not taken for a gap. Each date counts once, as one event
# may bring many losses.
part_year_notes <- function(listing) {
  history <- listing$history
  if (anyNA(listing$day)) return(NULL)
  is_new <- !duplicated(listing$day)
  day <- listing$day[is_new]
  place <- listing$place[is_new]
  in_year <- day - day_number(history$year[place], 1, 1)
  note <- function(end, sign, side) {
    is_own <- place == end
    outer <- which(is_own)[which.min(sign * day[is_own])]
    beyond <- sum(sign * in_year < sign * in_year[outer])
    chance <- stats::dhyper(beyond, sum(!is_own), sum(is_own), beyond)
    share <- beyond / sum(!is_own)
    if (history$reported[end] < 1 || chance >= false_alarm_chance / 2 || share < least_missing_part) return(NULL)
    paste0(
      "The listing has no loss ", side, " ", format(structure(day[outer], class = "Date")), ", though the other years ",
      "have ", round(100 * share), "% of their dates in that part of the year. The forecast takes ", history$year[end],
      " as whole. If it is not, give the share that is listed in a column `reported` of `years`."
    )
  }
  c(note(min(place), 1, "before"), note(max(place), -1, "after"))
}

# A level of prices moves by less than this factor in a year. Yearly rates, given in its place, often do not.
most_index_step <- 1.5
# It also falls in fewer than this share of the years. Yearly factors fall in about half, and factors to `to` in all.
most_index_falls <- 1 / 3

index_note <- function(listing) {
  history <- listing$history
  years <- c(history$year, listing$to)
  steps <- diff(log(c(history$index, listing$index)))
  is_jump <- abs(steps) > log(most_index_step) * diff(years)
  falls <- sum(steps < 0)
  fault <- if (any(is_jump)) {
    paste("moves by more than a factor of", most_index_step, "into", year_words(years[-1][is_jump]))
  } else if (falls > 1 && falls >= most_index_falls * length(steps)) {
    paste("falls in", falls, "of its", length(steps), "steps")
  } else if (all(steps == 0) && !listing$index %in% c(1, 100)) {
    paste("is", big_number(listing$index), "in every year, so no loss is indexed")
  }
  if (is.null(fault)) return(NULL)
  paste0(
    "`years$index` ", fault, ". It must be the level of prices on one base, such as 100, 104 and 108. For yearly ",
    "factors give their cumprod(), and for factors that take each year to ", listing$to, " give 1 over them."
  )
}

# Next year's exposure often comes from another source, and beyond this factor likely in another unit.
most_exposure_step <- 10
# A listing may end this many years before `to` for no other reason than the time that pricing takes.
usual_lead <- 2
# Beyond this many, `to` may be mistyped.
longest_lead <- 5

year_notes <- function(listing) {
  history <- listing$history
  last <- max(history$year)
  growth <- listing$exposure / utils::tail(history$exposure[history$exposure > 0], 1)
  c(
    if (abs(log(growth)) > log(most_exposure_step)) {
      paste0(
        "The exposure of ", listing$to, " is ", big_number(growth, 3), " times that of the latest year with one, and ",
        "the count moves with it. Check that `years$exposure` has one unit throughout."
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

# The log-likelihood by which the counts must favour that reading. Sound listings reach it at most 4% of the time.
least_double_evidence <- 1.5

# `development` lifts a year's threshold, which allows for the losses that will grow through it. So does a `reported`
# from a triangle of the counts over the threshold. The counts tell which `reported` was given.
double_count_note <- function(listing) {
  history <- seen_years(listing)
  is_both <- history$development > 1 & history$reported < 1 & history$threshold > 0
  if (!any(is_both)) return(NULL)
  starts <- listing$history$threshold[listing$place]
  index <- index_near(listing$spread[starts > 0], starts[starts > 0], claim_weights(listing$claims)[starts > 0])
  growth <- ifelse(is_both, history$development^index, 1)
  expected <- lapply(list(history$seen, history$seen * growth), function(seen) sum(history$losses) * proportions(seen))
  misfits <- vapply(expected, function(due) sum((history$losses - due)^2 / due), 0)
  dispersion <- max(min(misfits) / max(nrow(history) - 1, 1), 1)
  evidence <- sum(history$losses * log(expected[[2]] / expected[[1]])) / dispersion
  if (!isTRUE(evidence > least_double_evidence)) return(NULL)
  paste0(
    "Growth through the threshold seems to be counted twice in ", year_words(history$year[is_both]), ", which raises ",
    "the count of ", history$year[which.max(growth)], " by a factor of ", big_number(max(growth), 2), ". ",
    "`development` already allows for it, so `reported` must be the share of the losses that are known at any size. ",
    "Take it from a triangle of all claims, not of those over the threshold, or leave it out."
  )
}
