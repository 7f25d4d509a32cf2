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
#' Truncation and weights are respected. Censored and grouped losses are refused.
#'
#' @param fit A fit.
#' @param times The number of bootstrap replicates, at most one million. With 0, the first three
#'   p-values are `NA`.
#' @param breaks Increasing amounts that part the chi-square's cells. Each cell includes its upper
#'   end, and the outer cells reach to 0 and `Inf`.
#' @return A data frame with `test`, `statistic` and `p.value`. Its attribute `cells` has each
#'   cell's ends and its observed and expected counts, and `df` the degrees of freedom.
#' @inherit risk source
#' @examples
#' set.seed(1)
#' gof(fit_composite(rlnormpareto(300, 0.5, 1.5, 2)), times = 99)
#' @export
gof <- function(fit, times = 199, breaks = NULL) {
  if (is_censored(as_fit(fit)$data)) {
    abort(
      "gof() needs exact losses, and this fit has `censored` or grouped ones. ",
      "Check it with plot(), which uses the product-limit estimate."
    )
  }
  times <- check_count(times, "times", 0, 1e6)
  if (times > 0) refuse_recipe(fit, "gof() with `times` above 0")
  edges <- if (is.null(breaks)) even_cells(fit) else read_breaks(breaks)
  found <- succeed(rust_adequacy(engine_fit(fit), edges, host), fit$model)
  cells <- data.frame(lower = edges[-length(edges)], upper = edges[-1], found[-1])
  cells <- cells[cells$expected > 0 | cells$observed > 0, ]
  chi_square <- sum((cells$observed - cells$expected)^2 / cells$expected)
  df <- nrow(cells) - 1 - sum(is.na(fit$fixed))
  p_values <- c(NA, NA, NA, if (df > 0) stats::pchisq(chi_square, df, lower.tail = FALSE) else NA)
  if (times > 0) {
    replicates <- matrix(refit(fit, times, Inf, distances = TRUE)$values, nrow = 3)
    p_values[1:3] <- (1 + rowSums(replicates >= found$distances)) / (1 + ncol(replicates))
  }
  tests <- data.frame(
    test = c("KS", "CvM", "AD", "chi-square"), statistic = c(found$distances, chi_square),
    p.value = as.double(p_values)
  )
  structure(tests, cells = cells, df = df)
}

even_cells <- function(fit) {
  count <- max(min(ceiling(2 * nobs(fit)^0.4), floor(nobs(fit) / 5), 1000), 2)
  points <- lapply(truncation_points(fit$data), stats::median)
  unique(c(0, within_truncation(new_dist(fit$model, fit$coefficients), "q", seq_len(count - 1) / count, points), Inf))
}

read_breaks <- function(breaks) {
  breaks <- as.vector(check_within(breaks, "breaks", 0))
  if (!length(breaks) %in% 1:10000 || anyNA(breaks) || is.unsorted(breaks, strictly = TRUE)) {
    abort("`breaks` must be from 1 to 10,000 increasing amounts, with no NA and none repeated.")
  }
  unique(c(0, breaks, Inf))
}
