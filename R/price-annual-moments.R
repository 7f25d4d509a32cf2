# A year's moments, and the integral that gives both them and its hazard premium.

# E[min(Y, limit)^order] for the year's payment Y.
annual_moment <- function(year, limit, order) {
  figures <- check_format(year, "dist")$figures
  given <- check_recycling(list(limit = limit, order = as_numbers(order, "order")))
  refuse_rows(is.infinite(given$order), "order", "infinite value", "Give finite orders.")
  found <- 0 * pmin(given$limit, 1) * given$order
  limit <- rep_len(given$limit, length(found))
  order <- rep_len(given$order, length(found))
  is_whole <- limit >= year$table$limit
  # Any year may pay nothing.
  found[which(order <= 0)] <- 0^order[which(order <= 0)]
  found[which(is_whole & order == 1)] <- figures$expected
  found[which(is_whole & order == 2)] <- figures$expected^2 + figures$sd^2
  rows <- which(order > 0 & limit > 0 & !(is_whole & order %in% 1:2))
  if (length(rows) == 0) return(found)
  check_has_severity(year, "dist", "this moment")
  integrals <- survival_integrals(year, limit[rows], order[rows], 1)
  if (any(integrals$extrapolated > most_extrapolated * integrals$value, na.rm = TRUE)) {
    warn("Some of these moments are rough, as they rest on years too rare to be resolved. Give a lower `limit`.")
  }
  replace(found, rows, integrals$value)
}

# The integrals of order * y^(order - 1) * P(Y > y)^(1 / index) up to each limit, and their extrapolated parts.
survival_integrals <- function(year, limit, order, index) {
  basis <- year[c("dist", "is_rate_known")]
  terms <- year$terms
  # The far tail of a simulated year follows from that party's part of one large loss.
  if (!is.null(year$simulation)) {
    part <- party_part(year$simulation$party, basis, terms, year$simulation$layers)
    basis <- part$basis
    terms <- part$terms
  }
  uncertainty <- if (year$predictive) year_uncertainty(basis$dist, basis$is_rate_known)
  integrands <- list(limit = limit, order = order, index = index)
  succeed(rust_year_integrals(year$table, engine_dist(basis$dist), uncertainty, terms, integrands, host))
}
