range_text <- function(model, i) {
  lower <- model$lower[i]
  upper <- model$upper[i]
  if (lower == 0 && upper == Inf) return("positive and finite")
  if (lower == -Inf && upper == Inf) return("finite")
  paste("finite and between", number(lower), "and", number(upper))
}

# The words for a failure that the engine reports as a kind and some numbers.
failure_text <- function(failure, model) {
  at <- failure$numbers[1]
  switch(failure$failure,
    message = failure$text,
    out_of_range = paste0(ticked(model$parameters[at]), " must be ", range_text(model, at), "."),
    unordered = paste0(
      "The thresholds ", ticked(model$parameters[model$thresholds]), " must increase in that order",
      if (is_mixture(model)) " within each part", "."
    ),
    no_smooth_join = paste0(
      "These values allow no smooth join at ", ticked(model$parameters[join_thresholds(model)[at]]),
      ": at no scale does the ", quoted(model$families[at]), " piece have the slope of the ",
      quoted(model$families[at + 1]), " piece there. ",
      "Change the shapes or the threshold, or use join = \"continuous\"."
    ),
    no_mass = paste0(
      "With these values the ", quoted(model$families[at]), " piece has no usable density in its ",
      "range or at its threshold. Choose less extreme values, or move the threshold."
    ),
    weights_exceed_one = "The weights leave no probability for the last piece or part. Make them smaller.",
    too_few_distinct = paste0(
      "`x` has only ", counted(at, "distinct value"), ", and this model needs at least ",
      failure$numbers[2], ". Use more data, or a model with fewer parameters."
    ),
    starved_side = paste0(
      "A threshold in `fixed` leaves ", counted(at, "distinct value"), " of `x` on one side, and ",
      "this join needs at least ", failure$numbers[2], ". Move the threshold into the data."
    ),
    no_optimum = paste0(
      "The search found no parameters at which this model gives `x` a finite objective with a ",
      "proper optimum. Check any `fixed` and `start` values and the range of a piece(); with ",
      "heavy ties, lower `tuning`; or try another model."
    ),
    too_few_to_average = paste0(
      "`x` has ", counted(at, "uncensored loss", "uncensored losses"), " at ", counted(failure$numbers[2], "distinct value"),
      ". A tail needs at least 10 losses, at 6 distinct values or in 3 closed bands. Use more data, or finer bands; ",
      "any `weights` must count losses."
    ),
    out_of_scale = "The losses of `dist` are beyond 1e100 or below 1e-100, and cannot be summed. Change their unit.",
    empty_window = "`dist` has no losses in that range. Widen `above` and `below`.",
    no_influence = "The influence is undefined, as the objective has no gradient at this fit.",
    damaged = "This object has been altered and cannot be used. Make it again with complnorm.",
    paste0("complnorm met an internal fault; please report it with the call. ", failure$text)
  )
}
