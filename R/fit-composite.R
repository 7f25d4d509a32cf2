#' Fit a composite model
#'
#' Finds the best fit of a model to losses, with no starting values.
#'
#' Maximum likelihood maximises the sum, over the losses, of
#' \deqn{w_i \log\frac{f(x_i)}{F(u_i) - F(d_i)},}{w[i] log(f(x[i]) / (F(u[i]) - F(d[i]))),}
#' where \eqn{d_i}{d[i]} and \eqn{u_i}{u[i]} are the truncation points. For a censored or grouped
#' loss, the probability of its interval replaces the density.
#'
#' Without `start` the search is global and deterministic, and leaves `.Random.seed` alone. It
#' descends from many starts spread over the thresholds, and [optima()] lists what it found. Like
#' any search from many starts, it cannot prove that nothing better exists.
#'
#' @section Limits of a model:
#' The likelihood may be highest where a parameter runs to zero or infinity, for example as a
#' lognormal head flattens into a power law. The fit is then a point very near that limit, with
#' `boundary` set to `TRUE`, and printing it says what has happened. Parameters that run away have
#' the standard error `NA`.
#'
#' The fit is still a valid distribution, and its likelihood compares with others. What to do next:
#'
#' * If a head has become a power law, fit `"power"` in its place, and if a tail has, `"pareto1"`. That is the
#'   same curve with fewer parameters, and with standard errors.
#' * If a piece holds no losses, drop it, or test it with [anova()][anova.composite_fit] against the other family alone.
#' * If shapes run away, the family has turned into a simpler one, such as a Burr into a Weibull. In
#'   [select_composite()], `same_as` points from such a row to the simpler model.
#' * To keep the model, report [confint()][confint.composite_fit], whose profiles give the one bound that the data set.
#'   [optima()] lists any interior optimum, which is what a paper's local search will have found.
#'
#' @section Checks:
#' Printing a fit compares it with the losses. It says when the cost of a layer among the largest 5% is
#' further from theirs than chance allows, when the mean is infinite, when the tail rests on fewer than
#' 10 losses, and when a threshold or a piece is drawn to tied amounts. Under truncation it gives the
#' share of losses that it puts below the truncation point; see [conditional()].
#'
#' @section Atoms:
#' No density can describe a fixed settlement or a minimum payment. Each of `atoms` gets its probability
#' from the product-limit estimate, and the model describes the other losses. Amounts within one part in
#' a million count as tied. `"auto"` takes each amount with at least 5 losses, 0.5% of them all, and four
#' times as many as its typical neighbour. `fit$atoms` lists them, with probabilities per recorded loss.
#' Each adds one to the number of parameters. [gof()] tests the model on the other losses.
#'
#' Nil claims are an atom at 0, which `"auto"` takes however few they are. They then count as losses in every figure
#' and frequency, so a frequency must count them too. A loss with a deductible cannot be nil.
#'
#' @section Joins that are not smooth:
#' With a continuous or free join, the likelihood has a kink or jump wherever the threshold passes a
#' loss, and it grows without bound if a piece collapses onto a few values. So each side of such a
#' threshold must hold at least 5 distinct values, or 2 if the threshold is fixed or all losses are
#' grouped. The threshold of a free join has no standard error; use [confint()][confint.composite_fit].
#'
#' @section Robust fits:
#' `method = "mdpde"` minimises the density power divergence with tuning constant \eqn{a},
#' \deqn{\int f^{1 + a} - (1 + 1/a) \frac{1}{n} \sum_i f(x_i)^a,}{
#'   integral of f^(1 + a) - (1 + 1/a) mean(f(x)^a),}
#' where \eqn{f} is the density within each loss's truncation points. A larger \eqn{a} gives improbable losses less
#' weight, and \eqn{a = 0} is maximum likelihood. Standard errors come from the sandwich formula.
#'
#' A loss at a policy limit is spread over the larger losses by the product-limit estimate. Where too
#' few losses are known exactly, as within a band or beyond a common limit, the range counts as one
#' cell: there \eqn{f} is the cell's probability over its width, in both terms. An open cell's width is
#' taken to be its lower end. Both keep the estimator consistent, if limits are independent of the losses.
#'
#' `tuning = "auto"` tries 0, 0.05, ..., 1 and takes the least estimated mean squared error, after
#' Warwick and Jones: the squared distance from a pilot fit at 0.5, plus the variances. Positive
#' parameters are compared as logs, so the unit of the losses does not matter. `summary()` and
#' `plot(fit, "tuning")` show the curve, which is kept as `fit$tuning_curve`.
#'
#' @param x Ground-up losses: positive numbers. Or a data frame with columns `left` and `right` for
#'   interval-censored or grouped losses, as `fitdistrplus::fitdistcens()` takes: equal ends mark an
#'   exact loss, and `NA` an open end. Or an `actuar::grouped.data()`, or a `survival::Surv()` of any kind of
#'   censoring, whose entry times are truncation points. Amounts a rounding error apart count as equal.
#' @param model A [composite()] or [mixture()] model, or the stem of a named family.
#' @param method `"mle"` for maximum likelihood, or `"mdpde"` for the robust estimator.
#' @param tuning The MDPDE's tuning constant, from 0 to 2, or `"auto"`.
#' @param weights Frequencies, one for each loss.
#' @param truncated_below,truncated_above The range outside which a loss would not have been
#'   recorded, such as a deductible: one value, or one for each loss.
#' @param censored `TRUE` (or 1) where the loss is at least `x`, as at a policy limit.
#' @param fixed Named values of parameters that are known.
#' @param start Named values of all the other parameters. With these the search is local.
#' @param atoms Amounts that get a probability of their own, such as a fixed settlement or 0 for nil claims,
#'   or `"auto"`.
#' @return A `composite_fit`, which can also be used as a [distribution][composite_dist]. See
#'   [its methods][composite_fit-methods]. `fit$boundary` tells whether it lies at a limit.
#' @source Basu, A., Harris, I. R., Hjort, N. L. and Jones, M. C. (1998). Robust and efficient
#'   estimation by minimising a density power divergence. *Biometrika* 85, 549-559.
#'
#'   Pak, R. J. A robust estimation for the composite lognormal-Pareto model.
#' @seealso [average_composite()] to price real claims; [select_composite()], [bootstrap_composite()], [gof()], [risk]
#' @examples
#' set.seed(1)
#' losses <- rlnormpareto(1000, sigma = 0.5, alpha = 1.5, theta = 5000)
#' fit_composite(losses, "lnormpareto")
#'
#' # With a deductible of 2,000 and a limit of 50,000
#' seen <- pmin(losses[losses > 2000], 50000)
#' fit_composite(seen, "lnormpareto", truncated_below = 2000, censored = seen == 50000)
#'
#' # Robust to a few amounts that were keyed in wrongly
#' fit_composite(c(losses, 1, 2, 3), "lnormpareto", method = "mdpde")
#' @export
fit_composite <- function(x, model = "lnormpareto", method = c("mle", "mdpde"), tuning = 0.2,
                          weights = NULL, truncated_below = NULL, truncated_above = NULL,
                          censored = NULL, fixed = NULL, start = NULL, atoms = NULL) {
  warn_of_absent_columns()
  model <- as_model(model)
  claims <- with_atoms(read_claims(x, weights, truncated_below, truncated_above, censored, takes_nil(atoms)), atoms)
  model <- with_support(model, claims)
  method <- if (missing(method)) "mle" else check_choice(method, c("mle", "mdpde"), "method")
  tuning <- read_tuning(method, tuning, !missing(tuning))
  if (is_mixture(model) && !identical(tuning, 0)) {
    abort("A mixture has no robust fit, as a part can take up the outliers. Use method = \"mle\".")
  }
  fixed <- read_fixed(fixed, model)
  if (!is.null(start)) start <- read_start(start, model, fixed)
  fit <- if (is.character(tuning)) {
    fit_with_chosen_tuning(model, claims, fixed, start)
  } else {
    fit_one(model, claims, tuning, fixed, start)
  }
  if (length(start) > 0) fit$start <- stats::setNames(start, model$parameters)
  fit$call <- match.call()
  fit
}

