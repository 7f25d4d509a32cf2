# From `formula` and `shapes` to their terms.

read_terms <- function(formula, data, name, sides) {
  if (!inherits(formula, "formula") || length(formula) != sides + 1) {
    example <- if (sides == 2) "loss ~ year + line" else "~ line"
    found <- if (inherits(formula, "formula")) deparse1(formula) else describe(formula)
    abort("`", name, "` must be a formula such as ", example, ", not ", found, ".")
  }
  terms <- blaming(ticked(name), stats::terms(with_plain_offsets(stats::formula(formula), name), data = data))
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

is_offset <- function(code) is.call(code) && grepl("^(stats:::?)?offset$", deparse1(code[[1]]))

holds_offset <- function(code) is.call(code) && (is_offset(code) || any(vapply(as.list(code), holds_offset, NA)))

# terms() knows an offset only by its bare name. It gives any other a slope, and adds even one that is subtracted.
with_plain_offsets <- function(formula, name) {
  plain <- function(code) {
    if (!holds_offset(code)) return(code)
    if (is_offset(code)) return(as.call(c(quote(offset), as.list(code)[-1])))
    operator <- deparse1(code[[1]])
    if (!operator %in% c("+", "(") && !(operator == "-" && !holds_offset(code[[length(code)]]))) {
      abort(
        "`", name, "` has an offset within ", deparse1(code), ", where it would not act as written. Add it as a term ",
        "of its own, with any sign or factor inside, as in + offset(-log(value))."
      )
    }
    as.call(c(code[[1]], lapply(as.list(code)[-1], plain)))
  }
  if (!holds_offset(formula[[length(formula)]])) return(formula)
  is_named_in_full <- !identical(plain(formula[[length(formula)]]), formula[[length(formula)]])
  formula[[length(formula)]] <- plain(formula[[length(formula)]])
  if (is_named_in_full && !identical(get0("offset", environment(formula), mode = "function"), stats::offset)) {
    environment(formula) <- list2env(list(offset = stats::offset), parent = environment(formula))
  }
  formula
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
joint_terms <- function(terms, shapes, data) {
  if (length(shapes) == 0) return(terms)
  joint <- stats::formula(terms)
  for (own in shapes) joint[[3]] <- call("+", joint[[3]], call("(", own[[2]]))
  for (own in shapes) environment(joint) <- with_constants_of(own, environment(joint), terms, names(data))
  stats::terms(joint)
}

# A shape's formula may have been made elsewhere, so `env` is given the values that its names have there.
with_constants_of <- function(shape, env, terms, columns) {
  if (!is.environment(environment(shape)) || identical(environment(shape), env)) return(env)
  named <- setdiff(all.names(attr(shape, "variables")), columns)
  homes <- Filter(Negate(is.null), sapply(named, home_of, environment(shape), simplify = FALSE))
  own <- Map(get, names(homes), homes)
  own <- own[!vapply(names(own), function(name) identical(own[[name]], get0(name, env)), NA)]
  shared <- intersect(names(own), all.names(attr(terms, "variables")))
  if (length(shared) > 0) {
    abort(
      "`", shared[1], "` has one value where `formula` was made, and another where `shapes` was. Rename one of them."
    )
  }
  if (length(own) == 0) env else list2env(own, parent = env)
}
