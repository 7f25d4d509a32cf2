log_grid <- function(ends, count) {
  pmin(pmax(exp(seq(log(ends[1]), log(ends[2]), length.out = count)), ends[1]), ends[2])
}

# The quantiles of the losses that are not nil, which alone have a place on a log scale.
positive_quantile <- function(dist, p) {
  nil <- evaluate_dist(dist, "p", list(q = 0))
  evaluate_dist(dist, "q", list(p = nil + p * (1 - nil)))
}

# From the 0.1% to the 99.9% quantile.
central_grid <- function(dist, count) {
  ends <- suppressWarnings(positive_quantile(dist, c(0.001, 0.999)))
  if (anyNA(ends)) abort("The parameters are too extreme to give quantiles. Choose milder ones.")
  log_grid(pmin(pmax(ends, 1e-300), 1e300), count)
}
