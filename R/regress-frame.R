# From a call of regress_composite() to its model frame and claims.

row_arguments <- c("weights", "truncated_below", "truncated_above", "censored")

# Gives R's own errors about a formula the name of the argument at fault.
blaming <- function(subject, code) {
  withCallingHandlers(code, error = function(e) {
    if (!inherits(e, "complnorm_error") && !is_time_limit(e)) abort(subject, " cannot be used: ", conditionMessage(e))
  })
}

# The arguments of `call` that are looked up in `data`, and then where the formula was made or else by the caller.
row_values <- function(call, data, env, caller) {
  value <- function(name) {
    is_found <- function(variable) variable %in% names(data) || (!startsWith(variable, "..") && exists(variable, env))
    code <- call[[name]]
    found <- blaming(ticked(name), eval(code, data, if (all(vapply(all.vars(code), is_found, NA))) env else caller))
    if (is.null(found) && picks_column(code)) warn_of_absent_column(name, code, caller)
    found
  }
  Filter(Negate(is.null), sapply(c(row_arguments, "subset"), value, simplify = FALSE))
}

as_row_column <- function(values, name, count) {
  values <- if (name == "censored") only_column(values, name) else as_column(values, name)
  if (length(values) == count || (length(values) == 1 && name != "weights" && !is.na(values))) return(values)
  abort(
    "`", name, "` ",
    if (length(values) == 1 && is.na(values)) "is NA" else paste("has length", whole_number(length(values))),
    ", but the data have ", counted(count, "row"), ". Give ", if (name != "weights") "one value, or ",
    "one value for each row."
  )
}

response_count <- function(terms, data) {
  NROW(blaming("`formula`", suppressWarnings(eval(terms[[2]], data, environment(terms)))))
}

# `data` with plain numbers and times in the variables that `terms` and the row arguments of `call` name.
plain_data <- function(data, terms, call) {
  arguments <- as.list(call)[intersect(c(row_arguments, "subset"), names(call))]
  named <- unique(c(all.vars(attr(terms, "variables")), intersect(unlist(lapply(arguments, all.vars)), names(data))))
  with_plain_variables(data, row_variables(named, data, environment(terms), response_count(terms, data)), terms)
}

as_na_action <- function(given) {
  if (is.null(given)) return(stats::na.pass)
  found <- if (is.character(given) && length(given) == 1 && nzchar(given)) get0(given, mode = "function") else given
  if (!is.function(found)) abort("`na.action` must be a function or its name, such as na.omit or \"na.exclude\".")
  found
}

# The model `frame`, the `claims` in it, the `variables` that have a value in each row with their `prototypes`, the
# `inputs` of terms such as splines, and the terms that are `entangled` with other rows.
read_frame <- function(terms, data, given, na_action) {
  count <- response_count(terms, data)
  subset <- given[["subset"]]
  if (is.logical(subset) && !length(subset) %in% c(1, count)) {
    abort("`subset` has length ", whole_number(length(subset)), ", but the data have ", counted(count, "row"), ".")
  }
  given$subset <- NULL
  given <- Map(as_row_column, given, names(given), count)
  is_column <- lengths(given) == count
  na_action <- as_na_action(na_action)
  # na.omit() copies the whole frame even when it drops nothing.
  if_needed <- function(frame) if (any(vapply(frame, anyNA, NA))) blaming("A row with NA", na_action(frame)) else frame
  arguments <- list(quote(terms), quote(data), subset = subset, na.action = if_needed, drop.unused.levels = TRUE)
  frame <- blaming("`formula`", do.call(stats::model.frame, c(arguments, given[is_column], list(row = seq_len(count)))))
  if (nrow(frame) == 0) abort("No rows are left to fit. Check `data`, `subset`, and the columns with missing values.")
  rows <- frame[["(row)"]]
  frame[["(row)"]] <- NULL
  given[is_column] <- lapply(paste0("(", names(given)[is_column], ")", recycle0 = TRUE), function(name) frame[[name]])
  frame <- with_variables(frame, lapply(Filter(is_integer64, as.list(frame)), undisguised))
  variables <- row_variables(all.vars(attr(terms, "variables")), data, environment(terms), count)
  held <- with_held_summaries(attr(frame, "terms"), frame, variables, rows)
  attr(frame, "terms") <- held$terms
  inputs <- lapply(curve_variables(frame, names(variables)), function(name) variables[[name]])
  list(
    frame = frame, claims = frame_claims(frame, given), variables = as.character(names(variables)),
    prototypes = variable_prototypes(variables[names(variables) %in% needed_names(terms)]), entangled = held$entangled,
    inputs = lapply(Filter(function(input) is.numeric(input) && is.null(dim(input)), inputs), `[`, rows)
  )
}

# For each numeric column of a frame that transforms one variable, as ns(age, 3) does, that variable's name.
curve_variables <- function(frame, variables) {
  code <- as.list(attr(attr(frame, "terms"), "variables"))[-1]
  named <- stats::setNames(
    lapply(code, function(own) intersect(all.vars(own), variables)), names(frame)[seq_along(code)]
  )
  is_curve <- vapply(code, is.call, NA) & lengths(named) == 1 & vapply(frame[seq_along(code)], is.numeric, NA)
  named[replace(is_curve, 1, FALSE)]
}

frame_claims <- function(frame, given) {
  response <- attr(frame, "terms")[[2]]
  if (is.call(response) && deparse1(response[[1]]) %in% c("log", "log10", "log2", "log1p")) {
    warn(
      "The left side of `formula` is a log, but should be the loss itself: the model already works on the log scale."
    )
  }
  withCallingHandlers(
    read_claims(
      frame[[1]], given[["weights"]], given[["truncated_below"]], given[["truncated_above"]], given[["censored"]]
    ),
    complnorm_error = function(e) abort(in_frame_words(conditionMessage(e), frame))
  )
}

# read_claims() speaks of `x` and of positions, where the user knows a response and the rows of `data`.
in_frame_words <- function(text, frame) {
  lists <- gregexpr("\\brows? \\d+(, \\d+)*( and \\d+\\b(?![0-9,]* more))?", text, perl = TRUE)
  renamed <- function(listed) {
    positions <- gregexpr("\\d+", listed)
    regmatches(listed, positions) <- lapply(regmatches(listed, positions), function(i) row.names(frame)[as.integer(i)])
    listed
  }
  regmatches(text, lists) <- lapply(regmatches(text, lists), renamed)
  gsub("`x`", ticked(names(frame)[1]), text, fixed = TRUE)
}
