# `arguments` lists the input, theta and sigma, then the tail's own.
with_tail <- function(spec, what, arguments, lower_tail, log, env) {
  result <- .Call(wrap__rust_complnorm, list(spec, what, lower_tail, log, env, known$accepted, arguments, host))
  if (is.double(result)) result else finish_with_tail(result, spec, what, arguments, lower_tail, log, env, sys.call(-1))
}

# Whatever the first try did not settle. Optimisers make thousands of short calls, so that try is bare.
finish_with_tail <- function(result, spec, what, arguments, lower_tail, log, env, call) {
  result <- returned(result)
  needs_r <- function(result) is.null(result) || failed_with(result, "no_kernel")
  again <- function(arguments, lower_tail, log) {
    result <- if (kernel_stands_in(spec, env)) {
      rust_complnorm(list(spec, what, lower_tail, log, env, TRUE, arguments, host))
    }
    if (!needs_r(result)) return(result)
    family <- find_family(spec, env, "spec")
    check_unabbreviated(family, call, arguments)
    with_own_tail(family, what, arguments, lower_tail, log)
  }
  spec <- check_string(spec, "spec")
  if (needs_r(result)) result <- again(arguments, lower_tail, log)
  numeric <- if (kernel_stands_in(spec, env)) TRUE else 1:3
  settle(result, what, arguments, lower_tail, log, again, call, numeric)
}

# Whether the functions that `env` sees for `spec` are the ones that its kernel implements.
kernel_stands_in <- function(spec, env) {
  kernel <- known$kernels[[spec]]
  if (is.null(kernel)) return(FALSE)
  found <- visible_functions(kernel$names, env)
  is_owners <- function(f, name) {
    is.null(f) ||
      (isNamespaceLoaded(kernel$owner) && identical(f, getExportedValue(kernel$owner, name)))
  }
  if (!all(mapply(is_owners, found, kernel$names))) return(FALSE)
  # The engine compares these with what later callers see.
  known$accepted[[spec]] <- as.pairlist(found)
  TRUE
}

describe_kernel <- function(spec) {
  owner <- if (spec %in% c("frechet", "gpd")) "evd" else "actuar"
  if (spec %in% c("lnorm", "exp", "gamma", "weibull")) owner <- "stats"
  list(names = paste0(c("d", "p", "q"), spec), owner = owner)
}

# The tail's numeric arguments are the parameters of a user's family, and its other arguments are constants.
with_own_tail <- function(family, what, arguments, lower_tail, log) {
  own <- arguments[-(1:3)]
  own[] <- lapply(own, function(x) if (is_integer64(x)) from_integer64(x) else x)
  places <- which(vapply(own, function(x) (is.numeric(x) || identical(x, NA)) && is.null(dim(x)) && !is.object(x), NA))
  if (any(lengths(own[places]) > 1) && !recycles(family, own)) places <- places[lengths(own[places]) == 1]
  columns <- unname(own[places])
  own[places] <- list(0)
  bound <- rep(Inf, length(places))
  family <- c(family, list(lower = -bound, upper = bound, arguments = own, places = places, as_written = FALSE))
  engine <- checked_tail(family, arguments$theta, columns)
  user <- list(engine = engine$pointer)
  model <- list(families = c("lnorm", family$name), joins = "smooth", users = list(NULL, user))
  rust_evaluate(model, what, c(arguments[1:3], columns), lower_tail, log, host)
}

# The tail's engine, checked beyond the threshold at the first and the last set of its parameters.
checked_tail <- function(family, theta, columns) {
  for (row in outer_rows(theta, columns)) {
    is_usable <- !anyNA(row) && row[1] > 0 && row[1] < Inf
    if (!is_usable) row[] <- 1
    engine <- family_engine(family, row[-1], row[1] * c(1.003, 1.13, 1.61, 2.9, 13.7))
    if (!is_usable || identical(row, engine$checked)) next
    remedied <- with_remedy(family, report_slip(tail_slip(engine, row), family))
    if (!identical(remedied, family)) return(checked_tail(remedied, theta, columns))
    engine$checked <- row
  }
  engine
}

tail_slip <- function(engine, row) succeed(rust_slip(list(engine = engine$pointer), row[-1], c(row[1], Inf)))

outer_rows <- function(theta, columns) {
  columns <- c(list(if (is.numeric(theta) && !is.object(theta)) theta else 1), columns)
  row <- function(place) vapply(columns, function(x) as.double(x[place(x)][1]), 0)
  c(list(row(function(x) 1)), if (any(lengths(columns) > 1)) list(row(length)))
}

# R takes `t = 2` for `theta = 2`, and the family would then use its default.
check_unabbreviated <- function(family, call, arguments) {
  given <- as.character(names(call))
  lost <- given[given %in% names(formals(family$d))[-1] & !given %in% names(arguments)]
  lost <- lost[startsWith("theta", lost) | startsWith("sigma", lost)]
  if (length(lost) == 0) return()
  abort(
    "R has taken the parameter `", lost[1], "` of ", quoted(paste0("d", family$name)), " for an abbreviation of `",
    if (startsWith(lost[1], "t")) "theta" else "sigma", "`. Name `spec`, `sigma` and `theta` in full."
  )
}

# A vector may also be one parameter, such as the weights of a mixture.
recycles <- function(family, own) {
  tryCatch(
    length(suppressWarnings(do.call(family$d, c(list(1), own)))) != 1,
    error = function(e) TRUE
  )
}
