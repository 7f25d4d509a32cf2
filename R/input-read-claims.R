# Checked claims, as the engine reads them: `left` and, unless every loss is exact, `right`; then
# any of `weights`, `below` and `above`. `nil` says whether a loss may be zero, and is NA for a caller without `atoms`.
read_claims <- function(x, weights = NULL, truncated_below = NULL, truncated_above = NULL,
                        censored = NULL, nil = NA) {
  # Studies make thousands of small fits, and most are of plain losses.
  is_plain <- is.null(weights) && is.null(truncated_below) && is.null(truncated_above) && is.null(censored)
  if (is_plain && is.double(x) && !is.object(x)) return(list(left = read_losses(x, nil = nil)))
  read_reported_claims(x, weights, truncated_below, truncated_above, censored, nil)
}

read_reported_claims <- function(x, weights, truncated_below, truncated_above, censored, nil) {
  columns <- loss_columns(x)
  check_said_once(x, columns, weights, censored)
  claims <- if (is.null(columns)) list(left = read_losses(x, nil = nil)) else read_intervals(columns, nil)
  count <- length(claims$left)
  if (!is.null(censored)) {
    censored <- read_censored(censored, count)
    refuse_rows(censored & claims$left == 0, "censored", "nil claim", "A loss of at least 0 says nothing; remove it.")
    if (any(censored)) claims$right <- replace(claims$left, censored, Inf)
  }
  claims$weights <- if (is.null(weights)) columns$weights else read_weights(weights, count)
  if (!is.null(truncated_below)) {
    claims$below <- read_truncation(truncated_below, count, "truncated_below", 0)
  }
  beside <- list(weights = if (!is.null(weights)) claims$weights, truncated_below = claims$below, censored = NULL)
  if (!is.null(columns$entries)) {
    refuse_rows(columns$entries < 0, "x", "negative entry", "Use 0 for no truncation.", "negative entries")
    claims$below <- read_truncation(pmax(columns$entries, truncation_points(claims)$below), count, "x", 0)
  }
  if (!is.null(truncated_above)) {
    claims$above <- read_truncation(truncated_above, count, "truncated_above", Inf)
  }
  if (length(claims) == 1) return(claims)
  claims <- onto_truncation_points(claims)
  check_consistent(claims, if (is.null(truncated_below)) "entry" else "`truncated_below`", !is.null(censored))
  # What `x` itself said must not outlive it in update().
  if (!is.null(columns)) attr(claims, "beside") <- beside
  claims
}

check_said_once <- function(x, columns, weights, censored) {
  if (is.null(columns)) return(invisible())
  if (!is.null(censored)) {
    abort(
      "`censored` cannot be used here, as `x` itself says which losses are censored. Leave it out, and ",
      if (has_class(x, "Surv")) "give censored rows the status 0." else "leave the right end of censored rows open."
    )
  }
  if (!is.null(weights) && !is.null(columns$weights)) {
    abort("`weights` cannot be used with grouped.data, which holds its own frequencies. Leave `weights` out.")
  }
  if (is.null(weights) && is.null(columns$weights)) warn_of_unused_counts(x)
}

warn_of_unused_counts <- function(x) {
  counts <- names(x)[tolower(names(x)) %in% c("n", "count", "counts", "freq", "weight", "weights")]
  if (is.list(x) && length(counts) > 0) {
    warn("The column ", ticked(counts[1]), " of `x` is not used. Pass frequencies as `weights`.")
  }
}

# Amounts this close, as a ratio, differ only by some arithmetic or by a file that keeps 15 digits.
rounding_error <- 32 * .Machine$double.eps

is_same_amount <- function(one, other) abs(one - other) <= rounding_error * pmin(one, other) & one < Inf

# Ends a rounding error apart become one, so that bands which should meet do not overlap.
with_common_ends <- function(ends) {
  if (length(ends) == 0) return(ends)
  distinct <- sort(unique(ends))
  starts <- distinct[c(TRUE, !is_same_amount(distinct[-length(distinct)], distinct[-1]))]
  starts[findInterval(ends, starts)]
}

onto_truncation_points <- function(claims) {
  for (points in claims[intersect(c("below", "above"), names(claims))]) {
    for (end in intersect(c("left", "right"), names(claims))) {
      near <- which(abs(claims[[end]] - points) <= rounding_error * points)
      rows <- near[is_same_amount(claims[[end]][near], if (length(points) == 1) points else points[near])]
      claims[[end]][rows] <- if (length(points) == 1) points else points[rows]
    }
  }
  claims
}

refuse_rows <- function(faulty, name, noun, mend, plural = paste0(noun, "s")) {
  rows <- which(faulty)
  if (length(rows) == 0) return(invisible())
  abort("`", name, "` has ", counted(length(rows), noun, plural), " (", first_rows(rows), "). ", mend)
}

read_losses <- function(x, name = "x", nil = NA) {
  x <- as_column(x, name)
  if (length(x) == 0) abort("`", name, "` is empty. Pass a vector of losses.")
  if (!anyNA(x) && min(x) >= 1e-150 && max(x) <= 1e150) return(x)
  faults <- list(missing = is.na(x), zero = x == 0 & !isTRUE(nil), negative = x < 0 & x > -Inf)
  faults <- Filter(length, lapply(c(faults, list(infinite = is.infinite(x))), which))
  if (length(faults) == 0) {
    refuse_rows(
      (x > 0 & x < 1e-150) | x > 1e150, name, "loss beyond the limits of 1e-150 and 1e150",
      "Change the unit of the losses.", "losses beyond the limits of 1e-150 and 1e150"
    )
    return(x)
  }
  in_words <- function(rows, kind) {
    paste0(counted(length(rows), paste(kind, "value")), " (", first_rows(rows), ")")
  }
  abort(
    "`", name, "` has ", enumerate(unlist(Map(in_words, faults, names(faults)))), ". ",
    "Losses must be positive and finite, so correct or remove those rows.",
    if (isFALSE(nil) && !is.null(faults$zero)) " For nil claims, use atoms = 0."
  )
}

