# The priors that a user gives, and their description.

# An element for each of the model's parameters: NULL, two ends, or a function that gives log densities.
read_priors <- function(prior, fit) {
  model <- fit$model
  given <- vector("list", length(model$parameters))
  if (length(prior) == 0) return(given)
  check_prior_names(prior, model$parameters, model$parameters[is.na(fit$fixed)])
  for (name in names(Filter(Negate(is.null), prior))) {
    i <- match(name, model$parameters)
    label <- paste0("`prior$", name, "`")
    own <- prior[[name]]
    given[[i]] <- if (is.function(own)) prior_log_density(own, label) else prior_ends(own, label, model, i)
  }
  given
}

check_prior_names <- function(prior, parameters, free) {
  labels <- names(prior)
  if (!is.list(prior) || sum(nzchar(labels)) < length(prior)) {
    abort(
      "`prior` must be a list that is named by parameters, such as list(", free[1], " = c(1, 3)), not ",
      if (is.list(prior)) "one with an unnamed element" else describe(prior), "."
    )
  }
  if (anyDuplicated(labels)) abort("`prior` names ", ticked(labels[anyDuplicated(labels)]), " more than once.")
  for (name in setdiff(labels, free)) {
    cause <- if (name %in% parameters) "`fit` holds fixed" else "is not a free parameter of this model"
    abort("`prior` has ", ticked(name), ", which ", cause, ". The free parameters are ", ticked(free), ".")
  }
}

prior_ends <- function(ends, label, model, i) {
  if (!is.numeric(ends) || length(ends) != 2) {
    abort(
      label, " must be two numbers, the ends of its central 95%, or a density function, not ", describe(ends), ".",
      if (is_number(ends)) " To hold the parameter at one value, fit with `fixed`."
    )
  }
  ends <- as.vector(as_numbers(ends, "prior"))
  if (!isTRUE(diff(ends) > known$rounding_noise * max(abs(ends)))) {
    abort(label, " is ", enumerate(number(ends)), ". Give two finite numbers that differ, the smaller first.")
  }
  is_from_zero <- all(c(ends[1], model$lower[i]) == 0)
  if (any(ends[1] < model$lower[i], ends[2] > model$upper[i], is_from_zero)) {
    abort(
      label, " runs from ", number(ends[1]), " to ", number(ends[2]), ", but ", ticked(model$parameters[i]),
      " must be ", range_text(model, i), if (is_from_zero) ", and a lognormal's range starts above 0",
      ". Change the ends, or give a density function."
    )
  }
  ends
}

prior_log_density <- function(density, label) {
  force(density)
  force(label)
  one_by_one <- function(x) {
    tryCatch(
      vapply(x, function(value) as.double(density(value)), 0),
      error = function(e) abort(label, " must give one density for one value, but failed: ", conditionMessage(e))
    )
  }
  function(x) {
    found <- suppressWarnings(tryCatch(density(x), error = function(e) NULL))
    if (!is.numeric(found) || length(found) != length(x)) found <- suppressWarnings(one_by_one(x))
    if (any(found < 0, na.rm = TRUE)) {
      abort(label, " is negative at ", number(x[which(found < 0)[1]], 3), ". Give a density, and not its log.")
    }
    # Far out, a printed formula may be 0 times Inf.
    log(replace(as.double(found), is.na(found), 0))
  }
}

prior_family <- function(given, model, i) {
  if (is.function(given)) return("own density")
  range <- c(model$lower[i], model$upper[i])
  if (!is.null(given) || all(is.infinite(range))) return(if (range[1] < 0) "normal" else "lognormal")
  if (any(is.infinite(range))) return(if (range[1] == 0) "lognormal" else "shifted lognormal")
  if (grepl("weight$", model$parameters[i])) "uniform" else "logit-normal"
}

# A row for each free parameter. `least` and `most` are the prior's 0.1% and 99.9% points.
prior_table <- function(fit, given, found) {
  free <- which(is.na(fit$fixed))
  model <- fit$model
  quantiles <- matrix(found$quantiles, ncol = 4, byrow = TRUE)
  families <- vapply(free, function(i) prior_family(given[[i]], model, i), "")
  data.frame(
    parameter = model$parameters[free], family = families, is_default = lengths(given[free]) == 0,
    lower = quantiles[, 1], upper = quantiles[, 2], least = quantiles[, 3], most = quantiles[, 4],
    integral = found$integrals, overlap = found$overlaps
  )
}

refuse_priors <- function(failure, model) {
  at <- failure$numbers[1]
  label <- paste0("`prior$", model$parameters[at], "`")
  switch(failure$failure,
    massless_prior = abort(
      label, " is 0 wherever it was tried, so it has no mass near the data. Give a density in ",
      ticked(model$parameters[at]), ", which must be ", range_text(model, at), "."
    ),
    improper_prior = abort(
      label, " has no finite integral, so there would be no evidence, and perhaps no posterior. Give a proper ",
      "density, or two numbers far apart."
    ),
    no_posterior = abort(
      "The priors have no mass where this model can give the losses: no draw from them had a likelihood. Check ",
      "`prior` and its units, and that it lets thresholds increase."
    ),
    succeed(failure, model)
  )
}
