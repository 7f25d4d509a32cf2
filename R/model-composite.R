named_stems <- c("lnormpareto", "cooray", "czeledin", "explnormpareto")

#' Describe a composite model
#'
#' `composite()` lists a model's pieces from left to right. `piece()` makes a piece of a family of
#' your own. Printing a model lists its free parameters.
#'
#' Between thresholds \eqn{\theta_{j-1}}{theta[j-1]} and \eqn{\theta_j}{theta[j]} the density is
#' \deqn{f(x) = w_j \frac{f_j(x)}{F_j(\theta_j) - F_j(\theta_{j-1})},}{
#'   f(x) = w[j] fj(x) / (Fj(theta[j]) - Fj(theta[j-1])),}
#' and the weights \eqn{w_j}{w[j]} sum to one. Each join decides what is free:
#'
#' | `join` | At the threshold | Free parameters |
#' |---|---|---|
#' | `"smooth"` | Density and slope agree | The left piece's scale and weight are derived |
#' | `"continuous"` | Density agrees | The weight is derived |
#' | `"free"` | The density may jump | The left piece's `weight` is a parameter |
#'
#' The thresholds are named `theta`, or `theta1`, `theta2` and so on. The other parameters have the
#' prefix `head.`, `body.` (or `body1.`, `body2.`, ...) or `tail.`. One piece is a plain family.
#'
#' @section Families:
#' These names always mean the built-in family, parameterised as in stats and actuar.
#'
#' | Family | Parameters |
#' |---|---|
#' | `lnorm` | `meanlog`, `sdlog` |
#' | `exp` | `rate` |
#' | `invexp` | `scale` |
#' | `gamma`, `invgamma`, `weibull`, `invweibull` | `shape`, `scale` |
#' | `llogis`, `paralogis`, `invparalogis`, `pareto` (Lomax), `invpareto` | `shape`, `scale` |
#' | `invgauss` | `mean`, `shape` |
#' | `burr`, `invburr`, `genpareto`, `trgamma`, `invtrgamma` | `shape1`, `shape2`, `scale` |
#' | `trbeta` | `shape1`, `shape2`, `shape3`, `scale` |
#' | `power`, first only | `shape`; the density is proportional to \eqn{x^{shape - 1}}{x^(shape - 1)} |
#' | `pareto1`, last only | `shape`; its `min` is the threshold |
#' | `gpd`, last only | `scale`, `shape`, as in evd; its `loc` is the threshold. A fit keeps `shape` above -1 |
#'
#' Fitted alone, `pareto1` and `gpd` start at the lowest `truncated_below`, and `power` ends at the highest
#' `truncated_above`. At a smooth join, `power` takes its shape from the next piece's slope.
#'
#' Wherever a model is asked for, the stem of a named family also serves: [lnormpareto], [cooray],
#' [czeledin] or [explnormpareto].
#'
#' @section A family of your own:
#' `piece("foo", ...)` uses the `dfoo`, `pfoo` and, if there is one, `qfoo` that the caller sees.
#' They must be vectorised over their first argument. The model keeps them. Such a piece is called
#' through R on one thread, so it is much slower than a built-in one. It can stand anywhere but on
#' the left of a smooth join, where a scale has to be derived.
#'
#' @param ... Up to 8 pieces: names of built-in families, or results of `piece()`.
#' @param join `"smooth"`, `"continuous"` or `"free"`: one value, or one for each threshold.
#' @param name The family's name, without its `d`, `p` or `q`.
#' @param start Named values of the family's parameters, of a size that suits the data. The search
#'   for a fit spreads out from them.
#' @param lower,upper Bounds on the parameters: one value, one for each, or named values for some.
#' @return A `composite_model`, or a `composite_piece`.
#' @source Grün, B. and Miljkovic, T. (2019). Extending composite loss models using a general
#'   framework of advanced computational tools. *Scandinavian Actuarial Journal* 2019(8), 642-660.
#' @seealso [mixture()] for parts that overlap, [composite_dist()] to give values, and [fit_composite()] to
#'   estimate them.
#' @examples
#' composite("weibull", "invweibull")
#' composite("exp", "lnorm", "pareto1", join = c("continuous", "smooth"))
#' composite("lnorm", piece("f", start = c(df1 = 5, df2 = 3), lower = 0))
#' @export
composite <- function(..., join = "smooth") {
  parts <- gather_pieces(list(...))
  if (length(parts) == 1 && is.character(parts[[1]]) && parts[[1]] %in% named_stems) {
    if (!missing(join)) abort("`join` cannot be set for the named family ", quoted(parts[[1]]), ".")
    return(known$named[[parts[[1]]]])
  }
  is_own <- !vapply(parts, is.character, NA)
  families <- vapply(parts, function(part) if (is.character(part)) part else part$name, "")
  check_families(families[!is_own], "`...`")
  joins <- check_joins(join, length(parts) - 1)
  check_places(replace(families, is_own, ""), joins)
  if (any(is_own & c(joins, "") == "smooth")) {
    abort(
      "A piece() cannot stand on the left of a smooth join, which derives the left piece's scale. ",
      "Use join = \"continuous\" or \"free\" at that threshold."
    )
  }
  new_model(families, joins, users = if (any(is_own)) replace(parts, !is_own, list(NULL)))
}