check_tuning <- function(tuning) {
  if (identical(tuning, "auto")) return(tuning)
  if (!is_number(tuning) || tuning < 0 || tuning > 2) {
    abort("`tuning` must be one number from 0 to 2, or \"auto\", not ", describe(tuning), ".")
  }
  as_column(tuning, "tuning")
}

# Zero stands for maximum likelihood.
read_tuning <- function(method, tuning, is_given) {
  if (method == "mle" && !is_given) return(0)
  tuning <- check_tuning(tuning)
  if (identical(tuning, 0)) return(0)
  if (method == "mle") {
    warn("`tuning` is not used by maximum likelihood. For a robust fit, set method = \"mdpde\".")
    return(0)
  }
  tuning
}

read_fixed <- function(fixed, model) {
  if (is.null(fixed)) return(rep(NA_real_, length(.subset2(model, "parameters"))))
  fixed <- unname(match_parameters(fixed, model, "fixed"))
  by_part <- split(fixed[join_thresholds(model)], utils::head(part_numbers(model), -1))
  if (any(vapply(by_part, is.unsorted, NA, na.rm = TRUE, strictly = TRUE))) {
    abort("In `fixed`: ", failure_text(list(failure = "unordered"), model))
  }
  least <- least_fitted(model)
  irregular <- which(fixed <= least & least > model$lower)[1]
  if (anyNA(fixed) && !is.na(irregular)) {
    abort(
      "In `fixed`: ", ticked(model$parameters[irregular]), " must be above ", least[irregular],
      ", or the likelihood has no regular maximum."
    )
  }
  fixed
}

