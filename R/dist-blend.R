#' A blend of rival views of one loss
#'
#' Averages over distributions of which only one is right: the models of a ranking, several posteriors,
#' or an experience rating and an exposure rating with a credibility weight. All losses of a year follow
#' one view. In a [mixture()] each loss picks its own part.
#'
#' A view is taken as [`conditional(view)`][conditional], so a fit under a deductible stands for a
#' recorded loss. An interval holds both the differences between the views and the uncertainty within
#' each, as every view's weight is shared among its own [scenarios][uncertainty]. Of more than 16 views, those
#' that weigh under 1/256 are taken at their best estimates. [annual_loss()] and [programme()] are predictive by
#' default. With `predictive = FALSE` they draw each loss from the blended curve.
#'
#' If every view has a [frequency()], the blend has their weighted mean, and a layer's expected yearly
#' loss is the weighted mean of the views'. A single loss then comes from each view in proportion to
#' its weight times its frequency. A `frequency` that you give is likewise the weighted mean of the views' counts, which
#' keep their proportions. The same holds above a deductible or a threshold. [payments()] with `expected` applies that
#' total to each view, and gives their blend.
#'
#' A ranking's weights judge the fit to all the losses, so the many small ones decide them. To price,
#' prefer [average_composite()].
#'
#' @param ... Two or more distributions, perhaps named or in a list, or one result of [select_composite()]
#'   or [compare_fits()].
#' @param weights The chance that each view is right. They are scaled to sum to 1, and names are matched
#'   to the views'. The default is equal weights, or a ranking's own `weight`. A ranking's rows below
#'   1e-9 are left out.
#' @return A distribution, which can be used as any `dist` argument. `as.data.frame()` gives each `view` with its
#'   `weight`, `frequency`, `median` and `mean`, and `plot()` draws them.
#' @seealso [posterior_composite()]
#' @examples
#' set.seed(1)
#' losses <- rlnormpareto(300, 0.5, 1.5, 2)
#' ranking <- select_composite(losses, c("lnorm", "weibull"), c("pareto1", "burr"))
#' layer_table(blend(ranking), attachment = 10, limit = 40)
#'
#' # Bayesian model averaging
#' posteriors <- lapply(ranking$fit[1:2], posterior_composite, draws = 1000)
#' evidence <- sapply(posteriors, `[[`, "log_evidence")
#' blend(posteriors, weights = exp(evidence - max(evidence)))
#' @export
blend <- function(..., weights = NULL) {
  warn_of_absent_columns()
  given <- list(...)
  is_lone <- length(given) == 1 && is.list(given[[1]])
  found <- if (is_lone && inherits(given[[1]], "composite_ranking")) {
    blend_ranking(given[[1]], weights)
  } else {
    views <- read_views(if (is_lone && !is.object(given[[1]])) given[[1]] else given)
    new_blend(views, read_view_weights(weights, names(views)))
  }
  if (anyNA(found$frequencies)) for (note in found$notes) warn(note)
  found
}

is_blend <- function(dist) inherits(dist, "composite_blend")

most_views <- 4096

read_views <- function(given) {
  labels <- if (is.null(names(given))) character(length(given)) else names(given)
  Map(check_view, given, ifelse(nzchar(labels), paste0("`", labels, "`"), paste("View", seq_along(given))))
  if (length(given) < 2 || length(given) > most_views) {
    abort(
      "`...` has ", counted(length(given), "view"), ". A blend needs from 2 to the limit of ",
      whole_number(most_views), " distributions, or one ranking."
    )
  }
  stats::setNames(given, make.unique(ifelse(nzchar(labels), labels, vapply(given, dist_label, "")), " "))
}

check_view <- function(view, label) {
  if (has_class(view, "composite_dist")) return(check_format(view, "..."))
  abort(
    label, " in `...` must be a distribution, such as a fit, a posterior, a forecast or payments(), not ",
    describe(view), ".",
    if (is.numeric(view)) " Give weights by name, as in `weights = c(0.3, 0.7)`.",
    if (has_class(view, "composite_ranking")) " To set a ranking beside other views, pass blend(ranking).",
    if (is_annual(view) || has_class(view, "composite_programme")) " Blend the severities, and price the blend.",
    if (is.character(view) || has_class(view, "composite_model")) " Fit the model first.",
    if (is_regression(view)) " For a row's own, use predict() with type = \"distribution\"."
  )
}

read_view_weights <- function(weights, labels) {
  count <- length(labels)
  if (is.null(weights)) return(rep(1 / count, count))
  named <- names(weights)
  weights <- as_column(weights, "weights")
  if (length(weights) != count) {
    abort(
      "`weights` has ", counted(length(weights), "value"), ", but there are ", counted(count, "view"), ". Give one ",
      "for each", if (count == 2 && length(weights) == 1) ": a credibility of Z is c(Z, 1 - Z)", "."
    )
  }
  if (any(named %in% labels)) {
    if (!setequal(named, labels)) abort("`weights` names ", ticked(named), ", but the views are ", ticked(labels), ".")
    weights <- weights[match(labels, named)]
  }
  from_evidence <- " From log evidences e, use exp(e - max(e))."
  if (!all(is.finite(weights) & weights >= 0)) {
    abort("`weights` are chances, so each must be finite and 0 or more.", from_evidence)
  }
  if (!any(weights > 0)) abort("`weights` are all 0. Give some view a chance.", from_evidence)
  weights <- as.vector(weights) / max(weights)
  weights / sum(weights)
}

