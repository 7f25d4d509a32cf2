#' Describe a finite mixture
#'
#' In a mixture each loss comes from one of several parts, whatever its size. That suits claims with several humps,
#' where a [composite()] suits a change of shape at a threshold. It can be used as any `model` argument.
#'
#' The density is \eqn{\sum_j w_j f_j(x)}{the sum of w[j] fj(x)}. The parameters are named `part1.weight`,
#' `part1.shape` and so on, and the last part's weight is what the others leave. A fit puts parts of the same model in
#' the order of their medians. [pieces()] gives each piece's `part`.
#'
#' The likelihood has no bound where a part collapses onto one amount, so a fit is the best optimum without such a
#' spike. A part is a spike if it is over ten times narrower than the losses, and one amount or fewer than 5 distinct
#' ones fill it. Give tied amounts their own probability with `atoms` in [fit_composite()]. Printing a fit says when
#' that is called for, and when the BIC is lower without a part. A mixture has no robust fit.
#'
#' @param ... Two to four parts: names of built-in or named families, or results of [composite()] or [piece()].
#' @return A `composite_model`.
#' @examples
#' set.seed(1)
#' losses <- c(rlnorm(700, 0, 0.4), rlnormpareto(300, 0.3, 2, 8))
#' fit <- fit_composite(losses, mixture("lnorm", "lnormpareto"))
#' fit
#' pieces(fit)
#' @export
mixture <- function(...) {
  parts <- gather_parts(list(...))
  if (!length(parts) %in% 2:most_parts) {
    abort(
      "`...` has ", counted(length(parts), "part"), ". A mixture needs from 2 to the limit of ", most_parts,
      ", as in mixture(\"lnorm\", \"burr\")."
    )
  }
  new_mixture(parts)
}

most_parts <- 4

gather_parts <- function(arguments) {
  misnamed <- grep("^(part[0-9]*)?$", names(arguments), invert = TRUE, value = TRUE)
  if (length(misnamed) > 0) abort(ticked(misnamed[1]), " is not an argument of mixture(). List the parts alone.")
  as_parts <- function(x) {
    if (is.character(x)) {
      check_families(setdiff(x, named_stems), "`...`")
      return(lapply(as.vector(x), as_model))
    }
    if (has_class(x, "composite_dist")) {
      abort(
        "mixture() takes models to fit, and not fits or other distributions. To average over those, use blend(). To ",
        "fit a mixture of their models, pass each one's `$model`."
      )
    }
    if (!inherits(x, c("composite_model", "composite_piece"))) {
      abort("Each part in `...` must be a family's name, a composite() or a piece(), not ", describe(x), ".")
    }
    model <- as_model(x)
    if (is_mixture(model)) model$parts else list(model)
  }
  parts <- do.call(c, lapply(unname(arguments), as_parts))
  if (any(vapply(parts, function(part) "weight" %in% part$parameters, NA))) {
    abort("Rename the parameter `weight` in piece(), as a mixture uses that name.")
  }
  parts
}

# The parts' pieces are also listed side by side, as the engine holds them.
new_mixture <- function(parts) {
  if (length(parts) == 1) return(parts[[1]])
  joined <- function(field) do.call(c, lapply(parts, field))
  users <- joined(function(part) if (is.null(part$users)) vector("list", length(part$families)) else part$users)
  new_model(
    joined(function(part) part$families), utils::head(joined(function(part) c(part$joins, "mixed")), -1),
    users = if (any(lengths(users) > 0)) users, parts = parts
  )
}

is_mixture <- function(model) !is.null(.subset2(model, "parts"))

with_supported_parts <- function(model, claims) {
  model$parts <- lapply(model$parts, with_support, claims)
  ends <- vapply(model$parts, model_support, c(0, 0))
  if (any(ends != c(0, Inf))) model$support <- c(max(ends[1, ]), min(ends[2, ]))
  model
}

# The part that each piece belongs to.
part_numbers <- function(model) cumsum(c(1L, model$joins == "mixed"))

# The position among the parameters of the threshold at each join, or NA at a mode and between two parts.
join_thresholds <- function(model) {
  replace(rep(NA_integer_, length(model$joins)), model$joins %in% known$joins$with_parameter, model$thresholds)
}

engine_mixture <- function(model, outline) {
  first_twin <- function(part) Position(function(other) identical(other, part), model$parts)
  parts <- lapply(model$parts, engine_model, outline)
  list(parts = parts, twins = vapply(model$parts, first_twin, 0), support = model$support)
}
