# A misspelt column, as in `truncated_below = claims$deductable`, is NULL, which would pass for no truncation.

optional_columns <- quote(substitute(list(
  weights = weights, truncated_below = truncated_below, truncated_above = truncated_above, censored = censored,
  threshold = threshold, years = years, tail_index = tail_index, expected = expected,
  reinstatements = reinstatements, subject_premium = subject_premium, atoms = atoms, ...
)))

# Call this first, in a function that takes any of those arguments. Only their code tells a slip from a NULL.
warn_of_absent_columns <- function() {
  frame <- parent.frame()
  code <- eval(optional_columns, frame)
  if (!any(match(all.names(code), c("$", "[["), 0L) > 0L)) return(invisible())
  for (i in seq_along(code)) {
    if (!picks_column(code[[i]])) next
    name <- names(code)[i]
    values <- if (name %in% names(frame)) mget(name, frame) else eval(quote(list(...)), frame)
    if (nzchar(name) && is.null(values[[name]])) warn_of_absent_column(name, code[[i]], parent.frame(2))
  }
}

picks_column <- function(code) {
  is.call(code) && length(code) == 3 && (identical(code[[1]], quote(`$`)) || identical(code[[1]], quote(`[[`)))
}

# `code` gave NULL. A list of options may well lack one, so it draws a warning only if it has a name that is close.
warn_of_absent_column <- function(name, code, env) {
  # Only plain indexing is safe to run a second time.
  value_of <- function(part) {
    is_plain <- all(all.names(part) %in% c(all.vars(part), "$", "[[", "["))
    if (is_plain) tryCatch(eval(part, env), error = function(e) data.frame()) else data.frame()
  }
  table <- value_of(code[[2]])
  column <- if (identical(code[[1]], quote(`$`))) as.character(code[[3]]) else value_of(code[[3]])
  if (is.numeric(column)) return(invisible())
  distances <- if (is_string(column)) utils::adist(column, as.character(names(table)), ignore.case = TRUE)
  close <- if (any(distances <= nchar(column) / 4)) setdiff(names(table)[which.min(distances)], column)
  if (!has_class(table, "data.frame") && length(close) == 0) return(invisible())
  warn(
    "`", name, "` is ignored, as ", strtrim(deparse1(code), 80), " is NULL: there is no such column. ",
    if (length(close) > 0) paste0("Did you mean ", ticked(close), "?") else "Check its spelling, or leave it out."
  )
}
