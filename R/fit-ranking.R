# The table that ranks fits.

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
  columns <- lapply(columns, `[`, rows)
  has_tail <- function(fit) length(thresholds(fit)) > 0 && !is_mixture(fit$model)
  theta <- vapply(columns$fit, function(fit) if (has_tail(fit)) max(thresholds(fit)) else NA_real_, 0)
  fitted <- Find(Negate(is.null), columns$fit)
  # With rating factors each row has its own threshold and distribution.
  has_rows <- vapply(columns$fit, is_regression, NA)
  theta[has_rows] <- NA
  in_tail <- if (is.null(fitted)) theta else count_beyond(fitted$data, theta)
  in_tail[has_rows] <- vapply(columns$fit[has_rows], count_in_row_tails, 0)
  columns <- c(columns, list(
    delta = columns[[criterion]] - columns[[criterion]][1], theta = theta,
    in_tail = in_tail, same_as = same_rows(columns$fit, replace(columns$nll, has_rows, NA))
  ))
  odds <- replace(exp(-columns$delta / 2), !is.na(columns$same_as) | is.na(columns$nll), 0)
  columns$weight <- if (isTRUE(sum(odds) > 0)) odds / sum(odds) else rep(NA_real_, length(odds))
  columns$vuong <- vuong_scores(columns$fit, columns$nll)
  new_table(c(class, "composite_ranking"), columns, criterion = criterion)
}

# Two fits are one distribution if their likelihoods agree to this, and their log survival to this share.
sameness <- 0.02

# For each fit, the first earlier one that is the same distribution, across the data and well beyond.
same_rows <- function(fits, nll) {
  found <- rep(NA_integer_, length(fits))
  if (all(is.na(nll))) return(found)
  claims <- fits[[which.min(nll)]]$data
  amounts <- unique(known_amounts(claims))
  grid <- c(quantile(amounts, c(0.02, 1:9 / 10, 0.99), names = FALSE), max(amounts) * c(1, 3))
  curves <- vector("list", length(fits))
  curve <- function(i) {
    if (is.null(curves[[i]])) {
      curves[[i]] <<- pmax(log_survival(new_conditional(fits[[i]], recorded_range(claims)), grid), -50)
    }
    curves[[i]]
  }
  for (i in which(!is.na(nll))) {
    is_same <- function(j) isTRUE(all(abs(curve(i) - curve(j)) < sameness * (0.2 - curve(j))))
    earlier <- which(seq_along(fits) < i & is.na(found) & abs(nll - nll[i]) < sameness)
    found[i] <- c(Find(is_same, earlier), NA)[1]
  }
  found
}

ranking_labels <- function(x) {
  if (!is.null(x[["model"]])) x$model else ifelse(is.na(x$tail), x$head, paste(x$head, x$tail, sep = "-"))
}

#' @export
print.composite_ranking <- function(x, n = 10, ...) {
  criterion <- attr(x, "criterion")
  is_whole <- !is.null(criterion) && "same_as" %in% names(x)
  is_short <- is_whole && n < Inf
  is_folded <- if (is_short) x$same_as %in% rownames(x) else logical(nrow(x))
  other_criteria <- setdiff(c("AIC", "AICc", "BIC", "CAIC"), criterion)
  hidden <- c("fit", "reason", if (is_short) c("same_as", other_criteria, if (!is.null(x[["head"]])) c("nll", "vuong")))
  shown <- as.data.frame(x)[utils::head(which(!is_folded), n), setdiff(names(x), hidden), drop = FALSE]
  figures <- intersect(names(shown), c("nll", "AIC", "AICc", "BIC", "CAIC", "delta", "weight", "vuong"))
  shown[figures] <- lapply(shown[figures], formatC, format = "f", digits = 2)
  if (!is.null(shown[["theta"]])) shown$theta <- big_number(shown$theta)
  if (any(is_folded)) shown$same <- vapply(rownames(shown), function(row) sum(x$same_as %in% row), 0L)
  print(shown, ...)
  failures <- sum(!is.na(x[["reason"]]))
  notes <- c(
    hidden_rows_note(max(sum(!is_folded) - n, 0), sum(is_folded)),
    if (failures > 0) paste(counted(failures, "model"), "could not be fitted; see the column `reason`."),
    if (is_whole) c(claims_total_note(Find(Negate(is.null), x[["fit"]])$data), plain_note(x, criterion)),
    if (is_whole) "This ranks the fit to all losses, not prices; for those use average_composite()."
  )
  if (length(notes) > 0) say(paste(notes, collapse = " "))
  invisible(x)
}

hidden_rows_note <- function(further, folded) {
  verb <- if (folded == 1) " is" else " are"
  c(
    if (further > 0) paste0("... and ", further, " more."),
    if (folded > 0) paste0("`same` counts further rows that are the same distribution; ", folded, verb, " folded."),
    if (further + folded > 0) "print(x, n = Inf) shows all."
  )
}

# A difference in a criterion that is no evidence for either model.
negligible_difference <- 2

# Says so if one family alone does as well as the winner. Those that were not ranked are fitted now.
plain_note <- function(x, criterion) {
  best <- if (!all(is.na(x[[criterion]]))) x$fit[[which.min(x[[criterion]])]]
  if (is.null(best) || length(best$model$families) == 1 || best$method != "mle") return(NULL)
  singles <- Filter(function(fit) length(fit$model$families) == 1, x$fit)
  if (length(singles) == 0 && !is.null(x[["head"]])) {
    alone <- setdiff(known$families, c(known$first_only, known$last_only))
    models <- lapply(intersect(alone, c(x$head, x$tail)), composite)
    singles <- Filter(Negate(is_failure), fit_many(models, best$data, 0, lapply(models, read_fixed, fixed = NULL)))
  }
  gaps <- fit_columns(singles, nobs(best))[[criterion]] - min(x[[criterion]], na.rm = TRUE)
  if (!any(gaps < negligible_difference)) return(NULL)
  gap <- min(gaps)
  paste0(
    "The single family ", model_label(singles[[which.min(gaps)]]$model), " does as well as the winner: its ", criterion,
    " is ", formatC(abs(gap), format = "f", digits = 2), if (gap < 0) " lower." else " higher."
  )
}
