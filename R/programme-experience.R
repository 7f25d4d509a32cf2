# What the losses themselves would have cost each layer of a programme.

# A listing gives a burning cost, and undated losses a cost per loss. Either is `on_line` over the layer's line.
layer_experience <- function(terms, dist) {
  line <- min(terms$limit, terms$aggregate_limit)
  burnt <- layer_burning_cost(terms, dist)
  if (!is.null(burnt)) return(c(burnt, on_line = burnt$burning_cost / line))
  # Undated losses cannot tell what an aggregate deductible or a tight aggregate limit would have kept back.
  can_tell <- terms$aggregate_deductible == 0 && terms$aggregate_limit >= terms$limit
  per_loss <- if (can_tell) experience_of(dist, terms[c("attachment", "limit")])$experience else NA
  list(burning_cost = NA_real_, on_line = terms$frequency * per_loss / line)
}

# NULL where there is no listing, or it cannot tell.
layer_burning_cost <- function(terms, dist) {
  source <- unconditioned(dist)
  if (dist$window[1] > max(terms$attachment, recorded_start(dist)) || dist$window[2] < Inf) return(NULL)
  if (!is_forecast(beneath_policies(dist))) return(NULL)
  if (is_payments(source)) return(burning_cost_of_policies(terms, source))
  table <- burning_cost(source, terms$attachment, terms$limit, terms$aggregate_deductible, terms$aggregate_limit)
  is_open <- source$data$right == Inf & source$data$left < terms$attachment + terms$limit
  list(
    burning_cost = burning_rate(table) * c(attr(table, "exposure"), 1)[1], is_incomplete = !all(table$complete),
    is_censored = any(is_open)
  )
}

# A listing does not say which policy a loss fell on. Its losses bore their own limits, so only the largest applies.
burning_cost_of_policies <- function(terms, book) {
  has_losses <- book$ramps$weight > 0
  ramps <- lapply(book$ramps, function(column) unique(rep_len(column, length(has_losses))[has_losses]))
  if (length(ramps$slope) > 1 || length(ramps$offset) > 1) return(NULL)
  terms$limit <- min(terms$limit, max(ramps$top) - terms$attachment)
  if (terms$limit <= 0) return(list(burning_cost = 0))
  terms$attachment <- terms$attachment + ramps$offset
  amounts <- c("attachment", "limit", "aggregate_deductible", "aggregate_limit")
  found <- layer_burning_cost(replace(terms, amounts, lapply(terms[amounts], `/`, ramps$slope)), book$ground)
  if (is.null(found)) return(NULL)
  found$burning_cost <- found$burning_cost * ramps$slope
  found$ignores_mix <- isTRUE(found$ignores_mix) || min(ramps$top) < terms$attachment - ramps$offset + terms$limit
  found
}

experience_notes <- function(tower, experience, dist) {
  of_layers <- function(is_so, ...) {
    if (any(is_so)) paste0("The burning cost of ", quoted(tower_column(tower[is_so], "name")), ...)
  }
  flagged <- function(flag) vapply(experience, function(own) isTRUE(own[[flag]]), NA)
  c(
    of_layers(
      flagged("is_incomplete"), " is too low, as in some years the indexed threshold lies above the attachment. ",
      "burning_cost() shows which."
    ),
    of_layers(
      flagged("ignores_mix"), " is that of the losses as listed, up to the largest policy limit. It does not follow ",
      "the mix of limits, as the expected loss does."
    ),
    of_layers(flagged("is_censored"), " counts censored losses at their listed amounts."),
    of_layers(
      is_forecast(beneath_policies(dist)) & is.na(tower_column(experience, "burning_cost")), " is not given, as the ",
      "listing does not tell it under policies with different deductibles or sums insured, or for a range of losses."
    )
  )
}
