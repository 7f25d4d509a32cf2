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
    through_r(find_family(spec, env, "spec"), what, arguments, lower_tail, log)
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

# The engine sees one parameter of the tail: the row of its recycled arguments.
through_r <- function(family, what, arguments, lower_tail, log) {
  own <- arguments[-(1:3)]
  own[] <- lapply(own, function(x) if (is_integer64(x)) from_integer64(x) else x)
  is_column <- function(x) {
    (is.numeric(x) || identical(x, NA)) && is.null(dim(x)) && !is.object(x)
  }
  columns <- which(vapply(own, is_column, NA))
  if (any(lengths(own[columns]) > 1) && !recycles(family, own)) {
    columns <- columns[lengths(own[columns]) == 1]
  }
  sizes <- setdiff(lengths(own[columns]), 1)
  rows <- if (length(sizes) > 1) max(lengths(arguments[c(1:3, columns + 3)])) else c(sizes, 1)[1]
  row <- as.double(seq_len(rows * all(sizes > 0)))
  for (column in own[columns]) row <- row + ifelse(is.na(rep_len(column, length(row))), column, 0)
  arguments_at <- function(row) {
    own[columns] <- lapply(own[columns], function(x) x[[(row - 1) %% length(x) + 1]])
    own
  }
  user <- list(
    names = "row", start = 1, lower = 0, upper = Inf,
    callback = family_callback(family, arguments_at)
  )
  model <- list(families = c("lnorm", family$name), joins = "smooth", users = list(NULL, user))
  rust_evaluate(model, what, c(arguments[1:3], list(row)), lower_tail, log, host)
}

# A vector may also be one parameter, such as the weights of a mixture.
recycles <- function(family, own) {
  tryCatch(
    length(suppressWarnings(do.call(family$d, c(list(1), own)))) != 1,
    error = function(e) TRUE
  )
}
