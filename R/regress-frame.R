# From a call of regress_composite() to its model frame and claims.

row_arguments <- c("weights", "truncated_below", "truncated_above", "censored")

# Gives R's own errors about a formula the name of the argument at fault.
blaming <- function(subject, code) {
  withCallingHandlers(code, error = function(e) {
    if (!inherits(e, "complnorm_error") && !is_time_limit(e)) abort(subject, " cannot be used: ", conditionMessage(e))
  })
}

read_terms <- function(formula, data, name, sides) {
  if (!inherits(formula, "formula") || length(formula) != sides + 1) {
    example <- if (sides == 2) "loss ~ year + line" else "~ line"
    found <- if (inherits(formula, "formula")) deparse1(formula) else describe(formula)
    abort("`", name, "` must be a formula such as ", example, ", not ", found, ".")
  }
  terms <- blaming(ticked(name), stats::terms(stats::formula(formula), data = data))
  if (attr(terms, "intercept") == 0) {
    abort(
      "`", name, "` cannot drop the intercept, which is the model's own ", if (sides == 2) "scale" else "parameter",
      ". Remove the `- 1` or `+ 0`; to hold a parameter, use `fixed`."
    )
  }
  called <- vapply(
    as.list(attr(terms, "variables"))[-1], function(code) if (is.call(code)) deparse1(code[[1]]) else "", ""
  )
  special <- intersect(sub(".*::", "", called), c("strata", "cluster", "frailty", "pspline", "ridge"))
  if (length(special) > 0) {
    abort(
      "`", name, "` cannot hold survival's ", special[1], "(). To let a shape differ by group, use `shapes`; ",
      "for clustered errors, sandwich::vcovCL(); and for a smooth term, splines::ns()."
    )
  }
  terms
}

# The terms of each varying shape, under its name.
read_shapes <- function(shapes, model, data) {
  if (length(shapes) == 0) return(list())
  can_vary <- model$parameters[parameter_links(model) %in% c("log", "identity")]
  choice <- if (length(can_vary) == 0) " This model has none." else paste0(" This model's are ", ticked(can_vary), ".")
  if (!is.list(shapes) || length(setdiff(names(shapes), "")) < length(shapes)) {
    abort("`shapes` must be a list that names each shape once, as in list(alpha = ~ line).", choice)
  }
  unknown <- setdiff(names(shapes), can_vary)
  if (length(unknown) > 0) {
    abort(
      "`shapes` has ", ticked(unknown[1]), ", which is not a shape that can vary.", choice,
      " Amounts follow `formula`."
    )
  }
  Map(shapes, paste0("shapes$", names(shapes)), f = function(formula, name) {
    if ("." %in% all.vars(formula)) abort("`", name, "` cannot hold a dot. Name its variables.")
    terms <- read_terms(formula, data, name, 1)
    if (!is.null(attr(terms, "offset"))) abort("`", name, "` cannot hold an offset. Put it in `formula`.")
    terms
  })
}

# One formula with the variables of them all, so that a row is dropped from all or from none.
joint_terms <- function(terms, shapes) {
  joint <- stats::formula(terms)
  for (own in shapes) joint[[3]] <- call("+", joint[[3]], call("(", own[[2]]))
  if (length(shapes) == 0) terms else stats::terms(joint)
}

# The arguments of `call` that are looked up in `data`, and then where the formula was made or else by the caller.
row_values <- function(call, data, env, caller) {
  value <- function(name) {
    is_found <- function(variable) variable %in% names(data) || (!startsWith(variable, "..") && exists(variable, env))
    blaming(
      ticked(name), eval(call[[name]], data, if (all(vapply(all.vars(call[[name]]), is_found, NA))) env else caller)
    )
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

# The model `frame`, the `claims` in it, the `variables` that have a value in each row, and the `inputs` of
# terms such as splines.
read_frame <- function(terms, data, given, na_action) {
  env <- environment(terms)
  count <- NROW(blaming("`formula`", suppressWarnings(eval(terms[[2]], data, env))))
  subset <- given[["subset"]]
  if (is.logical(subset) && !length(subset) %in% c(1, count)) {
    abort("`subset` has length ", whole_number(length(subset)), ", but the data have ", counted(count, "row"), ".")
  }
  given$subset <- NULL
  given <- Map(as_row_column, given, names(given), count)
  is_column <- lengths(given) == count
  na_action <- blaming("`na.action`", match.fun(if (is.null(na_action)) stats::na.pass else na_action))
  # na.omit() copies the whole frame even when it drops nothing.
  if_needed <- function(frame) if (any(vapply(frame, anyNA, NA))) blaming("A row with NA", na_action(frame)) else frame
  arguments <- list(quote(terms), quote(data), subset = subset, na.action = if_needed, drop.unused.levels = TRUE)
  frame <- blaming("`formula`", do.call(stats::model.frame, c(arguments, given[is_column], list(row = seq_len(count)))))
  if (nrow(frame) == 0) abort("No rows are left to fit. Check `data`, `subset`, and the columns with missing values.")
  rows <- frame[["(row)"]]
  frame[["(row)"]] <- NULL
  given[is_column] <- lapply(paste0("(", names(given)[is_column], ")", recycle0 = TRUE), function(name) frame[[name]])
  value_of <- function(name) tryCatch(eval(as.name(name), data, env), error = function(e) NULL)
  in_rows <- function(name) (is.list(data) && name %in% names(data)) || NROW(value_of(name)) == count
  variables <- Filter(in_rows, all.vars(attr(terms, "variables")))
  inputs <- lapply(curve_variables(frame, variables), value_of)
  list(
    frame = frame, claims = frame_claims(frame, given), variables = variables,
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

# The frame for predictions. A row with a missing value is kept.
new_frame <- function(fit, newdata) {
  if (!is.list(newdata)) abort("`newdata` must be a data frame, not ", describe(newdata), ".")
  terms <- stats::delete.response(attr(fit$frame, "terms"))
  absent <- setdiff(intersect(all.vars(attr(terms, "variables")), fit$variables), names(newdata))
  if (length(absent) > 0) abort("`newdata` has no column ", ticked(absent, "or"), ", which the fit needs.")
  frame <- blaming("`newdata`", stats::model.frame(terms, newdata, na.action = stats::na.pass))
  for (name in names(frame)) {
    levels <- fit$xlevels[[name]]
    frame[[name]] <- if (is.null(levels)) {
      of_fitted_kind(frame[[name]], fit$frame[[name]], name)
    } else {
      with_fitted_levels(frame[[name]], levels, name)
    }
  }
  frame
}

of_fitted_kind <- function(values, fitted, name) {
  if (is.logical(values) && all(is.na(values)) && !is.logical(fitted)) return(values + NA_real_)
  kind <- function(x) {
    if (has_class(x, c("Date", "POSIXt"))) class(x)[1] else sub("nmatrix.*", "numeric", stats::.MFclass(x))
  }
  if (kind(values) == kind(fitted) && NCOL(values) == NCOL(fitted)) return(values)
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
