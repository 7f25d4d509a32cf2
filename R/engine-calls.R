# The engine never raises an R condition, as that would jump over Rust's frames. One that arises
# while it calls back into R waits here until the engine has returned.
pending <- new.env(parent = emptyenv())
pending$unfinished <- FALSE

hold <- function(condition) {
  if (is.null(pending$condition)) pending$condition <- condition
  pending$unfinished <- TRUE
  FALSE
}

raise_held <- function(result) {
  if (failed_with(result, "cut_short")) hold(structure(list(), class = c("interrupt", "condition")))
  if (!pending$unfinished) return(invisible())
  condition <- pending$condition
  pending$condition <- NULL
  pending$unfinished <- FALSE
  end_progress()
  if (is.null(condition)) return(invisible())
  if (inherits(condition, "interrupt")) {
    signalCondition(condition)
    invokeRestart("abort")
  }
  stop(condition)
}

thread_count <- function() {
  pending$beats <- 0
  threads <- getOption("complnorm.threads")
  if (is.null(threads)) return(known$default_threads)
  # Checking takes as long as a short call, so the last good setting is remembered.
  if (identical(threads, pending$setting)) return(pending$threads)
  count <- tryCatch(check_count(threads, "options(complnorm.threads)", 1, 256), error = hold)
  if (is.double(count)) list2env(list(setting = threads, threads = count), pending)
  count
}

# Called ten times a second during long work. Sleeping lets R notice Ctrl-C and time limits.
heartbeat <- function(done, due) {
  tryCatch(
    {
      Sys.sleep(0)
      pending$beats <- pending$beats + 1
      if (pending$beats >= 20 && pending$beats %% 3 == 2) {
        pending$unfinished <- TRUE
        show_progress(done, due)
      }
      is.null(pending$condition)
    },
    interrupt = hold,
    error = hold
  )
}

host <- list(thread_count, heartbeat)

is_failure <- function(result) is.list(result) && !is.null(result[["failure"]])

failed_with <- function(result, kind) is_failure(result) && result$failure == kind

# The engine's result, or else its failure as an error. `model` lends its names to the message.
succeed <- function(result, model = NULL) {
  failed <- is_failure(result)
  if (failed || pending$unfinished) raise_held(result)
  if (failed) abort(failure_text(result, model), class = paste0("complnorm_", result$failure))
  result
}
