#' Methods for a fit
#'
#' `coef()` and `vcov()` cover every free parameter of the model; a `fixed` one has variance zero,
#' and one with no standard error has `NA`. The covariance is the inverse of the observed
#' information. At a kink or a limit it is built from the outer products of the scores, and for a
#' robust fit it is the sandwich.
#'
#' `logLik()` counts the estimated parameters, and `nobs()` sums the weights. A robust fit or a
#' recipe does not maximise the likelihood, so `AIC()` and `BIC()` warn about it.
#'
#' `residuals()` transforms each loss by the fitted distribution function \eqn{F}, within the loss's
#' own truncation points: `"quantile"` is \eqn{\Phi^{-1}(F(x))}{qnorm(F(x))}, `"cox-snell"` is
#' \eqn{-\log(1 - F(x))}, and `"uniform"` is \eqn{F(x)}. The residual of a censored loss is a lower
#' bound, and the attribute `censored` marks it. Grouped losses have none. A loss exactly on a
#' truncation point would have an infinite residual. It stands halfway to the nearest other loss, or at the
#' middle of its step in the empirical distribution if that is nearer. A row of weight zero outside its
#' truncation points has `NA`.
#'
#' `simulate()` draws as many losses as were fitted, within the same truncation points and with no
#' censoring. `update()` fits again, from the data kept in the fit.
#'
#' `tidy()` and `glance()` work when generics or broom is attached.
#'
#' @param object,x A fit.
#' @param k The penalty for each parameter.
#' @param type The kind of residual.
#' @param nsim The number of samples.
#' @param seed A seed for this call only, or `NULL` to use the current stream.
#' @param conf.int,conf.level Whether to add the intervals of [confint()][confint.composite_fit],
#'   and their level.
#' @param ... For `update()`, the named arguments of [fit_composite()] to change. For `AIC()` and
#'   `BIC()`, more fits.
#' @return What the generic function gives for other models. `simulate()` gives a data frame with a
#'   column for each sample.
#' @examples
#' set.seed(1)
#' fit <- fit_composite(rlnormpareto(500, 0.5, 1.5, 2))
#' summary(fit)
#' BIC(fit, update(fit, model = "cooray"))
#' qqnorm(residuals(fit))
#' @name composite_fit-methods
NULL

#' @rdname composite_fit-methods
#' @export
vcov.composite_fit <- function(object, ...) as_fit(object, "object")$vcov

standard_errors <- function(fit) sqrt(pmax(diag(fit$vcov), 0))

#' @rdname composite_fit-methods
#' @export
nobs.composite_fit <- function(object, ...) claim_count(as_fit(object, "object")$data)

#' @rdname composite_fit-methods
#' @export
logLik.composite_fit <- function(object, ...) {
  structure(-object$nll, nobs = nobs(object), df = object$k, class = "logLik")
}

#' @export
deviance.composite_fit <- function(object, ...) 2 * object$nll

warn_unless_maximised <- function(fits, criterion) {
  is_other <- function(fit) inherits(fit, "composite_fit") && fit$method != "mle"
  if (any(vapply(fits, is_other, NA))) {
    warn(
      criterion, " rests on a likelihood that is not a maximised likelihood, as the fit is not by ",
      "method = \"mle\". Do not use it to rank models."
    )
  }
}

#' @rdname composite_fit-methods
#' @export
AIC.composite_fit <- function(object, ..., k = 2) {
  warn_unless_maximised(list(object, ...), "This AIC")
  NextMethod()
}

#' @rdname composite_fit-methods
#' @export
BIC.composite_fit <- function(object, ...) {
  warn_unless_maximised(list(object, ...), "This BIC")
  NextMethod()
}

#' @rdname composite_fit-methods
#' @export
residuals.composite_fit <- function(object, type = c("quantile", "cox-snell", "uniform"), ...) {
  check_no_dots(...)
  claims <- as_fit(object, "object")$data
  residuals_from(claims, type, function(lower) {
    within_truncation(object, "p", claims$left, truncation_points(claims), lower, log = TRUE)
  })
}

# `log_tail` gives the log of each loss's lower or upper tail, within its truncation points.
residuals_from <- function(claims, type, log_tail) {
  type <- check_choice(type, c("quantile", "cox-snell", "uniform"), "type")
  if (is_grouped(claims)) {
    abort("Grouped or interval-censored losses have no residuals. Use plot() to check the fit.")
  }
  points <- truncation_points(claims)
  lower <- log_tail(TRUE)
  upper <- log_tail(FALSE)
  on_floor <- claims$left == points$below & lower == -Inf
  on_ceiling <- claims$left == points$above & upper == -Inf
  lower[on_floor] <- log_half_step(lower, on_floor, claims)
  upper[on_ceiling] <- log_half_step(upper, on_ceiling, claims)
  upper[on_floor] <- log1p(-exp(lower[on_floor]))
  lower[on_ceiling] <- log1p(-exp(upper[on_ceiling]))
  found <- switch(type,
    quantile = sign(lower - upper) * -stats::qnorm(pmin(lower, upper), log.p = TRUE),
    "cox-snell" = -upper,
    uniform = exp(lower)
  )
  found[claims$left < points$below | claims$left > points$above] <- NA
  structure(found, censored = if (is_censored(claims)) claims$right == Inf)
}

