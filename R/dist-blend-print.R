# The printout of a blend, and what its prices rest on.

some_views <- function(labels) {
  enumerate(c(encodeString(utils::head(labels, 3), quote = "\""), if (length(labels) > 3) "others"))
}

views_without_frequency <- function(blend) {
  lacking <- names(blend$views)[is.na(blend$frequencies)]
  paste(some_views(lacking), if (length(lacking) == 1) "has" else "have", "none")
}

partial_frequency_note <- function(blend) {
  if (!anyNA(blend$frequencies) || all(is.na(blend$frequencies))) return(NULL)
  paste0(
    "Only some of the views have a frequency: ", views_without_frequency(blend), ". So the blend has none, and weighs ",
    "only the size of a loss. To blend yearly costs, give each view one, as payments() does with `expected`."
  )
}

# A view that has more than this share of its losses below where another's begin describes other losses.
most_share_below <- 0.01

unequal_starts_note <- function(blend) {
  views <- blend$views
  starts <- vapply(views, function(view) max(recorded_start(view), view$window[1]), 0)
  if (max(starts) == 0) return(NULL)
  below <- -expm1(vapply(views, log_survival, 0, max(starts) * (1 - known$rounding_noise)))
  if (max(below) <= most_share_below) return(NULL)
  start <- big_number(max(starts), 7)
  paste0(
    "The views describe different losses: ", some_views(names(which.max(starts))), " only those from ", start,
    " up, while ", some_views(names(which.max(below))), " has ", percent(max(below)), " of its own below that. ",
    if (is.null(blend[["frequency"]])) {
      "Their costs per loss cannot be compared. Pass"
    } else {
      "The yearly cost of a layer from there up is not affected. For a gross, a net or a cost per loss, pass"
    },
    " each through conditional() with `above` set to ", start, "."
  )
}

apart_note <- function(views) {
  ends <- vapply(views, evaluate_dist, c(0, 0), "q", list(p = c(0.01, 0.9999)))
  if (!isTRUE(min(ends[2, ]) < max(ends[1, ]))) return(NULL)
  paste0(
    "Almost every loss of ", some_views(names(which.min(ends[2, ]))), " is smaller than those of ",
    some_views(names(which.max(ends[1, ]))), ". Check that the views are in the same unit."
  )
}

ranking_caution <- paste(
  "The weights measure the fit to all losses, so they depend little on the tail. To price, use",
  "average_composite()."
)

# What holds for every price from a blend.
blend_price_notes <- function(blend) {
  if (isTRUE(blend$is_ranked)) return(c(claims_total_note(blend$data), ranking_caution, disagreement_note(blend)))
  own <- lapply(blend$views, function(view) setdiff(basis_notes(view), lifted_limits_note(blend$data)))
  whose <- function(note) some_views(names(own)[vapply(own, function(notes) note %in% notes, NA)])
  of_views <- vapply(unique(unlist(own)), function(note) paste0("In ", whose(note), ": ", note), "", USE.NAMES = FALSE)
  c(blend$notes, apart_note(blend$views), of_views)
}

#' @export
as.data.frame.composite_blend <- function(x, row.names = NULL, optional = FALSE, ...) {
  views <- as_dist(x, "x")$views
  each <- function(...) vapply(views, measure, 0, ..., USE.NAMES = FALSE)
  data.frame(
    view = names(views), weight = x$weights, frequency = x$frequencies, median = each("q", p = 0.5),
    mean = each("moment", order = 1), row.names = row.names
  )
}

#' @export
format.composite_blend <- function(x, ...) capitalised(dist_label(as_dist(x, "x")))

#' @export
print.composite_blend <- function(x, digits = max(3L, getOption("digits") - 3L), n = 10, ...) {
  say(format(x))
  cat("\n")
  views <- as.data.frame(x)
  rows <- if (nrow(views) > n) utils::head(order(-views$weight), n) else seq_len(nrow(views))
  shown <- views[rows, c("weight", if (!is.null(x[["frequency"]])) "frequency", "median", "mean")]
  shown <- as.matrix(shown, rownames.force = TRUE)
  rownames(shown) <- views$view[rows]
  print(noquote(replace(shown, TRUE, big_number(shown, digits)), right = TRUE))
  if (nrow(views) > n) say("... and ", nrow(views) - n, " more, with ", percent(sum(views$weight[-rows])), " in all.")
  cat("\n")
  if (!is.null(x[["frequency"]])) say("Expected losses a year: ", big_number(x$frequency, digits))
  print_risk(risk_figures(x), paste("Loss", if (is_truncated(x$data)) range_words(recorded_range(x$data))), digits)
  print_notes(basis_notes(x))
  invisible(x)
}

#' @export
summary.composite_blend <- function(object, ...) {
  check_no_dots(...)
  levels <- c(0.9, 0.99, 0.999)
  quantiles <- vapply(c(as_dist(object, "object")$views, list(object)), measure, levels, "q", p = levels)
  dimnames(quantiles) <- list(paste0(100 * levels, "%"), c(names(object$views), "The blend"))
  found <- list(blend = object, views = as.data.frame(object), quantiles = t(quantiles))
  structure(c(found, risk_figures(object)), class = "summary.composite_blend")
}

#' @export
print.summary.composite_blend <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print(x$blend, digits = digits, n = Inf)
  cat("\nQuantiles of each view\n")
  print(noquote(replace(x$quantiles, TRUE, big_number(x$quantiles, digits)), right = TRUE))
  invisible(x)
}
