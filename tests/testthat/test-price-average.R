with_terms <- function(n = 1500, seed = 2) {
  claims <- withr::with_seed(seed, data.frame(
    x = rlnormpareto(n, 0.6, 1.6, 3), below = sample(c(1, 2), n, TRUE), cap = sample(c(30, 300), n, TRUE)
  ))
  claims$censored <- claims$x > claims$cap
  claims$x <- pmin(claims$x, claims$cap)
  claims[claims$x > claims$below, ]
}

expect_true_distribution <- function(dist, label) {
  rows <- pieces(dist)
  expect_within(sum(rows$weight), 1, 1e-12, info = label)
  p <- c(0.003, 0.2, 0.5, 0.9, 0.99, 1 - 1e-9)
  q <- qcomposite(p, dist)
  expect_true(all(pcomposite(q, dist) >= p - 1e-9 & pcomposite(q * (1 - 1e-7), dist) <= p + 1e-9), label = label)
  edges <- sort(unique(c(q[2:5], Filter(function(x) x > q[2] && x < q[5], c(rows$lower, rows$upper)))))
  area <- function(f) sum(mapply(function(a, b) integrate(f, a, b, rel.tol = 1e-10)$value, head(edges, -1), edges[-1]))
  expect_relative(layer_cost(dist, q[2], q[5] - q[2]), area(function(x) 1 - pcomposite(x, dist)), 1e-8, label)
  on_atoms <- sum(rows$weight[rows$family == "atom" & rows$lower > q[2] & rows$lower <= q[5]])
  between_atoms <- area(function(x) dcomposite(x, dist))
  expect_within(between_atoms + on_atoms, diff(pcomposite(q[c(2, 5)], dist)), 1e-8, info = label)
}

test_that("an average is a true distribution, whatever the claims", {
  x <- losses(1500)
  claims <- with_terms()
  bands <- c(0, 1, 2, 4, 8, 16, 32, 64, Inf)
  averages <- list(
    plain = average_composite(x), small = average_composite(x[1:30]), tied = average_composite(pmax(x, 1.5)),
    light = average_composite(qgamma(ppoints(900), 5)), capped = average_composite(x[x < 40], truncated_above = 40),
    terms = average_composite(claims$x, truncated_below = claims$below, censored = claims$censored),
    grouped = average_composite(data.frame(left = head(bands, -1), right = bands[-1]), c(table(cut(x, bands))))
  )
  for (name in names(averages)) {
    expect_true_distribution(conditional(averages[[name]]), name)
    expect_gt(log_survival(averages[[name]], 3 * max(x)), -Inf)
    prices <- layer_table(averages[[name]])
    expect_true(all(prices$lower <= prices$cost & prices$cost <= prices$upper), label = name)
    expect_match(printed(summary(averages[[name]])), "Prior")
    expect_gt(length(drawing(plot(averages[[name]]))), 0)
    expect_gt(length(drawing(plot(prices))), 0)
  }
  truth <- composite_dist("lnormpareto", 0.6, 1.6, 3)
  expect_relative(layer_cost(averages$terms, 5, 20), layer_cost(conditional(truth, 1), 5, 20), 0.15)
  expect_relative(layer_cost(averages$grouped, 4, 28), sample_cost(x, 4, 28), 0.05)
})

test_that("an average ignores the unit and the order, takes weights as repeats, and draws no random numbers", {
  x <- round(losses(800), 1) + 0.1
  withr::local_seed(1)
  before <- .Random.seed
  prices <- layer_table(average_composite(x), c(2, 20, 200), c(5, 50, 500))
  expect_identical(.Random.seed, before)
  expect_identical(layer_table(average_composite(rev(x)), c(2, 20, 200), c(5, 50, 500)), prices)
  scaled <- layer_table(average_composite(1e6 * x), 1e6 * prices$attachment, 1e6 * prices$limit)
  expect_relative(unlist(scaled[3:6]), 1e6 * unlist(prices[3:6]), 1e-6)
  counts <- table(x)
  weighted <- average_composite(as.numeric(names(counts)), weights = as.vector(counts))
  expect_relative(unlist(layer_table(weighted, prices$attachment, prices$limit)[3:7]), unlist(prices[3:7]), 1e-6)
})

