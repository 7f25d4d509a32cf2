# Claims of several years and lines, from a known model.
rated_claims <- function(n = 600, seed = 1, dist = composite_dist("lnormpareto", 0.7, 1.8, 3)) {
  withr::with_seed(seed, {
    claims <- data.frame(
      year = sample(2011:2020, n, TRUE), line = factor(sample(c("A", "B", "C"), n, TRUE)), age = stats::runif(n, 20, 70)
    )
    claims$scale <- exp(0.05 * (claims$year - 2020) + c(0, 0.6, -0.3)[claims$line])
    claims$loss <- claims$scale * rcomposite(n, dist)
    claims
  })
}

# The same, with a deductible and a limit that differ by row.
with_cover <- function(claims, dist = composite_dist("lnormpareto", 0.7, 1.8, 3)) {
  claims$deductible <- rep_len(c(0, qcomposite(c(0.05, 0.15), dist)), nrow(claims))
  limits <- rep_len(qcomposite(c(0.95, 0.995), dist), nrow(claims))
  claims$capped <- claims$loss >= limits
  claims$loss <- pmin(claims$loss, limits)
  claims[claims$loss > claims$deductible, ]
}

# Each row's log-likelihood, from dcomposite() and pcomposite() alone.
plain_log_likelihoods <- function(dist, scale, claims) {
  beyond <- function(amounts) pcomposite(amounts / scale, dist, lower.tail = FALSE, log.p = TRUE)
  found <- dcomposite(claims$loss / scale, dist, log = TRUE) - log(scale)
  if (is.null(claims$capped)) found else ifelse(claims$capped, beyond(claims$loss), found) - beyond(claims$deductible)
}

shared_table <- function(name) {
  path <- file.path(Sys.getenv("COMPLNORM_SHARED"), "data", name)
  if (!file.exists(path)) testthat::skip("the real claims need COMPLNORM_SHARED")
  utils::read.csv(path)
}

# What a saved fit must still give.
saved_regression_results <- function(fit) {
  risks <- data.frame(age = c(30, 60), line = c("A", "C"))
  list(
    table = coef(summary(fit)), likelihood = logLik(fit), residuals = residuals(fit),
    layer = predict(fit, risks, "layer_cost", attachment = 5, limit = 10, interval = TRUE)
  )
}
