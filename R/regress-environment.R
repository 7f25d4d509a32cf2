# A formula's environment is all of its maker's workspace, which saveRDS() would write out. A fit keeps only the
# constants and functions that its formula names, and seeks anything else where it is being used.

# Where the user's own code defines `name`, or NULL if only a package does.
home_of <- function(name, env) {
  while (!identical(env, emptyenv()) && !isNamespace(env)) {
    if (exists(name, env, inherits = FALSE)) return(env)
    if (identical(env, globalenv())) break
    env <- parent.env(env)
  }
}

# Copies of what the user has defined under these `names`. A function takes along only what it names in turn.
# The attribute `homes` has the address of each original's environment, which identifies it without holding it.
kept_environment <- function(names, env) {
  copied <- new.env()
  kept <- new.env(parent = if (isNamespace(topenv(env))) topenv(env) else globalenv())
  for (name in setdiff(names, "...")) {
    home <- home_of(name, env)
    if (is.null(home)) next
    assign(name, kept_copy(tryCatch(home[[name]], error = function(e) NULL), copied), kept)
    attr(kept, "homes")[name] <- format.default(home)
  }
  kept
}

# Turns ns(age) into splines::ns(age), so that a fresh R need not attach the package.
with_package_names <- function(code, env) {
  if (!is.call(code)) return(code)
  for (i in seq_along(code)) if (is.call(code[[i]])) code[[i]] <- with_package_names(code[[i]], env)
  if (is.name(code[[1]])) code[[1]] <- with_package_name(as.character(code[[1]]), env)
  code
}

with_package_name <- function(name, env) {
  f <- get0(name, env, mode = "function")
  home <- if (is.function(f)) environment(f)
  is_exported <- isNamespace(home) && !isBaseNamespace(home) && name %in% getNamespaceExports(home)
  if (!is_exported || !identical(get0(name, home), f)) return(as.name(name))
  call("::", as.name(getNamespaceName(home)), as.name(name))
}

# The terms of a model frame, able to stand alone. `variables` have a value for each row, and are left to `newdata`.
kept_terms <- function(terms, variables) {
  env <- environment(terms)
  named <- setdiff(c(all.names(attr(terms, "variables")), all.names(attr(terms, "predvars"))), variables)
  attr(terms, "predvars") <- with_package_names(attr(terms, "predvars"), env)
  environment(terms) <- kept_environment(named, env)
  terms
}

# do.call() and update() put formulas into a call, each with its environment.
kept_call <- function(call) {
  bare <- function(part) {
    if (inherits(part, "formula")) return(as.call(lapply(seq_along(part), function(i) unclass(part)[[i]])))
    if (is.list(part) && !is.object(part)) as.call(c(quote(list), lapply(part, bare))) else part
  }
  if (is.function(call[[1]])) call[[1]] <- quote(complnorm::regress_composite)
  for (name in intersect(c("formula", "shapes"), names(call))) call[name] <- list(bare(call[[name]]))
  call
}

# These packages refit a model on the user's behalf.
refitting_packages <- c("base", "methods", "stats", "stats4", "MASS", "lmtest", "sandwich")

# The environment at `address`, if it defines `name` and can be seen from `env`. With no address, the nearest serves.
original_home <- function(name, env, address) {
  home <- home_of(name, env)
  if (is.null(home) || is.null(address) || format.default(home) == address) return(home)
  if (!identical(home, globalenv())) original_home(name, parent.env(home), address)
}

# For a method: the frame from which the user called, with the fit's copy of whatever cannot be seen from there.
users_environment <- function(fit) {
  depth <- 2
  while (environmentName(topenv(parent.frame(depth))) %in% refitting_packages) depth <- depth + 1
  caller <- parent.frame(depth)
  kept <- as.list(environment(fit$terms), all.names = TRUE)
  homes <- attr(environment(fit$terms), "homes")
  for (name in names(kept)) {
    home <- original_home(name, caller, homes[[name]])
    if (!is.null(home)) kept[name] <- if (!identical(home, home_of(name, caller))) list(home[[name]])
  }
  if (length(kept) == 0) caller else list2env(kept, parent = caller)
}
