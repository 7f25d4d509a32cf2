# What the policies over a forecast would have paid for its listed losses.

# The `forecast` beneath `dist`, the function `pay` that takes an indexed loss to an amount of `dist`, and the amount
# from which the policies' limits differ. NULL if there is no listing, or it cannot tell.
listed_payments <- function(dist) {
  source <- unconditioned(dist)
  found <- if (is_forecast(source)) {
    list(forecast = source, pay = identity, mixed_from = Inf)
  } else if (is_payments(source)) {
    under_policies(listed_payments(source$ground), source$ramps)
  }
  window <- dist_window(dist)
  if (is.null(found) || window[2] < Inf) return(NULL)
  if (window[1] <= recorded_start(source)) return(found)
  pay <- found$pay
  replace(found, "pay", list(function(x) pay(x) * (pay(x) >= window[1])))
}

# A listing does not say which policy a loss fell on. Its losses bore their own limits, so only the largest applies.
under_policies <- function(listed, ramps) {
  has_losses <- ramps$weight > 0
  ramps <- lapply(ramps, function(column) unique(rep_len(column, length(has_losses))[has_losses]))
  if (is.null(listed) || length(ramps$slope) > 1 || length(ramps$offset) > 1) return(NULL)
  policy <- function(x) pmin(pmax(ramps$slope * x - ramps$offset, 0), max(ramps$top))
  list(
    forecast = listed$forecast, pay = function(x) policy(listed$pay(x)),
    mixed_from = min(policy(listed$mixed_from), ramps$top)
  )
}

ignores_mix <- function(listed, terms) {
  max(listed$mixed_from, terms$attachment) < min(terms$attachment + terms$limit, listed$pay(Inf))
}

mix_words <- paste(
  " the losses as listed, up to the largest policy limit. It does not follow the mix of limits, as the expected loss",
  "does."
)

untold_words <- paste(
  "the listing does not tell it under policies with different deductibles, sums insured or shares, or for losses up",
  "to some amount."
)

# The censored losses that could cost the layer more.
open_losses <- function(listed, terms) {
  claims <- listed$forecast$data
  most <- min(terms$attachment + terms$limit, listed$pay(Inf))
  if (most <= terms$attachment) return(0)
  sum(claim_weights(claims)[claims$right == Inf & listed$pay(claims$left) < most])
}
