#' Test the terms of a fit with rating factors
#'
#' Likelihood-ratio tests, each from a global fit of the smaller model.
#'
#' With one fit, `anova()` adds its terms in order, those of `shapes` last. With several it tests each against
#' the one before, which is valid only if one of the two contains the other. `drop1()` and `add1()` change one term of
#' the formula at a time, and keep `shapes`. `anova()` and `drop1()` use the rows that the fit kept. `add1()` reads
#' `data` again, and stops if a new term would change the rows.
#'
#' `car::Anova()` tests each term after all the others, except (for type II) the interactions that contain it.
#' `car::vif()` gives the variance inflation factors of the formula's terms.
#'
#' @param object,fit,mod A fit from [regress_composite()].
#' @param type `"II"` or `"III"`.
#' @param test.statistic `"LR"`, or `"Wald"` (also `"Chisq"`).
#' @param vcov. For Wald tests, another covariance matrix or a function that gives one, such as `sandwich::sandwich`.
#' @param ... For `anova()`, more fits of the same losses.
#' @param scope The terms to drop or add, as labels or as a formula.
#' @param test `"Chisq"`, or its synonym `"LRT"`, or `"none"`.
#' @param k The penalty for each parameter in the AIC.
#' @param scale Not used.
#' @return A table of class `anova`. `extractAIC()` gives the number of parameters and the AIC.
#' @examples
#' set.seed(1)
#' claims <- data.frame(
#'   age = runif(500, 20, 70), region = sample(c("north", "south", "west"), 500, TRUE)
#' )
#' claims$loss <- rlnormpareto(500, 0.8, 1.6, 5000) * 1.01^claims$age
#' fit <- regress_composite(loss ~ age + region, claims)
#' anova(fit)
#' drop1(fit, test = "Chisq")
#' formula(step(fit, trace = 0))
#' @export
anova.composite_regression <- function(object, ..., test = c("Chisq", "LRT", "none")) {
  has_test <- check_choice(test, c("Chisq", "LRT", "none"), "test") != "none"
  fits <- list(check_format(object, "object"), ...)
  found <- if (length(fits) == 1) sequence_of_terms(object) else sequence_of_fits(fits)
  table <- data.frame(Parameters = found$k, NLL = found$nll, Df = c(NA, diff(found$k)), row.names = found$rows)
  if (has_test) table <- cbind(table, ratio_tests(c(NA, -diff(found$nll)), table$Df))
  anova_table(table, c("Likelihood-ratio tests\n", found$heading))
}

anova_table <- function(table, heading) structure(table, heading = heading, class = c("anova", "data.frame"))

# Two searches may differ by this much in log-likelihood at the same optimum.
search_noise <- 0.01

# From the log-likelihood that is gained with each change in the number of parameters.
ratio_tests <- function(gain, change) {
  statistic <- ifelse(change == 0, NA, 2 * gain * sign(change))
  if (any(statistic < -2 * search_noise, na.rm = TRUE)) {
    warn(
      "A model fits worse than a smaller one, so its test has no p-value. Either it does not contain the smaller, or ",
      "the search missed its best optimum."
    )
  }
  statistic <- ifelse(statistic < -2 * search_noise, NA_real_, pmax(statistic, 0))
  data.frame(
    LRT = statistic, "Pr(>Chi)" = stats::pchisq(statistic, abs(change), lower.tail = FALSE), check.names = FALSE
  )
}

# The `k` and `nll` of the fit with only these terms of each predictor.
with_terms <- function(fit, design, kept) {
  facts <- function(x, own, terms) column_facts(x, own$columns[own$assign %in% terms], fit$data$weights)
  facts <- Map(facts, design$matrices, fit$predictors, kept)
  k <- sum(is.na(fit$fixed)) + column_count(facts)
  c(k = k, nll = if (k == fit$k) fit$nll else succeed_regression(estimate_regression(fit, design, facts), fit)$nll)
}

term_labels <- function(fit) lapply(fit$predictors, function(own) attr(own$terms, "term.labels"))

# A function of a predictor and some of its terms, which gives the `k` and `nll` of the fit without them.
refitted_without <- function(fit) {
  design <- design_of(fit)
  all_terms <- lapply(term_labels(fit), seq_along)
  function(predictor, terms) {
    with_terms(fit, design, replace(all_terms, predictor, list(setdiff(all_terms[[predictor]], terms))))
  }
}

# The terms of all the predictors, with a shape's name before its own.
prefixed_terms <- function(fit) {
  labels <- term_labels(fit)
  prefixes <- vapply(fit$predictors, function(own) if (nzchar(own$shape)) paste0(own$shape, ":") else "", "")
  paste0(rep(prefixes, lengths(labels)), unlist(labels))
}

sequence_of_terms <- function(fit) {
  labels <- term_labels(fit)
  before <- cumsum(lengths(labels)) - lengths(labels)
  design <- design_of(fit)
  first <- function(count) with_terms(fit, design, lapply(pmax(count - before, 0), seq_len))
  found <- do.call(rbind, stepwise(0:sum(lengths(labels)), first))
  list(
    k = found[, "k"], nll = found[, "nll"], rows = c("NULL", prefixed_terms(fit)),
    heading = paste0("Model: ", fit_label(fit), "\nTerms added in order, first to last\n")
  )
}

