# The delta method's interval for a predicted cost, from the standard error of its log.

# On the logit of the share of the limit. An unlimited cost has a pole where the tail loses its mean,
# so there it is the reciprocal that is nearly normal.
delta_ends <- function(cost, limit, level, error) {
  reach <- stats::qnorm((1 + level) / 2) * error
  share <- pmin(cost / limit, 1 - 1e-12)
  end <- function(sign) {
    found <- ifelse(
      limit == Inf, cost / pmax(1 - sign * reach, 0),
      limit * stats::plogis(stats::qlogis(share) + sign * reach / (1 - share))
    )
    # A cost of zero or infinity has no error to go by, and one that underflows nearby has no bound.
    found[is.na(found)] <- (if (sign < 0) 0 * limit else limit)[is.na(found)]
    ifelse(cost == 0 & sign > 0, 0, replace(found, is.na(found), 0))
  }
  list(lower = end(-1), upper = end(1))
}
