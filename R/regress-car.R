# Methods for the car package. Its defaults take the coefficients for the model matrix's columns, but here the model's
# own parameters come first.

# A row for each term, with its predictor and its place there.
term_places <- function(fit) {
  labels <- term_labels(fit)
  predictor <- rep(seq_along(labels), lengths(labels))
  data.frame(predictor = predictor, term = sequence(lengths(labels)), row.names = prefixed_terms(fit))
}

# The positions among the coefficients of those terms of one predictor that are not aliased.
term_coefficients <- function(fit, predictor, terms) {
  own <- fit$predictors[[predictor]]
  coefficient_places(fit)[[predictor]][own$assign %in% terms & !own$aliased]
}

# The other terms that hold all the variables of this one, as an interaction does.
containing_terms <- function(terms, term) {
  holds <- attr(terms, "factors") > 0
  setdiff(which(colSums(holds[holds[, term], , drop = FALSE]) == sum(holds[, term])), term)
}

# As refitted_without(), but by the quadratic approximation, which gives Wald's test.
approximated_without <- function(fit, covariance) {
  if (is.function(covariance)) covariance <- covariance(fit)
  function(predictor, terms) {
    values <- coef(fit)[term_coefficients(fit, predictor, terms)]
    if (!is.matrix(covariance) || !all(names(values) %in% rownames(covariance))) {
      abort("`vcov.` must be a matrix whose rows and columns are named as the coefficients.")
    }
    own <- covariance[names(values), names(values), drop = FALSE]
    scores <- values / sqrt(diag(own))
    rise <- if (anyNA(own)) NA else if (length(values) > 0) sum(scores * solve(stats::cov2cor(own), scores)) / 2 else 0
    c(k = fit$k - length(values), nll = fit$nll + rise)
  }
}

#' @rdname anova.composite_regression
#' @exportS3Method car::Anova
Anova.composite_regression <- function(mod, type = "II", # nolint: object_name.
                                       test.statistic = if (is.null(vcov.)) "LR" else "Wald",
                                       vcov. = NULL, ...) { # nolint: object_name.
  check_no_dots(...)
  type <- check_choice(if (is_number(type)) as.character(type) else type, c("II", "III", "2", "3"), "type")
  is_second <- type %in% c("II", "2")
  is_wald <- check_choice(test.statistic, c("LR", "Wald", "Chisq"), "test.statistic") != "LR"
  if (!is_wald && !is.null(vcov.)) abort("`vcov.` is for Wald tests. Set test.statistic = \"Wald\".")
  places <- term_places(check_format(mod, "mod"))
  if (nrow(places) == 0) abort("`mod` has no terms to test.")
  without <- if (is_wald) approximated_without(mod, if (is.null(vcov.)) mod$vcov else vcov.) else refitted_without(mod)
  change <- function(row) {
    predictor <- places$predictor[row]
    higher <- if (is_second) containing_terms(mod$predictors[[predictor]]$terms, places$term[row])
    without(predictor, c(higher, places$term[row])) - without(predictor, higher)
  }
  found <- do.call(rbind, stepwise(seq_len(nrow(places)), change))
  tests <- ratio_tests(unname(found[, "nll"]), -unname(found[, "k"]))
  table <- data.frame(tests[[1]], -found[, "k"], tests[[2]], row.names = row.names(places))
  names(table) <- c(if (is_wald) "Chisq" else "LR Chisq", "Df", "Pr(>Chisq)")
  title <- paste("Type", if (is_second) "II" else "III", if (is_wald) "Wald" else "likelihood-ratio", "tests\n")
  anova_table(table, c(title, paste("Model:", fit_label(mod))))
}

# Fox and Monette's generalised variance inflation factors, of the scale's terms.
#' @rdname anova.composite_regression
#' @exportS3Method car::vif
vif.composite_regression <- function(mod, ...) { # nolint: object_name.
  check_no_dots(...)
  labels <- term_labels(check_format(mod, "mod"))[[1]]
  if (length(labels) < 2) abort("`mod` needs two or more terms, for one to inflate another's variance.")
  places <- coefficient_places(mod)[[1]]
  open <- names(which(is.na(diag(mod$vcov)[places])))
  if (length(open) > 0) abort("`mod` has no standard error for ", some_names(open), ". Drop the term, or merge levels.")
  correlation <- stats::cov2cor(mod$vcov[places, places])
  log_det <- function(is_kept) determinant(correlation[is_kept, is_kept, drop = FALSE])$modulus[[1]]
  assign <- mod$predictors[[1]]$assign
  inflation <- function(term) exp(log_det(assign == term) + log_det(assign != term) - log_det(TRUE))
  factors <- stats::setNames(vapply(seq_along(labels), inflation, 0), labels)
  df <- tabulate(assign)
  if (all(df == 1)) factors else cbind(GVIF = factors, Df = df, "GVIF^(1/(2*Df))" = factors^(0.5 / df))
}