sequence_of_fits <- function(fits) {
  for (i in seq_along(fits)) {
    if (!is_regression(fits[[i]])) {
      abort("`...` must hold fits from regress_composite(), not ", describe(fits[[i]]), ".")
    }
    if (!same_claims(fits[[i]]$data, fits[[1]]$data)) {
      abort(
        "Fit ", i, " is of different data from fit 1, so their likelihoods do not compare. If a variable has missing ",
        "values, fit both to the complete rows."
      )
    }
  }
  if (!all(mapply(are_nested, fits[-1], fits[-length(fits)]))) {
    warn(
      "The fits differ in `model`, or neither holds all the columns of the other, or the larger has `fixed` a value ",
      "that the smaller does not share, so the p-values may not hold. Rank such fits with compare_fits()."
    )
  }
  list(
    k = vapply(fits, `[[`, 0, "k"), nll = vapply(fits, `[[`, 0, "nll"), rows = seq_along(fits),
    heading = paste0("Model ", seq_along(fits), ": ", vapply(fits, fit_label, ""), collapse = "\n")
  )
}

are_nested <- function(one, other) {
  (one$k >= other$k && contains_fit(one, other)) || (other$k >= one$k && contains_fit(other, one))
}

# Whether `large` can give every distribution that `small` can. It must fix nothing that `small` does not, and the
# columns of `small`, and the difference in offset, must be combinations of its own.
contains_fit <- function(large, small) {
  if (model_label(large$model) != model_label(small$model) || length(large$fixed) != length(small$fixed)) return(FALSE)
  is_fixed <- !is.na(large$fixed)
  if (!isTRUE(all(large$fixed[is_fixed] == small$fixed[is_fixed]))) return(FALSE)
  # The columns of rows in another order cannot be compared.
  if (!identical(large$data$left, small$data$left)) return(TRUE)
  outer <- design_of(large)
  inner <- design_of(small)
  inner$matrices[[1]] <- cbind(inner$matrices[[1]], inner$offset - outer$offset)
  shapes <- function(fit) vapply(fit$predictors, `[[`, "", "shape")
  is_amount <- parameter_links(large$model) %in% c("amount", "log amount", "rate")
  is_within <- function(x, shape) {
    own <- c(outer$matrices[shapes(large) == shape], list(x[, 1, drop = FALSE]))[[1]]
    # A fixed value holds at a row of zeros, and leaves no intercept to absorb a shift of the columns.
    is_pinned <- any(is_fixed & if (nzchar(shape)) large$model$parameters == shape else is_amount)
    both <- rbind(cbind(own, x), if (is_pinned) c(1, numeric(ncol(own) - 1), 1, numeric(ncol(x) - 1)))
    weights <- claim_weights(large$data)
    facts <- column_facts(both, seq_len(ncol(both)), c(weights, if (is_pinned) mean(weights)))
    all(facts$aliased[-seq_len(ncol(own))])
  }
  all(mapply(is_within, inner$matrices, shapes(small)))
}

# The table of drop1() and add1(), from the `k` and `nll` that each of `scope` leads to.
single_term_table <- function(fit, scope, changed, test, k, title) {
  has_test <- check_choice(test, c("none", "Chisq", "LRT"), "test") != "none"
  if (!is_number(k) || k < 0) abort("`k` must be one number, zero or more, not ", describe(k), ".")
  found <- do.call(rbind, c(list(c(k = fit$k, nll = fit$nll)), stepwise(scope, changed)))
  change <- replace(found[, "k"] - fit$k, 1, NA)
  table <- data.frame(Df = abs(change), AIC = 2 * found[, "nll"] + k * found[, "k"], row.names = c("<none>", scope))
  if (has_test) table <- cbind(table, ratio_tests(fit$nll - unname(found[, "nll"]), unname(change)))
  anova_table(table, c(title, paste0("\nModel: ", fit_label(fit))))
}

#' @rdname anova.composite_regression
#' @export
drop1.composite_regression <- function(object, scope, test = c("none", "Chisq", "LRT"), k = 2, ...) {
  labels <- term_labels(check_format(object, "object"))
  if (missing(scope)) scope <- stats::drop.scope(object$terms)
  if (!is.character(scope)) scope <- attr(stats::terms(stats::update.formula(object$terms, scope)), "term.labels")
  unknown <- setdiff(scope, labels[[1]])
  if (length(unknown) > 0) abort("`scope` has ", ticked(unknown), ", which is not a term of the formula.")
  without <- refitted_without(object)
  dropped <- function(term) without(1, match(term, labels[[1]]))
  single_term_table(object, scope, dropped, test, k, "Single term deletions")
}

#' @rdname anova.composite_regression
#' @export
add1.composite_regression <- function(object, scope, test = c("none", "Chisq", "LRT"), k = 2, ...) {
  formula <- stats::formula(check_format(object, "object")$terms)
  env <- environment(formula) <- users_environment(object)
  if (missing(scope)) scope <- character()
  if (!is.character(scope)) scope <- stats::add.scope(object$terms, stats::update.formula(formula, scope))
  if (length(scope) == 0) abort("`scope` has no term to add. Name some, as in ~ . + region.")
  with_term <- function(term) {
    call <- object$call
    call$formula <- stats::update.formula(formula, paste("~ . +", term))
    larger <- eval(call, env)
    if (!same_claims(larger$data, object$data)) {
      abort(
        "Adding `", term,
        "` changes the rows that are fitted. Remove its missing values, and keep `data` as it was."
      )
    }
    shared <- intersect(names(object$frame), names(larger$frame))
    changed <- Filter(function(name) !are_same_values(larger$frame[[name]], object$frame[[name]]), shared)
    if (length(changed) > 0) {
      abort("`", changed[1], "` no longer has its values in the fit. Restore what it names, or update() the fit first.")
    }
    c(k = larger$k, nll = larger$nll)
  }
  single_term_table(object, scope, with_term, test, k, "Single term additions")
}

#' @rdname anova.composite_regression
#' @export
extractAIC.composite_regression <- function(fit, scale = 0, k = 2, ...) {
  c(fit$k, 2 * check_format(fit, "fit")$nll + k * fit$k)
}
