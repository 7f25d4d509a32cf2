# Questions about the claims that read_claims() returns.

claim_count <- function(claims) {
  if (is.null(claims$weights)) length(claims$left) else sum(claims$weights)
}

is_censored <- function(claims) !is.null(claims$right)

is_truncated <- function(claims) !is.null(claims$below) || !is.null(claims$above)

is_grouped <- function(claims) any(claims$right > claims$left & claims$right < Inf)

truncation_points <- function(claims) {
  list(
    below = if (is.null(claims$below)) 0 else claims$below,
    above = if (is.null(claims$above)) Inf else claims$above
  )
}

check_whole_weights <- function(claims, purpose) {
  if (any(claims$weights %% 1 != 0)) {
    abort(purpose, " needs `weights` that are whole numbers, as it treats them as counts of losses.")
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
  points <- truncation_points(claims)
  list(below = min(points$below), above = max(points$above))
}

# Exact losses and the finite ends of intervals.
known_amounts <- function(claims) {
  amounts <- c(claims$left, claims$right)
  amounts[amounts > 0 & amounts < Inf]
}
