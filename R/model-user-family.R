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

muffle <- function(warning) tryInvokeRestart("muffleWarning")

# R raises these wherever it happens to be, so they are no fault of the function that was running.
is_time_limit <- function(error) {
  limits <- paste0("reached ", c("", "session "), rep(c("elapsed", "CPU"), each = 2), " time limit")
  conditionMessage(error) %in% gettext(limits, domain = "R")
}

check_family_result <- function(result, x, name) {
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

# One of a family's functions with these `options`, as a function of (x, arguments).
# A fit makes many thousands of calls, so here and below all that can be is worked out beforehand.
checked_function <- function(family, prefix, options) {
  f <- family[[prefix]]
  force(options)
  blame <- function(error) {
    if (is_time_limit(error)) return()
    abort(
      quoted(paste0(prefix, family$name)), " stopped with an error: ", conditionMessage(error),
      "\nCheck the names and values of its parameters; in piece(), set `lower` and `upper`."
    )
  }
  function(x, arguments) {
    result <- withCallingHandlers(do.call(f, c(list(x), arguments, options)), warning = muffle, error = blame)
    if (is.double(result) && !is.object(result) && length(result) == length(x) && !anyNA(result)) return(result)
    check_family_result(result, x, paste0(prefix, family$name))
  }
}

quiet_log <- function(x) {
  x[x < 0] <- NaN
  log(x)
}

family_log_density <- function(family) {
  if (takes(family$d, "log")) return(checked_function(family, "d", list(log = TRUE)))
  density <- checked_function(family, "d", NULL)
  function(x, arguments) quiet_log(density(x, arguments))
}

tail_options <- function(f, lower) list(lower.tail = lower, log.p = TRUE)[takes(f, c("lower.tail", "log.p"))]

is_from_stats <- function(f) identical(environment(f), asNamespace("stats"))

# Below this, a probability found as one minus another has fewer than eleven digits.
log_doubtful <- log(1e-5)

# NaN asks the engine to integrate the density instead.
without_doubtful <- function(log_p) {
  if (!any(log_p < log_doubtful, na.rm = TRUE)) return(log_p)
  # One minus a double is a whole multiple of 2^-53.
  steps <- exp(log_p) * 2^53
  log_p[log_p < log_doubtful & abs(steps - round(steps)) < 1e-14 * steps] <- NaN
  log_p
}

family_log_tail <- function(family, lower) {
  options <- tail_options(family$p, lower)
  probability <- checked_function(family, "p", options)
  if (is_from_stats(family$p) && length(options) == 2) return(probability)
  flips <- !lower && is.null(options$lower.tail)
  gives_logs <- !is.null(options$log.p)
  function(x, arguments) {
    found <- probability(x, arguments)
    if (flips) found <- if (gives_logs) -expm1(found) else 1 - found
    without_doubtful(if (gives_logs && !flips) found else quiet_log(found))
  }
}

# NaN asks the engine to invert the tail probability instead.
family_quantile <- function(family, lower) {
  if (is.null(family$q)) return(function(log_p, arguments) rep(NaN, length(log_p)))
  options <- tail_options(family$q, lower)
  inverse <- checked_function(family, "q", options)
  if (is_from_stats(family$q) && length(options) == 2) return(inverse)
  flips <- !lower && is.null(options$lower.tail)
  takes_logs <- !is.null(options$log.p)
  function(log_p, arguments) {
    p <- if (flips) -expm1(log_p) else exp(log_p)
    if (takes_logs) p <- if (flips) log(p) else log_p
    found <- inverse(p, arguments)
    found[log_p < log_doubtful & log_p > -Inf] <- NaN
    found
  }
}

family_function_for <- function(family, what) {
  switch(what,
    family_log_density(family),
    family_log_tail(family, lower = TRUE),
    family_log_tail(family, lower = FALSE),
    family_quantile(family, lower = TRUE),
    family_quantile(family, lower = FALSE)
  )
}

# What the engine calls. `arguments_at` turns its parameter values into the family's arguments.
family_callback <- function(family, arguments_at) {
  prepared <- vector("list", 5)
  function(what, x, parameters) {
    if (is.null(prepared[[what]])) prepared[[what]] <<- family_function_for(family, what)
    if (length(x) > 0 && !anyNA(x)) return(prepared[[what]](x, arguments_at(parameters)))
    asked <- which(!is.na(x))
    if (length(asked) > 0) x[asked] <- prepared[[what]](x[asked], arguments_at(parameters))
    x
  }
}
