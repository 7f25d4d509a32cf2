#' The loss, given that it lies in a range
#'
#' A fit to losses above a deductible describes the ground-up loss, most of which may never have
#' been seen. `conditional(fit)` is the distribution of a loss that would have been recorded, which
#' is what a count of claims refers to. It is computed in log space, so it is right even where the
#' share of losses in the range is too small for a double.
#'
#' @param dist A distribution or a fit.
#' @param above,below The loss is at least `above` and at most `below`. An atom on either end is
#'   included. For a fit, they default to the widest range in which losses were recorded.
#' @return A distribution, which can be used as any `dist` argument.
#' @seealso [layer_table()], [risk]
#' @examples
#' set.seed(1)
#' losses <- rlnormpareto(2000, 0.5, 1.5, 2)
#' fit <- fit_composite(losses[losses > 1], truncated_below = 1)
#' layer_cost(conditional(fit), attachment = 10, limit = 40)
#' quantile(conditional(fit, above = 10), 0.5)
#' @export
conditional <- function(dist, above = NULL, below = NULL) {
  source <- unconditioned(as_dist(dist))
  own <- dist_window(dist)
  usual <- if (is_conditional(dist) || is.null(source$data)) own else recorded_range(source$data)
  window <- c(read_end(above, "above", usual[1]), read_end(below, "below", usual[2]))
  window <- c(max(window[1], own[1]), min(window[2], own[2]))
  if (window[1] >= window[2]) {
    abort(
      "`above` and `below` leave the range from ", number(window[1]), " to ", number(window[2]),
      ", which is empty. `above` is its lower end, and `below` its upper end."
    )
  }
  found <- new_conditional(source, window)
  log_survival(found, window[1])
  found
}

new_conditional <- function(source, window) {
  structure(
    list(format = format_version, source = source, window = window),
    class = c("composite_conditional", "composite_dist")
  )
}

read_end <- function(end, name, absent) {
  if (is.null(end)) return(absent)
  end <- as.vector(check_within(end, name, 0))
  if (!is_number(end)) abort("`", name, "` must be one amount or NULL, not ", describe(end), ".")
  end
}

range_words <- function(window) {
  ends <- big_number(window)
  if (window[1] > 0 && window[2] < Inf) return(paste("from", ends[1], "to", ends[2]))
  if (window[1] > 0) return(paste("of", ends[1], "or more"))
  if (window[2] < Inf) paste("up to", ends[2]) else "of any size"
}

#' @export
print.composite_conditional <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  say("Conditional distribution: ", dist_label(as_dist(x, "x")), ", for a loss ", range_words(x$window))
  cat("\n")
  print_risk(risk_figures(x), "Loss", digits)
  invisible(x)
}

# Whether the data determine how many losses fall outside the truncation points. They do not if a
# 95% interval for the recorded share spans more than this factor each way.
most_ground_up_factor <- 2

is_ground_up_determined <- function(fit) {
  window <- recorded_range(fit$data)
  if (any(thresholds(fit) <= window[1] & window[1] > 0) && anyNA(standard_errors(fit))) return(FALSE)
  scaled <- on_open_scale(fit)
  step <- 1e-4 * pmin(ifelse(is.na(scaled$error), 1, scaled$error), 1)
  at <- function(values) log_recorded_share(new_dist(fit$model, values), window)
  centre <- at(fit$coefficients)
  change <- function(i) {
    moved <- function(sign) scaled$back(scaled$estimate + sign * step)[i]
    from <- function(value) {
      tryCatch(at(replace(fit$coefficients, i, value)) - centre, complnorm_error = function(e) NA) /
        (value - fit$coefficients[[i]])
    }
    slope <- from(moved(1))
    c(if (is.na(slope)) from(moved(-1)) else slope, (moved(1) - fit$coefficients[[i]]) / step[i])
  }
  free <- which(is.na(fit$fixed) & !fit$fates %in% c("jumps", "confined", "ends", "pole"))
  slopes <- vapply(free, change, c(0, 0))
  has_error <- !is.na(scaled$error[free])
  slope <- slopes[1, has_error]
  error <- sqrt(sum(outer(slope, slope) * fit$vcov[free, free, drop = FALSE][has_error, has_error]))
  # A parameter at its limit no longer matters. One that is merely undetermined does.
  isTRUE(1.96 * error < log(most_ground_up_factor) && all(abs(slopes[1, ] * slopes[2, ])[!has_error] < 0.01))
}

log_recorded_share <- function(dist, window) {
  # A window from zero holds the nil claims too.
  beyond <- log_survival(dist, c(if (window[1] > 0) window[1] * (1 - 1e-15) else -1, window[2]))
  beyond[[1]] + log(-expm1(beyond[[2]] - beyond[[1]]))
}

# The distribution, after a warning if its figures would rest on losses that were never seen.
ground_up <- function(dist, name = "dist") {
  source <- unconditioned(as_dist(dist, name))
  if (!is_truncated(source$data)) return(dist)
  recorded <- recorded_range(source$data)
  window <- dist_window(dist)
  is_beyond <- c(below = window[1] < recorded[1], above = window[2] > recorded[2])
  if (is_average(source) && is_beyond[["above"]]) {
    warn(
      "This figure counts losses above ", big_number(recorded[2]), ", which were never recorded, and the data say ",
      "little of their number. For a figure per recorded loss, use conditional() or layer_table()."
    )
  }
  fit <- if (is_posterior(source)) source$fit else source
  if (is_fit(fit) && any(is_beyond) && !is_ground_up_determined(fit)) {
    warn(
      "This figure is per ground-up loss, but the data do not determine how many losses lie outside ",
      "the truncation points. For a figure per recorded loss, use conditional(fit) or layer_table(fit)."
    )
  }
  dist
}
