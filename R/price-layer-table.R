#' Prices beside the experience
#'
#' The expected cost of each layer, with an interval, beside what the claims themselves cost. All
#' are per loss in [`conditional(dist)`][conditional]: for a fit, per loss that would have been
#' recorded under the lowest deductible.
#'
#' For [average_composite()] the interval comes from 2,000 fixed draws, of a Bayesian bootstrap of
#' the body and of each tail's posterior. For a fit it comes from the delta method, and assumes that
#' the model is right. Where the experience lies far outside it, doubt the model.
#'
#' @param dist A distribution, a fit, or a result of [average_composite()].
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
  new_table("layer_table", columns, level = level, window = dist$window, notes = price_notes(dist$source))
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
  ends <- evaluate_dist(dist, "q", list(p = c(0.5, 0.9999)))
  largest <- if (!is.null(claims$left)) max(known_amounts(claims))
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
  edges <- unique(pmin(pmax(edges, dist$window[1]), dist$window[2]))
  list(attachment = edges[-length(edges)], limit = signif(diff(edges), 12))
}

# The interval for each layer's `cost` under a conditional distribution, or with `weights` for their weighted sum.
cost_ends <- function(dist, layers, cost, level, weights = NULL) {
  source <- dist$source
  combined <- function(amounts) if (is.null(weights)) amounts else sum(weights * amounts)
  if (is_average(source)) {
    ends <- succeed(rust_average_ends(source, dist$window, layers$attachment, layers$limit, weights, level, host))
  } else if (is_fit(source)) {
    ends <- delta_ends(cost, combined(layers$limit), level, relative_error(dist, cost, function(moved) {
      combined(evaluate_dist(moved, "layer_cost", layers))
    }))
  } else {
    return(list(lower = cost * NA, upper = cost * NA))
  }
  list(lower = pmin(ends$lower, cost), upper = pmax(ends$upper, cost))
}

# The delta method's standard error of the log of a statistic, from the model and from any atoms.
relative_error <- function(dist, estimate, statistic) {
  fit <- unconditioned(dist)
  found <- succeed(rust_deviations(engine_fit(fit), host), fit$model)
  log_at <- function(...) log(statistic(with_estimates(dist, ...)))
  side <- function(values, i) log_at(matrix(values, length(fit$fixed))[, i])
  changes <- lapply(seq_along(found$scale), function(i) found$scale[i] * (side(found$up, i) - side(found$down, i)))
  # The atoms and the other losses are counts, each with a Poisson error.
  shares <- c(fit$atoms$probability, 1 - sum(fit$atoms$probability))
  counts <- c(fit$atoms$losses, nobs(fit) - sum(fit$atoms$losses))
  nudged <- function(i, step = 1e-4) {
    moved <- replace(shares, i, shares[i] * (1 + step))
    (log_at(probabilities = utils::head(moved / sum(moved), -1)) - log(estimate)) / (step * sqrt(counts[i]))
  }
  if (length(shares) > 1) changes <- c(changes, lapply(seq_along(shares), nudged))
  sqrt(Reduce(`+`, lapply(changes, `^`, 2), 0 * estimate))
}

# On the logit of the share of the limit. An unlimited cost has a pole where the tail loses its mean,
# so there it is the reciprocal that is nearly normal.
delta_ends <- function(cost, limit, level, error) {
  reach <- stats::qnorm((1 + level) / 2) * error
  share <- pmin(cost / limit, 1 - 1e-12)
  end <- function(sign) {
    found <- ifelse(
      limit == Inf, cost / pmax(1 - sign * reach, 0),
      limit * stats::plogis(stats::qlogis(share) + sign * reach / (1 - share))
    )
    # A cost of zero or infinity has no error to go by, and one that underflows nearby has no bound.
    found[is.na(found)] <- (if (sign < 0) 0 * limit else limit)[is.na(found)]
    ifelse(cost == 0 & sign > 0, 0, replace(found, is.na(found), 0))
  }
  list(lower = end(-1), upper = end(1))
}

experience_of <- function(dist, layers) {
  claims <- dist$source$data
  if (is.null(claims$left)) return(list(experience = layers$limit * NA, losses = layers$limit * NA))
  recorded <- recorded_range(claims)
  found <- succeed(rust_experience(claims, dist$window, layers$attachment, layers$limit))
  is_unseen <- dist$window[2] > recorded[2] || (dist$window[1] < recorded[1] && !is_average(dist$source))
  counts <- count_beyond(claims, c(pmax(layers$attachment, dist$window[1] * (1 - 1e-15)), dist$window[2]))
  list(
    experience = replace(found, is.nan(found) | is_unseen, NA),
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
      "Cost per loss ", range_words(attr(x, "window")),
      if (has_ends) paste0(", with ", 100 * attr(x, "level"), "% intervals")
    )
  }
  print(shown, row.names = FALSE, ...)
  print_notes(attr(x, "notes"))
  invisible(x)
}
