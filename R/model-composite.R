named_stems <- c("lnormpareto", "cooray", "czeledin", "explnormpareto")

#' Describe a composite model
#'
#' `composite()` lists a model's pieces from left to right. Printing a model lists its free parameters.
#'
#' Between thresholds \eqn{\theta_{j-1}}{theta[j-1]} and \eqn{\theta_j}{theta[j]} the density is
#' \deqn{f(x) = w_j \frac{f_j(x)}{F_j(\theta_j) - F_j(\theta_{j-1})},}{
#'   f(x) = w[j] fj(x) / (Fj(theta[j]) - Fj(theta[j-1])),}
#' and the weights \eqn{w_j}{w[j]} sum to one. Each join decides what is free:
#'
#' | `join` | At the threshold | Free parameters |
#' |---|---|---|
#' | `"smooth"` | Density and slope agree | The left piece's scale and weight are derived |
#' | `"mode"` | Both pieces have their mode there | As `"smooth"`, and the threshold is derived too |
#' | `"continuous"` | Density agrees | The weight is derived |
#' | `"bulk"` | The density may jump | The probability below the threshold is the left family's own |
#' | `"free"` | The density may jump | The left piece's `weight` is a parameter |
#'
#' The thresholds are named `theta`, or `theta1`, `theta2` and so on. The other parameters have the
#' prefix `head.`, `body.` (or `body1.`, `body2.`, ...) or `tail.`. One piece is a plain family.
#'
#' @section Choosing a join:
#' Start with `"smooth"`. It has few parameters, and its threshold moves least from sample to sample.
#'
#' * Use `"mode"` for the literature's mode matching. It saves a parameter, but the right piece must then
#'   describe all but the smallest losses. `exp`, `pareto`, `pareto1` and `gpd` only fall, and cannot take it.
#' * Use `"continuous"` if the smooth fit lies at a limit because the left piece cannot fall steeply enough.
#' * Use `"bulk"`, evmix's default, to keep the body as it would be fitted alone with the large losses censored.
#' * Use `"free"` if something real happens at the threshold, such as a change in how claims are handled.
#'   Give that amount in `fixed`, as a jump that is searched for tends to settle on an accident of the sample.
#'
#' Rank the candidates with [compare_fits()], and test a looser join against a stricter one with `anova()`.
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
#' Any `model` argument also takes the stem of a named family: [lnormpareto], [cooray],
#' [czeledin] or [explnormpareto].
#'
#' @param ... Up to 8 pieces: names of built-in families, or results of [piece()].
#' @param join `"smooth"`, `"continuous"`, `"free"`, `"mode"` or `"bulk"`: one value, or one for each threshold.
#' @return A `composite_model`.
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
  model <- joined_model(parts, join)
  fault <- mode_fault(model)
  if (!is.null(fault)) abort(fault)
  model
}

joined_model <- function(parts, join) {
  is_own <- !vapply(parts, is.character, NA)
  families <- vapply(parts, function(part) if (is.character(part)) part else part$name, "")
  check_families(families[!is_own], "`...`")
  joins <- check_joins(join, length(parts) - 1)
  check_places(replace(families, is_own, ""), joins)
  is_solved <- is_own & c(joins, "") %in% known$joins$smooth
  parts[is_solved] <- lapply(parts[is_solved], with_derived)
  new_model(families, joins, users = if (any(is_own)) replace(parts, !is_own, list(NULL)))
}

# Why a built-in family of the model cannot stand beside its mode join, or NULL.
mode_fault <- function(model) {
  is_mode <- model$joins == "mode"
  if (!any(is_mode)) return(NULL)
  is_built_in <- if (is.null(model$users)) TRUE else lengths(model$users) == 0
  # A power law on the left becomes the uniform.
  falling <- model$families %in% setdiff(known$modeless, known$first_only)
  faulty <- model$families[is_built_in & falling & (c(is_mode, FALSE) | c(FALSE, is_mode))]
  if (length(faulty) == 0) return(NULL)
  paste0(
    quoted(faulty[1]), " has no mode, as its density only falls, so it cannot stand beside join = \"mode\". ",
    "Use join = \"smooth\", or a family with a mode."
  )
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
  if (identical(c(families[1], joins[1]), c("power", "bulk"))) {
    abort("\"power\" has all its probability below the threshold, so it has no bulk join. Use join = \"free\".")
  }
  if (any(joins[-1] == "mode" & joins[-length(joins)] == "mode")) {
    abort("`join` has \"mode\" at both ends of a piece, which would start and end at its mode. Change one of them.")
  }
}

# Alone, a family that starts or ends at a threshold takes it from the truncation points. So does a user's density
# that has no finite integral without one.
with_support <- function(model, claims) {
  if (!is.null(.subset2(model, "stem"))) return(model)
  if (is_mixture(model)) return(with_supported_parts(model, claims))
  first <- model$families[1]
  if (!is.null(model$users[[1]])) {
    side <- piece_engine(model$users[[1]])$diverges
    if (side < 0 || (side > 0 && length(model$joins) == 0)) with_one_end(model, first, claims, side < 0) else model
  } else if (length(model$joins) == 0 && first %in% c(known$first_only, known$last_only)) {
    with_one_end(model, first, claims, first %in% known$last_only)
  } else {
    model
  }
}

with_one_end <- function(model, family, claims, starts) {
  window <- recorded_range(claims)
  support <- if (starts) c(window[1], Inf) else c(0, window[2])
  if (identical(support, c(0, Inf))) {
    if (!is.null(model$support)) return(model)
    if (!is.null(model$users)) {
      abort(
        quoted(paste0("d", family)), " has no finite integral ", if (starts) "from zero" else "up to infinity",
        ". Make it zero outside its support, as in ifelse(x < m, 0, ...), or give ",
        if (starts) "`truncated_below`." else "`truncated_above`."
      )
    }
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
  rep_len(vapply(join, check_choice, "", known$joins$all, "join", USE.NAMES = FALSE), count)
}

new_model <- function(families, joins, users = NULL, stem = NULL, parts = NULL) {
  model <- list(format = format_version, families = families, joins = joins)
  model$users <- users
  model$stem <- stem
  model$parts <- parts
  found <- succeed(rust_parameters(engine_model(model, outline = TRUE)))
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

# The engine's form of a piece() is looked up for each call, so that a saved model holds only the user's own functions.
engine_model <- function(model, outline = FALSE) {
  stem <- .subset2(model, "stem")
  if (!is.null(stem)) return(stem)
  if (is_mixture(model)) return(engine_mixture(model, outline))
  model <- .subset(model, names(model) %in% c("families", "joins", "users", "support"))
  if (!is.null(model$users)) model$users <- lapply(model$users, engine_piece, outline)
  model
}

model_support <- function(model) if (is.null(model$support)) c(0, Inf) else model$support

model_kind <- function(model) if (is_mixture(model)) "Mixture" else "Composite"

# The least value that a fit may give each parameter.
least_fitted <- function(model) succeed(rust_parameters(engine_model(model, outline = TRUE)))$least_fitted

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
  for (note in unique(lapply(Filter(length, x$users), translation_note))) say(note)
  invisible(x)
}
