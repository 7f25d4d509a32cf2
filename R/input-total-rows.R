# A listing from a spreadsheet often keeps its total, or one for each year, which would pass for the largest losses.

# A total may be rounded, or be the sum of amounts that were rounded afterwards.
total_tolerance <- 1e-4
# In a shorter run of round amounts, one is often the sum of the others.
fewest_per_total <- 4
# The largest losses make up exactly half of the sum by chance, about once in this many steps of their last digit.
least_total_steps <- 500
# These keep the check of a million losses to a few passes.
least_total_share <- 1e-5
most_totals <- 1000
# Rows such as a count and a mean may stand beside the total, up to this many with it.
most_summary_rows <- 5
# In a listing of this many rows, chance seldom comes even this near, which allows for amounts rounded one by one.
long_listing <- c(rows = 100, tolerance = 2e-3)

is_total_of <- function(amount, sum) abs(amount - sum) <= total_tolerance * amount

# The places of the amounts that are sums of others. Their years are used as `groups` if they are known.
total_rows <- function(x, groups = NULL) {
  if (length(x) <= fewest_per_total) return(integer())
  top <- which.max(x)
  rest <- sum(x) - x[top]
  if (is_total_of(x[top], rest)) return(c(top, seq_along(x)[-top][subtotal_rows(x[-top], groups[-top])]))
  if (is_total_of(x[top], rest / 2)) {
    beneath <- seq_along(x)[-top][subtotal_rows(x[-top], groups[-top])]
    if (length(beneath) > 0) return(c(beneath, top))
  }
  found <- subtotal_rows(x, groups)
  if (length(found) == 0 && is_outer_total(x, top)) top else found
}

# Whether a row among the first or the last few is the sum of those beyond them.
is_outer_total <- function(x, row) {
  if (length(x) < 4 * most_summary_rows) return(FALSE)
  ends <- list(seq_len(most_summary_rows), length(x) + 1 - seq_len(most_summary_rows))
  outer <- Find(function(rows) row %in% rows, ends)
  if (is.null(outer)) return(FALSE)
  sums <- (sum(x) - cumsum(x[outer]))[seq(match(row, outer), most_summary_rows)]
  tolerance <- if (length(x) < long_listing[["rows"]]) total_tolerance else long_listing[["tolerance"]]
  any(abs(x[row] - sums) <= tolerance * x[row])
}

subtotal_rows <- function(x, groups) {
  whole <- sum(x)
  large <- which(x > least_total_share * whole)
  # Totals that cover every row are half of the whole.
  if (sum(x[large]) < (0.5 - total_tolerance) * whole) return(group_totals(x, large, groups))
  mirrored <- function(rows) length(x) + 1 - rev(rows)
  found <- list(
    closing_totals(x, large), mirrored(closing_totals(rev(x), mirrored(large))), largest_totals(x, large),
    group_totals(x, large, groups)
  )
  found[[which.max(lengths(found))]]
}

# Those of the `large` rows that each close a run of rows, from the first row to the last.
closing_totals <- function(x, large) {
  sums <- cumsum(x)[large]
  rows <- integer()
  before <- 0
  while (length(rows) < min(length(x) / (fewest_per_total + 1), most_totals)) {
    place <- match(TRUE, is_total_of(x[large], sums - x[large] - before))
    if (is.na(place)) break
    rows <- c(rows, large[place])
    before <- sums[place]
  }
  if (length(x) %in% rows) rows else integer()
}

# Totals in any order, if they are the largest amounts. They then add up to the rest.
largest_totals <- function(x, large) {
  rows <- utils::head(large[order(x[large], decreasing = TRUE)], min(length(x) / (fewest_per_total + 1), most_totals))
  count <- match(TRUE, abs(2 * cumsum(x[rows]) - sum(x)) <= total_tolerance * x[rows])
  if (is.na(count) || x[rows[count]] < least_total_steps * min(diff(sort(unique(c(0, x)))))) return(integer())
  rows[seq_len(count)]
}

group_totals <- function(x, large, groups) {
  if (is.null(groups)) return(integer())
  sums <- rowsum(cbind(x, 1), as.integer(groups))
  own <- sums[match(groups[large], as.integer(rownames(sums))), , drop = FALSE]
  rows <- large[own[, 2] > fewest_per_total & is_total_of(x[large], own[, 1] - x[large])]
  if (2 * length(rows) > sum(sums[, 2] > fewest_per_total)) rows else integer()
}

# Rows of weight zero are no losses.
total_rows_note <- function(x, weights = NULL, groups = NULL) {
  kept <- which(weights > 0)
  rows <- sort(if (is.null(weights)) total_rows(x, groups) else kept[total_rows(x[kept], groups[kept])])
  if (length(rows) == 0) return(NULL)
  if (length(rows) == 1) {
    return(paste0(
      "The loss of ", big_number(x[rows], 7), " in ", first_rows(rows), " is the sum of the others. If that is a ",
      "total row, remove it and any other summary row, as it is being treated as a loss."
    ))
  }
  paste0(
    "The losses in ", first_rows(rows), " are sums of the others. If those are total rows, remove them, as they are ",
    "being treated as losses."
  )
}

claims_total_note <- function(claims) {
  if (!is.null(claims$left) && !is_grouped(claims)) total_rows_note(claims$left, claims$weights)
}
