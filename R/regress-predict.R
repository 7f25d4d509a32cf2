#' Predict from rating factors
#'
#' Gives each row's scale, its ground-up figures, or its whole distribution.
#'
#' `"scale"` is \eqn{\exp(x'\beta + \mathrm{offset})}{exp(x'beta + offset)}. The ratio of two scales is the
#' relativity between their rows, and brings a loss from one to the other if no shape varies.
#'
#' Figures are per ground-up loss. If the data do not determine how many losses lie under the deductibles,
#' there is a warning. For a figure per recorded loss, take the `"distribution"` and use [conditional()].
#' The parameters of a [piece()] in such a distribution are those before scaling.
#'
#' Intervals are for the figure, not for a future loss. They come from the delta method: on the log of a
#' scale or a quantile, and on the logit of the share of a limit. That of an unlimited cost is skewed upwards, the more
#' so as its error comes from the shape of the tail. A distribution carries no uncertainty.
#'
#' @param object A fit from [regress_composite()].
#' @param newdata A data frame of the formula's variables. Without it, the fitted rows are used. A row with
#'   a missing value gives `NA`, and a new level is an error.
#' @param type What to predict.
#' @param p Probabilities, for `"quantile"`.
#' @param attachment,limit The layers, as for [layer_cost()]. `"limited_mean"` takes `limit` alone.
#' @param interval Whether to add a confidence interval.
#' @param level Its level.
#' @param ... Not used.
#' @return One value for each row, or a matrix with a column for each of several `p` or layers. With `interval`, a
#'   matrix with the columns `fit`, `lower` and `upper`; for several `p` or layers, an array with one such matrix
#'   for each, as `result[, , i]`. `"distribution"` gives a list of [distributions][composite_dist], with
#'   `NULL` for a row that has none.
#' @examples
#' set.seed(1)
#' claims <- data.frame(line = rep(c("home", "shop"), 500))
#' claims$loss <- rlnormpareto(1000, 0.8, 1.6, 5000) * ifelse(claims$line == "shop", 2, 1)
#' fit <- regress_composite(loss ~ line, claims)
#'
#' risks <- data.frame(line = c("home", "shop"))
#' predict(fit, risks, "quantile", p = c(0.5, 0.99))
#' predict(fit, risks, "layer_cost", attachment = 5e4, limit = 2e5, interval = TRUE)
#' tvar(predict(fit, risks, "distribution")[[2]], 0.99)
#' @export
predict.composite_regression <- function(object, newdata,
                                         type = c("mean", "scale", "quantile", "limited_mean", "layer_cost",
                                                  "distribution"),
                                         p, attachment, limit, interval = FALSE, level = 0.95, ...) {
  check_no_dots(...)
  fit <- check_format(object, "object")
  type <- check_choice(type, c("mean", "scale", "quantile", "limited_mean", "layer_cost", "distribution"), "type")
  given <- list(
    p = if (!missing(p)) p, attachment = if (!missing(attachment)) attachment, limit = if (!missing(limit)) limit
  )
  targets <- read_targets(type, Filter(Negate(is.null), given))
  interval <- read_interval(interval, type)
  level <- check_level(level)
  is_new <- !missing(newdata) && !is.null(newdata)
  frame <- if (is_new) new_frame(fit, newdata) else fit$frame
  design <- design_of(fit, frame)
  rows <- row_distributions(fit, design)
  if (is_new) warn_of_rows(fit, design, rows, row.names(frame))
  places <- stats::napredict(if (!is_new) fit$na.action, stats::setNames(seq_len(nrow(frame)), row.names(frame)))
  if (type == "distribution") return(stats::setNames(as_dist_list(rows, fit$data)[places], names(places)))
  if (type != "scale") warn_unless_ground_up(fit)
  one <- function(target) {
    figure <- row_figure(rows, type, target)
    cbind(fit = figure, if (interval) figure_ends(fit, design, type, target, figure, level))[places, , drop = FALSE]
  }
  columns <- c("fit", if (interval) c("lower", "upper"))
  found <- array(unlist(lapply(targets, one)), c(length(places), length(columns), length(targets)))
  dimnames(found) <- list(names(places), columns, names(targets))
  without_single_sides(found)
}

read_interval <- function(interval, type) {
  # lm() has taught users these words.
  if (is.character(interval)) interval <- check_choice(interval, c("none", "confidence"), "interval") != "none"
  interval <- check_flag(interval, "interval")
  if (interval && type == "distribution") {
    abort("`interval` cannot be used with type = \"distribution\". Use bootstrap_composite().")
  }
  interval
}

# Drops the second and third dimensions where they have one element, and never the rows.
without_single_sides <- function(found) {
  kept <- c(TRUE, dim(found)[-1] > 1)
  if (sum(kept) == 1) {
    stats::setNames(as.vector(found), rownames(found))
  } else {
    array(found, dim(found)[kept], dimnames(found)[kept])
  }
}

