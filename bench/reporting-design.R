# Ways in which losses are reported. Each draws `n` rows of `left`, `right` and `below` from `truth`.

limited <- function(truth, n, below = 0, limit = Inf) {
  x <- qcomposite(runif(n, pcomposite(below, truth)), truth)
  data.frame(left = pmin(x, limit), right = ifelse(x > limit, Inf, x), below)
}

banded <- function(rows, edges = c(0, 0.75, 1, 1.5, 2, 3, 5, 10, Inf)) {
  band <- findInterval(rows$left, edges)
  data.frame(left = edges[band], right = edges[band + 1], below = rows$below)
}

reportings <- list(
  "Exact" = function(truth, n) limited(truth, n),
  "Deductible of 0.8" = function(truth, n) limited(truth, n, 0.8),
  "Limit of 5" = function(truth, n) limited(truth, n, limit = 5),
  "Limits of 3, 6 or 20" = function(truth, n) limited(truth, n, limit = sample(c(3, 6, 20), n, TRUE)),
  "A limit for each loss" = function(truth, n) limited(truth, n, limit = rlnorm(n, log(5), 0.7)),
  "Limits that go with deductibles" = function(truth, n) {
    policy <- sample(3, n, TRUE)
    limited(truth, n, c(0, 0.6, 1.2)[policy], c(3, 6, 20)[policy])
  },
  "Eight bands" = function(truth, n) banded(limited(truth, n)),
  "Bands cut by deductibles" = function(truth, n) banded(limited(truth, n, sample(c(0, 0.6, 1.2), n, TRUE)))
)

fit_reported <- function(rows, tuning) {
  fit_composite(rows[c("left", "right")], "lnormpareto", "mdpde", tuning, truncated_below = rows$below)
}
