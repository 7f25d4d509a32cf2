#' Use a composite model with fitdistrplus
#'
#' `start_values()` gives the global optimum as starting values for other fitting functions.
#' `composite_family()` defines the functions by which they find a model. `as_fitdist()` turns a fit
#' into fitdistrplus's own class.
#'
#' The named families need no `composite_family()`. The functions that it defines take the model's
#' free parameters as arguments, and behave like those of [lnormpareto].
#'
#' `fitdist()` takes its standard errors from fixed steps of 0.001. They are wrong or `NaN` for amounts
#' in the thousands and at the kink of [czeledin], and it stops with an error at the edge of a model.
#' `as_fitdist()` has none of these troubles.
#'
#' From version 1.2, `fitdist(method = "mme")` also seeks standard errors, from the moments up to twice
#' the number of parameters, whatever `order` is. In a heavy tail those are infinite, so it warns and
#' gives `NaN`. The estimates are unaffected, and `calcvcov = FALSE` leaves that step out.
#'
#' The result of `as_fitdist()` works with `gofstat()`, `denscomp()`, `cdfcomp()`, `qqcomp()`,
#' `ppcomp()`, `quantile()` and `bootdist()`. Whole-number weights are written out as repeated
#' losses. Truncation, censoring, other weights and fits that are not by maximum likelihood are
#' refused, as fitdistrplus would misread them. fitdistrplus finds functions only on the search
#' path, so those of the model are put in the `Autoloads` environment of any session that uses the
#' result with complnorm loaded. That includes the workers of `bootdist(parallel = "snow")`, which
#' must find complnorm in their default libraries.
#'
#' @inheritParams fit_composite
#' @param ... Passed to [fit_composite()]. Parameters that are `fixed` are left out of the result.
#' @param name The stem of the new functions' names.
#' @param envir Where to define them. fitdistrplus sees the global environment, and not that of a
#'   function.
#' @param fit A fit.
#' @return `start_values()` gives a named list. `composite_family()` defines the `d`, `p`, `q`, `r`,
#'   `m` and `lev` functions, and returns them invisibly in a list. `as_fitdist()` gives a `fitdist`.
#' @examplesIf requireNamespace("fitdistrplus", quietly = TRUE)
#' set.seed(1)
#' losses <- rlnormpareto(500, 0.5, 1.5, 2)
#' fitdistrplus::fitdist(losses, "lnormpareto", start = start_values(losses, "lnormpareto"))
#'
#' model <- composite("weibull", "invweibull")
#' functions <- composite_family(model, "wiw", envir = new.env())
#' functions$pwiw(2, theta = 1, head.shape = 16, tail.shape = 1.5, tail.scale = 1)
#'
#' fitdistrplus::gofstat(as_fitdist(fit_composite(losses, model)))
#' @export
start_values <- function(x, model = "lnormpareto", ...) {
  fit <- fit_composite(x, model, ...)
  cramped <- Filter(function(i) is_near_an_edge(fit, i), which(is.na(fit$fixed)))
  if (length(cramped) > 0) {
    warn(
      "A step of 0.002 in ", ticked(fit$model$parameters[cramped], "or"), " leaves the model, so optim() ",
      "may fail from these values. Use as_fitdist(fit_composite()), or a smaller unit for small amounts."
    )
  }
  as.list(fit$coefficients[is.na(fit$fixed)])
}

# optim() takes its Hessian with two steps of 0.001, whatever the size of a parameter.
is_near_an_edge <- function(fit, i) {
  values <- fit$coefficients
  leaves <- function(step) !is.null(failure_at(fit$model, replace(values, i, values[i] + step)))
  leaves(-0.002) || leaves(0.002)
}

#' @rdname start_values
#' @export
composite_family <- function(model, name, envir = parent.frame()) {
  model <- as_model(model)
  name <- check_string(name, "name")
  if (make.names(paste0("d", name)) != paste0("d", name)) {
    abort("`name` must hold only letters, digits, dots and underscores, not ", describe(name), ".")
  }
  if (!is.environment(envir) || environmentIsLocked(envir) || identical(envir, emptyenv())) {
    abort("`envir` must be an environment that can take new functions, such as globalenv().")
  }
  reserved <- c("x", "q", "p", "n", "log", "log.p", "lower.tail", "order", "limit", ".model")
  clashes <- intersect(model$parameters, reserved)
  if (length(clashes) > 0) {
    abort("The new functions need ", ticked(clashes), " for themselves. Rename it in piece().")
  }
  functions <- family_functions(model)
  names(functions) <- paste0(names(functions), name)
  list2env(functions, envir)
  invisible(functions)
}

