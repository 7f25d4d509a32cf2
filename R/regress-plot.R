#' Plot a fit with rating factors
#'
#' | `which` | Panels |
#' |---|---|
#' | `"density"`, `"survival"`, `"qq"` | The losses, rescaled to the average row, against the model there |
#' | `"relativities"` | \eqn{\exp(\beta)}{exp(beta)} with intervals; a curve for a term such as a spline |
#' | `"residuals"` | The quantile residuals against each variable of the terms |
#'
#' A loss is rescaled to the average row by its scale or, where shapes vary, by matching probabilities. Its truncation
#' points move with it, and the panels are then those of [a fit without columns][plot.composite_fit].
#' They start where a twentieth of the deductibles have been passed, as the estimate is unsteady below that.
#'
#' Residuals should be standard normal wherever a term lies. The panels show their means with intervals, by level or
#' in about ten groups; a mean away from zero shows what the formula has missed. A censored or grouped loss is drawn at
#' the mean of the residuals that it could have. Up to nine panels share a page.
#'
#' @param x A fit from [regress_composite()].
#' @param which Names or positions of panels.
#' @param level The level of the intervals for relativities and mean residuals.
#' @param ask Whether to wait between pages.
#' @inheritParams plot.composite_fit
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' claims <- data.frame(
#'   age = runif(1000, 20, 70), line = sample(c("home", "shop", "farm"), 1000, TRUE)
#' )
#' claims$loss <- rlnormpareto(1000, 0.8, 1.6, 5000) * exp(((claims$age - 40) / 30)^2)
#' plot(regress_composite(loss ~ age + line, claims))
#' plot(regress_composite(loss ~ poly(age, 2) + line, claims), "relativities")
#' @export
plot.composite_regression <- function(x, which = c("density", "survival", "relativities", "residuals"), level = 0.95,
                                      ask = grDevices::dev.interactive(TRUE), ...) {
  which <- pick_panels(which, c("density", "survival", "qq", "relativities", "residuals"))
  level <- check_level(level)
  rows <- row_distributions(check_format(x, "x"), design_of(x))
  given <- list(...)
  drawers <- list(density = density_panel, survival = survival_panel, qq = qq_panel)
  view <- if (any(which %in% names(drawers))) empirical_view(rescaled_losses(x, rows))
  panels_for <- function(name) {
    titled <- list(xlab = "Loss at the average row")[name != "qq"]
    switch(name,
      relativities = relativity_panels(x, level, given),
      residuals = residual_panels(x, rows, level, given),
      list(function() drawers[[name]](view, utils::modifyList(titled, given)))
    )
  }
  panels <- do.call(c, lapply(which, panels_for))
  if (length(panels) == 0) abort("`x` has no columns with relativities to plot. Choose other panels in `which`.")
  pages <- ceiling(length(panels) / most_panels)
  if (check_flag(ask, "ask") && pages > 1) {
    before <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(before))
  }
  for (page in split(panels, ceiling(seq_along(panels) * pages / length(panels)))) with_panels(page)
  invisible(x)
}

most_panels <- 9
# More labels than this in one panel would overlap.
most_labels <- 20

# The distribution of the average row, holding the claims as they would be there.
rescaled_losses <- function(fit, rows) {
  dist <- average_dist(fit)
  if (is.null(dist)) abort("The average row of `x` has no distribution. Plot its \"residuals\" or \"relativities\".")
  ratio <- row_distributions(fit, average_row(fit))$scale / rows$scale
  matched <- function(amounts) {
    tail <- function(lower) evaluate_rows(rows, "p", list(q = amounts / rows$scale), lower, TRUE)
    inverse <- function(lower) evaluate_dist(dist, "q", list(p = tail(lower)), lower, TRUE)
    ifelse(tail(TRUE) < log(0.5), inverse(TRUE), inverse(FALSE))
  }
  scaled <- function(amounts) amounts * ratio
  dist$data <- above_common_floor(converted_claims(fit$data, if (length(fit$predictors) > 1) matched else scaled))
  dist
}

# Rescaling scatters the deductibles. Among the lowest so few losses are at risk that one of them could sink the
# whole product-limit estimate, so it starts where this share of the rows, and at least this many, have entered.
entered <- list(share = 0.05, rows = 20)

