#' Rating factors and trend
#'
#' Fits a composite model whose scale, and perhaps whose shapes, depend on the columns of a formula. It
#' needs no starting values, and each row may have its own deductible and limit.
#'
#' A row's loss is \eqn{\exp(x'\beta + \mathrm{offset})}{exp(x'beta + offset)} times a draw from `model`. So
#' thresholds move with the row, and \eqn{\exp(\beta)}{exp(beta)} is a relativity: unless a shape varies
#' too, it multiplies the ground-up mean and every quantile. The model's own scale is the intercept. Its
#' parameters, and any that are `fixed`, are those of a row whose columns are all zero. Write a calendar
#' year as `I(year - 2020)` to read them at that year; the fit is the same.
#'
#' The search rescales the losses by least squares on their logs, fits the model to them as
#' [fit_composite()] does, and lets each of the best optima descend together with the coefficients. It repeats
#' that from the best until nothing is gained. It is deterministic, and cannot prove that nothing better exists.
#'
#' @section Columns that cannot be estimated:
#' An aliased column gets the coefficient `NA`, as in [lm()]. A level whose losses are all censored has no
#' finite estimate, and is an error. So are more columns than the rows allow, and more than 1,000. A coefficient that
#' the data do not determine, as when a deductible hides all but a Pareto tail, gets a warning and no standard error.
#' One that they bound on one side only gets a warning too.
#'
#' @section Joins:
#' Smooth and continuous joins are fitted. At a free join the density jumps, so the likelihood jumps
#' whenever a coefficient moves a loss across the threshold. Its maximum would rest on a few losses and
#' have no standard errors, so a free join is refused unless there are no columns.
#'
#' @section Mixtures:
#' The parts of a [mixture()] share each row's scale and have the same weights in every row. A part that
#' collapses onto a few losses, which the coefficients could line up, is not taken for a fit.
#'
#' @section Saved fits:
#' A fit keeps its model frame, and copies of the constants and functions that its formula names. It does
#' not keep the environment in which it was made. [update()], [add1()] and [step()] therefore look for `data`
#' where they are called. A refit sees the present value of a constant, as for [lm()], if it is made where that
#' constant can still be seen; elsewhere it uses the copy.
#'
#' @section Terms and new rows:
#' A summary within a term, as in `I(age - mean(age))`, keeps its value in the fit. A term that depends on the other
#' rows in any other way, such as `rank(age)` or `cut(age, 3)`, can be fitted, but `predict()` refuses new rows. Such
#' terms are found by trying them on a few rows. New dates, time differences and factors are converted to the class,
#' unit and levels of the fit, and 64-bit integers are read as numbers.
#'
#' @section Indexed listings:
#' Losses that were listed from a fixed amount, and then indexed, start higher in the older years. With one
#' truncation point for all, a fit takes that for a trend. Printing a fit says so if the smallest losses start abruptly
#' above `truncated_below`, at an amount that varies with a numeric column. Give each row its own indexed truncation
#' point.
#'
#' @param formula A formula as for [lm()], with an intercept. Its left side is the ground-up loss, or a
#'   `survival::Surv()` object with right, left or interval censoring, or with entry points as deductibles.
#' @param data A data frame, list or environment.
#' @inheritParams fit_composite
#' @param shapes A named list of formulas for shapes that vary too, such as `list(alpha = ~ line)`. A
#'   positive shape varies on its log scale. The coefficients are named as `alpha:lineB`.
#' @param weights,truncated_below,truncated_above,censored As for [fit_composite()], but looked up in `data`.
#' @param subset,na.action,contrasts As for [lm()]. Printing the fit reports the rows that `na.action` dropped.
#' @return A `composite_regression`; see [its methods][composite_regression-methods] and
#'   [predict()][predict.composite_regression]. `coef()` gives the model's parameters, then \eqn{\beta}{beta},
#'   then the coefficients of `shapes`.
#' @seealso `vignette("rating-factors")`, [plot()][plot.composite_regression],
#'   [anova()][anova.composite_regression], [compare_fits()], [bootstrap_composite()]
#' @examples
#' set.seed(1)
#' claims <- data.frame(
#'   year = sample(2015:2024, 2000, TRUE), line = sample(c("home", "shop"), 2000, TRUE)
#' )
#' claims$loss <- rlnormpareto(2000, sigma = 0.8, alpha = 1.6, theta = 5000) *
#'   1.05^(claims$year - 2024) * ifelse(claims$line == "shop", 2, 1)
#' claims <- transform(subset(claims, loss > 500), loss = pmin(loss, 1e5))
#'
#' fit <- regress_composite(loss ~ I(year - 2024) + line, claims,
#'   truncated_below = 500, censored = loss == 1e5
#' )
#' summary(fit)
#' predict(fit, data.frame(year = 2025, line = c("home", "shop")), "limited_mean", limit = 1e5)
#'
#' # Does the tail differ by line?
#' anova(fit, update(fit, shapes = list(alpha = ~line)))
#' @export
regress_composite <- function(formula, data, model = "lnormpareto", shapes = NULL, weights, subset,
                              na.action, truncated_below, truncated_above, censored, # nolint: object_name.
                              fixed = NULL, contrasts = NULL) {
  call <- match.call()
  model <- as_model(model)
  fixed <- read_fixed(fixed, model)
  data <- if (!missing(data)) read_data(data)
  if (is_string(formula)) formula <- blaming("`formula`", stats::as.formula(formula, parent.frame()))
  terms <- read_terms(formula, data, "formula", 2)
  shapes <- read_shapes(shapes, model, data)
  joint <- joint_terms(terms, shapes, data)
  data <- plain_data(data, joint, call)
  given <- row_values(call, data, environment(terms), parent.frame())
  na_action <- if (missing(na.action)) getOption("na.action", stats::na.fail) else na.action
  read <- read_frame(joint, data, given, na_action)
  fit <- with_checked_pieces(with_support(model, read$claims), function(model) {
    new_regression(read, c(list(terms), shapes), model, fixed, contrasts)
  })
  fit$call <- kept_call(call)
  fit
}

