danish <- function() {
  tryCatch(danish_fire(), error = function(e) {
    testthat::skip("the 2,492 Danish losses need SMPracticals or COMPLNORM_DANISH")
  })
}

portfolio <- function(name) {
  path <- file.path(Sys.getenv("COMPLNORM_SHARED"), "data", "portfolios", paste0(name, ".csv"))
  if (!file.exists(path)) testthat::skip("the real portfolios need COMPLNORM_SHARED")
  utils::read.csv(path)$loss
}

sample_cost <- function(x, attachment, limit) {
  mapply(function(from, width) mean(pmin(pmax(x - from, 0), width)), attachment, limit)
}

printed <- function(x) paste(utils::capture.output(print(x)), collapse = " ")

losses <- function(n = 600, seed = 1) withr::with_seed(seed, rlnormpareto(n, 0.6, 1.6, 3))

expect_within <- function(actual, expected, tolerance, scale = 1, info = NULL) {
  actual <- as.vector(actual)
  error <- ifelse(actual == expected, 0, abs(actual - expected) / scale)
  testthat::expect_true(
    length(actual) > 0 && length(actual) %% length(expected) == 0 && isTRUE(all(error <= tolerance)),
    label = paste(info, "error", format(max(error)), "within", tolerance)
  )
}

expect_relative <- function(actual, expected, tolerance, info = NULL) {
  expect_within(actual, expected, tolerance, pmax(abs(expected), 1e-300), info)
}

# Shapes that keep a family's density bounded and its tail moderately heavy.
random_values <- function(model) {
  values <- stats::runif(length(model$parameters), 1.3, 3)
  names(values) <- model$parameters
  values[grepl("weight", names(values))] <- 0.2
  values[grepl("sdlog|rate", names(values))] <- stats::runif(1, 0.4, 1.2)
  values[grepl("meanlog", names(values))] <- 0.3
  values[model$thresholds] <- cumsum(stats::runif(length(model$thresholds), 0.6, 1.6))
  if (utils::tail(model$families, 1) == "gpd") values[["tail.shape"]] <- stats::runif(1, 0.1, 0.6)
  values
}

random_dist <- function(model) {
  for (attempt in 1:500) {
    found <- tryCatch(composite_dist(model, random_values(model)), error = function(e) NULL)
    if (!is.null(found) && min(pieces(found)$weight) > 0.01) return(found)
  }
  stop("no feasible values for ", paste(model$families, collapse = "-"))
}

# Every family as a head and as a tail, with every join, and some longer models.
example_dists <- function() {
  tails <- setdiff(known$families, known$first_only)
  heads <- rep_len(setdiff(tails, known$last_only), length(tails))
  joins <- rep_len(c("continuous", "free"), length(tails))
  models <- c(
    Map(composite, "lnorm", tails), Map(composite, unique(heads), "burr"),
    Map(composite, heads, rev(tails), join = joins), lapply(unique(heads), composite),
    list(
      composite("power", "burr"), composite("power", "gpd", join = "continuous"),
      composite("weibull", "lnorm", "pareto1"),
      composite("weibull", "burr", join = "mode"), composite("gamma", "gpd", join = "bulk"),
      composite("exp", "lnorm", "pareto1", join = c("continuous", "smooth")),
      composite("gamma", "lnorm", "weibull", "gpd", join = c("smooth", "free", "continuous"))
    )
  )
  dists <- c(withr::with_seed(1, lapply(models, random_dist)), named_dists())
  stats::setNames(dists, vapply(dists, function(dist) model_label(dist$model), ""))
}

named_dists <- function() {
  list(
    composite_dist("lnormpareto", 0.5, 2.5, 2), composite_dist("cooray", 2.5, 2),
    composite_dist("czeledin", 0.8, 0.2, 1), composite_dist("explnormpareto", 0.5, 2.5, 2.2, 4.5)
  )
}

# Draws on a device that keeps nothing, and gives back what was drawn.
drawing <- function(code) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  grDevices::dev.control("enable")
  force(code)
  grDevices::recordPlot()[[1]]
}
