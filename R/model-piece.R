#' @rdname composite
#' @export
piece <- function(name, start, lower = -Inf, upper = Inf) {
  family <- find_family(check_string(name, "name"), parent.frame(), "name")
  if (missing(start)) abort("`start` is missing. Name each parameter, as in start = c(rate = 1).")
  start <- as_named_values(start, "start")
  if (length(start) > 16 || !all(nzchar(names(start))) || !all(is.finite(start))) {
    abort("`start` must name up to 16 parameters with finite values, as in c(shape = 2, rate = 1).")
  }
  for (prefix in c("d", "p")) {
    accepted <- names(formals(args(family[[prefix]])))[-1]
    unknown <- if (!"..." %in% accepted) setdiff(names(start), accepted)
    if (length(unknown) > 0) {
      abort(
        "`start` has ", ticked(unknown), ", which ", quoted(paste0(prefix, name)),
        " does not take. It takes ", ticked(accepted), "."
      )
    }
  }
  lower <- spread_bound(lower, start, -Inf, "lower")
  upper <- spread_bound(upper, start, Inf, "upper")
  outside <- !(start > lower & start < upper)
  if (any(outside)) {
    abort(
      "`start` must lie strictly between `lower` and `upper`, but does not for ",
      ticked(names(start)[outside]), "."
    )
  }
  structure(c(family, list(start = start, lower = lower, upper = upper)), class = "composite_piece")
}

spread_bound <- function(bound, start, absent, name) {
  bound <- as_named_values(bound, name)
  places <- match(names(bound), names(start))
  is_named <- any(nzchar(names(bound)))
  usable <- if (is_named) !anyNA(places) else length(bound) %in% c(1, length(start))
  if (!usable) {
    abort("`", name, "` must be one value, one for each of `start`, or use the names of `start`.")
  }
  if (!is_named) return(rep_len(unname(bound), length(start)))
  replace(rep(absent, length(start)), places, bound)
}

engine_piece <- function(piece) {
  if (is.null(piece)) return(NULL)
  labels <- as.character(names(piece$start))
  arguments_at <- function(values) `names<-`(values, labels)
  list(
    names = labels, start = piece$start, lower = piece$lower, upper = piece$upper,
    callback = family_callback(piece, arguments_at)
  )
}

#' @export
print.composite_piece <- function(x, ...) {
  cat(format(x), "\n", sep = "")
  print(cbind(start = x$start, lower = x$lower, upper = x$upper))
  invisible(x)
}
