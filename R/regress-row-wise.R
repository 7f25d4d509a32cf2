# A term can be predicted only if its value for a row follows from that row alone. A summary within it, as in
# I(age - mean(age)), is held at its value in the fit. Any other term that looks at other rows is marked.

# Gives `terms` with such summaries held, and the positions of the variables that are still `entangled`.
# `variables` have a value for each row of the data, and `rows` are those that `frame` kept.
with_held_summaries <- function(terms, frame, variables, rows) {
  entangled <- integer()
  for (i in setdiff(which(is_needed(terms)), attr(terms, "response"))) {
    code <- attr(terms, "predvars")[[i + 1]]
    own <- variables[intersect(all.vars(code), names(variables))]
    if (!is.call(code) || length(own) == 0) next
    agreement <- function(code) agreement_on_few_rows(code, own, rows, frame[[i]], environment(terms))
    if (all(agreement(code), na.rm = TRUE)) next
    held <- held_summaries(code, own, environment(terms))
    found <- agreement(held)
    if (all(found, na.rm = TRUE) && !all(is.na(found))) {
      attr(terms, "predvars")[[i + 1]] <- held
    } else {
      entangled <- c(entangled, i)
    }
  }
  list(terms = terms, entangled = entangled)
}

# Whether `code` gives the `fitted` values for some rows by themselves, and for those together. NA if it fails there.
agreement_on_few_rows <- function(code, variables, rows, fitted, env) {
  in_frame <- lapply(variables, rows_of, rows)
  telling <- unique(c(length(rows), unlist(lapply(c(in_frame, list(fitted)), telling_rows))))
  agrees <- function(chosen) {
    found <- quiet_value(code, lapply(in_frame, rows_of, chosen), env)
    if (NROW(found) == length(chosen)) are_same_values(found, rows_of(fitted, chosen)) else NA
  }
  # Each row goes in twice, as functions such as poly() read a single number as something else.
  vapply(c(lapply(telling, rep, 2), list(rep(telling, 2))), agrees, NA)
}

# So many levels of a variable are tried, where numbers have their two extremes.
probed_levels <- 3

# The rows in which the others would show most: extremes, which a cap or a rank moves, and a gap, which may be filled.
telling_rows <- function(x) {
  if (!is.atomic(x)) return(1L)
  x <- if (is.matrix(x)) unclass(x)[, 1] else unclass(x)
  own <- if (is.character(x)) utils::head(which(!duplicated(x)), probed_levels) else c(which.min(x), which.max(x))
  unname(c(1L, own, if (anyNA(x)) which.max(is.na(x))))
}

# Two ways to one value, such as a polynomial's QR and its recurrence, differ by less than this share.
term_rounding <- 1e-9

are_same_values <- function(one, other) {
  bare <- function(x) if (is.factor(x)) as.character(x) else as.vector(unclass(undisguised(x)))
  isTRUE(all.equal(bare(one), bare(other), tolerance = term_rounding))
}

# The arguments of these are not plain values.
quoting_functions <- c("function", "quote", "~", "with", "local", "{", "$", "@")

may_hold_summary <- function(code, variables) {
  is.call(code) && any(all.vars(code) %in% names(variables)) && !deparse1(code[[1]]) %in% quoting_functions
}

# `code` with each part that has no value for each row replaced by its value, and each basis given its knots.
held_summaries <- function(code, variables, env) {
  value <- if (may_hold_summary(code, variables)) quiet_value(code, variables, env)
  if (is.null(value)) return(code)
  if (NROW(value) != NROW(variables[[1]])) return(if (is.atomic(value)) value else code)
  for (i in seq_along(code)[-1]) if (is.call(code[[i]])) code[[i]] <- held_summaries(code[[i]], variables, env)
  if (identical(code[[1]], quote(base::scale))) code[[1]] <- quote(scale)
  stats::makepredictcall(value, code)
}

# The positions in the fit's frame of the terms that look at other rows. A fit that has no record of them is tried on
# the variables that it kept.
entangled_terms <- function(fit) {
  if (!is.null(fit$entangled)) return(fit$entangled)
  terms <- attr(fit$frame, "terms")
  inputs <- stats::setNames(fit$inputs, unlist(curve_variables(fit$frame, fit$variables)[names(fit$inputs)]))
  kept <- c(as.list(fit$frame)[intersect(names(fit$frame), fit$variables)], inputs)
  is_entangled <- function(i) {
    code <- attr(terms, "predvars")[[i + 1]]
    named <- intersect(all.vars(code), fit$variables)
    is.call(code) && length(named) > 0 && all(named %in% names(kept)) && !all(
      agreement_on_few_rows(code, kept[named], seq_len(nrow(fit$frame)), fit$frame[[i]], environment(terms)),
      na.rm = TRUE
    )
  }
  Filter(is_entangled, which(is_needed(terms))[-1])
}

# Such a term is right only where the new `frame` holds the fitted rows, and gives them their fitted values.
refuse_entangled <- function(fit, frame) {
  for (name in names(fit$frame)[entangled_terms(fit)]) {
    places <- match(row.names(fit$frame), row.names(frame))
    if (!anyNA(places) && are_same_values(rows_of(frame[[name]], places), fit$frame[[name]])) next
    abort(
      "`newdata` cannot be used, as the value of `", name, "` for a row depends on the other rows. Make it a column ",
      "of `data`, fit again, and give that column in `newdata`."
    )
  }
}
