# Doubles with a name, perhaps empty, for each, from a vector or a list of single numbers.
as_named_values <- function(values, name) {
  if (is.null(values)) values <- numeric()
  labels <- if (is.null(names(values))) character(length(values)) else names(values)
  if (is.list(values)) {
    values <- Map(as_numbers, unclass(values), ifelse(nzchar(labels), labels, name))
    long <- lengths(values) != 1
    if (any(long)) {
      abort(
        "Each parameter in `", name, "` must be one number, but ",
        if (nzchar(labels[long][1])) ticked(labels[long][1]) else "one", " has length ",
        lengths(values)[long][1], "."
      )
    }
    values <- as.double(unlist(values))
  }
  values <- as.vector(as_numbers(values, name))
  if (anyNA(values)) {
    absent <- labels[is.na(values) & nzchar(labels)]
    abort(
      "`", name, "` has a missing value", if (length(absent) > 0) paste(" for", ticked(absent)),
      ". Give a number."
    )
  }
  repeated <- unique(labels[duplicated(labels) & nzchar(labels)])
  if (length(repeated) > 0) abort("`", name, "` names ", ticked(repeated), " more than once.")
  stats::setNames(values, labels)
}

# One value for each of the model's parameters, and NA where none is given. Unnamed values fill
# the `wanted` parameters in order.
match_parameters <- function(values, model, name, wanted = character()) {
  values <- as_named_values(values, name)
  listing <- function() paste0(" The model's free parameters are ", ticked(model$parameters), ".")
  unnamed <- !nzchar(names(values))
  unknown <- setdiff(names(values)[!unnamed], model$parameters)
  if (length(unknown) > 0) {
    abort("`", name, "` has ", ticked(unknown), ", which this model does not take.", listing())
  }
  open <- setdiff(wanted, names(values))
  if (sum(unnamed) > length(open)) {
    abort("`", name, "` has ", counted(sum(unnamed), "value"), " with no name.", listing())
  }
  names(values)[unnamed] <- open[seq_len(sum(unnamed))]
  absent <- setdiff(wanted, names(values))
  if (length(absent) > 0) abort("`", name, "` has no value for ", ticked(absent), ".", listing())
  stats::setNames(values[model$parameters], model$parameters)
}
