# What a user's functions take from their surroundings: to notice when it changes, and to keep a copy of it.

is_own_function <- function(value) identical(typeof(value), "closure") && !isNamespace(environment(value))

is_own_environment <- function(value) is.environment(value) && !nzchar(environmentName(value)) && !is.object(value)

statements_of <- function(code) {
  if (!is.call(code) || !identical(code[[1]], quote(`{`))) return(list(code))
  do.call(c, lapply(as.list(code)[-1], statements_of))
}

# The strings that may be names, in code that looks something up by a string.
quoted_names <- function(code) {
  if (!any(all.names(code) %in% c("get", "get0", "mget", "do.call", "match.fun"))) return(NULL)
  lines <- deparse(code)
  gsub("\"", "", unlist(regmatches(lines, gregexpr("\"[[:alpha:].][[:alnum:]._]*\"", lines))))
}

# The `values` that a function reads before it assigns them, and the names that can only be `functions` from outside.
outside_names <- function(f) {
  bound <- names(formals(f))
  values <- unlist(lapply(formals(f), all.names))
  code <- body(f)
  for (statement in statements_of(code)) {
    assigns <- is.call(statement) && is.name(statement[[1]]) && as.character(statement[[1]]) %in% c("<-", "=") &&
      is.name(statement[[2]])
    values <- c(values, setdiff(all.names(if (assigns) statement[[3]] else statement), bound))
    if (assigns) bound <- c(bound, as.character(statement[[2]]))
  }
  values <- setdiff(c(values, quoted_names(code)), c(names(formals(f)), "..."))
  list(values = values, functions = setdiff(intersect(bound, all.names(code)), c(values, "...")))
}

# Reading a name can fail, as when it is an argument that was not given. The error then stands for its value.
read_names <- function(named, env, may_fail = TRUE) {
  read <- function(names, mode) mget(names, env, mode, ifnotfound = list(NULL), inherits = TRUE)
  values <- if (may_fail) {
    sapply(named$values, function(name) attempt(read(name, "any")[[1]]), simplify = FALSE)
  } else {
    read(named$values, "any")
  }
  c(values, if (length(named$functions) > 0) read(named$functions, "function"))
}

# For each of the user's own functions among `values`, or that those name in turn, what it sees under each name.
watched_names <- function(values) {
  watched <- list()
  while (length(values) > 0) {
    f <- values[[1]]
    values <- c(values[-1], if (is.list(f) && !is.data.frame(f)) Filter(is.recursive, unclass(f)))
    if (!is_own_function(f) || any(vapply(watched, function(known) identical(known$f, f), NA))) next
    named <- outside_names(f)
    seen <- read_names(named, environment(f))
    fails <- any(vapply(seen, inherits, NA, "error"))
    watched <- c(watched, list(list(f = f, named = named, seen = seen, fails = fails)))
    values <- c(values, Filter(function(value) is.list(value) || is_own_function(value), seen))
  }
  watched
}

is_unchanged <- function(watched) {
  for (own in watched) if (!identical(read_names(own$named, environment(own$f), own$fails), own$seen)) return(FALSE)
  TRUE
}

# What a function names, apart from what it would find in this package's namespace anyway.
beyond_package <- function(f, package) {
  named <- read_names(outside_names(f), environment(f))
  homes <- list(package, parent.env(package), baseenv())[c(TRUE, !isBaseNamespace(package), TRUE)]
  is_given <- function(name) {
    inherits(named[[name]], "error") || (is.null(named[[name]]) && !exists(name, environment(f))) ||
      any(vapply(homes, function(home) identical(get0(name, home, inherits = FALSE), named[[name]]), NA))
  }
  named[!vapply(names(named), is_given, NA)]
}

may_list_functions <- function(value) identical(typeof(value), "list") && !is.data.frame(value) && !isS4(value)

# A value that stands alone: each of the user's functions in it takes along what it names, and nothing else.
# `copied` lists the functions and environments met so far, as they may name each other.
kept_copy <- function(value, copied) {
  if (may_list_functions(value)) return(`attributes<-`(lapply(unclass(value), kept_copy, copied), attributes(value)))
  if (!is_own_function(value) && !is_own_environment(value)) return(value)
  earlier <- Position(function(original) identical(original, value), copied$originals)
  if (!is.na(earlier)) return(copied$copies[[earlier]])
  if (is.environment(value)) {
    copy <- contents <- new.env(parent = emptyenv())
    named <- as.list(value, all.names = TRUE)
  } else {
    # Base's namespace comes before the workspace, so a later `gamma` or `pi` there changes nothing.
    package <- if (isNamespace(topenv(environment(value)))) topenv(environment(value)) else .BaseNamespaceEnv
    copy <- utils::removeSource(value)
    environment(copy) <- contents <- new.env(parent = package)
    named <- beyond_package(value, package)
  }
  copied$originals <- c(copied$originals, value)
  copied$copies <- c(copied$copies, copy)
  list2env(lapply(named, kept_copy, copied), contents)
  copy
}
