# From `newdata` to a model frame whose columns mean what the fit's do. A row with a missing value is kept.

new_frame <- function(fit, newdata) {
  if (!is.list(newdata)) abort("`newdata` must be a data frame, not ", describe(newdata), ".")
  terms <- stats::delete.response(attr(fit$frame, "terms"))
  is_used <- is_needed(attr(fit$frame, "terms"))[-1]
  needed <- intersect(all.vars(attr(terms, "predvars")[c(TRUE, is_used)]), fit$variables)
  absent <- setdiff(needed, names(newdata))
  if (length(absent) > 0) abort("`newdata` has no column ", ticked(absent, "or"), ", which the fit needs.")
  newdata <- with_plain_variables(newdata, as.list(newdata)[needed], terms)
  # A fit without prototypes still has the variables that are terms themselves.
  fitted <- c(fit$prototypes, variable_prototypes(fit$frame))
  known <- intersect(needed, names(fitted))
  newdata <- with_variables(newdata, Map(like_fitted, as.list(newdata)[known], fitted[known]))
  attr(terms, "predvars") <- with_blank_terms(terms, is_used, newdata, needed, fit$frame[-1])
  frame <- blaming("`newdata`", stats::model.frame(terms, newdata, na.action = stats::na.pass))
  refuse_entangled(fit, frame)
  for (name in names(frame)[is_used]) {
    levels <- fit$xlevels[[name]]
    frame[[name]] <- if (is.null(levels)) {
      of_fitted_kind(undisguised(frame[[name]]), fit$frame[[name]], name)
    } else {
      with_fitted_levels(frame[[name]], levels, name)
    }
  }
  frame
}

# The code of the variables, with missing values in place of any that is not used, or that fails for want of a single
# complete row, as a spline does.
with_blank_terms <- function(terms, is_used, newdata, needed, fitted) {
  code <- attr(terms, "predvars")
  columns <- as.list(newdata)
  count <- if (is.data.frame(newdata)) nrow(newdata) else max(vapply(columns[needed], row_count, 0), 1)
  for (i in seq_along(is_used)) {
    own <- columns[intersect(all.vars(code[[i + 1]]), needed)]
    is_blank <- !is_used[i] ||
      (has_no_complete_row(own) && is.null(quiet_value(code[[i + 1]], newdata, environment(terms))))
    if (is_blank) code[[i + 1]] <- missing_like(fitted[[i]], count)
  }
  code
}

has_no_complete_row <- function(variables) {
  length(variables) > 0 && all(vapply(variables, is.atomic, NA)) &&
    all(Reduce(`|`, lapply(variables, function(x) rowSums(is.na(as.matrix(x))) > 0)))
}

missing_like <- function(fitted, count) unname(rows_of(fitted, rep(NA_integer_, count)))

of_fitted_kind <- function(values, fitted, name) {
  if (is.atomic(values) && all(is.na(values))) return(missing_like(fitted, NROW(values)))
  kind <- function(x) {
    of_time <- intersect(c("Date", "POSIXct", "difftime"), class(x))
    c(of_time, sub("nmatrix.*", "numeric", stats::.MFclass(x)))[1]
  }
  if (kind(values) == kind(fitted) && NCOL(values) == NCOL(fitted)) return(like_fitted(values, fitted))
  abort("In `newdata`, `", name, "` is ", kind(values), ", but it was ", kind(fitted), " in the fit. Convert it.")
}

with_fitted_levels <- function(values, levels, name) {
  unseen <- setdiff(as.character(unique(values)), c(levels, NA))
  if (length(unseen) > 0) {
    abort(
      "In `newdata`, `", name, "` has the new level", if (length(unseen) > 1) "s", " ", quoted(utils::head(unseen, 5)),
      ", for which the fit has no coefficient. Use ",
      if (length(levels) > 10) "a fitted level" else quoted(levels, "or"), "."
    )
  }
  factor(as.character(values), levels, exclude = NULL)
}
