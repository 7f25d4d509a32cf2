# What a call to the engine gave. If R tried to jump out of that call, for an error, an interrupt or a
# caller's tryCatch(), it is a pairlist that holds the jump, which can go on now that Rust has returned.
returned <- function(result) {
  if (!is.pairlist(result) || is.null(result)) return(result)
  on.exit(end_progress())
  .External(complnorm_resume_jump, result)
}

thread_count <- function() {
  setting <- getOption("complnorm.threads")
  if (is.null(setting)) return(known$default_threads)
  # Checking takes as long as a short call, so the last good setting is remembered.
  if (!identical(setting, known$thread_setting)) {
    known$threads <- check_count(setting, "options(complnorm.threads)", 1, 256)
    known$thread_setting <- setting
  }
  known$threads
}

# What the engine calls during long work. The last two are defined in a later file.
host <- list(thread_count, function(done, due) show_progress(done, due), function() end_progress())

is_failure <- function(result) is.list(result) && !is.null(result[["failure"]])

failed_with <- function(result, kind) is_failure(result) && result$failure == kind

# The engine's result, or else its failure as an error. `model` lends its names to the message.
succeed <- function(result, model = NULL) {
  if (is_failure(result)) abort(failure_text(result, model), class = paste0("complnorm_", result$failure))
  result
}
