# One piece of work, done by complnorm in three settings and by its rivals.

# `agrees` compares our result with the rival's. A rival that does a share of the work is scaled up.
rival <- function(name, run, agrees = same_values, scale = 1, needs = NULL) {
  if (all(vapply(needs, requireNamespace, NA, quietly = TRUE))) {
    list(name = name, run = run, agrees = agrees, scale = scale)
  }
}

same_values <- function(ours, theirs, tolerance = 1e-7) max(abs(ours / theirs - 1)) < tolerance
no_worse <- function(ours, theirs) all(ours < theirs + 0.01)
# For a yardstick, which computes something else.
other_work <- function(ours, theirs) TRUE

setting <- function(threads, portable) {
  function() {
    options(complnorm.threads = threads)
    complnorm:::rust_use_portable(portable)
  }
}
settings <- list(two = setting(2, FALSE), one = setting(1, FALSE), portable = setting(2, TRUE))

contest <- function(work, ours, ..., paths_agree = same_values) {
  if (!grepl(pattern, work)) return(invisible())
  rivals <- Filter(Negate(is.null), list(...))
  names(rivals) <- vapply(rivals, `[[`, "", "name")
  functions <- c(lapply(settings, function(setting) ours), lapply(rivals, `[[`, "run"))
  found <- interleave(functions, settings)
  stopifnot(identical(found$results$two, found$results$one))
  stopifnot(paths_agree(found$results$two, found$results$portable))
  cells <- c(work, duration(found$times[names(settings)]))
  for (other in rivals) {
    if (!other$agrees(found$results$two, found$results[[other$name]])) {
      stop(work, ": ", other$name, " gets another answer.")
    }
    time <- found$times[[other$name]] * other$scale
    ratio <- time / found$times[["two"]]
    table_row(cells, other$name, duration(time), paste0(signif(ratio, 3), "\u00d7"))
    cells[] <- ""
  }
}
