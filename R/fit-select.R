#' Rank many models
#'
#' `select_composite()` fits every pair of a head and a tail, in parallel, and ranks them.
#' `compare_fits()` gives the same criteria for any fits of the same data.
#'
#' With \eqn{k} estimated parameters, \eqn{n} losses and negative log-likelihood \eqn{L}:
#' AIC is \eqn{2L + 2k}, AICc is \eqn{2L + 2kn/(n - k - 1)}, BIC is \eqn{2L + k \log n}, and CAIC is
#' \eqn{2L + k(1 + \log n)}. Lower is better. AICc is `Inf` unless \eqn{n > k + 1}.
#'
#' @inheritParams fit_composite
#' @param head,tail Names of built-in families; see [composite()]. `tail` may also be a list that
#'   holds results of [piece()].
#' @param criterion The column to rank by: `"BIC"`, `"AIC"`, `"AICc"`, `"CAIC"` or `"nll"`.
#' @param ... For `select_composite()`: `join`, and any of `weights`, `truncated_below`,
#'   `truncated_above`, `censored`, `fixed`, `method` and a numeric `tuning`. For `compare_fits()`:
#'   fits, which may be named, or one list of them.
#' @return A data frame, best first, with `k`, `nll`, `AIC`, `AICc`, `BIC`, `CAIC`, `boundary` and
#'   the list column `fit`. `compare_fits()` starts with the column `model`. `select_composite()`
#'   starts with `head` and `tail`, and ends with `reason`: a model that could not be fitted is a
#'   last row with `NA` criteria, a `NULL` fit and its reason there.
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
                             criterion = "BIC", ...) {
  criterion <- check_criterion(criterion)
  options <- selection_options(...)
  claims <- read_claims(
    x, options$weights, options$truncated_below, options$truncated_above, options$censored
  )
  method <- check_choice(options$method, c("mle", "mdpde"), "method")
  tuning <- read_tuning(method, options$tuning, "tuning" %in% ...names(), claims)
  if (is.character(tuning)) abort("`tuning` must be a number here, so that all models share it.")
  head <- candidates(head, "head")
  tail <- candidates(tail, "tail")
  pairs <- expand.grid(tail = seq_along(tail), head = seq_along(head))
  models <- Map(composite, head[pairs$head], tail[pairs$tail], join = list(options$join))
  found <- fit_candidates(models, claims, tuning, options$fixed)
  failed <- vapply(found, is_failure, NA)
  reason <- rep(NA_character_, length(found))
  reason[failed] <- as.character(Map(failure_text, found[failed], models[failed]))
  if (all(failed)) warn("No model could be fitted. ", reason[1])
  found[failed] <- list(NULL)
  warn_unless_maximised(found, "This ranking")
  families <- vapply(models, `[[`, c("", ""), "families")
  columns <- c(
    list(head = families[1, ], tail = families[2, ]), fit_columns(found, claim_count(claims)),
    list(reason = reason)
  )
  columns$k <- vapply(models, function(model) sum(!model$parameters %in% names(options$fixed)), 0L)
  ranked("composite_selection", columns, criterion)
}

# A model that cannot take `fixed` fails alone, unless none can.
fit_candidates <- function(models, claims, tuning, fixed) {
  refusal <- function(e) list(failure = "message", text = conditionMessage(e))
  found <- lapply(models, function(model) tryCatch(read_fixed(fixed, model), error = refusal))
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

criteria <- function(nll, k, n) {
  list(
    AIC = 2 * nll + 2 * k, AICc = 2 * nll + ifelse(n > k + 1, 2 * k * n / (n - k - 1), Inf),
    BIC = 2 * nll + k * log(n), CAIC = 2 * nll + k * (1 + log(n))
  )
}

fit_columns <- function(fits, n) {
  column <- function(name, absent) {
    vapply(fits, function(fit) if (is.null(fit)) absent else fit[[name]], absent)
  }
  k <- column("k", NA_integer_)
  nll <- column("nll", NA_real_)
  c(list(k = k, nll = nll), criteria(nll, k, n), list(boundary = column("boundary", NA), fit = fits))
}

ranked <- function(class, columns, criterion) {
  rows <- order(columns[[criterion]], columns$k)
  new_table(c(class, "composite_ranking"), lapply(columns, `[`, rows), criterion = criterion)
}

#' @rdname select_composite
#' @export
compare_fits <- function(..., criterion = "BIC") {
  criterion <- check_criterion(criterion)
  fits <- list(...)
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) fits <- fits[[1]]
  if (length(fits) == 0) abort("`...` is empty. Pass the fits to compare.")
  labels <- vapply(fits, function(fit) model_label(as_fit(fit, "...")$model), "", USE.NAMES = FALSE)
  if (!is.null(names(fits))) labels <- ifelse(nzchar(names(fits)), names(fits), labels)
  differs <- !vapply(fits, function(fit) same_claims(fit$data, fits[[1]]$data), NA)
  if (any(differs)) {
    abort(
      "Fit ", which(differs)[1], " is of different data from fit 1: their losses, weights, ",
      "truncation or censoring differ. Likelihoods compare only on the same data."
    )
  }
  warn_unless_maximised(fits, "This comparison")
  ranked(NULL, c(list(model = labels), fit_columns(unname(fits), nobs(fits[[1]]))), criterion)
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

#' @export
print.composite_ranking <- function(x, n = 10, ...) {
  shown <- as.data.frame(x)[seq_len(min(n, nrow(x))), setdiff(names(x), c("fit", "reason")),
    drop = FALSE
  ]
  figures <- intersect(names(shown), c("nll", "AIC", "AICc", "BIC", "CAIC"))
  shown[figures] <- lapply(shown[figures], formatC, format = "f", digits = 2)
  print(shown, ...)
  if (nrow(x) > n) cat("... and ", nrow(x) - n, " more; print(x, n = Inf) shows all.\n", sep = "")
  failures <- sum(!is.na(x[["reason"]]))
  if (failures > 0) say(counted(failures, "model"), " could not be fitted; see the column `reason`.")
  invisible(x)
}
