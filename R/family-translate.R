# Reads a user's function into a list of operations on one amount and the parameters, for the engine to run.
# A value is either an ordinary R object, known now, or a node: the place of an operation in that list.

# Beyond these a function is left to R. A printed density takes a few hundred steps, at a depth of about 20.
most_steps <- 4000
most_depth <- 80

is_node <- function(value) inherits(value, "complnorm_node")

is_scalar <- function(value) is_node(value) || ((is.numeric(value) || is.logical(value)) && length(value) == 1)

give_up <- function(...) stop(errorCondition(paste0(...), class = "complnorm_untranslated"))

call_label <- function(name) if (make.names(name) == name) paste0(name, "()") else paste0("`", name, "`")

new_node <- function(tape, name, arguments = list(), number = 0) {
  places <- vapply(arguments, function(value) {
    if (!is_scalar(value)) give_up("it gives ", call_label(name), " something other than one number")
    unclass(if (is_node(value)) value else new_node(tape, "constant", number = as.double(value)))
  }, 0)
  count <- length(tape$name) + 1
  tape$name[count] <- name
  tape$number[count] <- number
  tape$arguments[3 * count - 2:0] <- c(places, 1, 1, 1)[1:3]
  `class<-`(count, "complnorm_node")
}

choose_node <- function(tape, test, yes, no) {
  if (identical(yes, no)) yes else if (is_scalar(yes) && is_scalar(no)) new_node(tape, "ifelse", list(test, yes, no))
}

# The operations of one of a family's functions, or else the reason why there are none.
translate <- function(family, prefix) {
  tape <- list2env(list(name = character(), number = numeric(), arguments = numeric(), steps = 0, depth = 0))
  arguments <- family$arguments
  amount <- new_node(tape, "amount")
  arguments[family$places] <- lapply(seq_along(family$places) - 1, function(i) new_node(tape, "parameter", number = i))
  options <- plain_options(family[[prefix]], prefix)
  tryCatch(
    {
      result <- walk_call(tape, family[[prefix]], paste0(prefix, family$name), c(list(amount), arguments, options))
      # The engine takes the last operation as the result.
      new_node(tape, "*", list(result, 1))
      mget(c("name", "number", "arguments"), tape)
    },
    complnorm_untranslated = conditionMessage,
    error = function(e) if (is_time_limit(e)) stop(e) else paste("reading it gave the error:", conditionMessage(e))
  )
}

walk <- function(tape, code, env) {
  if (is.name(code)) return(get(as.character(code), env))
  if (!is.call(code)) return(code)
  tape$steps <- tape$steps + 1
  tape$depth <- tape$depth + 1
  if (tape$steps > most_steps || tape$depth > most_depth) give_up("it is too long or too deeply nested")
  name <- if (is.name(code[[1]])) as.character(code[[1]]) else deparse(code[[1]], nlines = 1)
  f <- if (is.name(code[[1]])) get(name, env, mode = "function") else walk(tape, code[[1]], env)
  syntax <- syntax_walkers[[name]]
  value <- if (!is.null(syntax) && identical(f, baseenv()[[name]])) {
    syntax(tape, code, env)
  } else {
    # As a promise, each level of nesting would take several times the stack.
    arguments <- walk_arguments(tape, code, env)
    walk_call(tape, f, name, arguments)
  }
  tape$depth <- tape$depth - 1
  value
}

walk_arguments <- function(tape, code, env) {
  given <- as.list(code)[-1]
  arguments <- list()
  for (i in seq_along(given)) {
    is_dots <- identical(given[[i]], quote(...))
    value <- if (is_dots) get(".dots", env) else walk(tape, given[[i]], env)
    arguments <- c(arguments, if (is_dots) value else stats::setNames(list(value), names(given)[i]))
  }
  arguments
}

walk_call <- function(tape, f, name, arguments) {
  known_as <- standard_name(f, name)
  is_packaged <- is.primitive(f) || isNamespace(environment(f))
  if (!is_packaged) return(walk_function(tape, f, name, arguments))
  if (!is.null(known_as) && !any(vapply(arguments, is_node, NA))) {
    if (any(vapply(arguments, is.environment, NA))) give_up("it reads an environment")
    return(suppressWarnings(do.call(f, arguments, quote = TRUE)))
  }
  is_operation <- any(known_as == c(engine_operations, names(engine_functions)))
  if (is_operation) walk_operation(tape, f, known_as, arguments) else walk_packaged(tape, f, name, known_as, arguments)
}

walk_packaged <- function(tape, f, name, known_as, arguments) {
  refuse <- function(...) give_up("it calls ", call_label(name))
  is_builtin <- is.primitive(f) || getNamespaceName(environment(f)) %in% c("base", "stats")
  code <- if (!is.null(known_as)) standard_formula(known_as, f) else if (!is_builtin) f
  if (is.null(code)) refuse()
  # The user knows a package's function by its name, and not by what it calls.
  withCallingHandlers(
    walk_function(tape, code, name, arguments, is_standard = !is.null(known_as)),
    error = function(e) if (!is_time_limit(e) && tape$steps <= most_steps && tape$depth <= most_depth) refuse()
  )
}

walk_operation <- function(tape, f, name, arguments) {
  if (name %in% c("+", "-") && length(arguments) == 1) arguments <- c(list(0), arguments)
  if (name == "ifelse" && !is.null(names(arguments))) arguments <- match_arguments(f, arguments)
  new_node(tape, if (name == "logarithm") "log" else name, arguments)
}

# The arguments under the names of `f`'s formals, in their order, with a list for `...`.
match_arguments <- function(f, arguments) {
  numbered <- as.call(c(quote(f), `names<-`(as.list(seq_along(arguments)), names(arguments))))
  places <- as.list(match.call(f, numbered, expand.dots = FALSE))[-1]
  lapply(places, function(place) if (is.numeric(place)) arguments[[place]] else arguments[unlist(place)])
}

