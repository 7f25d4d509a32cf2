# The printout of payments, and what their prices rest on.

# What a frequency counts, and a cost is per.
loss_noun <- function(dist) if (is_payments(unconditioned(dist))) "positive payment" else "loss"

term_span <- function(amounts) {
  ends <- unique(range(amounts))
  paste(replace(big_number(ends, 7), ends == Inf, "none"), collapse = " to ")
}

ground_words <- function(dist) paste0(dist_label(dist$ground), ", for a loss ", range_words(dist$ground$window))

is_under_policies <- function(dist) is_payments(unconditioned(dist)) && is.null(unconditioned(dist)$party)

# For the printout of a price. `dist` is conditional.
policy_lines <- function(dist) {
  terms <- policy_terms(dist$source)
  count <- length(dist$source$ramps$weight)
  c(Severity = ground_words(dist$source), Policies = paste(collapse = "; ", c(
    if (count > 1) whole_number(count),
    if (any(terms$sum_insured != 1)) paste("sum insured", term_span(terms$sum_insured)),
    if (any(terms$deductible > 0)) paste("deductible", term_span(terms$deductible)),
    if (any(terms$limit < Inf)) paste("limit", term_span(terms$limit)) else "no limit",
    if (any(terms$share < 1)) paste0(term_span(100 * terms$share), "% kept"),
    if (!identical(dist$window, c(0, Inf))) paste("payments", range_words(dist$window))
  )))
}

#' @export
print.composite_payments <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  terms <- policy_terms(as_dist(x, "x"))
  say("Payments of ", counted(length(x$ramps$weight), "policy", "policies"))
  cat("\n")
  print_labelled(c(
    Severity = ground_words(x),
    `Sum insured` = if (any(terms$sum_insured != 1)) term_span(terms$sum_insured),
    Deductible = if (any(terms$deductible > 0)) term_span(terms$deductible),
    Limit = term_span(terms$limit),
    `Share kept` = if (any(terms$share < 1)) paste0(term_span(100 * terms$share), "%"),
    `Losses that are paid` = if (x$share < 1 - 1e-9) paste0(big_number(100 * x$share, digits), "%"),
    `Payments a year` = if (!is.null(x$frequency)) {
      paste0(big_number(x$frequency, digits), ", for an expected total of ", big_number(x$frequency * mean(x), digits))
    }
  ))
  cat("\n")
  print_risk(risk_figures(x), "Payment", digits)
  print_notes(c(unrecorded_payments_note(x), payments_notes(x)))
  invisible(x)
}

unrecorded_payments_note <- function(dist) {
  start <- recorded_start(dist$ground)
  if (!any(dist$ramps$offset > 0 & dist$ramps$slope * start * (1 - known$rounding_noise) > dist$ramps$offset)) {
    return(NULL)
  }
  paste0(
    "Losses were recorded only from ", big_number(start, 7), ", which is above a deductible. Smaller ones would be ",
    "paid too, and are not counted."
  )
}

has_limits <- function(dist) is.null(dist$party) && any(dist$ramps$top < Inf)

payments_notes <- function(dist) {
  beneath <- basis_notes(dist$ground)
  is_estimated <- !is.null(beneath_policies(dist)$data)
  c(
    if (isTRUE(dist$is_total_known) && is_estimated) {
      "The policies' expected total is taken as known, so only its split among the layers is uncertain."
    },
    if (has_limits(dist)) setdiff(beneath, lifted_limits_note(beneath_policies(dist)$data)) else beneath
  )
}

# A profile has too many atoms to list, as the summary of any other distribution would.
#' @export
summary.composite_payments <- function(object, ...) {
  check_no_dots(...)
  figures <- risk_figures(as_dist(object, "object"))
  spread <- succeed(rust_standard_deviation(engine_dist(object)))
  found <- list(dist = object, sd = spread, on_atoms = sum(engine_atoms(object)$probability))
  structure(c(found, figures), class = "summary.composite_payments")
}

#' @export
print.summary.composite_payments <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print(x$dist, digits = digits)
  cat("\n")
  print_labelled(c(
    `Standard deviation` = big_number(x$sd, digits), `Payments on atoms` = share_cells(x$on_atoms, digits)
  ))
  invisible(x)
}
