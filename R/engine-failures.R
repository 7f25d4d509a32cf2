range_text <- function(model, i) {
  lower <- model$lower[i]
  upper <- model$upper[i]
  if (lower == 0 && upper == Inf) return("positive and finite")
  if (lower == -Inf && upper == Inf) return("finite")
  paste("finite and between", number(lower), "and", number(upper))
}

# `was_used` tells of `fixed`, `start` and a robust fit, in that order.
no_optimum_advice <- function(was_used, model) {
  mends <- c("check the values in `fixed`", "check the values in `start`", "lower the tuning constant")[was_used > 0]
  if (length(unlist(model$users)) > 0) mends <- c(mends, "check the ranges of the parameters in piece()")
  advice <- enumerate(c(mends, "try another model"), "or")
  paste0(toupper(substr(advice, 1, 1)), substring(advice, 2), ".")
}

threshold_names <- function(model) {
  positions <- join_thresholds(model)
  at_mode <- paste0("the mode of the \"", model$families[-1], "\" piece")
  ifelse(is.na(positions), at_mode, paste0("`", model$parameters[positions], "`"))
}

# The words for a failure that the engine reports as a kind and some numbers.
failure_text <- function(failure, model) {
  at <- failure$numbers[1]
  switch(failure$failure,
    message = failure$text,
    out_of_range = paste0(ticked(model$parameters[at]), " must be ", range_text(model, at), "."),
    unordered = paste0(
      "The thresholds ", enumerate(threshold_names(model)[model$joins != "mixed"]), " must increase in that order",
      if (is_mixture(model)) " within each part", "."
    ),
    no_mode = paste0(
      "With these values the ", quoted(model$families[at]), " piece has no mode, as its density only falls. ",
      "Change its shapes, or use join = \"smooth\"."
    ),
    no_smooth_join = paste0(
      "These values allow no smooth join at ", threshold_names(model)[at],
      ": at no scale does the ", quoted(model$families[at]), " piece have the slope of the ",
      quoted(model$families[at + 1]), " piece there. ",
      "Change the shapes or the threshold, or use join = \"continuous\"."
    ),
    no_mass = paste0(
      "With these values the ", quoted(model$families[at]), " piece has no usable density in its ",
      "range or at its threshold. Choose less extreme values, or move the threshold."
    ),
    weights_exceed_one = if (any(model$joins == "bulk")) {
      "These values leave a piece no probability, as more lies below its start than a bulk join puts below its end."
    } else {
      "The weights leave no probability for the last piece or part. Make them smaller."
    },
    too_few_distinct = paste0(
      "`x` has only ", counted(at, "distinct value"), ", and this model needs at least ",
      failure$numbers[2], ". Use more data, or a model with fewer parameters."
    ),
    starved_side = paste0(
      "A threshold in `fixed` leaves ", counted(at, "distinct value"), " of `x` on one side, and ",
      "this join needs at least ", failure$numbers[2], ". Move the threshold into the data."
    ),
    no_optimum = paste0(
      "The search found no parameters at which this model gives `x` a finite objective with a proper optimum. ",
      if (any(model$joins == "mode") && length(unlist(model$users)) > 0) {
        "A piece() whose density only falls has no mode, and cannot stand beside join = \"mode\". "
      },
      no_optimum_advice(failure$numbers, model)
    ),
    too_few_to_average = paste0(
      "`x` has ", counted(at, "uncensored loss", "uncensored losses"), " at ",
      counted(failure$numbers[2], "distinct value"), ". A tail needs at least 10 losses, at 6 distinct values or in 3 ",
      "bands. With a view of your own in `tail_index`, 3 losses are enough. Otherwise use more data, or finer bands.",
      if (at < failure$numbers[2]) " Weights must count losses."
    ),
    overlapping_bands = paste0(
      "The bands in `x` overlap so far that they tell only ", counted(at, "range"), " of amounts apart, and determine ",
      "no curve. A tail needs at least 3. Use narrower bands, or exact losses."
    ),
    undetermined_curve = paste(
      "The losses in `x` lie so close to their truncation points, or span so many decades, that they determine no",
      "curve. Check `truncated_below` and `truncated_above`: they are the amounts between which a loss is recorded."
    ),
    too_few_rescaled = paste(
      "Once the columns have rescaled them, the losses in `x` have too few distinct values for this model.",
      "Drop terms, or use a model with fewer parameters."
    ),
    no_regression = paste0(
      "The search found no parameters and coefficients that give `x` a finite likelihood with a proper optimum. ",
      if (is_mixture(model)) "A part may have collapsed onto a few losses or onto tied ones. ",
      "Check any `fixed` values, centre the columns that lie far from zero, or try another model."
    ),
    out_of_scale = "The losses of `dist` are beyond 1e100 or below 1e-100, and cannot be summed. Change their unit.",
    empty_window = "The distribution has no losses in that range. Choose a wider one.",
    not_computed = paste0(
      "The ", failure$text, " cannot be computed, as the tail of `dist` passes the range of numbers or could not be ",
      "integrated. Check its parameters, or cap the losses with a `limit`."
    ),
    no_payment = "No policy ever pays. Check the deductibles against the losses.",
    no_influence = "The influence is undefined, as the objective has no gradient at this fit.",
    damaged = "This object has been altered and cannot be used. Make it again with complnorm.",
    paste0("complnorm met an internal fault; please report it with the call. ", failure$text)
  )
}