# A named list with the arguments of each figure that is wanted.
read_targets <- function(type, given) {
  wanted <- switch(type, quantile = "p", limited_mean = "limit", layer_cost = c("attachment", "limit"))
  absent <- setdiff(wanted, names(given)[lengths(given) > 0])
  if (length(absent) > 0) abort("type = \"", type, "\" needs ", ticked(absent), ".")
  unused <- setdiff(names(given), wanted)
  if (length(unused) > 0) {
    abort(ticked(unused[1]), " is not used by type = \"", type, "\". Set `type`, or leave it out.")
  }
  if (is.null(wanted)) return(list(list(attachment = 0, limit = Inf)))
  if (type == "quantile") {
    p <- as.vector(check_within(given$p, "p", 0, 1))
    if (anyNA(p)) abort("`p` has a missing value. Give probabilities from 0 to 1.")
    return(by_percentage(lapply(p, function(one) list(p = one)), p, TRUE))
  }
  layers <- read_layers(if (type == "layer_cost") given$attachment else 0, given$limit)
  labels <- big_number(layers$limit, 10)
  if (type == "layer_cost") labels <- paste(labels, "xs", big_number(layers$attachment, 10))
  stats::setNames(Map(list, attachment = layers$attachment, limit = layers$limit), labels)
}

row_figure <- function(rows, type, target) {
  if (type == "scale") return(exp(rows$log_scale))
  rows$scale * switch(type,
    mean = evaluate_rows(rows, "moment", list(order = 1)),
    quantile = evaluate_rows(rows, "q", target),
    evaluate_rows(rows, "layer_cost", lapply(target, `/`, rows$scale))
  )
}

figure_ends <- function(fit, design, type, target, figure, level) {
  error_of <- function(statistic) {
    delta_error(fit, function(values) log(statistic(row_distributions(fit, design, values))))
  }
  error <- error_of(function(rows) row_figure(rows, type, target))
  reach <- stats::qnorm((1 + level) / 2) * error
  ends <- if (type %in% c("scale", "quantile")) {
    reach <- ifelse(figure %in% c(0, Inf), 0, reach)
    list(lower = figure * exp(-reach), upper = figure * exp(reach))
  } else if (target$limit < Inf) {
    delta_ends(figure, rep_len(target$limit, length(figure)), level, error)
  } else {
    # The error of the scale is normal in the log. That of the tail is normal in the reciprocal, as there is a pole
    # where the mean is lost. Box and Cox's power passes from one to the other.
    of_tail <- error_of(function(rows) row_figure(rows, "mean") / row_figure(rows, "quantile", list(p = 0.5)))
    power <- pmax(pmin(of_tail / error, 1), 1e-6, na.rm = TRUE)
    end <- function(sign, unknown) {
      ifelse(is.finite(reach), figure * pmax(1 - sign * power * reach, 0)^(-1 / power), unknown)
    }
    list(lower = end(-1, 0), upper = end(1, Inf))
  }
  replace(do.call(cbind, lapply(ends, rep_len, length(figure))), is.na(figure) | is.null(fit$deviations), NA)
}

warn_of_rows <- function(fit, design, rows, names) {
  for (j in seq_along(fit$predictors)) {
    own <- fit$predictors[[j]]
    apart <- departures(design$matrices[[j]], own) != 0
    if (!any(apart, na.rm = TRUE)) next
    warn(
      "The prediction for ", first_rows(names[which(rowSums(apart) > 0)]), " of `newdata` depends on ",
      ticked(own$labels[own$aliased][colSums(apart, na.rm = TRUE) > 0]),
      ", which is aliased in the fit and is taken as zero."
    )
  }
  is_complete <- !is.na(Reduce(`+`, lapply(design$matrices, rowSums), design$offset))
  lost <- which(is_complete & (is.na(evaluate_rows(rows, "p", list(q = 1))) | !is.finite(log(rows$scale))))
  if (length(lost) > 0) {
    warn(
      "The fit gives no distribution for ", first_rows(names[lost]),
      " of `newdata`, which may lie far beyond the data."
    )
  }
}

# Whether the data determine the share of an average row's losses that lies within the truncation points.
is_share_determined <- function(fit) {
  window <- recorded_range(fit$data)
  log_share <- function(values) {
    rows <- row_distributions(fit, average_row(fit), values)
    onward <- evaluate_rows(rows, "p", list(q = window / rows$scale), FALSE, TRUE)
    onward[1] + log(-expm1(min(onward[2] - onward[1], 0)))
  }
  centre <- log_share(fit$coefficients)
  # A head that lies under the deductibles is held at a limit, and adds nothing to the error.
  is_held <- fit$boundary && centre < -log(most_ground_up_factor)
  isTRUE(centre == 0 || (!is_held && 1.96 * delta_error(fit, log_share) < log(most_ground_up_factor)))
}

warn_unless_ground_up <- function(fit) {
  if (!is_truncated(fit$data) || is_share_determined(fit)) return(invisible())
  warn(
    "These figures are per ground-up loss, but the data do not determine how many losses lie outside the truncation ",
    "points. For figures per recorded loss, use type = \"distribution\" and conditional()."
  )
}