read_intervals <- function(columns, nil) {
  left <- columns$left
  right <- columns$right
  if (length(left) == 0) abort("`x` has no rows. Pass at least one loss.")
  left[is.na(left)] <- 0
  right[is.na(right)] <- Inf
  refuse_rows(
    left < 0 | left > 1e150 | (right < 1e-150 & !(isTRUE(nil) & right == 0)) | (right > 1e150 & right < Inf),
    "x", "impossible end", "Losses are positive and finite; use NA for an open end."
  )
  is_exact <- is_same_amount(left, right)
  refuse_rows(left > right & !is_exact, "x", "reversed interval", "The left end must not exceed the right one.")
  refuse_rows(
    left == 0 & right == Inf, "x", "unbounded interval", "Such a row says nothing; remove it."
  )
  if (all(is_exact)) return(list(left = left))
  right[is_exact] <- left[is_exact]
  is_band <- !is_exact & right < Inf
  ends <- matrix(with_common_ends(c(left[is_band], right[is_band])), ncol = 2)
  list(left = replace(left, is_band, ends[, 1]), right = replace(right, is_band, ends[, 2]))
}

check_length <- function(values, count, name, one_serves = FALSE) {
  if (length(values) != count && !(one_serves && length(values) == 1)) {
    abort(
      "`", name, "` has length ", length(values), ", but `x` has ", counted(count, "loss", "losses"),
      ". Give ", if (one_serves) "one value, or ", "one value for each loss."
    )
  }
  refuse_rows(is.na(values), name, "missing value", "Fill them in.")
  values
}

read_censored <- function(censored, count) {
  censored <- only_column(censored, "censored")
  if (!is.logical(censored) && !is.numeric(censored)) {
    abort(
      "`censored` must be TRUE where the loss is at least `x` and FALSE elsewhere, not ",
      describe(censored), "."
    )
  }
  flags <- check_length(as.vector(as_numbers(censored, "censored")), count, "censored", TRUE)
  refuse_rows(
    flags != 0 & flags != 1, "censored", "value other than TRUE or FALSE",
    "Use a comparison, such as censored = x >= limit.", "values other than TRUE or FALSE"
  )
  rep_len(flags == 1, count)
}

read_weights <- function(weights, count) {
  weights <- check_length(as_column(weights, "weights"), count, "weights")
  mend <- "Weights are frequencies: finite, and zero or more."
  refuse_rows(weights < 0, "weights", "negative value", mend)
  refuse_rows(weights == Inf, "weights", "infinite value", mend)
  if (sum(weights) < 1e-15 || sum(weights) > 1e15) {
    abort(
      "`weights` sum to ", number(sum(weights)), ". They are frequencies, so their sum is the ",
      "number of losses: more than zero, and within the limit of 1e15."
    )
  }
  weights
}

read_truncation <- function(points, count, name, none) {
  points <- check_length(as_column(points, name), count, name, one_serves = TRUE)
  refuse_rows(points < 0, name, "negative value", paste("Use", none, "for no truncation."))
  if (all(points == none)) NULL else if (all(points == points[1])) points[1] else points
}

# `lower_name` is what the user knows the lower truncation points as. A row of weight zero is no loss.
check_consistent <- function(claims, lower_name, has_flags) {
  left <- claims$left
  right <- if (is.null(claims$right)) left else claims$right
  below <- truncation_points(claims)$below
  above <- truncation_points(claims)$above
  counts <- is_counted(claims)
  empty <- which(rep_len(below >= above, length(left)))
  if (length(empty) > 0) {
    start <- if (is.null(claims$below)) "Zero" else paste("The", lower_name)
    abort(start, " is at or over `truncated_above` in ", first_rows(empty), ". No loss could be seen there.")
  }
  is_exact <- left == right
  refuse_rows(
    counts & left < below & (right <= below | right == Inf), "x",
    paste("loss under its", lower_name), plural = paste("losses under their", lower_name),
    "`x` must be ground-up: add the deductible to each payment, or correct the truncation point."
  )
  refuse_rows(
    counts & (left > above | (left == above & !is_exact)), "x", "loss over its `truncated_above`",
    "A loss capped by a policy limit is censored, not truncated.",
    "losses over their `truncated_above`"
  )
  if (is.null(claims$right)) return(invisible())
  if (all((right >= above)[counts] & !is_exact[counts]) || all((left == 0)[counts])) {
    abort(
      "Every loss in `x` is censored on the same side (", first_rows(seq_along(left)), "), so no fit is best. ",
      if (has_flags) "Check that `censored` is TRUE only where the loss is at least `x`." else "Check its open ends."
    )
  }
}

# The arguments of read_claims() that give these claims again.
claim_arguments <- function(claims) {
  has_bands <- any(claims$right > claims$left & claims$right < Inf)
  list(
    x = if (has_bands) as.data.frame(claims[c("left", "right")]) else claims$left, weights = claims$weights,
    truncated_below = claims$below, truncated_above = claims$above,
    censored = if (is_censored(claims) && !has_bands) claims$right == Inf
  )
}