# fitdistrplus reads parameters from formals, so each function spells them out.
family_functions <- function(model) {
  home <- list2env(list(.model = model), parent = topenv())
  required <- function(labels) stats::setNames(rep(list(substitute()), length(labels)), labels)
  listed <- function(...) as.call(c(quote(list), sapply(c(..., model$parameters), as.name)))
  build <- function(first, last, what, arguments = listed(first), flags = NULL) {
    body <- as.call(c(quote(evaluate), quote(engine_model(.model)), what, arguments, flags))
    as.function(c(required(c(first, model$parameters)), last, body), home)
  }
  tails <- list(lower.tail = TRUE, log.p = FALSE)
  tail_flags <- c(quote(lower.tail), quote(log.p))
  list(
    d = build("x", list(log = FALSE), "d", flags = c(TRUE, quote(log))),
    p = build("q", tails, "p", flags = tail_flags),
    q = build("p", tails, "q", flags = tail_flags),
    r = build("n", NULL, "q", call("with_uniforms", quote(n), listed())),
    m = build("order", NULL, "moment"),
    lev = build("limit", list(order = 1), "limited_moment", listed("limit", "order"))
  )
}

#' @rdname start_values
#' @export
as_fitdist <- function(fit) {
  claims <- as_fit(fit)$data
  obstacle <- c(
    if (is_truncated(claims)) "truncation",
    if (has_intervals(claims)) paste(if (is_grouped(claims)) "grouped" else "censored", "losses"),
    if (!is.null(fit$atoms)) "`atoms`",
    if (any(claims$weights %% 1 != 0)) "weights that are not whole numbers",
    if (nobs(fit) > 1e8) "more than the limit of 100 million losses",
    if (fit$method != "mle") paste0("the method ", quoted(fit$method)),
    if (fit$k == 0) "every parameter `fixed`"
  )
  if (length(obstacle) > 0) {
    abort(
      "as_fitdist() cannot carry over a fit with ", enumerate(obstacle), ", which fitdistrplus ",
      "would misread. Use plot(), gof() and bootstrap_composite() on the fit itself."
    )
  }
  free <- is.na(fit$fixed)
  estimate <- fit$coefficients[free]
  errors <- standard_errors(fit)[free]
  covariance <- fit$vcov[free, free, drop = FALSE]
  found <- list(
    estimate = estimate, method = "mle", sd = errors, cor = covariance / outer(errors, errors),
    vcov = covariance, loglik = -fit$nll, aic = AIC(fit), bic = BIC(fit), n = nobs(fit),
    data = if (is.null(claims$weights)) claims$left else rep(claims$left, claims$weights),
    distname = publish_family(fit$model), fix.arg = if (!all(free)) as.list(fit$coefficients[!free]),
    fix.arg.fun = NULL, dots = list(custom.optim = refitter(fit$model, fit$fixed)),
    convergence = 0, discrete = FALSE, weights = NULL
  )
  structure(found, model = fit$model, class = c("composite_fitdist", "fitdist"))
}

# A socket worker gets this object and nothing else. Asking for the family's name is the last thing
# that fitdistrplus does there before it looks for the functions, so that is when they are defined.
#' @export
`$.composite_fitdist` <- function(x, name) {
  value <- NextMethod()
  if (name == "distname" && !exists(paste0("d", value), globalenv(), mode = "function")) {
    composite_family(attr(x, "model"), value, .AutoloadEnv)
  }
  value
}

# An optimiser for bootdist(), whose own one stalls at large scales and fails at a limit.
refitter <- function(model, fixed) {
  force(model)
  force(fixed)
  function(obs, ...) {
    fit <- fit_one(model, read_claims(obs, NULL, NULL, NULL, NULL), 0, fixed)
    list(par = fit$coefficients[is.na(fixed)], value = fit$nll, convergence = 0)
  }
}

# A stem under which the search path shows this model's functions, and no others.
publish_family <- function(model) {
  joins <- if (any(model$joins != "smooth")) model$joins
  parts <- c(if (length(model$families) == 1) "composite", model$families, joins)
  stem <- if (is.null(model$stem)) make.names(paste(parts, collapse = "_")) else model$stem
  for (name in c(stem, paste0(stem, "_", 2:10000))) {
    visible <- get0(paste0("d", name), globalenv(), mode = "function")
    if (is.null(visible)) composite_family(model, name, .AutoloadEnv)
    is_ours <- is.null(visible) || identical(as.list(environment(visible), TRUE)$.model, model) ||
      (identical(name, model$stem) && identical(environment(visible), topenv()))
    if (is_ours) return(name)
  }
  abort("There are too many models named ", quoted(stem), " on the search path. Restart R.")
}
