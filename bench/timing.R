# Interleaved timing, and tables in Markdown.

seconds <- function(f, repeats = 1) {
  begun <- as.double(Sys.time())
  for (i in seq_len(repeats)) f()
  (as.double(Sys.time()) - begun) / repeats
}

# The median time and the result of each function. A round runs each once, so that a busy spell
# on the machine slows them alike. `prepare` holds a function to call, untimed, before each.
interleave <- function(functions, prepare = list()) {
  run <- function(name, repeats, f = functions[[name]]) {
    if (!is.null(prepare[[name]])) prepare[[name]]()
    invisible(gc())
    seconds(f, repeats)
  }
  results <- new.env()
  first <- vapply(names(functions), FUN.VALUE = 0, function(name) {
    run(name, 1, function() assign(name, functions[[name]](), results))
  })
  is_slow <- sum(first) > 10
  repeats <- vapply(names(functions), FUN.VALUE = 0, function(name) {
    if (first[[name]] > 0.2) 1 else ceiling(0.2 / run(name, ceiling(0.02 / first[[name]])))
  })
  rotated_round <- function(round) {
    order <- names(functions)[(seq_along(functions) + round) %% length(functions) + 1]
    mapply(run, order, repeats[order])[names(functions)]
  }
  rounds <- sapply(seq_len(if (is_slow) 2 else 11), rotated_round)
  times <- apply(cbind(rounds, if (is_slow) first), 1, stats::median)
  list(times = times, results = as.list(results))
}

# From Linux's /proc.
peak_extra_bytes <- function(f) {
  bytes <- function(field) 1024 * as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
  invisible(gc())
  writeLines("5", "/proc/self/clear_refs")
  before <- bytes("VmRSS")
  f()
  bytes("VmHWM") - before
}

duration <- function(time) {
  step <- findInterval(time, c(1e-3, 1)) + 1
  paste(signif(time * c(1e6, 1e3, 1)[step], 3), c("\u00b5s", "ms", "s")[step])
}

table_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")

table_head <- function(...) {
  table_row(...)
  table_row(rep("---", length(c(...))))
}

describe_machine <- function() {
  info <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  processor <- sub(".*: ", "", grep("^model name", info, value = TRUE)[1])
  cat(processor, ", ", parallel::detectCores(), " cores, ", R.version.string, "\n\n", sep = "")
}
