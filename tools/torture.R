# Torturing every call would take days, so each test has it for its first call of each kind.
library(complnorm)
invisible(compiler::enableJIT(0))
package <- asNamespace("complnorm")
state <- list2env(list(kinds = character(), calls = 0, callbacks = 0))
tortured_callbacks <- 12

# A user's family is R's own code, which runs in peace. Torture resumes when it returns to Rust.
sparing <- function(f) {
  if (!identical(names(formals(f)), c("what", "x", "parameters"))) return(f)
  function(...) {
    was_on <- gctorture(FALSE)
    found <- f(...)
    state$callbacks <- state$callbacks + was_on
    gctorture(was_on && state$callbacks < tortured_callbacks)
    found
  }
}

spare_families <- function(x) {
  if (is.function(x)) return(sparing(x))
  if (typeof(x) == "list" && !is.object(x)) x[] <- lapply(x, spare_families)
  x
}

torturing_call <- function(entry, ...) {
  kind <- toString(c(entry$name, lapply(list(...), function(x) if (is.character(x)) x[1] else typeof(x))))
  if (kind %in% state$kinds) return(.Call(entry, ...))
  arguments <- c(list(entry), spare_families(list(...)))
  list2env(list(kinds = c(state$kinds, kind), calls = state$calls + 1, callbacks = 0), state)
  on.exit(gctorture(FALSE))
  gctorture(TRUE)
  do.call(.Call, arguments, quote = TRUE)
}

shadow <- list2env(list(.Call = torturing_call), parent = package)
for (name in ls(package)) {
  f <- package[[name]]
  if (!is.function(f) || !".Call" %in% all.names(body(f))) next
  environment(f) <- shadow
  utils::assignInNamespace(name, f, package)
}

reporter <- R6::R6Class(inherit = testthat::CheckReporter, public = list(start_test = function(...) {
  state$kinds <- character()
}))
results <- as.data.frame(testthat::test_dir(
  "tests/testthat", filter = c(commandArgs(TRUE), "")[1], reporter = reporter$new(), package = "complnorm",
  load_package = "installed", stop_on_failure = FALSE
))
cat(state$calls, "calls were tortured\n")
quit(status = any(results$failed > 0 | results$error))