read_data <- function(data) {
  if (is.null(data) || is.list(data) || is.environment(data)) return(data)
  abort(
    "`data` must be a data frame, not ", describe(data), ".",
    if (is.matrix(data)) " Convert it with as.data.frame()."
  )
}

# `terms` lists those of the scale and then, by name, those of the shapes.
new_regression <- function(read, terms, model, fixed, contrasts) {
  frame <- read$frame
  joint <- kept_terms(attr(frame, "terms"), read$variables)
  attr(frame, "terms") <- joint
  check_levels(frame, joint)
  xlevels <- stats::.getXlevels(joint, frame)
  if (!is.null(contrasts) && (!is.list(contrasts) || sum(names(contrasts) %in% names(frame)) < length(contrasts))) {
    abort("`contrasts` must be a list named by factors of the formula, as in list(line = \"contr.sum\").")
  }
  terms <- lapply(terms, with_frame_terms, joint)
  shapes <- c("", names(terms)[-1])
  described <- lapply(terms, function(own) list(terms = own, contrasts = contrasts))
  design <- blaming("`formula`", design_of(list(predictors = described), frame))
  check_finite(design$offset, paste(names(frame)[attr(joint, "offset")], collapse = " + "), frame)
  predictors <- unname(Map(new_predictor, terms, design$matrices, shapes, MoreArgs = list(read$claims, frame)))
  fit <- list(
    format = format_version, model = model, method = "mle", fixed = fixed, data = read$claims, frame = frame,
    terms = terms[[1]], predictors = predictors, xlevels = xlevels, variables = read$variables, inputs = read$inputs,
    mean_offset = mean(design$offset), prototypes = read$prototypes, entangled = read$entangled
  )
  fit$na.action <- attr(frame, "na.action")
  check_estimable(fit, design)
  found <- succeed_regression(estimate_regression(fit, design), fit)
  fit <- structure(with_estimate(fit, found), class = "composite_regression")
  refuse_far_origin(fit)
  refuse_moving_jump(fit, design)
  fit$lopsided <- lopsided_coefficients(fit, design)
  warn_of_unsound_errors(fit, found$shortfall)
  fit
}

# Gives one formula's terms what the model frame learnt of its variables, such as a spline's knots.
with_frame_terms <- function(terms, joint) {
  labels <- function(own) vapply(as.list(attr(own, "variables"))[-1], deparse1, "")
  places <- match(labels(terms), labels(joint))
  structure(
    terms,
    predvars = attr(joint, "predvars")[c(1, places + 1)], dataClasses = attr(joint, "dataClasses")[places],
    .Environment = environment(joint)
  )
}

check_estimable <- function(fit, design) {
  model <- fit$model
  labels <- c(model$parameters, unlist(lapply(fit$predictors, `[[`, "labels")))
  if (anyDuplicated(labels)) {
    abort(
      "Two coefficients would be named ", ticked(labels[anyDuplicated(labels)]),
      ". Rename the variable, or wrap it in I()."
    )
  }
  if (column_count(fit$predictors) > 0 && any(model$joins %in% known$joins$jumping)) {
    abort(
      "A ", intersect(model$joins, known$joins$jumping)[1], " join cannot take rating factors. ",
      "Its density jumps at the threshold, so the likelihood jumps whenever a ",
      "coefficient moves a loss across it, and the best fit would rest on a few losses and have no standard errors. ",
      "Use join = \"continuous\" or \"smooth\"."
    )
  }
  if (!is.null(model$support) && (column_count(fit$predictors[1]) > 0 || any(design$offset != 0))) {
    abort(
      quoted(intersect(model$families, c(known$first_only, known$last_only))[1]),
      " alone is tied to the truncation point, which cannot move with a row's scale. ",
      "Join it to another piece, or use the formula ", names(fit$frame)[1], " ~ 1 with `shapes`."
    )
  }
  if (any(abs(design$offset) > most_log_distance)) {
    abort(
      "The offset in `formula` reaches ", big_number(max(abs(design$offset))),
      ". It must be a log, as in offset(log(value))."
    )
  }
  refuse_too_many_columns(fit$predictors, fit$data, sum(is.na(fit$fixed)))
  Map(function(x, own) refuse_runaway(x, own, own$labels, fit$data, fit$frame), design$matrices, fit$predictors)
}

is_regression <- function(x) has_class(x, "composite_regression")

as_any_fit <- function(fit, name = "fit") if (is_regression(fit)) check_format(fit, name) else as_fit(fit, name)

fit_label <- function(fit) {
  sides <- vapply(fit$predictors, function(own) paste(own$shape, "~", deparse1(own$terms[[length(own$terms)]])), "")
  paste0(model_label(fit$model), paste(sides, collapse = ", "))
}
