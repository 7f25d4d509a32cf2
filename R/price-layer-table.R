#' Prices beside the experience
#'
#' The expected cost of each layer, with an interval, beside what the claims themselves cost. All
#' are per loss in [`conditional(dist)`][conditional]: for a fit, per loss that would have been
#' recorded under the lowest deductible.
#'
#' The interval is the spread of the cost over the [scenarios][uncertainty] of parameter uncertainty.
#' For a fit it assumes that the model is right. A note names each layer whose experience, from five
#' or more losses, lies outside its interval. A layer that attaches below the lowest recorded amount
#' warns, as it would also pay for losses that were never recorded.
#'
#' @param dist A distribution, a fit, or a result of [average_composite()] or [forecast_composite()].
#' @param attachment,limit The layers: `limit` in excess of `attachment`. Without them, round layers
#'   are picked across the data and just beyond.
#' @param level The level of the interval.
#' @param x A result of `layer_table()`.
#' @param ... Graphical parameters, such as `main`.
#' @return A data frame with `attachment`, `limit`, `cost`, the interval's `lower` and `upper` end,
#'   `experience` and `losses`. Without data the last four are `NA`.
#'
#'   `experience` is the data's own cost, by the product-limit estimate, with grouped losses spread
#'   evenly. It is `NA` where the data cannot tell, as beyond the highest policy limit. `losses` is
#'   the number known to reach the layer.
#' @examples
#' set.seed(1)
#' severity <- average_composite(rlnormpareto(2000, sigma = 0.8, alpha = 1.4, theta = 6000))
#' prices <- layer_table(severity)
#' prices
#' plot(prices)
#' @order 1
#' @name layer_table
#' @export
layer_table <- function(dist, attachment, limit, level = 0.95) {
  dist <- ground_up(conditional(dist))
  level <- check_level(level)
  if (missing(attachment) != missing(limit)) {
    abort("Give both `attachment` and `limit`, or neither for round layers. For no limit, use limit = Inf.")
  }
  layers <- if (missing(limit)) round_layers(dist) else read_layers(attachment, limit)
  cost <- evaluate_dist(dist, "layer_cost", layers)
  columns <- c(layers, list(cost = cost), cost_ends(dist, layers, cost, level), experience_of(dist, layers))
  notes <- c(
    warn_of_unrecorded(dist, layers$attachment), experience_note(columns, is_forecast(dist$source)),
    open_interval_note(cost, columns$upper), basis_notes(dist)
  )
  new_table("layer_table", columns, level = level, window = dist$window, notes = notes, per = loss_noun(dist))
}

most_layers <- 10000

read_layers <- function(attachment, limit) {
  layers <- list(attachment = check_within(attachment, "attachment", 0), limit = check_within(limit, "limit", 0))
  count <- if (all(lengths(layers) > 0)) max(lengths(check_recycling(layers))) else 0
  if (count > most_layers) {
    abort("`attachment` and `limit` give more than the limit of 10,000 layers. Use layer_cost() for so many.")
  }
  for (name in names(layers)) refuse_rows(is.na(layers[[name]]), name, "missing value", "Fill them in.")
  lapply(layers, function(amounts) rep_len(as.vector(amounts), count))
}

# From about the median to beyond the largest loss, in at most eight steps.
round_layers <- function(dist) {
  claims <- dist$source$data
  ends <- positive_quantile(dist, c(0.5, 0.9999))
  largest <- if (!is.null(claims$left)) largest_known(claims)
  if (isTRUE(largest > ends[1])) ends[2] <- largest
  ends <- pmin(pmax(c(ends[1], min(ends[2], dist$window[2])), 1e-290), 1e290)
  if (ends[2] < 5 * ends[1]) {
    edges <- pretty(c(ends[1], ends[2] + 0.25 * max(diff(ends), 1e-6 * ends[2])))
  } else {
    decades <- seq(floor(log10(ends[1])), ceiling(log10(ends[2])) + 1)
    for (steps in list(c(1, 2, 5), c(1, 3), 1)) {
      edges <- signif(as.vector(outer(steps, 10^decades)), 1)
      edges <- edges[seq(max(findInterval(ends[1], edges), 1), min(findInterval(ends[2], edges) + 2, length(edges)))]
      if (length(edges) <= 9) break
    }
  }
  # An indexed threshold is no round amount.
  if (is_forecast(dist$source) && edges[1] < dist$window[1]) edges <- edges[edges >= dist$window[1]]
  # Some views of a blend may have losses below those that others record.
  if (is_blend(dist$source) && sum(edges >= recorded_start(dist)) > 1) edges <- edges[edges >= recorded_start(dist)]
  edges <- unique(pmin(pmax(edges, dist$window[1]), dist$window[2]))
  list(attachment = edges[-length(edges)], limit = signif(diff(edges), 12))
}

cost_ends <- function(dist, layers, cost, level) {
  uncertainty <- engine_uncertainty(dist)
  if (is.null(uncertainty)) return(list(lower = cost * NA, upper = cost * NA))
  ends <- succeed(rust_layer_ends(uncertainty, layers$attachment, layers$limit, level, host))
  list(lower = pmin(ends$lower, cost), upper = pmax(ends$upper, cost))
}

# Whether the distribution has losses in the window that its data could not have recorded.
is_unrecorded <- function(source, window) {
  recorded <- recorded_range(source$data)
  least <- if (is.null(source$model)) recorded[1] else max(window[1], model_support(source$model)[1])
  least < recorded[1] || window[2] > recorded[2]
}

experience_of <- function(dist, layers) {
  claims <- dist$source$data
  if (is.null(claims$left)) return(list(experience = layers$limit * NA, losses = layers$limit * NA))
  found <- succeed(rust_experience(claims, dist$window, layers$attachment, layers$limit))
  counts <- count_beyond(claims, c(pmax(layers$attachment, dist$window[1] * (1 - 1e-15)), dist$window[2]))
  list(
    experience = replace(found, is.nan(found) | is_unrecorded(dist$source, dist$window), NA),
    losses = pmax(utils::head(counts, -1) - counts[length(counts)], 0)
  )
}

#' @export
print.layer_table <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  shown <- as.data.frame(x)
  for (name in names(shown)[vapply(shown, is.numeric, NA)]) {
    shown[[name]] <- big_number(shown[[name]], if (name %in% c("attachment", "limit", "losses")) 10 else digits)
  }
  if (!is.null(attr(x, "window"))) {
    has_ends <- !all(is.na(x[["lower"]]))
    say(
      "Cost per ", c(attr(x, "per"), "loss")[1], " ", range_words(attr(x, "window")),
      if (has_ends) paste0(", with ", 100 * attr(x, "level"), "% intervals")
    )
  }
  print(shown, row.names = FALSE, ...)
  print_notes(attr(x, "notes"))
  invisible(x)
}
