#' Goodness of fit
#'
#' The Kolmogorov-Smirnov, Cramér-von Mises, Anderson-Darling and chi-square tests of a fit.
#'
#' Each loss becomes \eqn{u = F(x)} within its own truncation points. With \eqn{G} the weighted
#' empirical distribution of those values, the first three statistics are
#' \deqn{\sup |G(u) - u|, \qquad n \int (G(u) - u)^2 du, \qquad
#'   n \int \frac{(G(u) - u)^2}{u(1 - u)} du.}{sup |G(u) - u|, n integral (G(u) - u)^2 du, and
#'   n integral (G(u) - u)^2 / (u (1 - u)) du.}
#' The last is computed from log probabilities, and a loss exactly on its truncation point stands at
#' the middle of its step, so it is never infinite. As the parameters were estimated, the p-values
#' come from a parametric bootstrap that refits each sample. They are \eqn{(1 + b)/(1 + B)} when
#' \eqn{b} of \eqn{B} replicates reach the statistic. Heavy rounding of the losses makes them small.
#'
#' The chi-square has one degree of freedom for each cell, less one and less the number of estimated
#' parameters. Its p-value is `NA` if that leaves none. By default there are about
#' \eqn{2 n^{2/5}}{2 n^0.4} cells of equal probability, each expecting at least 5 losses.
#'
#' @section Censored and grouped losses:
#' Such a loss is spread evenly over its range of \eqn{u}, and is shared among the chi-square's cells
#' as the fit expects. So the statistics see only what the data show: nothing within a band, or beyond a
#' common limit. The default cells end at the ends of bands, and are joined until each expects 5 losses.
#'
#' Simulated losses are censored and grouped as the data are. Where policy limits differ, they are drawn
#' from their product-limit estimate. That takes a limit to be independent of the loss, given the deductible.
#'
#' The chi-square's p-value also comes from the bootstrap if a loss had to be shared among cells, or if
#' the fit is robust. With `times = 0` it comes from the chi-square distribution, and sharing then makes it too large.
#'
#' @param fit A fit.
#' @param times The number of bootstrap replicates, at most one million. With 0, the first three
#'   p-values are `NA`.
#' @param breaks Increasing amounts that separate the chi-square's cells. Each cell includes its upper
#'   end, and the outer cells reach to 0 and `Inf`.
#' @return A data frame with `test`, `statistic` and `p.value`. Its attribute `cells` has each
#'   cell's ends and its observed and expected counts, and `df` the degrees of freedom.
#' @inherit risk source
#' @examples
#' set.seed(1)
#' gof(fit_composite(rlnormpareto(300, 0.5, 1.5, 2)), times = 99)
#' @export
gof <- function(fit, times = 199, breaks = NULL) {
  as_fit(fit)
  times <- check_count(times, "times", 0, 1e6)
  if (times > 0) refuse_recipe(fit, "gof() with `times` above 0")
  edges <- if (is.null(breaks)) default_edges(fit) else read_breaks(breaks)
  found <- adequacy(fit, edges)
  cells <- data.frame(lower = edges[-length(edges)], upper = edges[-1], found[c("observed", "expected")])
  cells <- cells[cells$expected > 0 | cells$observed > 0, ]
  df <- nrow(cells) - 1 - sum(is.na(fit$fixed))
  p_values <- c(NA, NA, NA, if (df > 0) stats::pchisq(found$statistics[4], df, lower.tail = FALSE) else NA)
  if (times > 0) {
    replicates <- matrix(refit(fit, times, simulates = TRUE, edges)$values, nrow = 4)
    reached <- rowSums(replicates >= found$statistics - tied_statistics)
    lacks_law <- found$is_shared || (has_intervals(fit$data) && fit$method != "mle")
    simulated <- c(TRUE, TRUE, TRUE, lacks_law && df > 0)
    p_values[simulated] <- ((1 + reached) / (1 + ncol(replicates)))[simulated]
  }
  tests <- data.frame(
    test = c("KS", "CvM", "AD", "chi-square"), statistic = found$statistics, p.value = as.double(p_values)
  )
  structure(tests, cells = cells, df = df)
}

# Grouped samples can give the same statistic, but for the tolerance of the search.
tied_statistics <- 1e-6
fewest_expected <- 5
# Up to this many bands, each is a cell, as in the textbook test.
most_bands <- 100

adequacy <- function(fit, edges) succeed(rust_adequacy(engine_fit(fit), edges, host), fit$model)

default_edges <- function(fit) {
  count <- max(min(ceiling(2 * nobs(fit)^0.4), floor(nobs(fit) / fewest_expected), 1000), 2)
  points <- lapply(truncation_points(fit$data), weighted_median, fit$data$weights)
  even <- within_truncation(new_dist(fit$model, fit$coefficients), "q", seq_len(count - 1) / count, points)
  if (!has_intervals(fit$data)) return(unique(c(0, even, Inf)))
  edges <- visible_edges(even, fit$data)
  without_small_cells(edges, adequacy(fit, edges)$expected)
}

# Within an interval the data show nothing but for exact losses, so an edge with none around it moves down to an end.
visible_edges <- function(edges, claims) {
  is_interval <- claims$left < claims$right & is_counted(claims)
  left <- claims$left[is_interval]
  right <- claims$right[is_interval]
  ends <- sort(unique(c(0, left, right, Inf)))
  is_blind <- tabulate(findInterval(exact_losses(claims), ends, left.open = TRUE), length(ends)) == 0
  if (all(is_blind) && length(ends) <= min(most_bands + 1, claim_count(claims) / 2)) return(ends)
  stretch <- findInterval(edges, ends)
  is_within <- weight_beyond(right, NULL, edges) > weight_beyond(left, NULL, edges, closed = TRUE)
  unique(c(0, ifelse(is_within & is_blind[stretch], ends[stretch], edges), Inf))
}

without_small_cells <- function(edges, expected) {
  beyond <- rev(cumsum(rev(expected)))
  enough <- fewest_expected * (1 - 1e-6)
  kept <- 1
  for (i in which(beyond >= enough)) if (beyond[kept[length(kept)]] - beyond[i] >= enough) kept <- c(kept, i)
  c(edges[kept], Inf)
}

read_breaks <- function(breaks) {
  breaks <- as.vector(check_within(breaks, "breaks", 0))
  if (!length(breaks) %in% 1:10000 || anyNA(breaks) || is.unsorted(breaks, strictly = TRUE)) {
    abort("`breaks` must be from 1 to 10,000 increasing amounts, with no NA and none repeated.")
  }
  unique(c(0, breaks, Inf))
}