check_places <- function(families, joins) {
  place <- seq_along(families)
  early <- families[families %in% known$last_only & place < length(families)]
  if (length(early) > 0) {
    abort(
      quoted(early[1]), " starts at a threshold, so it must be the last piece, as in composite(\"lnorm\", ",
      quoted(early[1]), ")."
    )
  }
  if (any(families %in% known$first_only & place > 1)) {
    abort("\"power\" ends at a threshold, so it must be the first piece, as in composite(\"power\", \"burr\").")
  }
  if (identical(c(families, joins), c("power", "pareto1", "smooth"))) {
    abort("\"power\" rises and \"pareto1\" falls, so they have no smooth join. Use join = \"continuous\".")
  }
}

# Alone, a family that starts or ends at a threshold takes it from the truncation points.
with_support <- function(model, claims) {
  if (!is.null(.subset2(model, "stem"))) return(model)
  if (is_mixture(model)) return(with_supported_parts(model, claims))
  family <- if (length(model$families) == 1 && is.null(model$users)) model$families else ""
  if (family %in% c(known$first_only, known$last_only)) with_one_end(model, family, claims) else model
}

with_one_end <- function(model, family, claims) {
  window <- recorded_range(claims)
  starts <- family %in% known$last_only
  support <- if (starts) c(window[1], Inf) else c(0, window[2])
  if (identical(support, c(0, Inf))) {
    if (!is.null(model$support)) return(model)
    abort(
      quoted(family), " alone ",
      if (starts) "starts at the lowest `truncated_below`" else "ends at the highest `truncated_above`",
      " of a fit, and there is none. Give one for every loss, or join it to another piece, as in ",
      if (starts) paste0("composite(\"lnorm\", ", quoted(family), ").") else "composite(\"power\", \"burr\")."
    )
  }
  model$support <- support
  model
}

gather_pieces <- function(arguments) {
  misnamed <- setdiff(names(arguments), c("", "head", "body", "tail"))
  if (length(misnamed) > 0) {
    abort(ticked(misnamed[1]), " is not an argument of composite(). List the pieces, then `join`.")
  }
  places <- match(names(arguments), c("head", "body", "tail"))
  if (is.unsorted(places, na.rm = TRUE)) abort("List the pieces in `...` from head to tail.")
  as_parts <- function(x) {
    if (inherits(x, "composite_piece")) return(list(x))
    if (is.character(x)) return(as.list(as.vector(x)))
    abort("Each piece in `...` must be a family's name or a piece(), not ", describe(x), ".")
  }
  parts <- do.call(c, lapply(unname(arguments), as_parts))
  if (length(parts) == 0 || length(parts) > known$most_pieces) {
    abort(
      "`...` has ", counted(length(parts), "piece"), ". A model needs from 1 to the limit of ",
      known$most_pieces, ", as in composite(\"lnorm\", \"pareto\")."
    )
  }
  parts
}

