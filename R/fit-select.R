#' Rank many models
#'
#' `select_composite()` fits every pair of a head and a tail, in parallel, and ranks them.
#' `compare_fits()` gives the same criteria for any fits of the same data. A criterion measures the fit to
#' all losses, and the winner's prices can be far off; see [average_composite()].
#'
#' With \eqn{k} estimated parameters, \eqn{n} losses and negative log-likelihood \eqn{L}:
#' AIC is \eqn{2L + 2k}, AICc is \eqn{2L + 2kn/(n - k - 1)}, BIC is \eqn{2L + k \log n}, and CAIC is
#' \eqn{2L + k(1 + \log n)}. Lower is better. AICc is `Inf` unless \eqn{n > k + 1}.
#'
#' A row's `weight` is proportional to \eqn{\exp(-\Delta/2)}{exp(-delta / 2)}, and is 0 if it repeats a better row
#' or has no fit. With BIC the weights approximate the models' posterior probabilities.
#'
#' `vuong` is Vuong's \eqn{z} of the best row against this one: the sum of the losses' log-likelihood ratios over its
#' standard error, with no correction for \eqn{k}. Above 1.96, the best row is closer to the truth at the 5% level.
#' That does not hold if one model contains the other, and ignores that the best row was picked from many.
#'
#' @inheritParams fit_composite
#' @param head,tail Names of built-in families; see [composite()]. `tail` may also be a list that
#'   holds results of [piece()].
#' @param criterion The column to rank by: `"BIC"`, `"AIC"`, `"AICc"`, `"CAIC"` or `"nll"`.
#' @param ... For `select_composite()`: `join`, and any of `weights`, `truncated_below`,
#'   `truncated_above`, `censored`, `fixed`, `method` and a numeric `tuning`. For `compare_fits()`:
#'   fits, which may be named, or one list of them.
#' @param plain Whether to rank each family alone too, with `tail` as `NA`.
#' @return A data frame, best first, with `k`, `nll`, `AIC`, `AICc`, `BIC`, `CAIC`, `boundary` and
#'   the list column `fit`. `compare_fits()` starts with the column `model`. `select_composite()`
#'   starts with `head` and `tail`, and adds `reason`: a model that could not be fitted is a
#'   last row with `NA` criteria, a `NULL` fit and its reason there.
#'
#'   Both end with `delta`, the criterion less the best; `theta`, the last threshold; `in_tail`, the number of
#'   losses beyond it; `same_as`, the better row that is the same distribution, or `NA`; `weight`; and `vuong`.
#'   Printing folds rows that are the same, and says when a single family does as well as the winner.
#' @seealso [anova()][anova.composite_fit] for a calibrated test of two fits.
#' @inherit composite source
#' @examples
#' set.seed(1)
#' losses <- rlnormpareto(500, 0.5, 1.5, 2)
#' ranking <- select_composite(losses, c("lnorm", "weibull"), c("pareto1", "burr", "llogis"))
#' ranking
#' plot(ranking)
#' compare_fits(best = ranking$fit[[1]], plain = fit_composite(losses, "lnorm"))
#' @export
select_composite <- function(x, head = standard_families, tail = standard_families,
                             criterion = "BIC", ..., atoms = NULL, plain = FALSE) {
  warn_of_absent_columns()
  criterion <- check_criterion(criterion)
  options <- selection_options(...)
  claims <- read_claims(
    x, options$weights, options$truncated_below, options$truncated_above, options$censored, takes_nil(atoms)
  )
  claims <- with_atoms(claims, atoms)
  method <- check_choice(options$method, c("mle", "mdpde"), "method")
  tuning <- read_tuning(method, options$tuning, "tuning" %in% ...names())
  if (is.character(tuning)) abort("`tuning` must be a number here, so that all models share it.")
  head <- candidates(head, "head")
  tail <- candidates(tail, "tail")
  pairs <- expand.grid(tail = seq_along(tail), head = seq_along(head))
  models <- Map(function(...) joined_model(list(...), options$join), head[pairs$head], tail[pairs$tail])
  if (check_flag(plain, "plain")) models <- c(models, plain_models(unique(c(head, tail)), claims))
  found <- fit_candidates(models, claims, tuning, options$fixed)
  failed <- vapply(found, is_failure, NA)
  reason <- rep(NA_character_, length(found))
  reason[failed] <- as.character(Map(failure_text, found[failed], models[failed]))
  if (all(failed)) warn("No model could be fitted. ", reason[1])
  found[failed] <- list(NULL)
  warn_unless_maximised(found, "This ranking")
  families <- vapply(models, function(model) model$families[1:2], c("", ""))
  columns <- c(
    list(head = families[1, ], tail = families[2, ]), fit_columns(found, claim_count(claims)),
    list(reason = reason)
  )
  columns$k <- vapply(models, function(model) sum(!model$parameters %in% names(options$fixed)), 0L) +
    length(claims$atoms)
  ranked("composite_selection", columns, criterion)
}

