# The engine's form of a user's family. Making it takes milliseconds, so the latest few are kept for the session, each
# for as long as the constants and helpers that its functions name stay as they were.

most_engines <- 24

# A piece() with its parameters as the `arguments` of its functions, at these `places` among them.
as_family <- function(piece) {
  c(unclass(piece)[c("name", "d", "p", "q", "start", "lower", "upper")], list(
    arguments = as.list(piece$start), places = seq_along(piece$start), as_written = isTRUE(piece$as_written)
  ))
}

# `values` and `amounts` are where a family without a start is first tried.
family_engine <- function(family, values = unname(family$start), amounts = NULL) {
  for (engine in known$engines) {
    if (identical(engine$family, family) && is_current(engine)) return(engine)
  }
  engine <- new_engine(family, values, amounts)
  others <- Filter(function(other) !identical(other$family, family), known$engines)
  # Invalid values show nothing of the functions, which are then tried again at the next call.
  if (length(engine$calls$amounts) > 0) known$engines <- utils::head(c(list(engine), others), most_engines)
  engine
}

# What R evaluates may also read options, or an environment.
is_current <- function(engine) {
  is_unchanged(engine$watched) &&
    (is.null(engine$obstacle) || identical(engine$calls$sample(), engine$sample))
}

new_engine <- function(family, values, amounts) {
  calls <- checked_calls(family, values, amounts)
  density <- if (!family$as_written) translate(family, "d")
  obstacle <- if (family$as_written) "a translation did not agree with it" else if (is.character(density)) density
  make <- function(is_translated, as_written = family$as_written) {
    distribution <- if (is_translated && !is.null(family$p)) translate(family, "p")
    succeed(rust_user_family(list(
      names = parameter_labels(family), start = values, lower = family$lower, upper = family$upper,
      density = if (is_translated) density, distribution = if (is.list(distribution)) distribution,
      strict = calls$strict, lenient = if (!is.null(family$start)) lapply(calls$strict, lenient),
      has_tails = !is.null(family$p), as_written = as_written
    )))
  }
  made <- make(is.null(obstacle))
  if (is_misread(made$slip) && is.null(obstacle)) {
    obstacle <- "a translation did not agree with it"
    made <- make(FALSE)
  }
  if (is_misread(made$slip)) made <- make(FALSE, as_written = TRUE)
  report_slip(made$slip, family)
  list2env(c(made, list(
    family = family, calls = calls, obstacle = obstacle, sample = calls$sample(),
    watched = watched_names(family[c("d", "p", "q")])
  )))
}

parameter_labels <- function(family) if (is.null(family$start)) as.character(family$places) else names(family$start)

# Another machine's arithmetic may change a log density by this much.
same_as_kept <- 1e-9

# One fit asks several times, and nothing changes meanwhile. So with_checked_pieces() keeps the answers `in_use`.
piece_engine <- function(piece) {
  for (own in known$in_use) if (identical(own$piece, piece)) return(own$engine)
  engine <- checked_engine(piece)
  if (!is.null(known$in_use)) known$in_use <- c(known$in_use, list(list(piece = piece, engine = engine)))
  engine
}

checked_engine <- function(piece) {
  engine <- family_engine(as_family(piece))
  kept <- piece$kept_values
  if (is.null(kept) || identical(kept$sample, engine$sample)) return(engine)
  now <- sampler(engine$calls$strict)(kept$amounts, unname(piece$start))
  if (any(abs(now[[1]] - kept$sample[[1]]) > same_as_kept * pmax(abs(now[[1]]), 1) | is.na(now[[1]]))) {
    abort(
      quoted(paste0("d", piece$name)), " no longer gives the values that it gave when this fit or distribution was ",
      "made. It reads something that could not be kept, such as a method or a field of an object. Restore that, or ",
      "start again from a new piece()."
    )
  }
  engine
}

# With `outline`, the piece only lists its parameters, and its functions are not called.
engine_piece <- function(piece, outline = FALSE) {
  if (is.null(piece)) return(NULL)
  labels <- as.character(names(piece$start))
  list(
    engine = if (!outline) piece_engine(piece)$pointer, derived = as.double(match(piece$derived, labels)),
    factor = piece$factor, names = labels, start = piece$start, lower = piece$lower, upper = piece$upper
  )
}

# The model with `change` made to each of its piece()s.
with_pieces <- function(model, change) {
  if (is.null(model$users)) return(model)
  model$users <- lapply(model$users, function(piece) if (!is.null(piece)) change(piece))
  if (is_mixture(model)) model$parts <- lapply(model$parts, with_pieces, change)
  model
}

# The piece with its own copy of all that its functions use, unless they would then give something else.
kept_piece <- function(piece) {
  engine <- piece_engine(piece)
  if (is.null(engine$kept)) {
    functions <- engine$family[c("d", "p", "q")]
    copies <- if (isTRUE(piece$is_kept)) functions else lapply(functions, kept_copy, new.env())
    sample <- sampler(family_callbacks(replace(engine$family, names(copies), copies), engine$calls$one_by_one))
    found <- tryCatch(sample(engine$calls$amounts, unname(piece$start)), error = function(e) NULL)
    engine$kept <- if (identical(found, engine$sample)) copies else functions
  }
  # What R evaluates may read more than could be copied, so a few of its values are kept as a check.
  if (!is.null(engine$obstacle)) piece$kept_values <- list(amounts = engine$calls$amounts, sample = engine$sample)
  replace(piece, c(names(engine$kept), "is_kept"), c(engine$kept, TRUE))
}

# What `make` gives for a model, once each piece() has been checked at the result and keeps what it uses.
with_checked_pieces <- function(model, make, made = make(model)) {
  if (is.null(.subset2(model, "users"))) return(made)
  known$in_use <- list()
  on.exit(known$in_use <- NULL)
  untried <- names(remedies)
  repeat {
    needed <- report_piece_slips(made$model, made$coefficients[seq_along(model$parameters)])
    kind <- untried[untried %in% needed][1]
    if (is.na(kind)) break
    untried <- setdiff(untried, kind)
    model <- with_pieces(model, function(piece) with_remedy(piece, kind))
    made <- make(model)
  }
  made$model <- with_pieces(made$model, kept_piece)
  made
}

translation_note <- function(piece) {
  subject <- paste("The family", quoted(piece$name))
  obstacle <- tryCatch(piece_engine(piece)$obstacle, error = identity)
  if (inherits(obstacle, "error")) return(paste0(subject, " cannot be used yet: ", conditionMessage(obstacle)))
  paste0(
    subject, if (is.null(obstacle)) " is translated, and runs in compiled code.",
    if (!is.null(obstacle)) paste0(" is not translated, as ", obstacle, ". It runs through R, on one thread."),
    if (isTRUE(piece$is_imprecise)) " Its density is integrated, as a `p` or `q` function lost its digits here."
  )
}
