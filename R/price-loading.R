# Loaded premiums.

# The range of each element of `loading`. Beyond an index of 20 a premium is all extrapolation.
loading_ranges <- list(sd = c(0, 100), capital = c(0, 1), hazard = c(1, 20), expenses = c(0, 0.99))
loading_meanings <- c(
  sd = "a number of standard deviations", capital = "a rate, such as 0.06 for 6%,",
  hazard = "the index of the proportional hazard transform", expenses = "a share of the premium, such as 0.1 for 10%,"
)
capital_level <- 0.995
# A premium with more than this share from an extrapolated tail gets a warning.
most_extrapolated <- 0.01

# A named vector, or NULL for none.
read_loading <- function(loading) {
  if (length(loading) == 0) return(NULL)
  given <- names(loading)
  if (is.null(given) || !all(given %in% names(loading_ranges)) || anyDuplicated(given)) {
    abort(
      "`loading` must name each of its values once, as in c(sd = 0.2, expenses = 0.1). The names are ",
      ticked(names(loading_ranges)), if (!is.null(given)) paste0(", but it has ", quoted(given)), "."
    )
  }
  principles <- setdiff(given, "expenses")
  if (length(principles) > 1) abort("`loading` names ", ticked(principles), ", but takes one principle. Choose one.")
  vapply(given, function(name) read_load(loading[[name]], name), 0)
}

read_load <- function(value, name) {
  range <- loading_ranges[[name]]
  if (!is_number(value) || value < range[1] || value > range[2]) {
    abort(
      "`", name, "` in `loading` must be ", loading_meanings[[name]], " from ", range[1], " to ", range[2], ", not ",
      describe(value), "."
    )
  }
  as.double(value)
}

loading_principle <- function(loading) c(setdiff(names(loading), "expenses"), "none")[1]

loading_words <- function(loading) {
  size <- unname(loading[loading_principle(loading)])
  enumerate(c(
    switch(loading_principle(loading),
      sd = paste(number(size), if (size == 1) "standard deviation" else "standard deviations"),
      capital = paste0(number(100 * size), "% of the ", 100 * capital_level, "% TVaR less the mean"),
      hazard = paste("proportional hazard of index", number(size))
    ),
    if ("expenses" %in% names(loading)) paste0("expenses of ", number(100 * loading[["expenses"]]), "% of the premium")
  ))
}

with_loading <- function(year, loading) {
  if (is.null(loading)) return(year)
  priced <- if (rests_on_best(year$figures)) at_best_estimate(year) else year
  figures <- priced$figures
  loaded <- loaded_cost(priced, loading)
  # A cover that never pays, or has no mean, has no reinstatement premiums to allow for.
  initial <- if (figures$expected %in% c(0, Inf)) 1 else figures$premium / figures$expected
  year$figures$loaded_premium <- loaded$cost * initial / (1 - sum(loading[names(loading) == "expenses"]))
  year$loading <- loading
  for (note in loaded$note) warn(note)
  year$notes <- c(year$notes, loaded$note)
  year
}

# The `cost` under the principle, with a `note` if it is infinite or rough.
loaded_cost <- function(year, loading) {
  expected <- year$figures$expected
  principle <- loading_principle(loading)
  size <- unname(loading[principle])
  if (expected == Inf) return(infinite_cost(year, "no mean"))
  if (principle == "none" || size == loading_ranges[[principle]][1] || expected == 0) {
    return(list(cost = expected))
  }
  switch(principle,
    sd = if (is.finite(year$figures$sd)) {
      list(cost = expected + size * year$figures$sd)
    } else {
      infinite_cost(year, "no standard deviation", "load by `capital`")
    },
    capital = list(cost = expected + size * (tvar(year, capital_level) - expected)),
    hazard = hazard_cost(year, size)
  )
}

hazard_cost <- function(year, index) {
  found <- survival_integrals(year, Inf, 1, index)
  if (found$value == Inf) {
    lack <- paste("a Pareto index of no more than the `hazard` of", number(index))
    return(infinite_cost(year, lack, "lower `hazard`"))
  }
  share <- found$extrapolated / found$value
  list(cost = found$value, note = if (isTRUE(share > most_extrapolated)) {
    paste0(
      "The loaded premium is rough: ", percent(share), " of it comes from years too rare to be resolved, whose ",
      "chances are extrapolated. Give an `aggregate_limit`, or lower `hazard`."
    )
  })
}

infinite_cost <- function(year, lack, other_mend = NULL) {
  list(cost = Inf, note = paste0(
    "The loaded premium is infinite, as the year's payment has ", lack,
    if (year$predictive) " once parameter uncertainty is allowed for", ". ",
    "Give the cover a `limit`", if (!is.null(other_mend)) paste(", or", other_mend), "."
  ))
}