walk_function <- function(tape, f, name, arguments, is_standard = FALSE) {
  caller <- tape$frame
  if (!is_standard && any(vapply(caller$stack, identical, NA, f))) give_up(call_label(name), " calls itself")
  given <- match_arguments(f, arguments)
  env <- list2env(given[names(given) != "..."], parent = environment(f))
  if (takes(f, "...")) env$.dots <- given[["..."]]
  defer <- function(name, default) delayedAssign(name, walk(tape, default, env), assign.env = env)
  for (absent in setdiff(names(formals(f)), c(names(given), "..."))) {
    is_required <- identical(formals(f)[absent], `names<-`(alist(, )[1], absent))
    do.call(defer, list(absent, if (is_required) call("required", absent) else formals(f)[[absent]]), quote = TRUE)
  }
  # `path` is the condition under which the code being read runs, and `exits` are the early returns so far.
  frame <- tape$frame <- list2env(list(stack = c(caller$stack, f), given = names(given), path = TRUE, has_left = FALSE))
  value <- walk(tape, body(f), env)
  tape$frame <- caller
  for (exit in frame$exits) value <- merge_exit(tape, exit, value)
  value
}

merge_exit <- function(tape, exit, later) {
  if (is.null(later)) exit$value else choose_node(tape, exit$path, exit$value, later)
}

leave <- function(tape, value) {
  force(value)
  tape$frame$exits <- c(list(list(path = tape$frame$path, value = value)), tape$frame$exits)
  tape$frame$has_left <- TRUE
  NULL
}

walk_each <- function(tape, statements, env) {
  value <- NULL
  for (statement in statements) if (!tape$frame$has_left) value <- walk(tape, statement, env)
  value
}

# Both branches are read, and whatever they assign or give is chosen between them.
walk_branches <- function(tape, test, yes, no, env) {
  if (!is_node(test)) return(walk(tape, if (test) yes else no, env))
  frame <- tape$frame
  path <- frame$path
  branches <- Map(list(yes, no), list(test, new_node(tape, "==", list(test, 0))), f = function(code, condition) {
    frame$path <- new_node(tape, "ifelse", list(path, condition, 0))
    inner <- new.env(parent = env)
    found <- list(value = walk(tape, code, inner), env = inner, has_left = frame$has_left)
    frame$has_left <- FALSE
    found
  })
  frame$path <- path
  open <- Filter(function(branch) !branch$has_left, branches)
  frame$has_left <- length(open) == 0
  merged <- function(read) if (length(open) > 0) choose_node(tape, test, read(open[[1]]), read(open[[length(open)]]))
  for (name in unique(unlist(lapply(open, function(branch) names(branch$env))))) {
    assign(name, merged(function(branch) get0(name, branch$env, ifnotfound = NaN)), env)
  }
  merged(function(branch) branch$value)
}

# For one amount, v[mask] <- value is ifelse(mask, value, v).
walk_assignment <- function(tape, code, env) {
  value <- walk(tape, code[[3]], env)
  target <- code[[2]]
  if (is.call(target)) {
    if (!identical(target[[1]], quote(`[`)) || length(target) != 3 || !is.name(target[[2]])) {
      give_up("it calls ", call_label(paste0(deparse(target[[1]]), "<-")))
    }
    parts <- lapply(as.list(target)[-1], walk, tape = tape, env = env)
    target <- target[[2]]
    assigned <- if (any(vapply(c(parts, list(value)), is_node, NA))) {
      old <- parts[[1]]
      if (length(parts[[2]]) == 0) old else new_node(tape, "ifelse", list(as_mask(parts[[2]]), value, old))
    } else {
      replace(parts[[1]], parts[[2]], value)
    }
  }
  assign(as.character(target), if (is.call(code[[2]])) assigned else value, env)
  value
}

as_mask <- function(index) if (is_node(index) || all(index %in% 0:1)) index else give_up("it indexes a single number")

syntax_walkers <- list(
  "{" = function(tape, code, env) walk_each(tape, as.list(code)[-1], env),
  "(" = function(tape, code, env) walk(tape, code[[2]], env),
  "<-" = walk_assignment,
  "=" = walk_assignment,
  "if" = function(tape, code, env) {
    walk_branches(tape, walk(tape, code[[2]], env), code[[3]], if (length(code) > 3) code[[4]], env)
  },
  "&&" = function(tape, code, env) walk_branches(tape, walk(tape, code[[2]], env), code[[3]], FALSE, env),
  "||" = function(tape, code, env) walk_branches(tape, walk(tape, code[[2]], env), TRUE, code[[3]], env),
  "for" = function(tape, code, env) {
    values <- walk(tape, code[[3]], env)
    if (is_node(values) || length(values) > most_steps) give_up("its `for` has no short and fixed range")
    for (value in values) walk_each(tape, list(call("<-", code[[2]], value), code[[4]]), env)
  },
  "function" = function(tape, code, env) eval(code, env),
  "::" = function(tape, code, env) eval(code, env),
  "$" = function(tape, code, env) walk(tape, call("[[", code[[2]], as.character(code[[3]])), env),
  "missing" = function(tape, code, env) !as.character(code[[2]]) %in% tape$frame$given,
  "return" = function(tape, code, env) leave(tape, walk(tape, code[[2]], env)),
  # Parameters that a function refuses give no density.
  "stop" = function(tape, code, env) leave(tape, NaN),
  "stopifnot" = function(tape, code, env) {
    walk_each(tape, lapply(as.list(code)[-1], function(test) call("if", call("all", test), NULL, quote(stop()))), env)
  },
  "warning" = function(tape, code, env) NULL
)
