progress <- new.env(parent = emptyenv())

show_progress <- function(done, due) {
  if (!isTRUE(getOption("complnorm.progress", interactive()))) return(invisible())
  progress$is_shown <- TRUE
  state <- if (done < due) paste(whole_number(done), "of", whole_number(due), "done") else "working"
  message("\r", formatC(paste0("complnorm: ", state), width = -50), appendLF = FALSE)
}

end_progress <- function() {
  if (is.null(progress$is_shown)) return(invisible())
  progress$is_shown <- NULL
  message("\r", strrep(" ", 50), "\r", appendLF = FALSE)
}

# lapply() over several calls to the engine, with progress across them.
stepwise <- function(items, f) {
  begun <- proc.time()[["elapsed"]]
  on.exit(end_progress())
  lapply(seq_along(items), function(i) {
    if (proc.time()[["elapsed"]] - begun > 2) show_progress(i - 1, length(items))
    f(items[[i]])
  })
}