# The log tail probability at which the losses on a truncation point stand.
log_half_step <- function(log_tails, is_on_point, claims) {
  share <- max(sum(claim_weights(claims)[is_on_point]), 1) / claim_count(claims)
  min(log(share), log_tails[log_tails > -Inf & is_counted(claims)], 0) - log(2)
}

# The p or q function, given that the loss lies between the truncation points.
within_truncation <- function(dist, what, at, points, lower_tail = TRUE, log = FALSE) {
  if (all(lengths(points) == 1)) {
    return(evaluate_dist(new_conditional(dist, c(points$below, points$above)), what, list(at = at), lower_tail, log))
  }
  evaluate_dist(dist, paste0(what, "_within"), c(list(at = at), points), lower_tail, log)
}

#' @rdname composite_fit-methods
#' @export
simulate.composite_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  simulated_samples(as_fit(object, "object")$data, nsim, seed, function(nsim, count, points) {
    matrix(within_truncation(object, "q", rust_uniforms(count * nsim), points), count)
  })
}

# Samples like these claims. `draw` gives a column for each, of `count` losses within the truncation `points`.
simulated_samples <- function(claims, nsim, seed, draw) {
  check_whole_weights(claims, "simulate()")
  count <- check_count(claim_count(claims), "nobs(object)", 1, 1e8)
  nsim <- check_count(nsim, "nsim", 1, min(1e5, floor(1e8 / count)))
  points <- lapply(truncation_points(claims), function(points) {
    if (length(points) > 1 && !is.null(claims$weights)) rep(points, claims$weights) else points
  })
  simulated(seed, function() draw(nsim, count, points))
}

# The matrix that `draw` gives under this seed, as simulate() returns it.
simulated <- function(seed, draw) {
  with_simulation_seed(seed, function() {
    drawn <- draw()
    colnames(drawn) <- paste0("sim_", seq_len(ncol(drawn)))
    as.data.frame(drawn)
  })
}

#' @rdname composite_fit-methods
#' @export
update.composite_fit <- function(object, ...) {
  warn_of_absent_columns()
  changes <- list(...)
  is_recipe <- as_fit(object, "object")$method == "recipe"
  fitter <- if (is_recipe) "fit_czeledin" else "fit_composite"
  accepted <- names(formals(fitter))
  if (length(changes) > sum(names(changes) %in% accepted)) {
    abort("update() takes named arguments of ", fitter, "(): ", ticked(accepted, "or"), ".")
  }
  arguments <- if (is_recipe) c(claim_arguments(object$data), object$recipe) else arguments_of(object)
  beside <- attr(object$data, "beside")
  if ("x" %in% names(changes)) {
    arguments[names(beside)] <- beside
    columns <- loss_columns(changes$x)
    arguments[c(if (!is.null(columns)) "censored", if (!is.null(columns$weights)) "weights")] <- NULL
  }
  if (identical(changes[["method"]], "mle")) arguments$tuning <- NULL
  arguments[names(changes)] <- changes
  fit <- do.call(fitter, arguments, quote = TRUE)
  if (!"x" %in% names(changes)) attr(fit$data, "beside") <- beside[setdiff(names(beside), names(changes))]
  fit$call <- if (is.null(object$call)) call(fitter) else object$call
  fit$call[names(changes)] <- as.list(substitute(list(...)))[-1]
  fit
}

arguments_of <- function(fit) {
  claims <- fit$data
  is_robust <- fit$method == "mdpde" || !is.null(fit$tuning_curve)
  arguments <- c(claim_arguments(claims), list(
    model = fit$model, method = if (is_robust) "mdpde" else "mle",
    fixed = fit$coefficients[!is.na(fit$fixed)], start = fit$start, atoms = claims$atoms
  ))
  if (is_robust) arguments$tuning <- if (is.null(fit$tuning_curve)) fit$tuning else "auto"
  arguments
}

#' @rdname composite_fit-methods
#' @exportS3Method generics::tidy
tidy.composite_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...) { # nolint: object_name.
  terms <- data.frame(
    term = names(coef(x)), estimate = unname(coef(x)), std.error = unname(standard_errors(x))
  )
  if (check_flag(conf.int, "conf.int")) {
    terms[c("conf.low", "conf.high")] <- unname(confint(x, level = conf.level))
  }
  terms
}

#' @rdname composite_fit-methods
#' @exportS3Method generics::glance
glance.composite_fit <- function(x, ...) glance_at(as_fit(x, "x")) # nolint: object_name.

glance_at <- function(x) {
  found <- criteria(x$nll, x$k, nobs(x))
  if (x$method != "mle") found[] <- NA_real_
  data.frame(
    model = model_label(x$model), method = x$method, logLik = -x$nll, AIC = found$AIC,
    BIC = found$BIC, df = x$k, nobs = nobs(x), boundary = x$boundary
  )
}
