# Checks of a user's functions, and the words for what they find. The engine holds d, p and q against each other.

# Where a piece() is first tried. Its mass lies near one of its parameters, or near a power of ten.
trial_amounts <- function(values) {
  amounts <- c(1.37 * 10^(-4:8), outer(c(abs(values), 1 / abs(values), exp(values)), c(0.61, 1.003, 1.13, 2.9)))
  amounts[is.finite(amounts) & amounts > 0]
}

# Two results that are meant to be the same differ by less than this share. A quantile may come from a rough root.
same_within <- c(d = 1e-6, p = 1e-6, q = 1e-3)

differs <- function(one, other, prefix, least = 0) {
  any(abs(one - other) > same_within[[prefix]] * pmax(least, abs(one)), na.rm = TRUE)
}

attempt <- function(code) tryCatch(code, error = function(e) if (is_time_limit(e)) stop(e) else e)

# The functions that the engine calls, and the amounts at which they were found to work.
checked_calls <- function(family, values, amounts) {
  if (is.null(amounts)) amounts <- trial_amounts(values)
  at <- function(prefix, x, options = NULL, one_by_one = FALSE) {
    do.call(family_caller(family, prefix, options, one_by_one), c(list(x), values))
  }
  inputs <- list(d = amounts, p = amounts, q = c(0.13, 0.31, 0.77))
  one_by_one <- c(d = FALSE, p = FALSE, q = FALSE)
  plain <- list()
  for (prefix in names(Filter(is.function, family[c("d", "p", "q")]))) {
    each <- lapply(inputs[[prefix]], function(x) attempt(at(prefix, x)))
    works <- !vapply(each, inherits, NA, "error")
    if (!any(works)) stop(each[[1]])
    inputs[[prefix]] <- inputs[[prefix]][works]
    plain[[prefix]] <- unlist(each[works])
    if (all(is.na(plain[[prefix]]) & !is.nan(plain[[prefix]]))) abort_result("NA", paste0(prefix, family$name))
    together <- attempt(at(prefix, inputs[[prefix]]))
    if (inherits(together, "complnorm_family_result") && length(unique(plain[[prefix]])) == 1) stop(together)
    # `if`, `&&` and max() take one amount at a time.
    one_by_one[[prefix]] <- inherits(together, "error") || differs(plain[[prefix]], together, prefix)
    check_options(family, prefix, inputs[[prefix]], plain[[prefix]], function(x, options) {
      at(prefix, x, options, one_by_one[[prefix]])
    })
  }
  usable <- inputs$d[which(plain$d > 0 & plain$d < Inf & inputs$d %in% inputs$p)]
  usable <- usable[unique(round(seq(1, length(usable), length.out = min(3, length(usable)))))]
  strict <- family_callbacks(family, one_by_one)
  list(strict = strict, one_by_one = one_by_one, amounts = usable, sample = function() sampler(strict)(usable, values))
}

# The log density and a log tail at a few amounts, by which a change in the functions shows.
sampler <- function(callbacks) {
  function(amounts, values) if (length(amounts) > 0) lapply(callbacks[1:2], do.call, c(list(amounts), values))
}

# `plain` is what the function gives for `x` with no options, and `at` calls it with some.
check_options <- function(family, prefix, x, plain, at) {
  f <- family[[prefix]]
  is_telling <- is.finite(plain) & plain > 1e-6 & (prefix != "p" | plain < 1 - 1e-6)
  x <- x[is_telling]
  plain <- plain[is_telling]
  if (length(x) == 0 || is_from_stats(f)) return()
  # The engine asks for logs wherever it can, so `lower.tail` is tried with them.
  options <- rev(lapply(plain_options(f, prefix), `!`))
  for (i in seq_along(options)) {
    tried <- options[seq_len(i)]
    input <- if (prefix == "q") under_options(x, tried) else x
    found <- at(input, tried)
    expected <- if (prefix == "q") plain else under_options(plain, tried)
    if (!anyNA(found) && !differs(expected, found, prefix, least = as.double(prefix != "q"))) next
    abort(
      quoted(paste0(prefix, family$name)), " has the argument `", names(tried)[i], "`, but ",
      if (identical(found, at(input, tried[-i]))) "ignores it" else "does not use it as R's own functions do",
      ". Make it work, or remove the argument, which is not needed."
    )
  }
}

