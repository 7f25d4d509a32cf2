# What the losses themselves would have cost each layer of a programme.

# A listing gives a burning cost, and undated losses a cost per loss. Either is `on_line` over the layer's line.
layer_experience <- function(terms, dist) {
  listed <- listed_payments(dist)
  if (!is.null(listed)) {
    table <- past_costs(listed, terms)
    cost <- burning_rate(table) * listed$forecast$exposure
    return(list(
      burning_cost = cost, on_line = cost / line_of(terms), is_incomplete = !all(table$complete),
      is_censored = open_losses(listed, terms) > 0, ignores_mix = ignores_mix(listed, terms)
    ))
  }
  # Undated losses cannot tell what an aggregate deductible or a tight aggregate limit would have kept back.
  can_tell <- terms$aggregate_deductible == 0 && terms$aggregate_limit >= terms$limit
  per_loss <- if (can_tell) experience_of(dist, terms[c("attachment", "limit")])$experience else NA
  list(burning_cost = NA_real_, on_line = terms$frequency * per_loss / line_of(terms))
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
    of_layers(flagged("ignores_mix"), " is that of", mix_words),
    of_layers(flagged("is_censored"), " counts censored losses at their listed amounts."),
    of_layers(
      is_forecast(beneath_policies(dist)) & is.na(tower_column(experience, "burning_cost")), " is not given, as ",
      untold_words
    )
  )
}