check_families <- function(families, place) {
  unknown <- unique(families[!families %in% known$families])
  if (length(unknown) == 0) return(invisible())
  abort(
    place, " has ", counted(length(unknown), "unknown family", "unknown families"), ": ",
    quoted(strtrim(encodeString(utils::head(unknown, 5)), 60)), ". The built-in families are ",
    enumerate(known$families), ". For any other, use piece().",
    if ("frechet" %in% unknown) " The Frechet is \"invweibull\"."
  )
}

check_joins <- function(join, count) {
  if (!is.character(join) || length(join) == 0 || !length(join) %in% c(1, count)) {
    abort(
      "`join` must be one name, or one for each of the model's ", counted(count, "threshold"),
      ", not ", describe(join), "."
    )
  }
  kinds <- c("smooth", "continuous", "free")
  rep_len(vapply(join, check_choice, "", kinds, "join", USE.NAMES = FALSE), count)
}

new_model <- function(families, joins, users = NULL, stem = NULL, parts = NULL) {
  model <- list(format = format_version, families = families, joins = joins)
  model$users <- users
  model$stem <- stem
  model$parts <- parts
  found <- succeed(rust_parameters(engine_model(model)))
  if (anyDuplicated(found$names)) {
    abort("Rename the parameter `weight` in piece(), as a free join uses that name.")
  }
  model$parameters <- found$names
  structure(c(model, found[c("lower", "upper", "thresholds")]), class = "composite_model")
}

named_model <- function(stem) {
  families <- c(if (stem == "explnormpareto") "exp", "lnorm", "pareto1")
  joins <- rep(if (stem == "czeledin") "continuous" else "smooth", length(families) - 1)
  new_model(families, joins, stem = stem)
}

check_format <- function(object, name) {
  version <- if (is.list(object)) .subset2(object, "format")
  if (!is_number(version)) abort("`", name, "` has been altered. Make it again with complnorm.")
  if (version > format_version) {
    abort("`", name, "` was saved by a newer complnorm. Update the package to open it.")
  }
  object
}

as_model <- function(model) {
  if (inherits(model, "composite_model")) return(check_format(model, "model"))
  if (inherits(model, "composite_piece")) return(composite(model))
  if (!is_string(model)) {
    abort(
      "`model` must come from composite() or mixture(), or be one of ", quoted(named_stems, "or"), ", not ",
      describe(model), "."
    )
  }
  named <- known$named[[model]]
  if (!is.null(named)) return(named)
  if (model %in% known$families) return(composite(model))
  abort(
    "`model` names an unknown family, ", describe(model), ". Use ", quoted(named_stems, "or"),
    ", or build a model as in composite(\"lnorm\", \"burr\")."
  )
}

# Callbacks are made for each call, so that a saved model holds only the user's own functions.
engine_model <- function(model) {
  stem <- .subset2(model, "stem")
  if (!is.null(stem)) return(stem)
  if (is_mixture(model)) return(engine_mixture(model))
  model <- unclass(model)[intersect(c("families", "joins", "users", "support"), names(model))]
  if (!is.null(model$users)) model$users <- lapply(model$users, engine_piece)
  model
}

model_support <- function(model) if (is.null(model$support)) c(0, Inf) else model$support

model_kind <- function(model) if (is_mixture(model)) "Mixture" else "Composite"

# The least value that a fit may give each parameter.
least_fitted <- function(model) succeed(rust_parameters(engine_model(model)))$least_fitted

model_label <- function(model) {
  if (!is.null(model$stem)) return(model$stem)
  if (is_mixture(model)) return(paste(vapply(model$parts, model_label, ""), collapse = " + "))
  label <- paste(model$families, collapse = "-")
  if (all(model$joins == "smooth")) return(label)
  joins <- if (length(unique(model$joins)) == 1) model$joins[1] else model$joins
  paste0(label, " (", paste(joins, collapse = ", "), ")")
}

#' @export
print.composite_model <- function(x, ...) {
  cat(format(x), "\n", sep = "")
  layout <- rbind(x$families, c(paste0("<", x$joins, ">"), ""))
  if (length(x$joins) > 0 && !is_mixture(x)) say("Pieces: ", paste(layout, collapse = " "))
  say("Free parameters: ", paste(x$parameters, collapse = ", "))
  invisible(x)
}
