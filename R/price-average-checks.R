# Notes on losses that an average would misread. They change no figure.

average_notes <- function(average) c(capped_losses_note(average$data), wide_tail_note(average, "`truncated_below`"))

# A given index is for the largest losses. Tails that hold more than this share of them all reach into the body.
widest_given_tail <- 0.4
# There is no body if the losses exceed their truncation points as a Pareto's do, with at least this chance.
pareto_chance <- 0.01

# `argument` is the one that gives the amount from which the losses were recorded.
wide_tail_note <- function(average, argument) {
  claims <- average$data
  tails <- average$tails
  if (is.null(average$tail_index) || is_grouped(claims)) return(NULL)
  if (sum(tails$weight * tails$losses) <= widest_given_tail * claim_count(claims)) return(NULL)
  weights <- claim_weights(claims)
  excess <- sum((weights * log(claims$left / truncation_points(claims)$below))[weights > 0])
  if (stats::pgamma(min(average$tail_index) * excess, sum(weights), lower.tail = FALSE) > pareto_chance) return(NULL)
  paste0(
    "With so few losses, `tail_index` makes the curve Pareto from as low as ", big_number(min(tails$threshold)),
    ". If they are losses of all sizes, that is in their body: prices are then too low, and their intervals too ",
    "narrow. Give only the large losses, with the amount from which they count as ", argument, "."
  )
}
