# Days with far more losses than any other, as one storm gives. They count towards the curve and the average count, but
# are no sign of a trend.

# A day is set against this quantile of the days with a loss, and this margin on it.
usual_day <- 0.9
usual_day_margin <- 1.25
# The chance that a listing of independent losses has such a day.
crowded_day_chance <- 0.001

# The crowded `days`, with their `losses`, and for each loss its share `in_drift`.
# `seen` is in proportion to each year's expected count. NULL if there are none.
crowded_days <- function(listing, seen) {
  if (anyNA(listing$day)) return(NULL)
  days <- sort(unique(listing$day))
  place <- listing$place[match(days, listing$day)]
  # One date for each year stands for the year.
  if (!anyDuplicated(place)) return(NULL)
  of_day <- match(listing$day, days)
  counts <- sum_by(claim_weights(listing$claims), of_day, length(days))
  usual <- usual_day_margin * stats::quantile(counts, usual_day, names = FALSE, type = 1)
  most <- stats::qpois(crowded_day_chance / length(days), usual, lower.tail = FALSE)
  # The further beyond the bar, the nearer the day comes to counting as one loss.
  extra <- ifelse(counts > most, counts - pmax(most^2 / counts, min(usual, 1)), 0)
  # A date that stands in for unknown ones leaves its year's count as usual, and must stay in it.
  losses <- listing$history$losses
  surplus <- pmax(losses - seen * stats::median((losses / seen)[seen > 0]), 0)
  extra <- ifelse(extra > 0, extra * pmin(surplus / sum_by(extra, place, length(losses)), 1)[place], 0)
  if (!any(extra > 0)) return(NULL)
  is_named <- extra > 0 & extra >= pmin(most, counts / 2)
  list(days = days[is_named], losses = counts[is_named], in_drift = (1 - extra / counts)[of_day])
}

crowded_days_note <- function(crowded) {
  if (length(crowded$days) == 0) return(NULL)
  shown <- utils::head(order(crowded$losses, decreasing = TRUE), 3)
  dates <- format(structure(crowded$days[shown], class = "Date"))
  days <- paste(whole_number(crowded$losses[shown]), "losses on", dates)
  if (length(crowded$days) > 3) days <- c(days, paste("many on", counted(length(crowded$days) - 3, "other day")))
  paste0(
    "The listing has ", enumerate(days), ", far more than on its other days. They count towards the curve and the ",
    "average count, but not towards drift or the count's variance. If they are one event, price it apart, or add them ",
    "up to one loss for a cover per event."
  )
}
