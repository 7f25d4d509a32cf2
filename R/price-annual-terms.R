# The terms of a cover, checked against each other.

# Beyond these a double cannot tell a year's total from its mean, or the count's tail from flat.
most_frequency <- 1e9
most_dispersion <- 1e9
most_reinstatements <- 1000
# Squares and products of such amounts fit in a double.
term_sizes <- c(1e-100, 1e100)
# A thinner aggregate layer is lost in the rounding of its deductible.
least_aggregate_share <- 1e-9

read_cover <- function(frequency, dispersion, attachment, limit, aggregate_deductible, aggregate_limit,
                       reinstatements) {
  amount <- function(x, name, none) read_term(x, name, "one amount", term_sizes, none)
  terms <- list(
    frequency = read_term(frequency, "frequency", "the mean number of losses in a year", c(0, most_frequency)),
    dispersion = read_term(dispersion, "dispersion", "the count's variance over its mean", c(1, most_dispersion)),
    attachment = amount(attachment, "attachment", 0), limit = amount(limit, "limit", Inf),
    aggregate_deductible = amount(aggregate_deductible, "aggregate_deductible", 0),
    aggregate_limit = amount(aggregate_limit, "aggregate_limit", Inf)
  )
  if (!is.null(reinstatements)) terms <- with_reinstatements(terms, reinstatements)
  if (terms$aggregate_limit < least_aggregate_share * terms$aggregate_deductible) {
    abort(
      "The `aggregate_limit` of ", number(terms$aggregate_limit), " is lost in the rounding of an ",
      "`aggregate_deductible` of ", number(terms$aggregate_deductible), ". Check that they are in the same unit."
    )
  }
  terms
}

read_term <- function(x, name, meaning, range, none = NULL) {
  value <- as.vector(as_numbers(x, name))
  if (is.logical(x) || !is_number(value) || !(value >= range[1] && value <= range[2] || value %in% none)) {
    abort(
      "`", name, "` must be ", meaning, ", from ", range[1], " to ", range[2],
      if (!is.null(none)) paste(", or", none, "for none"), ", not ", describe(x), ".",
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
    abort("`reinstatements` restore the limit, but `limit` is Inf. Give a `limit`, or leave out `reinstatements`.")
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
