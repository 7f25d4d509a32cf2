# What a price rests on, and where it falls short.

# The amount below which losses went unrecorded, or zero.
recorded_start <- function(dist) {
  source <- unconditioned(dist)
  if (is_payments(source)) return(recorded_payment(source))
  if (is.null(source$data$below)) return(0)
  start <- recorded_range(source$data)[1]
  # A fit's own losses go on below the recorded ones.
  if (is_fit(source)) min(start, if (is_conditional(dist)) dist$window[1] else 0) else start
}

# What holds for every price from this distribution.
basis_notes <- function(dist) {
  source <- unconditioned(dist)
  if (is_payments(source)) payments_notes(source) else c(lifted_limits_note(source$data), price_notes(source))
}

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
      "Either the curve misses those losses, or a few under the lowest deductible sway the experience."
    },
    " Look at the curve's plot before you use the price."
  )
}

capping_advice <- "Cap the losses: give a `limit`, such as the largest policy limit or sum insured."

open_interval_note <- function(cost, upper) {
  if (!any(upper == Inf & cost < Inf, na.rm = TRUE)) return(NULL)
  paste(
    "An interval has no upper end, as the data leave open a tail so heavy that it has no mean. The best estimate is",
    "finite.", capping_advice
  )
}

unbounded_mean_note <- function(found, best) {
  if (best == Inf) return(NULL)
  paste0(
    if (found$expected == Inf) {
      paste0(
        "The mean and TVaR are infinite by doubt alone: in ", percent(found$infinite), " of the scenarios the tail ",
        "has no mean."
      )
    } else {
      "The mean and TVaR rest on a few scenarios in which the tail barely has a mean."
    },
    " The best estimate of the expected loss is ", big_number(best), ", and the quantiles are sound. ", capping_advice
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
