# What a fitted mixture says of its parts.

mixture_notes <- function(fit) c(spike_note(fit), spare_part_note(fit))

# A smaller tie hardly bends the fit that is returned.
least_spike_share <- 0.01

spike_note <- function(fit) {
  ties <- loose_ties(fit)
  if (!any(ties$losses >= least_spike_share * nobs(fit))) return(NULL)
  paste0(
    "The likelihood has no bound where a part collapses onto the ", tie_words(fit, ties, which.max(ties$losses)),
    ", and this fit is the best without such a spike. ", atoms_advice(fit)
  )
}

# The mixture is refitted without each part in turn.
spare_part_note <- function(fit) {
  parts <- fit$model$parts
  if (any(!is.na(fit$fixed))) return(NULL)
  spare <- which(!duplicated(parts, fromLast = TRUE))
  models <- lapply(spare, function(i) with_support(new_mixture(parts[-i]), fit$data))
  smaller <- fit_many(models, fit$data, 0, lapply(models, read_fixed, fixed = NULL))
  gains <- vapply(smaller, function(other) if (is_failure(other)) NA else BIC(fit) - BIC(other), 0)
  if (!any(gains > 0, na.rm = TRUE)) return(NULL)
  best <- which.max(gains)
  is_twin <- sum(vapply(parts, identical, NA, parts[[spare[best]]])) > 1
  paste0(
    "The data do not need ", if (is_twin) "one of the " else "the ", model_label(parts[[spare[best]]]),
    if (is_twin) " parts" else " part", ": without it the BIC is ", formatC(gains[best], format = "f", digits = 1),
    " lower. Fit ", model_label(models[[best]]), " instead."
  )
}
