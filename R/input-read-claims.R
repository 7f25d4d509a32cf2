# Checked claims, as the engine reads them: `left` and, unless every loss is exact, `right`; then
# any of `weights`, `below` and `above`.
read_claims <- function(x, weights = NULL, truncated_below = NULL, truncated_above = NULL,
                        censored = NULL) {
  has_ends <- has_class(x, "data.frame") && all(c("left", "right") %in% names(x))
  if (has_ends && !is.null(censored)) {
    abort("`censored` cannot be used with `left` and `right`. Set `right` to NA in censored rows.")
  }
  claims <- if (has_ends) read_intervals(x, is.null(weights)) else list(left = read_losses(x))
  count <- length(claims$left)
  if (!is.null(censored)) {
    censored <- read_censored(censored, count)
    if (any(censored)) claims$right <- replace(claims$left, censored, Inf)
  }
  if (!is.null(weights)) claims$weights <- read_weights(weights, count)
  if (!is.null(truncated_below)) {
    claims$below <- read_truncation(truncated_below, count, "truncated_below", 0)
  }
  if (!is.null(truncated_above)) {
    claims$above <- read_truncation(truncated_above, count, "truncated_above", Inf)
  }
  if (length(claims) > 1) check_consistent(claims)
  claims
}

refuse_rows <- function(faulty, name, noun, mend, plural = paste0(noun, "s")) {
  rows <- which(faulty)
  if (length(rows) == 0) return(invisible())
  abort("`", name, "` has ", counted(length(rows), noun, plural), " (", first_rows(rows), "). ", mend)
}

read_losses <- function(x, name = "x") {
  x <- as_column(x, name)
  if (length(x) == 0) abort("`", name, "` is empty. Pass a vector of losses.")
  if (!anyNA(x) && min(x) >= 1e-150 && max(x) <= 1e150) return(x)
  faults <- list(missing = is.na(x), zero = x == 0, negative = x < 0 & x > -Inf)
  faults <- Filter(length, lapply(c(faults, list(infinite = is.infinite(x))), which))
  if (length(faults) == 0) {
    refuse_rows(
      x < 1e-150 | x > 1e150, name, "loss beyond the limits of 1e-150 and 1e150",
      "Change the unit of the losses.", "losses beyond the limits of 1e-150 and 1e150"
    )
  }
  in_words <- function(rows, kind) {
    paste0(counted(length(rows), paste(kind, "value")), " (", first_rows(rows), ")")
  }
  abort(
    "`", name, "` has ", enumerate(unlist(Map(in_words, faults, names(faults)))), ". ",
    "Losses must be positive and finite, so correct or remove those rows."
  )
}

read_intervals <- function(x, is_unweighted) {
  left <- as_column(x[["left"]], "x$left")
  right <- as_column(x[["right"]], "x$right")
  if (length(left) == 0) abort("`x` has no rows. Pass at least one interval of losses.")
  counts <- intersect(tolower(names(x)), c("n", "count", "counts", "freq", "weight", "weights"))
  if (is_unweighted && length(counts) > 0) {
    warn("The column ", ticked(counts[1]), " of `x` is not used. Pass frequencies as `weights`.")
  }
  left[is.na(left)] <- 0
  right[is.na(right)] <- Inf
  refuse_rows(
    left < 0 | left > 1e150 | right < 1e-150 | (right > 1e150 & right < Inf), "x", "impossible end",
    "Losses are positive and finite; use NA for an open end."
  )
  refuse_rows(left > right, "x", "reversed interval", "`left` must not exceed `right`.")
  refuse_rows(
    left == 0 & right == Inf, "x", "unbounded interval", "Such a row says nothing; remove it."
  )
  if (all(left == right)) list(left = left) else list(left = left, right = right)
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

check_consistent <- function(claims) {
  left <- claims$left
  right <- if (is.null(claims$right)) left else claims$right
  below <- truncation_points(claims)$below
  above <- truncation_points(claims)$above
  refuse_rows(
    rep_len(below >= above, length(left)), "truncated_below", "value at or over `truncated_above`",
    "No loss could be seen there.", "values at or over `truncated_above`"
  )
  is_exact <- left == right
  refuse_rows(
    ifelse(is_exact | right == Inf, left < below, right <= below), "x",
    "loss under its `truncated_below`", plural = "losses under their `truncated_below`",
    "`x` must be ground-up: add the deductible to each payment, or correct the truncation point."
  )
  refuse_rows(
    left > above | (left == above & !is_exact), "x", "loss over its `truncated_above`",
    "A loss capped by a policy limit is `censored`, not truncated.",
    "losses over their `truncated_above`"
  )
  if (is.null(claims$right)) return(invisible())
  counts <- if (is.null(claims$weights)) TRUE else claims$weights > 0
  if (all((right >= above)[counts] & !is_exact[counts]) || all((left == 0)[counts])) {
    abort(
      "Every loss in `x` is censored on the same side (", first_rows(seq_along(left)), "), so no ",
      "fit is best. Check that `censored` is TRUE only where the loss is at least `x`."
    )
  }
}