above_common_floor <- function(claims) {
  if (length(claims$below) < 4 * entered$rows) return(claims)
  entries <- sort(claims$below[is_counted(claims)])
  floor <- entries[min(max(entered$share * length(entries), entered$rows), length(entries))]
  claims$below <- pmax(claims$below, floor)
  claims <- claim_rows(claims, claims$left >= floor | (if (is_grouped(claims)) claims$right > floor else FALSE))
  claims$left <- pmax(claims$left, floor)
  claims
}

# Quantile residuals, and for a censored or grouped loss the mean of a normal between those of its ends.
expected_residuals <- function(rows, claims) {
  score <- function(amounts) {
    lower <- within_row_truncation(rows, "p", amounts, claims, TRUE, TRUE)
    upper <- within_row_truncation(rows, "p", amounts, claims, FALSE, TRUE)
    sign(upper - lower) * stats::qnorm(pmin(lower, upper), log.p = TRUE)
  }
  log_tail <- function(lower) within_row_truncation(rows, "p", claims$left, claims, lower, TRUE)
  exact <- as.vector(residuals_from(claims[names(claims) != "right"], "quantile", log_tail))
  if (!is_censored(claims)) return(exact)
  from <- score(claims$left)
  to <- score(claims$right)
  side <- ifelse(from > -to, 1, -1)
  near <- ifelse(side > 0, from, -to)
  far <- ifelse(side > 0, to, -from)
  log_gap <- function(f) f(near) + log(abs(expm1(f(far) - f(near))))
  mean <- exp(log_gap(function(z) stats::dnorm(z, log = TRUE)) - log_gap(function(z) stats::pnorm(-z, log.p = TRUE)))
  ifelse(is.finite(mean) & to - from > 1e-6, side * mean, exact)
}

# The values against which residuals are drawn, under their labels.
term_variables <- function(fit) {
  factors <- attr(attr(fit$frame, "terms"), "factors")
  used <- if (length(factors) > 0) names(fit$frame)[which(rowSums(factors) > 0)]
  inputs <- curve_variables(fit$frame, fit$variables)
  one <- function(name) {
    values <- fit$frame[[name]]
    if (is.matrix(values) && !is.null(fit$inputs[[name]])) return(stats::setNames(fit$inputs[name], inputs[[name]]))
    if (!is.matrix(values)) return(stats::setNames(list(values), name))
    stats::setNames(
      lapply(seq_len(ncol(values)), function(j) values[, j]), paste0(name, "[, ", seq_len(ncol(values)), "]")
    )
  }
  found <- do.call(c, lapply(used, one))
  found[!duplicated(names(found))]
}

residual_panels <- function(fit, rows, level, given) {
  residuals <- expected_residuals(rows, fit$data)
  weights <- claim_weights(fit$data)
  kept <- weights > 0 & is.finite(residuals)
  variables <- term_variables(fit)
  if (is.null(variables)) variables <- list(Row = seq_along(rows$scale))
  panel <- function(values, name) {
    function() residual_panel(values[kept], residuals[kept], weights[kept], name, level, given)
  }
  unname(Map(panel, variables, names(variables)))
}

residual_panel <- function(values, residuals, weights, name, level, given) {
  if (is.character(values) || length(unique(values)) <= 2) values <- as.factor(values)
  is_level <- is.factor(values)
  at <- as.double(values)
  groups <- if (is_level || length(unique(at)) <= 25) at else findInterval(at, quantile(at, 1:9 / 10, names = FALSE))
  sums <- rowsum(weights * cbind(1, at, residuals), groups)
  means <- sums[, 2:3, drop = FALSE] / sums[, 1]
  reach <- stats::qnorm((1 + level) / 2) / sqrt(sums[, 1])
  open_panel(
    if (is_level) range(at) + c(-0.5, 0.5) else at, c(-2, 2, residuals), given,
    main = "Residuals", xlab = name, ylab = "Quantile residual", sides = 2
  )
  variable_axis(values)
  # The golden ratio spreads a level's points evenly, and leaves the random stream alone.
  if (is_level) at <- at + 0.6 * ((seq_along(at) * 0.6180339887) %% 1 - 0.5)
  data_points(at, residuals, col = "grey75")
  graphics::abline(h = 0, col = hues[["data"]], lty = 3)
  graphics::segments(means[, 1], means[, 2] - reach, y1 = means[, 2] + reach, col = hues[["model"]], lwd = 2)
  graphics::points(means, pch = 19, cex = 0.8, col = hues[["model"]])
}

