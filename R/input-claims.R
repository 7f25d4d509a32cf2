# Questions about the claims that read_claims() returns.

claim_count <- function(claims) {
  if (is.null(claims$weights)) length(claims$left) else sum(claims$weights)
}

# Rows of weight zero stay, to keep their places, but are no losses.
is_counted <- function(claims) if (is.null(claims$weights)) TRUE else claims$weights > 0

is_censored <- function(claims) !is.null(claims$right)

is_truncated <- function(claims) !is.null(claims$below) || !is.null(claims$above)

has_intervals <- function(claims) any(claims$right > claims$left & is_counted(claims))

is_grouped <- function(claims) any(claims$right > claims$left & claims$right < Inf & is_counted(claims))

claim_weights <- function(claims) if (is.null(claims$weights)) rep(1, length(claims$left)) else claims$weights

# The median that the rows would have if they were written out.
weighted_median <- function(values, weights) {
  if (is.null(weights) || length(values) == 1) return(stats::median(values))
  rows <- order(values)
  reached <- 2 * cumsum(weights[rows]) - sum(weights)
  mean(values[rows[c(match(TRUE, reached >= 0), match(TRUE, reached > 0))]])
}

claim_rows <- function(claims, rows) {
  count <- length(claims$left)
  lapply(claims, function(column) if (length(column) == count) column[rows] else column)
}

truncation_points <- function(claims) {
  list(
    below = if (is.null(claims$below)) 0 else claims$below,
    above = if (is.null(claims$above)) Inf else claims$above
  )
}

check_whole_weights <- function(claims, purpose) {
  if (any(claims$weights %% 1 != 0)) {
    abort(purpose, " needs weights that are whole numbers, as it treats them as counts of losses.")
  }
}

describe_claims <- function(claims) {
  weights <- if (is.null(claims$weights)) 1 else claims$weights
  inexact <- sum(weights * (claims$right != claims$left))
  truncation <- function(points, side) {
    if (is.null(points)) return(NULL)
    paste0("truncated ", side, if (length(points) == 1) paste(" at", number(points)))
  }
  paste(collapse = ", ", c(
    counted(claim_count(claims), "loss", "losses"),
    if (inexact > 0) paste(whole_number(inexact), if (is_grouped(claims)) "grouped" else "censored"),
    truncation(claims$below, "below"), truncation(claims$above, "above")
  ))
}

widest_window <- function(claims) {
  points <- lapply(truncation_points(claims), function(own) if (length(own) > 1) own[is_counted(claims)] else own)
  list(below = min(points$below), above = max(points$above))
}

# Exact losses and the finite ends of intervals.
known_amounts <- function(claims) {
  amounts <- c(claims$left[is_counted(claims)], claims$right[is_counted(claims)])
  amounts[amounts > 0 & amounts < Inf]
}

largest_known <- function(claims) {
  if (is.null(claims$right) && is.null(claims$weights)) max(claims$left) else max(known_amounts(claims))
}

recorded_range <- function(claims) unlist(widest_window(claims), use.names = FALSE)

# The weight of the `values` above each amount, or with `closed` at or above it.
weight_beyond <- function(values, weights, amounts, closed = FALSE) {
  # A few amounts need no sort of many values.
  if (is.null(weights) && 100 * length(amounts) < length(values)) {
    edges <- sort(amounts)
    onward <- rev(cumsum(rev(as.double(tabulate(findInterval(values, edges, left.open = !closed), length(edges))))))
    return(onward[match(amounts, edges)])
  }
  rows <- order(values)
  onward <- if (is.null(weights)) c(rev(seq_along(rows)), 0) else c(rev(cumsum(rev(weights[rows]))), 0)
  onward[findInterval(amounts, values[rows], left.open = closed) + 1]
}

# How many losses are known to exceed each amount.
count_beyond <- function(claims, amounts) {
  least <- claims$left
  if (is_censored(claims)) least <- least * ifelse(claims$right > least, 1 + 1e-15, 1)
  weight_beyond(least, claims$weights, amounts)
}

# The estimate without a model: each finite amount with its `mass` and the probability `beyond` it. `size` is the
# number of exact losses that would be as precise there, by Greenwood's formula.
survival_steps <- function(claims) {
  steps <- as.data.frame(succeed(rust_empirical(claims)))
  steps[steps$x <= max(known_amounts(claims)) * (1 + 1e-9), ]
}
