# Losses in the classes of survival and actuar. They are read from their layout, so neither package need be loaded.

# The columns that describe the losses in `x`: `left` and `right`, and perhaps `weights` or `entries`. It is NULL for
# plain amounts.
loss_columns <- function(x) {
  if (has_class(x, "data.frame") && length(x) == 1 && has_class(.subset2(x, 1), "Surv")) x <- .subset2(x, 1)
  if (has_class(x, "Surv")) return(surv_columns(x))
  if (has_class(x, "grouped.data")) return(grouped_columns(x))
  if (has_class(x, "data.frame") && all(c("left", "right") %in% names(x))) {
    list(left = as_column(x[["left"]], "x$left"), right = as_column(x[["right"]], "x$right"))
  }
}

surv_columns <- function(x) {
  type <- attr(x, "type")
  if (!isTRUE(type %in% c("right", "left", "interval", "counting"))) {
    abort(
      "`x` is a Surv object of type ", describe(type), ", which does not describe losses. ",
      "Give Surv() a status that is TRUE for an exact loss, and not a factor."
    )
  }
  table <- matrix(as.double(unclass(x)), ncol = attr(x, "dim")[2])
  refuse_rows(rowSums(is.na(table)) > 0, "x", "missing value", switch(type,
    counting = "Surv() also gives NA for a loss that equals its entry; pass such entries as `truncated_below`.",
    interval = "Surv() also gives NA where `left` exceeds `right`. Correct or remove those rows.",
    "Correct or remove those rows."
  ))
  amount <- table[, if (type == "counting") 2 else 1]
  # In the codes of an interval: 0 is at least the amount, 1 exact, 2 at most, and 3 between two amounts.
  status <- table[, ncol(table)]
  if (type == "left") status <- 2 - status
  if (any(status != 3)) read_losses(replace(amount, status == 3, 1))
  list(
    left = replace(amount, status == 2, 0), right = ifelse(status == 0, Inf, ifelse(status == 3, table[, 2], amount)),
    entries = if (type == "counting") table[, 1]
  )
}

grouped_columns <- function(x) {
  if (length(x) != 2) {
    abort(
      "`x` has ", counted(length(x) - 1, "column"), " of frequencies, but must have one. ",
      "Keep the boundaries and the column that you mean, as in x[, c(1, 2)]."
    )
  }
  counts <- as_column(.subset2(x, 2), "x")
  edges <- if (is.environment(environment(x))) environment(x)$cj
  if (!is.numeric(edges) || length(edges) != length(counts) + 1 || anyNA(edges)) {
    abort("The boundaries of `x` do not match its groups. Make it again with grouped.data(), from adjacent groups.")
  }
  refuse_rows(!is.finite(counts) | counts < 0, "x", "impossible frequency", "Correct them.", "impossible frequencies")
  if (sum(counts) == 0) abort("The frequencies in `x` are all zero. Pass at least one loss.")
  list(left = as.double(edges[-length(edges)]), right = as.double(edges[-1]), weights = counts)
}
