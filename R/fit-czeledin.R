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
#' @param x Losses or loss ratios.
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
fit_czeledin <- function(x, extreme = NULL, alpha = NULL, c = 1) {
  x <- read_losses(x)
  if (!is.null(alpha) && !missing(c)) abort("Give `alpha` or `c`, not both: each sets `kappa`.")
  recipe <- list(extreme = extreme, alpha = alpha)
  if (!missing(c)) recipe$c <- c
  split <- split_extremes(x, extreme)
  if (length(unique(split$ordinary)) < 2) {
    abort("`x` needs at least 2 distinct values that are not `extreme`, to fit the lognormal.")
  }
  lognormal <- fit_composite(split$ordinary, "lnorm")
  mean <- mean(lognormal)
  sd <- mean * sqrt(expm1(coef(lognormal)[["sdlog"]]^2))
  if (is.null(alpha) && missing(c) && !is.null(extreme)) alpha <- extreme_tail_index(split)
  kappa <- recipe_kappa(mean, sd, alpha, c)
  fit <- recipe_fit(x, base::c(mean, sd, kappa), k = 2L + (is.null(recipe$alpha) && !is.null(alpha)))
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
    abort("The recipe gives no finite `kappa`, as `x` is too spread out or `alpha` too extreme.")
  }
  kappa
}

split_extremes <- function(x, extreme) {
  if (is.null(extreme)) return(list(ordinary = x))
  if (is.logical(extreme)) {
    flags <- check_length(as.vector(extreme), length(x), "extreme")
    return(list(ordinary = x[!flags], extremes = x[flags], from = min(x[flags], Inf)))
  }
  if (!is_number(extreme)) {
    abort("`extreme` must be one amount, or TRUE or FALSE for each loss, not ", describe(extreme), ".")
  }
  from <- check_positive(extreme, "extreme")
  list(ordinary = x[x <= from], extremes = x[x > from], from = from)
}

extreme_tail_index <- function(split) {
  if (length(unique(split$extremes)) < 2) {
    abort(
      "`extreme` marks ", counted(length(unique(split$extremes)), "distinct value"),
      ", and a tail index needs at least 2. Give `alpha` or `c` as well."
    )
  }
  1 / mean(log(split$extremes / split$from))
}

recipe_fit <- function(x, values, k) {
  model <- known$named$czeledin
  nll <- -sum(dcomposite(x, composite_dist(model, values), log = TRUE))
  found <- list(
    values = values, nll = nll, objective = nll, boundary = FALSE, covariance = rep(NA_real_, 9),
    fates = rep(1, 3), forms = rep(1, 2)
  )
  fit <- new_fit(found, model, list(left = x), 0, rep(NA_real_, 3))
  fit$method <- "recipe"
  fit$k <- k
  fit
}
