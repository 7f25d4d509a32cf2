# The terms of a cover, checked against each other.

# Beyond these a double cannot tell a year's total from its mean, or the count's tail from flat.
most_frequency <- 1e9
most_dispersion <- 1e9
most_reinstatements <- 1000

read_cover <- function(frequency, dispersion, attachment, limit, aggregate_deductible, aggregate_limit,
                       reinstatements) {
  amount <- function(x, name) read_term(x, name, "one finite amount, 0 or more", function(x) x >= 0 && x < Inf)
  cap <- function(x, name) read_term(x, name, "one positive amount, or Inf for none", function(x) x > 0)
  terms <- list(
    frequency = read_term(
      frequency, "frequency", paste("the mean number of losses in a year, from 0 to", whole_number(most_frequency)),
      function(x) x >= 0 && x <= most_frequency
    ),
    dispersion = read_term(
      dispersion, "dispersion",
      paste("the count's variance over its mean, from 1 for the Poisson to", whole_number(most_dispersion)),
      function(x) x >= 1 && x <= most_dispersion
    ),
    attachment = amount(attachment, "attachment"), limit = cap(limit, "limit"),
    aggregate_deductible = amount(aggregate_deductible, "aggregate_deductible"),
    aggregate_limit = cap(aggregate_limit, "aggregate_limit")
  )
  if (is.null(reinstatements)) terms else with_reinstatements(terms, reinstatements)
}

read_term <- function(x, name, wanted, is_valid) {
  value <- as.vector(as_numbers(x, name))
  if (is.logical(x) || !is_number(value) || !is_valid(value)) {
    abort(
      "`", name, "` must be ", wanted, ", not ", describe(x), ".",
      if (length(value) > 1) " Call annual_loss() once for each cover."
    )
  }
  value
}

with_reinstatements <- function(terms, reinstatements) {
  rates <- as.vector(as_numbers(reinstatements, "reinstatements"))
  if (any(is.logical(reinstatements) | !is.finite(rates) | rates < 0) || length(rates) > most_reinstatements) {
    abort(
      "`reinstatements` must hold a rate of 0 or more for each of at most ", whole_number(most_reinstatements),
      " reinstatements, such as c(1, 0.5) for two at 100% and 50%. Use numeric(0) for none, and NULL for ",
      "unlimited free ones."
    )
  }
  if (terms$limit == Inf) {
    abort("`reinstatements` restore a layer's limit, but `limit` is Inf. Give a `limit`, or leave out `reinstatements`.")
  }
  implied <- (length(rates) + 1) * terms$limit
  if (terms$aggregate_limit < Inf && !isTRUE(all.equal(terms$aggregate_limit / implied, 1))) {
    abort(
      "`aggregate_limit` is ", big_number(terms$aggregate_limit, 10), ", but a `limit` of ",
      big_number(terms$limit, 10), " with ", counted(length(rates), "reinstatement"), " pays at most ",
      big_number(implied, 10), " a year. Leave out `aggregate_limit`, or give `reinstatements` one rate for each."
    )
  }
  c(replace(terms, "aggregate_limit", implied), list(reinstatements = rates))
}