# A family that starts or ends at a threshold can stand alone only at a truncation point.
plain_models <- function(families, claims) {
  anchored <- function(family) tryCatch(with_support(composite(family), claims), complnorm_error = function(e) NULL)
  Filter(Negate(is.null), lapply(families, anchored))
}

# A model that cannot take `fixed` or its join fails alone, unless none can.
fit_candidates <- function(models, claims, tuning, fixed) {
  refusal <- function(e) list(failure = "message", text = conditionMessage(e))
  usable_fixed <- function(model) {
    fault <- mode_fault(model)
    if (is.null(fault)) read_fixed(fixed, model) else abort(fault)
  }
  found <- lapply(models, function(model) tryCatch(usable_fixed(model), error = refusal))
  usable <- !vapply(found, is_failure, NA)
  if (!any(usable)) abort(found[[1]]$text)
  replace(found, usable, fit_many(models[usable], claims, tuning, found[usable]))
}

standard_families <- c(
  "lnorm", "exp", "gamma", "weibull", "invexp", "invgamma", "invweibull", "invgauss", "burr",
  "invburr", "genpareto", "llogis", "paralogis", "invparalogis", "pareto", "invpareto"
)

check_criterion <- function(criterion) {
  check_choice(criterion, c("BIC", "AIC", "AICc", "CAIC", "nll"), "criterion")
}

selection_options <- function(...) {
  options <- list(
    join = "smooth", method = "mle", tuning = 0.2, weights = NULL, truncated_below = NULL,
    truncated_above = NULL, censored = NULL, fixed = NULL
  )
  given <- list(...)
  if (length(given) > length(intersect(names(given), names(options)))) {
    unknown <- setdiff(names(given), c(names(options), ""))
    abort(
      "`...` takes ", ticked(names(options)), ", by name and once each",
      if (length(unknown) > 0) paste0(", but not ", ticked(unknown, "or")), "."
    )
  }
  replace(options, names(given), given)
}

candidates <- function(families, name) {
  if (inherits(families, "composite_piece")) families <- list(families)
  is_part <- function(part) is_string(part) || inherits(part, "composite_piece")
  usable <- is.vector(families) && length(families) %in% 1:64 && all(vapply(families, is_part, NA))
  if (!usable) {
    abort("`", name, "` must name from 1 to the limit of 64 families, not ", describe(families), ".")
  }
  families <- unique(unname(as.list(families)))
  check_families(unlist(Filter(is.character, families)), ticked(name))
  families
}

#' @rdname select_composite
#' @export
compare_fits <- function(..., criterion = "BIC") {
  criterion <- check_criterion(criterion)
  fits <- list(...)
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) fits <- fits[[1]]
  if (length(fits) == 0) abort("`...` is empty. Pass the fits to compare.")
  labels <- vapply(fits, function(fit) fit_label(as_any_fit(fit, "...")), "", USE.NAMES = FALSE)
  if (!is.null(names(fits))) labels <- ifelse(nzchar(names(fits)), names(fits), labels)
  check_comparable(fits)
  warn_unless_maximised(fits, "This comparison")
  ranked(NULL, c(list(model = labels), fit_columns(unname(fits), nobs(fits[[1]]))), criterion)
}

check_comparable <- function(fits) {
  same_atoms <- function(fit) isTRUE(all.equal(fit$data$atoms, fits[[1]]$data$atoms, tolerance = known$rounding_noise))
  if (!all(vapply(fits, same_atoms, NA))) {
    abort(
      "The fits have different `atoms`, so they have no common likelihood: a probability does not compare ",
      "with a density. Fit them all with the same `atoms`."
    )
  }
  differs <- !vapply(fits, function(fit) same_claims(fit$data, fits[[1]]$data), NA)
  if (any(differs)) {
    abort(
      "Fit ", which(differs)[1], " is of different data from fit 1: their losses, weights, ",
      "truncation or censoring differ. Likelihoods compare only on the same data."
    )
  }
}

# The order of the rows does not matter, nor whether ties are written out or weighted.
same_claims <- function(one, other) {
  tally <- function(claims) {
    right <- if (is_censored(claims)) claims$right else claims$left
    rows <- data.frame(left = claims$left, right = right, truncation_points(claims))
    weights <- rep_len(if (is.null(claims$weights)) 1 else claims$weights, nrow(rows))
    kept <- intersect(do.call(order, rows), which(weights > 0))
    rows <- unname(as.matrix(rows[kept, ]))
    ends <- c(rowSums(rows[-1, , drop = FALSE] != rows[-nrow(rows), , drop = FALSE]) > 0, TRUE)
    list(rows[ends, ], signif(cumsum(weights[kept])[ends], 12))
  }
  identical(one, other) || identical(tally(one), tally(other))
}