# Rows of a ranking below this would add only time, and an infinite mean if one of them has it.
least_ranked_weight <- 1e-9

blend_ranking <- function(ranking, weights) {
  fits <- ranking[["fit"]]
  if (!is.list(fits) || !any(lengths(fits) > 0)) {
    abort("The ranking in `...` has no fits. Keep its column `fit`, and at least one fitted row.")
  }
  if (any(vapply(fits, is_regression, NA))) {
    abort("The ranking in `...` holds regressions, which have a distribution for each row. Blend their predictions.")
  }
  labels <- make.unique(vapply(fits, function(fit) if (is.null(fit)) "" else dist_label(fit), ""), " ")
  if (!is.null(ranking[["model"]])) labels <- make.unique(ranking$model, " ")
  weights <- read_view_weights(if (is.null(weights)) ranked_weights(ranking) else weights, labels)
  if (any(weights > 0 & lengths(fits) == 0)) abort("`weights` must be 0 for a row that could not be fitted.")
  kept <- weights >= least_ranked_weight
  found <- new_blend(stats::setNames(fits, labels)[kept], weights[kept] / sum(weights[kept]))
  found$is_ranked <- TRUE
  found
}

# A ranking from an earlier release has no column of them.
ranked_weights <- function(ranking) {
  weights <- ranking[["weight"]]
  if (is.null(weights) && all(c("delta", "same_as") %in% names(ranking))) {
    weights <- exp((min(ranking$delta, na.rm = TRUE) - ranking$delta) / 2) * is.na(ranking$same_as)
  }
  if (!any(weights > 0, na.rm = TRUE)) abort("No row of the ranking in `...` has a `weight`. Give `weights`.")
  replace(weights, is.na(weights), 0)
}

new_blend <- function(views, weights) {
  views <- lapply(views[weights > 0], conditional)
  weights <- weights[weights > 0]
  frequencies <- vapply(views, function(view) c(own_frequency(view), NA_real_)[1], 0, USE.NAMES = FALSE)
  found <- list(format = format_version, views = views, weights = weights, frequencies = frequencies)
  if (!anyNA(frequencies)) found$frequency <- sum(weights * frequencies)
  found$data <- shared_claims(views)
  found$notes <- c(partial_frequency_note(found), unequal_starts_note(found))
  structure(found, class = c("composite_blend", "composite_dist"))
}

# The blend of what `change` gives for each view of a conditional() blend.
over_views <- function(dist, change) {
  blend <- dist$source
  views <- lapply(blend$views, function(view) change(conditional(view, dist$window[1], dist$window[2])))
  found <- new_blend(views, blend$weights)
  found$is_ranked <- blend$is_ranked
  found
}

# The losses, if all the views describe the same ones.
shared_claims <- function(views) {
  claims_of <- function(view) view$source$data[setdiff(names(view$source$data), "atoms")]
  claims <- claims_of(views[[1]])
  is_same <- function(view) identical(claims_of(view), claims) && identical(view$window, recorded_range(claims))
  if (!is.null(claims$left) && all(vapply(views, is_same, NA))) claims
}

# Each view's expected number of losses, over the blend's.
view_rates <- function(blend) {
  if (is.null(blend[["frequency"]])) rep(1, length(blend$views)) else blend$frequencies / blend$frequency
}

# Among more views than this, as in a ranking, those of little weight are taken without parameter uncertainty.
few_views <- 16
little_weight <- 1 / 256

# A count that is given is the mean of the views', which keep their proportions. Each loss is then one from `dist`.
with_views_in_proportion <- function(dist) {
  if (is_conditional(dist)) dist$source$is_rate_known <- TRUE else dist$is_rate_known <- TRUE
  dist
}

# Whether the views beneath a distribution may expect different numbers of its losses.
has_unequal_counts <- function(dist) {
  is_blend(beneath_policies(dist)) && (!is_blend(dist) || any(view_rates(dist) != 1))
}

blend_uncertainty <- function(blend) {
  is_rate_known <- is.null(blend[["frequency"]]) || isTRUE(blend$is_rate_known)
  described <- function(view, weight, rate) {
    of <- if (weight >= little_weight || length(blend$views) <= few_views) year_uncertainty(view, is_rate_known)
    shock <- if (is_rate_known) 0 else as.double(own_shock(view))
    list(best = engine_dist(view), of = of, weight = weight, rate = rate, shock = shock)
  }
  list(kind = "blend", views = unname(Map(described, blend$views, blend$weights, view_rates(blend))))
}

#' @export
frequency.composite_blend <- function(x, ...) {
  check_no_dots(...)
  found <- own_frequency(as_dist(x, "x"))
  if (is.null(found)) abort("`x` has no frequency of its own, as ", views_without_frequency(x), ".")
  found
}

#' @export
weights.composite_blend <- function(object, ...) stats::setNames(as_dist(object, "object")$weights, names(object$views))
