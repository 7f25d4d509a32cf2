# What a price rests on, and where it falls short.

# The amount below which losses went unrecorded, or zero.
recorded_start <- function(dist) UseMethod("recorded_start", unconditioned(dist))

#' @export
recorded_start.default <- function(dist) {
  claims <- unconditioned(dist)$data
  if (is.null(claims$below)) 0 else recorded_range(claims)[1]
}

# A model's own losses go on below the recorded ones.
#' @export
recorded_start.composite_fit <- function(dist) min(recorded_start.default(dist), dist_window(dist)[1])

#' @export
recorded_start.composite_posterior <- recorded_start.composite_fit

#' @export
recorded_start.composite_payments <- function(dist) {
  source <- unconditioned(dist)
  ramps <- source$ramps
  max(pmin(ramps$slope * recorded_start(source$ground) - ramps$offset, ramps$top) * (ramps$weight > 0), 0)
}

#' @export
recorded_start.composite_blend <- function(dist) max(vapply(unconditioned(dist)$views, recorded_start, 0))

# What holds for every price from this distribution.
basis_notes <- function(dist) c(lifted_limits_note(unconditioned(dist)[["data"]]), price_notes(unconditioned(dist)))

# The part of that which the distribution's own printout has too.
price_notes <- function(dist) UseMethod("price_notes")

#' @export
price_notes.default <- function(dist) NULL

#' @export
price_notes.composite_fit <- function(dist) {
  shape <- if (is_mixture(dist$model)) mixture_notes(dist) else stuck_note(dist)
  c(claims_total_note(dist$data), disagreement_note(dist), shape, bounded_tail_note(dist))
}

#' @export
price_notes.composite_average <- function(dist) c(claims_total_note(dist$data), average_notes(dist))

#' @export
price_notes.composite_posterior <- function(dist) c(claims_total_note(dist$data), dist$notes, disagreement_note(dist))

#' @export
price_notes.composite_forecast <- function(dist) dist$notes

#' @export
price_notes.composite_payments <- function(dist) payments_notes(dist)

#' @export
price_notes.composite_blend <- function(dist) blend_price_notes(dist)

lifted_limits_note <- function(claims) {
  if (!is_censored(claims) || is_grouped(claims)) return(NULL)
  count <- sum(claim_weights(claims)[claims$right == Inf])
  if (count == 0) return(NULL)
  paste0(
    "These figures, and any experience beside them, have the policy limits lifted: ", counted(count, "loss", "losses"),
    if (count == 1) " was" else " were", " censored, and every loss is priced as if covered in full. For what the ",
    "policies would pay, pass the severity through payments() with their limits."
  )
}

# Warns, and returns the words for a printout. An attachment of zero is no layer, but the recorded losses themselves.
warn_of_unrecorded <- function(dist, attachment) {
  start <- recorded_start(dist)
  low <- attachment[which(attachment > 0 & attachment < start * (1 - known$rounding_noise))]
  if (length(low) == 0) return(NULL)
  note <- paste0(
    "A layer attaches at ", big_number(min(low), 7), ", but losses were recorded only from ", big_number(start, 7),
    ". Those between would also reach it and are not counted, so its cost in a year is too low. Attach at ",
    big_number(start, 7), " or more, or use losses recorded from a lower amount."
  )
  warn(note)
  note
}

# Fewer losses than this may well lie outside an interval for the expected cost.
fewest_to_contradict <- 5

experience_note <- function(table, is_ahead) {
  slack <- 1 + known$rounding_noise
  is_outside <- table$experience * slack < table$lower | table$experience > table$upper * slack
  rows <- which(is_outside & table$losses >= fewest_to_contradict)
  if (length(rows) == 0) return(NULL)
  paste0(
    "The experience lies outside the interval in ", first_rows(rows), ", where ", fewest_to_contradict, " or more ",
    "losses reach the layer. ",
    if (is_ahead) {
      "The experience pools all the years, while the price follows any drift."
    } else {
      "Either the curve fits those losses poorly, or the experience rests on a few with the lowest deductible."
    },
    " Look at the curve's plot before you use the price."
  )
}

capping_advice <- "Cap the losses: give a `limit`, such as the largest policy limit or sum insured."

open_interval_note <- function(cost, upper) {
  if (!any(upper == Inf & cost < Inf, na.rm = TRUE)) return(NULL)
  paste(
    "An interval has no upper end, as the data cannot rule out a tail with an infinite mean. The best estimate is",
    "finite.", capping_advice
  )
}

promised_error <- c(expected = 1e-6, quantile = 1e-3, chance = 1e-3)

accuracy_notes <- function(found) {
  shortfall <- found$shortfall
  c(
    if (isTRUE(shortfall$expected > promised_error[["expected"]] * found$expected)) {
      paste0(
        "The expected loss of ", big_number(found$expected, 3), " may be off by ", big_number(shortfall$expected, 1),
        ", which is more than the usual one part in a million",
        if (found$p_attach < 1e-4) ", as the cover pays so seldom that rounding hides its cost", "."
      )
    },
    if (shortfall$quantiles > promised_error[["quantile"]]) {
      paste0(
        "Quantiles may be off by ", big_number(100 * shortfall$quantiles, 1), "%, more than the usual 0.1%, as ",
        "no grid could resolve the year's total. The losses are nearly all of a few sizes, or the terms are extreme."
      )
    },
    if (shortfall$chances > promised_error[["chance"]]) {
      paste(
        "The chances of a payment and of exhaustion are rough, as an aggregate term falls where the year's totals",
        "bunch too closely for any grid. The prices are not affected."
      )
    },
    if (is.na(found$sd)) "The standard deviation cannot be computed, as the tail is too heavy. Give a finite `limit`."
  )
}
