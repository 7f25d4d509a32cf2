#' Bootstrap a fit
#'
#' Refits the model, by the fit's own method, to many samples. `confint()` then gives percentile
#' intervals for the parameters, or for any function of the distribution.
#'
#' The nonparametric bootstrap resamples losses with their truncation and censoring. The parametric
#' one draws from the fit, within each loss's truncation points. It then censors and groups the losses
#' as the data are, with policy limits drawn from their product-limit estimate.
#'
#' Each refit starts from the fit's optima and from a few fresh thresholds. The result depends on
#' [set.seed()] and not on the number of threads. Replicates that cannot be fitted are counted,
#' reported in a warning, and left out. In a [mixture()], each part of a replicate takes the place of the fit's part
#' of the same model that it is most like.
#'
#' @param fit A fit, with or without [rating factors][regress_composite]. Any weights must be whole numbers.
#' @param times The number of replicates, at most one million.
#' @param type `"nonparametric"` or `"parametric"`.
#' @param object,x A bootstrap.
#' @inheritParams confint.composite_fit
#' @param statistic A function of a distribution that gives one or more numbers, such as
#'   `function(dist) tvar(dist, 0.99)`. The default gives the parameters. With rating factors it is a
#'   function of the fit, for use with `coef()` and [predict()][predict.composite_regression].
#' @param ... For `plot()`, graphical parameters.
#' @return A `composite_bootstrap`, whose `estimates` is a matrix with a row for each successful
#'   replicate, and whose `failed` is the number of the others. `confint()` gives a matrix.
#' @examples
#' set.seed(1)
#' fit <- fit_composite(rlnormpareto(500, 0.5, 1.5, 2))
#' boot <- bootstrap_composite(fit, times = 200)
#' boot
#' confint(boot, statistic = function(dist) layer_cost(dist, attachment = 10, limit = 40))
#' plot(boot)
#' @export
bootstrap_composite <- function(fit, times = 1000, type = c("nonparametric", "parametric")) {
  refuse_recipe(as_any_fit(fit), "A bootstrap")
  times <- check_count(times, "times", 1, 1e6)
  type <- check_choice(type, c("nonparametric", "parametric"), "type")
  found <- (if (is_regression(fit)) bootstrap_regression else bootstrap_fit)(fit, times, type)
  structure(
    c(list(format = format_version, fit = fit, type = type, times = times), found), class = "composite_bootstrap"
  )
}

bootstrap_fit <- function(fit, times, type) {
  found <- refit(fit, times, simulates = type == "parametric")
  estimates <- matrix(found$values, ncol = length(fit$fixed), byrow = TRUE)
  colnames(estimates) <- fit$model$parameters
  is_fixed <- !is.na(fit$fixed)
  estimates[, is_fixed] <- rep(fit$fixed[is_fixed], each = nrow(estimates))
  boot <- list(estimates = estimates, failed = sum(found$failures > 0))
  if (!is.null(fit$atoms)) boot$atoms <- resampled_atoms(fit, nrow(estimates))
  boot
}

# Each replicate's estimates or, given the `edges` of cells, its goodness-of-fit statistics.
refit <- function(fit, times, simulates, edges = numeric()) {
  resampled(fit, times, simulates, function(seed) rust_bootstrap(engine_fit(fit), times, simulates, seed, edges, host))
}

# What `run` gives from a seed, after a report of the replicates that failed.
resampled <- function(fit, times, simulates, run) {
  check_whole_weights(fit$data, "A bootstrap")
  if (simulates && nobs(fit) > 1e8) {
    abort("`fit` counts more than the limit of 100 million losses to simulate.")
  }
  found <- succeed(run(rust_uniforms(2)), fit$model)
  report_failed_replicates(tabulate(found$failures, length(replicate_failures)), times)
  found
}

replicate_failures <- c(
  "had too few distinct values", "had no optimum", "had a level with only censored losses",
  "lacked the rows to estimate some column"
)

report_failed_replicates <- function(counts, times) {
  if (sum(counts) == 0) return(invisible())
  causes <- paste(whole_number(counts), replicate_failures)
  report <- paste0(
    whole_number(sum(counts)), " of ", counted(times, "replicate"), " failed: ",
    enumerate(causes[counts > 0]), "."
  )
  if (sum(counts) == times) abort(report, " Use more data, or a model with fewer parameters.")
  warn(report, " They are left out, so the result may understate the uncertainty.")
}

# The statistic at the fit, and a matrix of it with a row for each replicate.
replicated <- function(boot, statistic, parm = NULL) {
  fit <- check_format(boot, "object")$fit
  if (is.null(statistic)) {
    estimate <- fit$coefficients
    values <- boot$estimates
  } else {
    if (!is.function(statistic)) {
      abort("`statistic` must be a function of a distribution, not ", describe(statistic), ".")
    }
    estimate <- statistic(with_estimates(fit))
    at_row <- function(row) {
      value <- statistic(with_estimates(fit, boot$estimates[row, ], boot$atoms[row, ]))
      if (!is.numeric(value) || length(value) != max(length(estimate), 1) || anyNA(value)) {
        abort("`statistic` must give the same count of numbers, with no NA, for each replicate.")
      }
      as.double(value)
    }
    values <- do.call(rbind, stepwise(seq_len(nrow(boot$estimates)), at_row))
    labels <- if (is.null(names(estimate))) character(length(estimate)) else names(estimate)
    plain <- paste0("statistic", if (length(labels) > 1) seq_along(labels))
    colnames(values) <- ifelse(nzchar(labels), labels, plain)
  }
  chosen <- pick_parameters(colnames(values), parm)
  list(estimate = as.double(estimate)[chosen], values = values[, chosen, drop = FALSE])
}

percentile_ends <- function(values, level) {
  ends <- t(apply(values, 2, quantile, (1 + c(-level, level)) / 2, names = FALSE, na.rm = TRUE))
  colnames(ends) <- end_labels(level)
  ends
}

#' @rdname bootstrap_composite
#' @export
confint.composite_bootstrap <- function(object, parm, level = 0.95, statistic = NULL, ...) {
  check_no_dots(...)
  level <- check_level(level)
  percentile_ends(replicated(object, statistic, if (!missing(parm)) parm)$values, level)
}

#' @export
print.composite_bootstrap <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  table <- cbind(Estimate = coef(x$fit), "Std. error" = apply(x$estimates, 2, stats::sd), confint(x))
  print_bootstrap(x, table, digits)
  invisible(x)
}

print_bootstrap <- function(boot, table, digits) {
  say(format(boot))
  cat("\n")
  table[] <- number(table, digits)
  print(noquote(table, right = TRUE))
}
