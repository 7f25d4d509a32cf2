# Losses that were cut at a policy limit, but not marked as censored. The note changes no figure.

# A cap is sought among this many of the largest losses, and the amounts just under them.
largest_searched <- 50
# It holds at least this many losses, and as many more for each loss above it.
fewest_capped <- 3
# It also holds this many times the losses of the next amounts down, which mere rounding does not give.
capped_prominence <- 2.5
compared_amounts <- 3

# `amounts` are the claims' own, or the same before indexing.
capped_losses_note <- function(claims, amounts = claims$left, years = NULL) {
  if (is_grouped(claims)) return(NULL)
  weights <- claim_weights(claims)
  censored <- which(claims$right == Inf)
  top <- which(amounts >= least_of_largest(amounts, 3 * max(crowded_ranks)))
  top <- setdiff(top[amounts[top] > 0 & weights[top] > 0], censored)
  top <- top[order(amounts[top], decreasing = TRUE)]
  largest <- utils::head(top, largest_searched)
  found <- c(
    if (anyDuplicated(amounts[largest]) || any(weights[largest] > 1)) tied_top_words(amounts, weights, censored),
    crowded_top_words(amounts[top], weights[top]),
    if (!is.null(years)) yearly_top_words(amounts[top], years[top])
  )
  if (length(found) == 0) return(NULL)
  paste(
    found[1], "If that is a policy limit, mark them in `censored`.",
    "Taken as exact they end the curve there, and higher layers cost next to nothing."
  )
}

# The least of the `count` largest amounts.
least_of_largest <- function(x, count = largest_searched) {
  if (length(x) <= count) return(0)
  # A hundredth of the amounts gives a floor, which spares sorting the rest.
  x <- x[x >= least_of_largest(x[seq.int(1, length(x), 100)], count)]
  -sort(-x, partial = count)[count]
}

tied_top_words <- function(amounts, weights, censored) {
  least <- least_of_largest(amounts)
  rows <- which(amounts >= least_of_largest(amounts[amounts < least]) & amounts > 0 & weights > 0)
  levels <- sort(unique(signif(amounts[rows], 12)), decreasing = TRUE)
  by_level <- function(values) sum_by(values, match(signif(amounts[rows], 12), levels), length(levels))
  counts <- by_level(weights[rows])
  tied <- by_level(weights[rows] * !rows %in% censored)
  next_down <- function(i) mean(utils::head(counts[-seq_len(i)], compared_amounts))
  candidates <- which(tied >= fewest_capped * (1 + cumsum(counts) - counts))
  cap <- Find(function(i) isTRUE(tied[i] >= capped_prominence * next_down(i)), candidates)
  if (is.null(cap)) return(NULL)
  paste0(
    counted(tied[cap], "loss", "losses"), " tie at ", big_number(levels[cap], 7), ", and ",
    if (cap == 1) "none is" else "hardly any are", " larger."
  )
}

# A limit less deductibles, or plus expenses, leaves losses close together but not tied. They are sought at these ranks.
crowded_ranks <- 12 * 2^(0:6)
# From rank k / 4 to rank k, log losses fall 1.26 times as far as from there to 3k if they are Pareto, and 0.38 times as
# far if they are uniform. Under a cap they fall less than this.
crowded_fall <- 0.05

# These two take the largest exact losses, from the top down.
crowded_top_words <- function(amounts, weights) {
  counts <- cumsum(weights)
  at <- function(ranks) amounts[findInterval(ranks, counts, left.open = TRUE) + 1]
  ranks <- crowded_ranks[3 * crowded_ranks <= max(counts, 0)]
  falls <- log(at(ranks / 4) / at(ranks)) / log(at(ranks) / at(3 * ranks))
  # A plain tie is judged against its neighbours, as rounding makes those too.
  rank <- max(ranks[which(falls > 0 & falls < crowded_fall)], 0)
  if (rank == 0) return(NULL)
  paste0(
    "The largest losses crowd together: ", whole_number(rank * 3 / 4), " or more lie from ", big_number(at(rank), 4),
    " to ", big_number(at(rank / 4), 4), "."
  )
}

# A limit that is indexed ties each year's own largest losses.
yearly_top_words <- function(amounts, years) {
  sizes <- lapply(split(amounts, years), function(own) rle(signif(own, 12))$lengths)
  is_tied <- vapply(sizes, function(own) own[seq_len(1 + compared_amounts)] > 1, logical(1 + compared_amounts))
  tied <- rowSums(matrix(is_tied, 1 + compared_amounts), na.rm = TRUE)
  if (tied[1] < max(fewest_capped, length(sizes) / 3, capped_prominence * (1 + mean(tied[-1])))) return(NULL)
  paste0("In ", counted(tied[1], "year"), " the largest losses tie.")
}