read_start <- function(start, model, fixed) {
  start <- match_parameters(start, model, "start", model$parameters[is.na(fixed)])
  start <- ifelse(is.na(fixed), start, fixed)
  failure <- failure_at(model, start)
  if (!is.null(failure)) abort("In `start`: ", failure_text(failure, model))
  start
}

# Why these values give no distribution, or NULL if they give one.
failure_at <- function(model, values) {
  found <- rust_pieces(engine_model(model), values)
  if (is_failure(found)) found
}

# A fit or a failure for each model. `search` lets benchmarks vary the effort; see rust_fit().
fit_many <- function(models, claims, tuning, fixed, start = numeric(), search = numeric()) {
  found <- succeed(rust_fit(lapply(models, engine_model), claims, tuning, fixed, start, search, host))
  atoms <- if (!is.null(claims$atoms)) succeed(rust_atoms(claims))
  for (i in seq_along(found)) {
    if (is_failure(found[[i]])) next
    fit <- new_fit(found[[i]], models[[i]], claims, tuning, fixed[[i]])
    refit <- function(model) fit_one(model, claims, tuning, fixed[[i]], start)
    found[[i]] <- with_checked_pieces(models[[i]], refit, if (is.null(atoms)) fit else add_atoms(fit, atoms))
  }
  found
}

# Studies make thousands of small fits, in which the loops of fit_many() would show.
fit_one <- function(model, claims, tuning, fixed, start = numeric()) {
  fit <- with_checked_pieces(model, function(model) {
    found <- succeed(rust_fit(list(engine_model(model)), claims, tuning, list(fixed), start, numeric(), host))
    new_fit(succeed(found[[1]], model), model, claims, tuning, fixed)
  })
  if (is.null(claims$atoms)) fit else add_atoms(fit, succeed(rust_atoms(claims)))
}

fate_names <- c("regular", "grows", "shrinks", "undetermined", "jumps", "confined", "ends", "pole")
form_names <- c("regular", "power law", "empty", "stalled")

new_fit <- function(found, model, claims, tuning, fixed) {
  labels <- .subset2(model, "parameters")
  count <- length(labels)
  values <- found$values
  attributes(values) <- list(dim = c(length(found$nll), count), dimnames = list(NULL, labels))
  is_fixed <- !is.na(fixed)
  # A round trip through the engine's units can change the last digit.
  if (any(is_fixed)) values[, is_fixed] <- rep(fixed[is_fixed], each = nrow(values))
  covariance <- found$covariance
  covariance[!is.finite(covariance)] <- NA
  attributes(covariance) <- list(dim = c(count, count), dimnames = list(labels, labels))
  fit <- list(
    format = format_version, model = model, coefficients = values[1, ],
    vcov = covariance, fixed = fixed,
    k = count - sum(is_fixed), nll = found$nll[1], boundary = found$boundary[1],
    method = if (tuning == 0) "mle" else "mdpde", tuning = tuning,
    fates = fate_names[found$fates], forms = form_names[found$forms],
    optima = list(
      values = values, nll = found$nll, objective = found$objective, boundary = found$boundary
    ),
    data = claims
  )
  names(fit$coefficients) <- labels
  class(fit) <- c("composite_fit", "composite_dist")
  fit
}

as_fit <- function(fit, name = "fit") {
  if (!has_class(fit, "composite_fit")) {
    abort("`", name, "` must come from fit_composite(), not be ", describe(fit), ".")
  }
  check_format(fit, name)
}

engine_fit <- function(fit) {
  list(
    model = engine_model(fit$model), data = fit$data, tuning = fit$tuning, fixed = fit$fixed,
    optima = as.vector(t(fit$optima$values))
  )
}

# The recipe has no objective for the engine to optimise again.
refuse_recipe <- function(fit, purpose) {
  if (fit$method == "recipe") {
    abort(
      purpose, " is not available for the recipe of fit_czeledin(). ",
      "Use fit_composite(x, \"czeledin\") instead."
    )
  }
}

#' The local optima of a fit
#'
#' Lists the distinct local optima that the search found, best first. The first is the fit. Optima
#' far worse than the best are not followed up, and so not listed.
#'
#' @param fit A fit.
#' @return A data frame with the negative log-likelihood `nll`, whether the optimum lies at a
#'   `boundary`, and a column for each parameter. For a robust fit, `objective` is the divergence by
#'   which the rows are ordered. To work with another row, pass its parameters to [fit_composite()]
#'   as `start`.
#' @examples
#' set.seed(1)
#' optima(fit_composite(rlnormpareto(500, 0.5, 1.5, 2), composite("weibull", "burr")))
#' @export
optima <- function(fit) {
  found <- as_fit(fit)$optima
  columns <- c(if (fit$method == "mdpde") "objective", "nll", "boundary")
  data.frame(found[columns], found$values, check.names = FALSE)
}
