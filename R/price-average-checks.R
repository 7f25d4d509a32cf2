# Notes on losses that an average would misread. They change no figure.

average_notes <- function(average) c(capped_losses_note(average$data), wide_tail_note(average, "`truncated_below`"))

# A cap is sought among this many of the largest losses, and the amounts just under them.
largest_searched <- 50
# It holds at least this many losses, and as many more for each loss above it.
fewest_capped <- 3
# It also holds this many times the losses of the next amounts down, which mere rounding does not give.
capped_prominence <- 2.5
compared_amounts <- 3

# `amounts` are the claims' own, or the same before indexing.
capped_losses_note <- function(claims, amounts = claims$left) {
  if (is_grouped(claims)) return(NULL)
  weights <- claim_weights(claims)
  at_least <- function(x) {
    if (length(x) <= largest_searched) return(0)
    # A hundredth of the amounts gives a floor, which spares sorting the rest.
    x <- x[x >= at_least(x[seq.int(1, length(x), 100)])]
    -sort(-x, partial = largest_searched)[largest_searched]
  }
  least <- at_least(amounts)
  if (!anyDuplicated(amounts[amounts >= least]) && !any(weights[amounts >= least] > 1)) return(NULL)
  rows <- which(amounts >= at_least(amounts[amounts < least]) & amounts > 0 & weights > 0)
  levels <- sort(unique(signif(amounts[rows], 12)), decreasing = TRUE)
  by_level <- function(values) sum_by(values, match(signif(amounts[rows], 12), levels), length(levels))
  counts <- by_level(weights[rows])
  tied <- by_level(weights[rows] * !rows %in% which(claims$right == Inf))
  next_down <- function(i) mean(utils::head(counts[-seq_len(i)], compared_amounts))
  candidates <- which(tied >= fewest_capped * (1 + cumsum(counts) - counts))
  cap <- Find(function(i) isTRUE(tied[i] >= capped_prominence * next_down(i)), candidates)
  if (is.null(cap)) return(NULL)
  paste0(
    counted(tied[cap], "loss", "losses"), " tie at ", big_number(levels[cap], 7), ", and ",
    if (cap == 1) "none is" else "hardly any are", " larger. If that is a policy limit, mark them in `censored`. ",
    "Taken as exact they end the curve there, and higher layers cost next to nothing."
  )
}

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
