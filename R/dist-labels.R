# What each class of distribution is called within a sentence.

dist_label <- function(dist) UseMethod("dist_label")

#' @export
dist_label.default <- function(dist) model_label(dist$model)

#' @export
dist_label.composite_conditional <- function(dist) dist_label(dist$source)

#' @export
dist_label.composite_average <- function(dist) "averaged severity"

#' @export
dist_label.composite_posterior <- function(dist) paste("posterior of", model_label(dist$model))

#' @export
dist_label.composite_forecast <- function(dist) {
  model <- dist$pooled[["model"]]
  paste0("forecast for ", dist$to, if (!is.null(model)) paste(" by a", model_label(model), "fit"))
}

#' @export
dist_label.composite_payments <- function(dist) {
  over <- dist_label(dist$ground)
  if (!is.null(dist$party)) return(paste(dist$party, "part of", over))
  kept <- if (any(dist$kept < 1)) paste0(span_words(100 * dist$kept, 7), "% of the ")
  paste0(kept, "payments of ", counted(length(dist$ramps$weight), "policy", "policies"), " on ", over)
}

#' @export
dist_label.composite_exposure_curve <- function(dist) {
  values <- if (is.null(dist$swiss_re)) dist$coefficients else c(c = dist$swiss_re)
  paste0("exposure curve (", values_in_words(values, 4), ")")
}

#' @export
dist_label.composite_blend <- function(dist) {
  labels <- names(dist$views)
  if (length(labels) > 3) labels <- counted(length(labels), if (isTRUE(dist$is_ranked)) "ranked model" else "view")
  paste("blend of", enumerate(labels))
}