test_that("a tail that the larger losses refute is left out", {
  heavy_then_light <- pmin(1 / ppoints(20000)^1.2, 150 + qexp(rev(ppoints(20000)), 1 / 20))
  expect_relative(mean(average_composite(heavy_then_light)), mean(heavy_then_light), 0.01)
})

test_that("too few losses get an error", {
  expect_error(average_composite(1:5), "at least 10 losses.*`tail_index`")
  expect_error(average_composite(1:2, tail_index = 2), "3 losses are enough")
  expect_error(average_composite(rep(1:3, 50)), "6 distinct values")
})

test_that("data that determine no curve are refused", {
  x <- withr::with_seed(1, rlnorm(1100))
  for (slack in c(1, 1 + 1e-4)) {
    expect_error(average_composite(x, truncated_above = slack * x), "their own `truncated_above`")
    expect_error(average_composite(x, truncated_below = x / slack), "their own `truncated_below`")
  }
  expect_error(average_composite(data.frame(left = 55 + 10 * ppoints(40), right = c(160, Inf))), "overlap")
})

test_that("a tail index of the user's own prices a handful of losses", {
  fixed <- average_composite(c(1.2, 1.5, 30), truncated_below = 1, tail_index = 1.5)
  expect_relative(layer_cost(fixed, 4, 5), 2 * (4^-0.5 - 9^-0.5), 1e-9)
  large <- average_composite(losses(), tail_index = 2.2)
  expect_relative(diff(pcomposite(c(1e4, 1e5), large, FALSE, TRUE)), -2.2 * log(10), 1e-9)
  expect_warning(heavy <- average_composite(c(5, 9, 40, 300), truncated_below = 1, tail_index = c(1.2, 2.5)), "too low")
  index <- summary(heavy)$index
  expect_identical(unlist(index["Prior", -1], use.names = FALSE), c(1.2, 2.5))
  expect_lt(index["Result", "index"], index["Prior", "index"])
  for (bad in list(c(2, 1), 0, NA, 1:3, Inf, TRUE)) {
    expect_error(average_composite(losses(), tail_index = bad), "`tail_index`")
  }
})

test_that("a few low deductibles do not sway the curve", {
  x <- withr::with_seed(1, rlnorm(4000, 8, 1.5))
  x <- x[x > 1000]
  prices <- layer_table(average_composite(c(x, 600), truncated_below = c(rep(1000, length(x)), 500)), 1e4, 9e4)
  truth <- layer_cost(conditional(composite_dist("lnorm", 8, 1.5), 500), 1e4, 9e4)
  expect_relative(prices$cost, truth, 0.1)
  expect_true(prices$lower < truth && truth < prices$upper)
})

test_that("a tie of all the losses at risk does not end the curve", {
  x <- rep(c(1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 13, 14), c(10, 5, 4, 5, 6, 2, 2, 2, 1, 1, 1, 1))
  for (seed in 1:10) {
    severity <- average_composite(x, truncated_below = x / (1 + withr::with_seed(seed, runif(40))))
    expect_relative(sum(pieces(severity)$weight), 1, 1e-9)
    expect_gt(pcomposite(14, severity, lower.tail = FALSE), 0)
  }
})

test_that("large losses that stand apart are followed", {
  for (rare in c(12, 20, 33)) {
    x <- withr::with_seed(1, c(rlnorm(5000 - rare, 7, 0.5), rlnorm(rare, 12, 0.3)))
    prices <- layer_table(average_composite(x), 5e4, 1.5e5)
    expect_relative(prices$cost, prices$experience, 0.15)
  }
})

test_that("an interval in an open band allows for the unseen shape", {
  edges <- qlnorm(c(0.4, 0.7, 0.9, 0.97), 0, 1.5)
  bands <- average_composite(data.frame(left = c(0, edges), right = c(edges, Inf)), 1e6 * c(0.4, 0.3, 0.2, 0.07, 0.03))
  prices <- layer_table(bands, c(2, 5) * edges[4], 20 * edges[4])
  truth <- layer_cost(composite_dist("lnorm", 0, 1.5), prices$attachment, prices$limit)
  expect_true(all(prices$lower < truth & truth < prices$upper))
})

