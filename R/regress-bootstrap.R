# Replicates of a fit with rating factors: a matrix of `estimates`, and the number that `failed`.
bootstrap_regression <- function(fit, times, type) {
  check_whole_weights(fit$data, "A bootstrap")
  draw <- if (type == "parametric") simulated_rows(fit) else resampled_rows(fit)
  kept <- is_estimable(fit)
  replicate <- function(i) {
    sample <- draw()
    fit$data <- sample$claims
    runs_away <- function(x, own) !is.null(runaway_column(x, estimated_columns(own), fit$data))
    if (any(mapply(runs_away, sample$design$matrices, fit$predictors))) return("had a level with only censored losses")
    found <- estimate_regression(fit, sample$design, start = fit$coefficients[kept])
    if (failed_with(found, "aliased")) return("lacked the rows to estimate some column")
    if (is_failure(found) && found$failure %in% c("internal", "damaged", "message", "stopped")) {
      succeed(found, fit$model)
    }
    if (is_failure(found) || !all(is.finite(found$values))) {
      "had no optimum"
    } else {
      replace(fit$coefficients, kept, found$values)
    }
  }
  found <- stepwise(seq_len(times), replicate)
  causes <- table(as.character(Filter(is.character, found)))
  report_failed_replicates(as.vector(causes), names(causes), times)
  list(estimates = do.call(rbind, Filter(is.numeric, found)), failed = sum(causes))
}

# Each of these gives a function that draws the `claims` and `design` of one replicate.
resampled_rows <- function(fit) {
  design <- design_of(fit)
  claims <- fit$data
  chances <- claim_weights(claims)
  count <- check_count(nobs(fit), "nobs(fit)", 1, .Machine$integer.max)
  function() {
    claims$weights <- as.double(stats::rmultinom(1, count, chances))
    list(claims = claims, design = design)
  }
}

# A row with a weight stands for so many losses, and each is drawn anew.
simulated_rows <- function(fit) {
  claims <- fit$data
  if (is_grouped(claims)) {
    abort("With rating factors, type = \"parametric\" cannot imitate grouped losses. Use type = \"nonparametric\".")
  }
  design <- design_of(fit)
  if (!is.null(claims$weights)) {
    if (nobs(fit) * length(fit$coefficients) > 1e8) {
      abort("The `weights` count too many losses to simulate. Use type = \"nonparametric\".")
    }
    each <- rep(seq_along(claims$left), claims$weights)
    repeated <- function(values) if (length(values) > 1) values[each] else values
    design <- list(
      matrices = lapply(design$matrices, function(x) x[each, , drop = FALSE]), offset = repeated(design$offset)
    )
    claims <- converted_claims(claims[names(claims) != "weights"], repeated)
  }
  rows <- row_distributions(fit, design)
  draw_limits <- policy_limits(claims)
  function() {
    limit <- draw_limits()
    drawn <- within_row_truncation(rows, "q", rust_uniforms(length(rows$scale)), claims)
    claims$left <- pmin(drawn, limit)
    claims$right <- if (any(drawn >= limit)) replace(drawn, drawn >= limit, Inf)
    list(claims = claims, design = design)
  }
}

# A function that draws each row's policy limit. A censored row keeps its own. Of another it is known only that the
# limit exceeds the loss, so it is drawn from the limits' product-limit estimate beyond there.
policy_limits <- function(claims) {
  is_exact <- is_exact_loss(claims)
  limits <- sort(unique(claims$left[!is_exact]))
  entries <- rep_len(truncation_points(claims)$below, length(is_exact))
  at_risk <- weight_beyond(claims$left, NULL, limits, TRUE) - weight_beyond(entries, NULL, limits)
  reached <- tabulate(match(claims$left[!is_exact], limits), length(limits))
  hazard <- c(0, cumsum(-log1p(-pmin(reached / at_risk, 1 - 1e-15))))
  passed <- hazard[findInterval(claims$left, limits, left.open = TRUE) + 1]
  function() ifelse(is_exact, c(limits, Inf)[findInterval(passed + stats::rexp(length(passed)), hazard)], claims$left)
}
