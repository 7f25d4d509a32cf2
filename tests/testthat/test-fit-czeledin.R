x <- losses()

test_that("each variant of the Czeledin recipe follows its definition", {
  logs <- log(x[x <= 8])
  variance <- mean((logs - mean(logs))^2)
  body <- exp(mean(logs) + variance / 2) * c(1, sqrt(expm1(variance)))
  index <- function(fit) do.call(czeledin_alpha, as.list(coef(fit)))
  expect_relative(coef(fit_czeledin(x[x <= 8])), c(body, sum(body)), 1e-7)
  expect_relative(coef(fit_czeledin(x, 8, c = 2)), c(body, body[1] + 2 * body[2]), 1e-7)
  expect_relative(index(fit_czeledin(x, 8, alpha = 2.5)), 2.5, 1e-9)
  expect_relative(index(fit_czeledin(x, 8)), 1 / mean(log(x[x > 8] / 8)), 1e-9)
  expect_relative(index(fit_czeledin(x, x > 8)), 1 / mean(log(x[x > 8] / min(x[x > 8]))), 1e-9)
  expect_output(print(summary(fit_czeledin(x, 8))), "recipe")
  expect_error(fit_czeledin(x, max(x)), "needs at least 2")
  expect_error(fit_czeledin(x, alpha = 2, c = 1), "not both")
  expect_error(bootstrap_composite(fit_czeledin(x)), "recipe")
})

test_that("the recipe respects policy limits and deductibles", {
  seen <- x[x > 0.7]
  fit <- fit_czeledin(pmin(seen, 20), 8, truncated_below = 0.7, censored = seen > 20)
  body <- fit_composite(seen[seen <= 8], "lnorm", truncated_below = 0.7)
  expect_relative(coef(fit)[["mean"]], exp(coef(body)[[1]] + coef(body)[[2]]^2 / 2), 1e-9)
  index <- sum(seen > 8 & seen <= 20) / sum(log(pmin(seen[seen > 8], 20) / 8))
  expect_relative(do.call(czeledin_alpha, as.list(coef(fit))), index, 1e-6)
  dist <- composite_dist("czeledin", coef(fit))
  terms <- ifelse(seen > 20, pcomposite(20, dist, FALSE), dcomposite(seen, dist)) / pcomposite(0.7, dist, FALSE)
  expect_relative(fit$nll, -sum(log(terms)), 1e-10)
  expect_identical(coef(update(fit)), coef(fit))
  expect_error(fit_czeledin(pmin(x, 20), 20, censored = x > 20), "Give `alpha` or `c`")
})

test_that("the recipe takes bands, if `extreme` parts them", {
  bands <- data.frame(left = c(0, 1, 2, 4, 8, 16), right = c(1, 2, 4, 8, 16, Inf))
  fit <- fit_czeledin(bands, 8, weights = c(20, 40, 30, 10, 6, 2))
  expect_relative(do.call(czeledin_alpha, as.list(coef(fit))), 2, 1e-6)
  expect_error(fit_czeledin(bands, 6), "1 band with `extreme` inside it (row 4)", fixed = TRUE)
})
