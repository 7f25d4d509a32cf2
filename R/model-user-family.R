visible_functions <- function(names, env) {
  mget(names, env, mode = "function", ifnotfound = list(NULL), inherits = TRUE)
}

# The d, p and q functions of a family as `env` sees them. The last may be NULL.
find_family <- function(spec, env, argument) {
  names <- paste0(c("d", "p", "q"), spec)
  found <- visible_functions(names, env)
  # Through sapply() and its kin, the function that defines the family is further up the stack.
  for (frame in rev(sys.frames())) {
    if (is.null(found[[1]])) found <- visible_functions(names, frame)
  }
  owner <- known$kernels[[spec]]$owner
  if (is.null(found[[1]]) && !is.null(owner) && requireNamespace(owner, quietly = TRUE)) {
    found <- visible_functions(names, asNamespace(owner))
  }
  absent <- names[1:2][lengths(found[1:2]) == 0]
  if (length(absent) > 0) {
    abort(
      "`", argument, "` is ", quoted(spec), ", but no function ", quoted(absent, "or"),
      " is visible. Check the spelling, define the functions, or ",
      if (is.null(owner)) "attach the package that has them" else paste("install", owner), "."
    )
  }
  list(name = spec, d = found[[1]], p = found[[2]], q = found[[3]])
}

takes <- function(f, argument) argument %in% names(formals(f))

call_family <- function(family, prefix, x, arguments) {
  name <- paste0(prefix, family$name)
  result <- withCallingHandlers(
    do.call(family[[prefix]], c(list(x), arguments)),
    warning = function(w) tryInvokeRestart("muffleWarning"),
    error = function(e) {
      abort(
        quoted(name), " stopped with an error: ", conditionMessage(e),
        "\nCheck the names and values of its parameters; in piece(), set `lower` and `upper`."
      )
    }
  )
  fault <- if (length(result) != length(x)) {
    paste(counted(length(result), "value"), "for", counted(length(x), "input"))
  } else if (is.atomic(result) && any(is.na(result) & !is.nan(result))) {
    "NA"
  } else if (!is.numeric(result)) {
    describe(result)
  }
  if (!is.null(fault)) {
    abort(
      quoted(name), " returned ", fault, ". It must be vectorised, with one number for each ",
      "element of its first argument (NaN where its parameters are invalid)."
    )
  }
  as.double(result)
}

quiet_log <- function(x) log(replace(x, which(x < 0), NaN))

family_log_density <- function(family, x, arguments) {
  if (takes(family$d, "log")) return(call_family(family, "d", x, c(arguments, log = TRUE)))
  quiet_log(call_family(family, "d", x, arguments))
}

tail_options <- function(f, lower) {
  list(lower.tail = lower, log.p = TRUE)[c(takes(f, "lower.tail"), takes(f, "log.p"))]
}

is_from_stats <- function(f) identical(environment(f), asNamespace("stats"))

# Below this, a probability found as one minus another has fewer than eleven digits.
log_doubtful <- log(1e-5)

# NaN asks the engine to integrate the density instead.
family_log_tail <- function(family, x, arguments, lower) {
  options <- tail_options(family$p, lower)
  found <- call_family(family, "p", x, c(arguments, options))
  if (!lower && is.null(options$lower.tail)) {
    found <- if (is.null(options$log.p)) 1 - found else -expm1(found)
    options$log.p <- NULL
  }
  if (is.null(options$log.p)) found <- quiet_log(found)
  if (is_from_stats(family$p)) return(found)
  # One minus a double is a whole multiple of 2^-53.
  steps <- exp(found) * 2^53
  replace(found, which(found < log_doubtful & abs(steps - round(steps)) < 1e-14 * steps), NaN)
}

# NaN asks the engine to invert the tail probability instead.
family_quantile <- function(family, log_p, arguments, lower) {
  if (is.null(family$q)) return(rep(NaN, length(log_p)))
  options <- tail_options(family$q, lower)
  flips <- !lower && is.null(options$lower.tail)
  p <- if (flips) -expm1(log_p) else exp(log_p)
  if (!is.null(options$log.p)) p <- if (flips) log(p) else log_p
  found <- call_family(family, "q", p, c(arguments, options))
  if (is_from_stats(family$q)) return(found)
  replace(found, which(log_p < log_doubtful & log_p > -Inf), NaN)
}

# What the engine calls. `arguments_at` turns its parameter values into the family's arguments.
family_callback <- function(family, arguments_at) {
  ask <- function(what, x, parameters) {
    asked <- which(!is.na(x))
    if (length(asked) == 0) return(x)
    arguments <- arguments_at(parameters)
    x[asked] <- switch(what,
      family_log_density(family, x[asked], arguments),
      family_log_tail(family, x[asked], arguments, TRUE),
      family_log_tail(family, x[asked], arguments, FALSE),
      family_quantile(family, x[asked], arguments, TRUE),
      family_quantile(family, x[asked], arguments, FALSE)
    )
    x
  }
  function(...) tryCatch(ask(...), error = hold, interrupt = hold)
}
