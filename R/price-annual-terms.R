# The terms of a cover, checked against each other.

# Beyond these a double cannot tell a year's total from its mean, or the count's tail from flat.
most_frequency <- 1e9
most_dispersion <- 1e9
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
  terms <- with_reinstatements(terms, reinstatements)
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
      if (length(value) > 1) " Call this once for each cover, or price several with programme()."
    )
  }
  value
}

# The limit over which a slip states a rate on line, or NA if there is none. A stop loss has its aggregate limit.
line_of <- function(terms) {
  widths <- terms$aggregate_limit / terms$limit
  is_stop_loss <- is.null(terms$reinstatements) && terms$aggregate_deductible > 0 && terms$aggregate_limit < Inf &&
    (terms$attachment == 0 || !isTRUE(all.equal(widths, round(widths))))
  line <- if (is_stop_loss) terms$aggregate_limit else min(terms$limit, terms$aggregate_limit)
  if (line < Inf) line else NA_real_
}
