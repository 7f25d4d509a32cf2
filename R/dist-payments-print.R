# The printout of payments, and what their prices rest on.

# What a frequency counts, and a cost is per.
loss_noun <- function(dist) if (is_payments(unconditioned(dist))) "positive payment" else "loss"

payments_label <- function(dist) {
  over <- dist_label(dist$ground)
  if (!is.null(dist$party)) return(paste(dist$party, "part of", over))
  paste("payments of", counted(length(dist$ramps$weight), "policy", "policies"), "on", over)
}

#' @export
print.composite_payments <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  ramps <- as_dist(x, "x")$ramps
  span <- function(amounts) {
    ends <- unique(range(amounts))
    paste(replace(big_number(ends, 7), ends == Inf, "none"), collapse = " to ")
  }
  say("Payments of ", counted(length(ramps$weight), "policy", "policies"))
  cat("\n")
  print_labelled(c(
    Severity = paste0(dist_label(x$ground), ", for a loss ", range_words(x$ground$window)),
    `Sum insured` = if (any(ramps$slope != 1)) span(ramps$slope),
    Deductible = if (any(ramps$offset > 0)) span(ramps$offset),
    Limit = span(ramps$top),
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
  is_doubted <- !is.null(beneath_policies(dist)$data)
  c(
    if (isTRUE(dist$is_total_known) && is_doubted) {
      "The policies' expected total is taken as known, so the doubt is only in how it divides among the layers."
    },
    if (has_limits(dist)) setdiff(beneath, lifted_limits_note(beneath_policies(dist)$data)) else beneath
  )
}

# The payment from which every policy's losses were recorded.
recorded_payment <- function(dist) {
  ramps <- dist$ramps
  max(pmin(ramps$slope * recorded_start(dist$ground) - ramps$offset, ramps$top) * (ramps$weight > 0), 0)
}

# A profile has too many atoms to list, as the summary of any other distribution would.
#' @export
summary.composite_payments <- function(object, ...) {
  check_no_dots(...)
  figures <- risk_figures(as_dist(object, "object"))
  spread <- if (figures$mean < Inf) sqrt(max(moment(object, 2) - figures$mean^2, 0)) else Inf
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
