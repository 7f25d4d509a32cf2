#' Fit a Czeledin distribution by its authors' recipe
#'
#' A fit in two steps, for samples that are too small to estimate three parameters together. For
#' maximum likelihood, use `fit_composite(x, "czeledin")`.
#'
#' First, a lognormal is fitted by maximum likelihood to the losses that are not extreme, which
#' gives `mean` and `sd`. Then `kappa` is set in one of three ways:
#'
#' | Given | `kappa` |
#' |---|---|
#' | `alpha` | [czeledin_kappa()] of that tail index |
#' | `extreme`, but neither `alpha` nor `c` | The same, with the extreme losses' tail index |
#' | Otherwise | `mean + c * sd` |
#'
#' The tail index of \eqn{m} extreme losses is the Pareto's maximum-likelihood estimate,
#' \eqn{m / \sum \log(x_i / u)}{m / sum(log(x / u))}. Here \eqn{u} is `extreme` if that is an
#' amount, and otherwise the least of the extreme losses.
#'
#' Both steps respect weights, truncation and censoring. `extreme` must not fall within a band, and a loss
#' that is censored below it counts as ordinary.
#'
#' @param x Losses or loss ratios, in any form that [fit_composite()] takes.
#' @inheritParams fit_composite
#' @param extreme The amount above which a loss is extreme, or `TRUE` or `FALSE` for each loss.
#' @param alpha A tail index known from elsewhere.
#' @param c The number of standard deviations from `mean` up to `kappa`.
#' @return A `composite_fit` with no standard errors, as the recipe is not an optimum.
#' @inherit czeledin source
#' @examples
#' ratios <- c(0.62, 0.71, 0.95, 0.78, 0.66, 0.84, 1.02, 0.74, 0.58, 0.88, 1.65, 2.4)
#' coef(fit_czeledin(ratios, extreme = 1.3))
#' coef(fit_czeledin(ratios, extreme = 1.3, alpha = 4))
#' coef(fit_czeledin(ratios, extreme = 1.3, c = 1))
#' @export
fit_czeledin <- function(x, extreme = NULL, alpha = NULL, c = 1, weights = NULL, truncated_below = NULL,
                         truncated_above = NULL, censored = NULL) {
  warn_of_absent_columns()
  claims <- read_claims(x, weights, truncated_below, truncated_above, censored)
  if (!is.null(alpha) && !missing(c)) abort("Give `alpha` or `c`, not both: each sets `kappa`.")
  recipe <- list(extreme = extreme, alpha = alpha)
  if (!missing(c)) recipe$c <- c
  split <- split_extremes(claims, extreme)
  if (length(unique(known_amounts(split$ordinary))) < 2) {
    abort(
      "`x` needs at least 2 distinct values", if (!is.null(extreme)) " that are not `extreme`",
      ", to fit the lognormal."
    )
  }
  lognormal <- fit_family(split$ordinary, "lnorm")
  mean <- measure(lognormal, "moment", order = 1)
  sd <- mean * sqrt(expm1(coef(lognormal)[["sdlog"]]^2))
  if (is.null(alpha) && missing(c) && !is.null(extreme)) alpha <- extreme_tail_index(split)
  kappa <- recipe_kappa(mean, sd, alpha, c)
  fit <- recipe_fit(claims, base::c(mean, sd, kappa), k = 2L + (is.null(recipe$alpha) && !is.null(alpha)))
  fit$recipe <- recipe
  fit$call <- match.call()
  fit
}

recipe_kappa <- function(mean, sd, alpha, c) {
  kappa <- if (is.null(alpha)) {
    mean + check_positive(c, "c") * sd
  } else {
    suppressWarnings(czeledin_kappa(mean, sd, check_positive(alpha, "alpha")))
  }
  if (!is.finite(kappa) || kappa == 0) {
    abort(
      "The recipe gives no finite `kappa`, as `x` is too spread out",
      if (!is.null(alpha)) paste(" for a tail index of", number(alpha)), ". Use fit_composite(x, \"czeledin\")."
    )
  }
  kappa
}

fit_family <- function(claims, family) {
  model <- with_support(composite(family), claims)
  fit_one(model, claims, 0, read_fixed(NULL, model))
}

split_extremes <- function(claims, extreme) {
  if (is.null(extreme)) return(list(ordinary = claims))
  if (is.logical(extreme)) {
    flags <- check_length(as.vector(extreme), length(claims$left), "extreme")
    from <- min(claims$left[flags & is_counted(claims)], Inf)
    if (from == 0) abort("`extreme` marks a band that starts at zero. Mark only the largest losses.")
  } else {
    if (!is_number(extreme)) {
      abort("`extreme` must be one amount, or TRUE or FALSE for each loss, not ", describe(extreme), ".")
    }
    from <- check_positive(extreme, "extreme")
    right <- if (is_censored(claims)) claims$right else claims$left
    refuse_rows(
      claims$left < from & right > from & right < Inf & is_counted(claims), "x", "band with `extreme` inside it",
      "Set `extreme` to the end of a band.", "bands with `extreme` inside them"
    )
    flags <- claims$left >= from & right > from
  }
  list(ordinary = claim_rows(claims, !flags), extremes = claim_rows(claims, flags & is_counted(claims)), from = from)
}

extreme_tail_index <- function(split) {
  claims <- split$extremes
  distinct <- length(unique(known_amounts(claims)))
  if (distinct < 2 || (is_censored(claims) && all(claims$right == Inf))) {
    abort(
      "`extreme` marks ", if (distinct < 2) counted(distinct, "distinct value") else "only censored losses",
      ", and a tail index needs at least 2 known values. Give `alpha` or `c` as well."
    )
  }
  claims$below <- pmax(truncation_points(claims)$below, split$from)
  if (is_censored(claims) || !is.null(claims$above)) return(coef(fit_family(claims, "pareto1"))[[1]])
  1 / stats::weighted.mean(log(claims$left / claims$below), claim_weights(claims))
}

recipe_fit <- function(claims, values, k) {
  model <- known$named$czeledin
  nll <- succeed(rust_likelihood(engine_model(model), values, claims, host), model)
  found <- list(
    values = values, nll = nll, objective = nll, boundary = FALSE, covariance = rep(NA_real_, 9),
    fates = rep(1, 3), forms = rep(1, 2)
  )
  fit <- new_fit(found, model, claims, 0, rep(NA_real_, 3))
  fit$method <- "recipe"
  fit$k <- k
  fit
}
