# The variables that a formula names, before any term transforms them. model.matrix() reads only their bare numbers,
# so a class that gives those a meaning must be the same in the fit and in new rows.

# The values of those `names` that have one for each of `count` rows, from `data` or else from `env`.
row_variables <- function(names, data, env, count) {
  found <- sapply(names, function(name) quiet_value(as.name(name), data, env), simplify = FALSE)
  found[(is.list(data) & names %in% names(data)) | vapply(found, row_count, 0) == count]
}

# NULL if the code fails.
quiet_value <- function(code, variables, env) {
  tryCatch(suppressWarnings(eval(code, variables, env)), error = function(e) if (is_time_limit(e)) stop(e))
}

row_count <- function(x) as.double(NROW(x))

rows_of <- function(x, rows) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]

# Beyond this a double cannot tell neighbouring integers apart, so a label would merge with others.
largest_exact_integer <- 2^53

# Whether a variable must change its class before a model frame can hold it, or arithmetic be trusted on it.
is_disguised <- function(x) {
  has_class(x, "POSIXlt") || any(is_coded_missing(x)) ||
    (is_integer64(x) && !any(abs(from_integer64(x)) > largest_exact_integer, na.rm = TRUE))
}

undisguised <- function(x) {
  if (has_class(x, "POSIXlt")) return(as.POSIXct(x))
  if (is_integer64(x)) return(as_numbers(x, "data"))
  is_coded <- is_coded_missing(x)
  if (any(is_coded)) replace(if (is.factor(x)) x else as.vector(unclass(x)), is_coded, NA) else x
}

# `data` with these `values` in place of any of the same name.
with_variables <- function(data, values) {
  if (length(values) == 0) return(data)
  if (is.environment(data)) return(list2env(values, parent = data))
  if (is.null(data)) return(values)
  for (name in names(values)) data[[name]] <- values[[name]]
  data
}

# A term such as year$mon needs the fields of a POSIXlt, so only one that is a term itself is converted.
with_plain_variables <- function(data, variables, terms) {
  is_term <- names(variables) %in% Filter(is.name, as.list(attr(terms, "variables")))
  chosen <- variables[is_term | !vapply(variables, has_class, NA, "POSIXlt")]
  with_variables(data, lapply(Filter(is_disguised, chosen), undisguised))
}

# An empty copy of each variable whose numbers depend on its class, which keeps the levels, unit or time zone.
variable_prototypes <- function(variables) {
  lapply(Filter(function(x) has_class(x, c("factor", "difftime", "Date", "POSIXt")), variables), `[`, 0)
}

# New `values` with the numbers that they would have had in the `fitted` variable.
like_fitted <- function(values, fitted) {
  are <- function(new, old = new) has_class(values, new) && has_class(fitted, old)
  if (are("difftime")) {
    as.difftime(as.double(values, units = units(fitted)), units = units(fitted))
  } else if (are("POSIXt", "Date")) {
    as.Date(format(values, "%Y-%m-%d"))
  } else if (are("Date", "POSIXt")) {
    as.POSIXct(format(values, "%Y-%m-%d"), c(attr(fitted, "tzone"), "")[1], format = "%Y-%m-%d")
  } else if (is.factor(fitted) && (is.factor(values) || is.character(values))) {
    labels <- as.character(values)
    factor(labels, union(levels(fitted), labels[!is.na(labels)]), exclude = NULL, ordered = is.ordered(fitted))
  } else {
    values
  }
}

# For each variable of `terms`, whether the response, a term or an offset needs it. After `. - id`, `id` is not needed.
is_needed <- function(terms) {
  factors <- attr(terms, "factors")
  places <- seq_len(length(attr(terms, "variables")) - 1)
  places %in% c(attr(terms, "response"), attr(terms, "offset"), if (length(factors) > 0) which(rowSums(factors) > 0))
}

needed_names <- function(terms) all.vars(attr(terms, "variables")[c(TRUE, is_needed(terms))])