# Levels and dates by name, and years with no comma.
variable_axis <- function(values) {
  ticks <- if (is.factor(values)) {
    structure(seq_along(levels(values)), labels = levels(values))
  } else if (has_class(values, c("Date", "POSIXt"))) {
    pretty(values)
  } else {
    structure(graphics::axTicks(1), labels = format(graphics::axTicks(1), trim = TRUE))
  }
  graphics::axis(1, as.double(ticks), attr(ticks, "labels"), col = NA, col.ticks = "grey50", cex.axis = 0.85)
}

relativity_panels <- function(fit, level, given) {
  scale <- fit$predictors[[1]]
  factors <- attr(scale$terms, "factors")
  column_of <- function(term) if (sum(factors[, term] > 0) == 1) names(fit$frame)[which(factors[, term] > 0)] else ""
  columns <- vapply(seq_along(attr(scale$terms, "term.labels")), column_of, "")
  curved <- which(vapply(columns, function(name) is.matrix(fit$frame[[name]]) && !is.null(fit$inputs[[name]]), NA))
  places <- coefficient_places(fit)[[1]]
  listed <- setdiff(which(is_log_factor(fit) & is_estimable(fit)), places[scale$assign %in% curved])
  ends <- exp(cbind(coef(fit), confint(fit, level = level)))
  list_panel <- function(own) function() relativity_list(ends[own, , drop = FALSE], level, given)
  curve_panel <- function(term) {
    function() relativity_curve(fit, columns[term], places[scale$assign == term], level, given)
  }
  unname(c(lapply(split(listed, ceiling(seq_along(listed) / most_labels)), list_panel), lapply(curved, curve_panel)))
}

relativity_list <- function(ends, level, given) {
  labels <- abbreviate(rownames(ends), 22, named = FALSE)
  places <- rev(seq_along(labels))
  # The labels may take up to half of the panel.
  width <- max(graphics::strwidth(labels, "inches"))
  size <- min(
    0.85, 0.45 * graphics::par("fin")[1] / width, graphics::par("pin")[2] / length(labels) / graphics::par("csi")
  )
  before <- graphics::par(mar = replace(graphics::par("mar"), 2, size * width / graphics::par("csi") + 1.5))
  on.exit(graphics::par(before))
  open_panel(
    c(1, ends), c(0.5, length(labels) + 0.5), given,
    log = "x", main = "Relativities", xlab = paste0("Factor, with ", 100 * level, "% interval"), sides = 1
  )
  graphics::axis(2, places, labels, tick = FALSE, cex.axis = size, gap.axis = 0)
  graphics::abline(v = 1, col = hues[["data"]], lty = 3)
  graphics::segments(ends[, 2], places, ends[, 3], col = hues[["model"]], lwd = 2)
  graphics::points(ends[, 1], places, pch = ifelse(is.na(ends[, 2]), 21, 19), col = hues[["model"]], bg = "white")
}

# The factor that one term gives, against that at the median of its variable.
relativity_curve <- function(fit, name, places, level, given) {
  input <- fit$inputs[[name]]
  shown <- order(input)[unique(round(seq(1, length(input), length.out = 401)))]
  kept <- is_estimable(fit)[places]
  basis <- unclass(fit$frame[[name]])[shown, kept, drop = FALSE]
  middle <- ceiling(length(shown) / 2)
  basis <- sweep(basis, 2, basis[middle, ])
  effect <- as.vector(basis %*% coef(fit)[places[kept]])
  error <- sqrt(pmax(rowSums((basis %*% fit$vcov[places[kept], places[kept]]) * basis), 0))
  ends <- exp(effect + outer(error, stats::qnorm((1 + c(-level, level)) / 2)))
  open_panel(
    input[shown], c(exp(effect), ends), given,
    log = "y", main = "Relativity", xlab = curve_variables(fit$frame, fit$variables)[[name]], sides = 2,
    ylab = paste("Factor against", number(input[shown[middle]], 4))
  )
  variable_axis(input)
  band_area(input[shown], ends[, 1], ends[, 2])
  graphics::abline(h = 1, col = hues[["data"]], lty = 3)
  model_line(input[shown], exp(effect))
}
