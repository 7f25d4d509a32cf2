tower_of <- function(attachment, limit, ...) data.frame(attachment = attachment, limit = limit, ...)

within_layer <- function(x, from, width) pmin(pmax(x - from, 0), width)

# A plain simulation of every loss. `draw` gives so many of them.
plain_programme <- function(draw, layers, years, frequency, dispersion = 1) {
  means <- frequency
  if (dispersion > 1) means <- stats::rgamma(years, frequency / (dispersion - 1), scale = dispersion - 1)
  counts <- stats::rpois(years, means)
  x <- draw(sum(counts))
  ends <- cumsum(counts) + 1
  by_year <- function(amounts) diff(c(0, cumsum(amounts))[c(1, ends)])
  ceded <- 0
  for (i in seq_len(nrow(layers))) {
    terms <- c(as.list(layers[i, ]), aggregate_deductible = 0, aggregate_limit = Inf, share = 1)
    total <- by_year(within_layer(x, terms$attachment, terms$limit))
    ceded <- ceded + terms$share * within_layer(total, terms$aggregate_deductible, terms$aggregate_limit)
  }
  list(ceded = ceded, net = by_year(x) - ceded)
}

# The share of simulated years beyond each quantile is within four of its standard errors of what it should be.
expect_quantiles_of <- function(year, simulated, probs) {
  slack <- 4 * sqrt(probs * (1 - probs) / length(simulated)) + 0.01 * (1 - probs)
  amounts <- quantile(year, probs, names = FALSE)
  at_most <- stats::ecdf(simulated)
  is_close <- at_most(amounts + 1e-6) >= probs - slack & at_most(amounts - 1e-6) <= probs + slack
  testthat::expect_true(all(is_close), label = paste("levels", toString(signif(at_most(amounts), 5))))
}

three_layers <- tower_of(
  c(3, 6, 15), c(3, 9, 35),
  aggregate_deductible = c(3, 0, 0), reinstatements = c("unlimited", "1@100%, 1@50%", "none"), share = c(0.8, 1, 0.5)
)

listed_book <- function(...) {
  withr::local_seed(4)
  years <- rep(2011:2020, c(8, 25, 12, 30, 9, 22, 35, 10, 28, 14))
  history <- data.frame(year = 2011:2021, exposure = c(rep(100, 10), 120))
  forecast_composite(stats::runif(length(years))^(-1 / 1.6), years, to = 2021, threshold = 1, years = history, ...)
}