under_options <- function(p, options) {
  if (isFALSE(options$lower.tail)) p <- 1 - p
  if (any(unlist(options))) log(p) else p
}

# Two findings are no slip of the user's, and are met by changing how the family is computed.
remedies <- list(misread = list(as_written = TRUE), imprecise = list(p = NULL, q = NULL, is_imprecise = TRUE))

with_remedy <- function(family, kind) {
  if (is.null(kind)) family else replace(family, names(remedies[[kind]]), remedies[[kind]])
}

is_misread <- function(slip) identical(slip$kind, "misread")

# Stops at a slip, or names the remedy that is needed.
report_slip <- function(slip, family) {
  if (is.null(slip) || slip$kind %in% names(remedies)) return(slip$kind)
  name <- function(prefix) quoted(paste0(prefix, family$name))
  found <- slip$numbers
  mend <- function(prefix) {
    paste0(" Mend it, or leave ", name(prefix), " out, as only the density is needed.")
  }
  same_way <- " Check that both use each parameter in the same way: a rate is often passed for a scale."
  abort(class = "complnorm_slip", switch(slip$kind,
    factor = if (found < 0) {
      paste0(name("p"), " falls as the amount grows. It must give P(X <= q), and seems to give P(X > q).", mend("p"))
    } else {
      paste0(
        name("d"), " is ", number(found), " times the derivative of ", name("p"), ". ",
        "One of them has a wrong constant factor, or lacks one that depends on the parameters."
      )
    },
    probability = paste0(
      name("d"), " and ", name("p"), " disagree. ",
      if (found[2] == Inf) "Above " else "From ", number(found[1]), if (found[2] < Inf) paste(" to", number(found[2])),
      " the density integrates to ", number(found[3]), ", but ", name("p"), " gives ", number(found[4]), ".",
      if (found[2] == Inf) " A distribution function must rise to 1." else same_way, mend("p")
    ),
    quantile = paste0(
      name("q"), " and ", name("p"), " disagree. The quantile at ", number(found[1]), " is ", number(found[3]),
      ", but ", name("q"), " gives ", number(found[2]), ".", same_way, mend("q")
    )
  ))
}

# The same for each piece(), within its range.
report_piece_slips <- function(model, values) {
  found <- rust_pieces(engine_model(model), unname(values))
  if (is_failure(found)) return(NULL)
  ranges <- piece_ranges(model, found)
  unlist(lapply(which(lengths(model$users) > 0), function(i) {
    piece <- model$users[[i]]
    slip <- succeed(rust_slip(engine_piece(piece), found$parameters[[i]]$values, c(ranges$lower[i], ranges$upper[i])))
    report_slip(slip, piece)
  }))
}

# A total this near to one is as near as printed constants come.
whole_within <- 1e-3

# Without a `p` function to hold it against, a slip in a density shows only in its total.
scaled_density_notes <- function(model, values) {
  places <- which(vapply(model$users, function(piece) !is.null(piece) && is.null(piece$p), NA))
  found <- if (length(places) > 0) rust_pieces(engine_model(model), unname(values[seq_along(model$parameters)]))
  if (is_failure(found)) return(NULL)
  unique(unlist(lapply(places, function(i) {
    total <- succeed(rust_total(engine_piece(model$users[[i]]), found$parameters[[i]]$values))
    if (!isTRUE(abs(log(total)) > whole_within)) return(NULL)
    paste0(
      "At these estimates ", quoted(paste0("d", model$users[[i]]$name)), " integrates to ", number(total),
      " over the positive amounts, and was scaled to 1. If that is not meant, check its formula, as a slip can ",
      "change what the parameters mean."
    )
  })))
}