test_that("an average with a ceiling describes the recorded losses, and warns beyond them", {
  x <- withr::with_seed(1, runif(4000)^-2 / 100)
  severity <- average_composite(x[x < 1], truncated_above = 1)
  expect_match(printed(severity), "Loss up to 1, with mean 0.10")
  expect_warning(layer_cost(severity, 0.5, 0.5), "conditional()", fixed = TRUE)
  expect_warning(quantile(severity, 0.995), "conditional()", fixed = TRUE)
  expect_identical(layer_cost(conditional(severity), 0.5, 0.5), layer_table(severity, 0.5, 0.5)$cost)
})

# The largest relative step in a high layer's cost and in its interval, as one loss moves or small ones are added.
largest_steps <- function(x, below = NULL) {
  top <- unname(quantile(x, 0.99))
  price <- function(x) unlist(layer_table(average_composite(x, truncated_below = below), top, 4 * top)[3:5])
  steps <- function(prices) apply(abs(diff(t(log(prices)))), 2, max)
  moved <- sapply(top * 1.01^(-20:20), function(one) price(c(x, one)))
  added <- sapply(0:10, function(count) price(c(x, min(x) * (1 + seq_len(count) / 100))))
  pmax(steps(moved), steps(added) - 2 / length(x))
}

test_that("no price jumps when one loss moves or a small one is added", {
  x <- sort(withr::with_seed(2, rgamma(100, 2)))
  costs <- sapply(seq(50, 56, 0.1), function(largest) layer_cost(average_composite(c(x[-100], largest)), 10, 40))
  expect_true(all(diff(costs) > 0 & diff(log(costs)) < 0.01))
  for (n in c(75, 315)) expect_lt(max(largest_steps(losses(n, n))), 0.04)
})

test_that("nor does one on real claims", {
  for (name in c("australian-motor", "belgian-motor", "french-motor", "us-motor", "us-medical", "norwegian-fire")) {
    x <- withr::with_seed(11, sample(portfolio(name), 2000))
    expect_lt(max(largest_steps(x, switch(name, "us-medical" = 25000, "norwegian-fire" = 500))), 0.02, label = name)
  }
})

test_that("real portfolios are priced at about what they cost", {
  cases <- list(
    "australian-motor" = c(2e4, 3e4), "french-motor" = c(3e4, 1.2e5), "us-medical" = c(4e5, 1.6e6),
    "belgian-motor" = c(1e4, 4e4), "norwegian-fire" = c(1e4, 9e4), "us-motor" = c(1e4, 2e4)
  )
  for (name in names(cases)) {
    x <- portfolio(name)
    below <- switch(name, "us-medical" = 25000, "norwegian-fire" = 500)
    price <- layer_table(average_composite(x, truncated_below = below), cases[[name]][1], cases[[name]][2])
    expect_relative(price$experience, sample_cost(x, price$attachment, price$limit), 1e-9, name)
    expect_relative(price$cost, price$experience, 0.15, name)
    expect_true(price$lower < price$experience && price$experience < price$upper, label = name)
  }
})

test_that("samples of real claims price their top layer better than their own experience does", {
  errors <- sapply(c("australian-motor", "belgian-motor", "french-motor", "us-motor"), function(name) {
    x <- portfolio(name)
    edges <- quantile(x, c(0.99, 0.999), names = FALSE)
    costs <- withr::with_seed(1, replicate(40, {
      drawn <- sample(x, 400, TRUE)
      c(layer_cost(average_composite(drawn), edges[1], diff(edges)), sample_cost(drawn, edges[1], diff(edges)))
    }))
    rowMeans(abs(costs / sample_cost(x, edges[1], diff(edges)) - 1))
  })
  expect_lt(sum(errors[1, ]) / sum(errors[2, ]), 0.85)
})
