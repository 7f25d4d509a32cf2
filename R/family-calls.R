# Finds a user's functions, and calls them for the engine.

visible_functions <- function(names, env) {
  mget(names, env, mode = "function", ifnotfound = list(NULL), inherits = TRUE)
}

# The d, p and q functions of a family as `env` sees them. Only the first is needed.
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
  if (is.null(found[[1]])) {
    abort(
      "`", argument, "` is ", quoted(spec), ", but no function ", quoted(names[1]),
      " is visible. Check the spelling, define the function, or ",
      if (is.null(owner)) "attach the package that has it" else paste("install", owner), "."
    )
  }
  list(name = spec, d = found[[1]], p = found[[2]], q = found[[3]])
}

takes <- function(f, argument) argument %in% names(formals(f))

plain_options <- function(f, prefix) {
  options <- if (prefix == "d") list(log = FALSE) else list(lower.tail = TRUE, log.p = FALSE)
  options[takes(f, names(options))]
}

muffle <- function(warning) tryInvokeRestart("muffleWarning")

# R raises these wherever it happens to be, so they are no fault of the function that was running.
is_time_limit <- function(error) {
  limits <- paste0("reached ", c("", "session "), rep(c("elapsed", "CPU"), each = 2), " time limit")
  conditionMessage(error) %in% gettext(limits, domain = "R")
}

abort_result <- function(fault, name) {
  abort(
    quoted(name), " returned ", fault, ". It must be vectorised, with one number for each ",
    "element of its first argument (NaN where its parameters are invalid).", class = "complnorm_family_result"
  )
}

as_family_result <- function(result, x, name) {
  if (length(result) != length(x)) {
    abort_result(paste(counted(length(result), "value"), "for", counted(length(x), "input")), name)
  }
  if (!is.numeric(result) && !is.logical(result)) abort_result(describe(result), name)
  as.double(result)
}

# One of a family's functions with these `options`, as a function of the amounts and then each parameter.
# A fit makes thousands of calls, so the call is put together beforehand.
family_caller <- function(family, prefix, options, one_by_one) {
  name <- paste0(prefix, family$name)
  blame <- function(error) {
    if (is_time_limit(error)) return()
    abort(
      quoted(name), " stopped with an error: ", conditionMessage(error),
      "\nCheck the names and values of its parameters, and that all it uses is defined; in piece(), set `lower` and ",
      "`upper`."
    )
  }
  arguments <- lapply(family$arguments, function(value) if (is.language(value)) enquote(value) else value)
  arguments[family$places] <- lapply(sprintf("..%d", seq_along(family$places)), as.name)
  options <- replace(plain_options(family[[prefix]], prefix), names(options), options)
  together <- function(x, ...) NULL
  body(together) <- as.call(c(family[[prefix]], quote(x), arguments, options))
  apart <- function(x, ...) unlist(mapply(together, x, ..., SIMPLIFY = FALSE, USE.NAMES = FALSE))
  f <- if (one_by_one) apart else together
  function(x, ...) {
    result <- withCallingHandlers(f(x, ...), warning = muffle, error = blame)
    is_plain <- is.double(result) && !is.object(result) && length(result) == length(x)
    if (is_plain) result else as_family_result(result, x, name)
  }
}

# A smaller density or probability has lost digits to underflow.
least_sound <- 1e-300

quiet_log <- function(x) {
  x[x < least_sound] <- NaN
  log(x)
}

family_log_density <- function(family, one_by_one) {
  if (takes(family$d, "log")) return(family_caller(family, "d", list(log = TRUE), one_by_one))
  density <- family_caller(family, "d", NULL, one_by_one)
  function(x, ...) {
    found <- density(x, ...)
    found[found < least_sound] <- 0
    log(found)
  }
}

no_answer <- function(x, ...) rep(NaN, length(x))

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

# A p or q function on one side. `adapt` makes up for the options that it lacks: it is told whether the side must be
# flipped, and whether the function works in logs.
tail_caller <- function(family, prefix, lower, one_by_one, adapt) {
  f <- family[[prefix]]
  if (is.null(f)) return(no_answer)
  options <- list(lower.tail = lower, log.p = TRUE)[takes(f, c("lower.tail", "log.p"))]
  caller <- family_caller(family, prefix, options, one_by_one)
  if (is_from_stats(f) && length(options) == 2) return(caller)
  do.call(adapt, list(caller, !lower && is.null(options$lower.tail), !is.null(options$log.p)))
}

family_log_tail <- function(family, lower, one_by_one) {
  tail_caller(family, "p", lower, one_by_one, function(probability, flips, gives_logs) {
    function(x, ...) {
      found <- probability(x, ...)
      if (flips) found <- if (gives_logs) -expm1(found) else 1 - found
      without_doubtful(if (gives_logs && !flips) found else quiet_log(found))
    }
  })
}

# NaN asks the engine to invert the tail probability instead.
family_quantile <- function(family, lower, one_by_one) {
  tail_caller(family, "q", lower, one_by_one, function(inverse, flips, takes_logs) {
    function(log_p, ...) {
      p <- if (flips) -expm1(log_p) else exp(log_p)
      if (takes_logs) p <- if (flips) log(p) else log_p
      found <- inverse(p, ...)
      found[log_p < log_doubtful & log_p > -Inf] <- NaN
      found
    }
  })
}

# What the engine calls. `one_by_one` says of each function whether it must be given one amount at a time.
family_callbacks <- function(family, one_by_one) {
  c(
    family_log_density(family, one_by_one[["d"]]),
    lapply(c(TRUE, FALSE), family_log_tail, family = family, one_by_one = one_by_one[["p"]]),
    lapply(c(TRUE, FALSE), family_quantile, family = family, one_by_one = one_by_one[["q"]])
  )
}

# The same with NaN for an error, as a probe of the family may leave it.
lenient <- function(callback) {
  force(callback)
  function(x, ...) {
    result <- attempt(callback(x, ...))
    if (is.double(result)) result else no_answer(x)
  }
}
