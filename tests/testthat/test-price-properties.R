# Every family as a head and as a tail under every join, and tails that end.
joined_dists <- function() {
  tails <- setdiff(known$families, known$first_only)
  heads <- setdiff(known$families, known$last_only)
  with_join <- function(join) {
    partners <- list(sample(heads, length(tails), TRUE), sample(tails, length(heads), TRUE))
    if (join == "smooth") partners <- list("lnorm", "burr")
    c(Map(composite, partners[[1]], tails, join = join), Map(composite, heads, partners[[2]], join = join))
  }
  ending <- function(join, shape) {
    values <- c(theta = 10, head.sdlog = 1, head.meanlog = 2, head.weight = 0.5, tail.scale = 5, tail.shape = shape)
    model <- composite("lnorm", "gpd", join = join)
    composite_dist(model, values[model$parameters])
  }
  joins <- c("smooth", "continuous", "free")
  ends <- Map(ending, joins, rep(c(-0.999, -0.6, -0.1), each = 3))
  dists <- c(lapply(do.call(c, lapply(joins, with_join)), random_dist), ends, named_dists())
  stats::setNames(dists, vapply(dists, function(dist) paste(model_label(dist$model), toString(coef(dist))), ""))
}

dists <- withr::with_seed(2, joined_dists())

# Amounts near both ends of the support, in the middle, and just below a threshold.
probes <- function(dist) {
  c(qcomposite(c(1e-12, 1e-4, 0.5), dist), qcomposite(c(1e-3, 1e-5), dist, FALSE), thresholds(dist)[1] * (1 - 1e-7))
}

test_that("a layer is the sum of its parts, and the integral of the survival function", {
  withr::local_seed(1)
  for (name in names(dists)) {
    dist <- dists[[name]]
    from <- rep(probes(dist), 4)
    width <- from * 10^rep(c(-13, -9, -3, 0.5), each = 6) * runif(24, 0.5, 1)
    # The parts must meet at a double.
    first <- (from + width * runif(24, 0, 0.9)) - from
    cost <- layer_cost(dist, from, width)
    expect_relative(layer_cost(dist, from, first) + layer_cost(dist, from + first, width - first), cost, 1e-8, name)
    area <- function(from, width) {
      cuts <- c(thresholds(dist), qcomposite(1, dist), from * 1.3^(1:6)) - from
      edges <- sort(c(0, cuts[cuts > 0 & cuts < width], width))
      survival <- function(t) pcomposite(from + t, dist, lower.tail = FALSE)
      part <- function(a, b) integrate(survival, a, b, rel.tol = 1e-10, abs.tol = 0, stop.on.error = FALSE)$value
      sum(mapply(part, edges[-length(edges)], edges[-1]))
    }
    expect_relative(cost, mapply(area, from, width), 1e-8, name)
    expect_relative(limited_mean(dist, from) + cost, limited_mean(dist, from + width), 1e-9, name)
  }
})

test_that("a tail that ends has the generalised Pareto's measures right up to its end", {
  for (shape in c(-3, -1, -0.999, -0.5, -0.05)) {
    dist <- composite_dist(composite("exp", "gpd", join = "free"), 10, 1, 0.5, 5, shape)
    end <- 10 - 5 / shape
    gap <- c(1, 1e-2, 1e-5)
    excess <- -shape * gap / (1 - shape)
    expect_relative(mean_excess(dist, end - gap), excess, 1e-8, shape)
    expect_relative(layer_cost(dist, end - gap, 5), 0.5 * (-shape * gap / 5)^(-1 / shape) * excess, 1e-7, shape)
    p <- c(0.9, 0.999, 1 - 1e-12, 1)
    expect_relative(tvar(dist, p), end - (end - qcomposite(p, dist)) / (1 - shape), 1e-12, shape)
    expect_identical(layer_cost(dist, end + 1e-9, c(1, Inf)), c(0, 0))
  }
  expect_relative(layer_cost(composite_dist("lnormpareto", 0.5, 1.5, 2), 1, 1e-9), 7.767515e-10, 1e-7)
})

in_unit <- function(dist, factor) {
  values <- coef(dist)
  is_amount <- grepl("(theta\\d*|scale|mean|sd|kappa)$", names(values))
  values[is_amount] <- values[is_amount] * factor
  values[grepl("rate$", names(values))] <- values[grepl("rate$", names(values))] / factor
  values[grepl("meanlog", names(values))] <- values[grepl("meanlog", names(values))] + log(factor)
  # The inverse Gaussian's shape is an amount too.
  is_inverse_gaussian <- names(values) %in% paste0(c("head", "tail")[dist$model$families[1:2] == "invgauss"], ".shape")
  composite_dist(dist$model, values * ifelse(is_inverse_gaussian, factor, 1))
}

test_that("a change of unit changes no measure", {
  measures <- function(dist, at, factor) {
    at <- at * factor
    amounts <- c(
      layer_cost(dist, at, at / 7), limited_mean(dist, at), qcomposite(c(1e-9, 0.7), dist),
      tvar(dist, c(0.3, 0.999)), as.vector(mean_excess(dist, at))
    )
    c(amounts / factor, pcomposite(at, dist), pcomposite(at, dist, FALSE))
  }
  for (name in names(dists)) {
    dist <- dists[[name]]
    at <- probes(dist)
    for (factor in c(1e-7, 3e11)) {
      expect_relative(measures(in_unit(dist, factor), at, factor), measures(dist, at, 1), 1e-8, name)
    }
  }
})
