test_that("Pak's corrected estimates are reached", {
  x <- danish()
  expected <- rbind(
    c(0.1, 1.455023, 1.375257), c(0.2, 1.463789, 1.366636), c(0.5, 1.452283, 1.351542),
    c(0.9, 1.416795, 1.341038)
  )
  for (i in 1:4) {
    expect_within(coef(fit_composite(x, "cooray", "mdpde", expected[i, 1])), expected[i, -1], 1e-5)
  }
})

divergence <- function(dist, x, a) {
  integral(function(x) dcomposite(x, dist)^(1 + a), dist) - (1 + 1 / a) * mean(dcomposite(x, dist)^a)
}

test_that("the objective equals quadrature for every family", {
  dists <- example_dists()
  for (name in names(dists)) {
    dist <- dists[[name]]
    x <- qcomposite(1:40 / 41, dist)
    held <- fit_composite(x, dist$model, "mdpde", 0.4, fixed = coef(dist))
    expect_relative(optima(held)$objective, divergence(dist, x, 0.4), 1e-9, name)
  }
})

test_that("weights and truncation give the optimum of the objective written out in R", {
  x <- losses(300)
  below <- rep_len(c(0.2, 0.8), 300)[x > 0.8]
  x <- x[x > 0.8]
  weights <- rep_len(1:3, length(x))
  objective <- function(logs) {
    model <- plain_lnormpareto(exp(logs))
    power <- function(from) {
      f <- function(x) (model$d(x) / (1 - model$p(from)))^1.3
      cut <- max(from, exp(logs[3]))
      integrate(f, from, cut, rel.tol = 1e-11)$value + integrate(f, cut, Inf, rel.tol = 1e-11)$value
    }
    terms <- c(power(0.2), power(0.8))[1 + (below > 0.5)] -
      (1 + 1 / 0.3) * (model$d(x) / (1 - model$p(below)))^0.3
    weighted.mean(terms, weights)
  }
  fit <- fit_composite(x, method = "mdpde", tuning = 0.3, weights = weights, truncated_below = below)
  found <- optim(log(coef(fit)) + 0.05, objective, control = list(reltol = 1e-14))
  expect_relative(coef(fit), exp(found$par), 1e-3)
  expect_within(optima(fit)$objective[1], found$value, 1e-9)
})

test_that("small tunings approach maximum likelihood smoothly", {
  x <- losses()
  mle <- fit_composite(x)
  expect_identical(coef(update(mle, method = "mdpde", tuning = 0)), coef(mle))
  for (tuning in c(1e-2, 1e-4, 1e-12)) {
    robust <- update(mle, method = "mdpde", tuning = tuning)
    expect_relative(coef(robust), coef(mle), tuning + 1e-6)
    expect_relative(standard_errors(robust), standard_errors(mle), 0.2)
  }
})

test_that("a divergent integral is infeasible", {
  x <- withr::with_seed(1, rgamma(500, 0.2))
  expect_gt(coef(fit_composite(x, "gamma", "mdpde", 0.2))[["shape"]], 1 / 6)
  expect_error(fit_composite(x, "gamma", "mdpde", 1, fixed = c(shape = 0.4)), "finite objective")
})

test_that("the influence curve is the effect of one more loss, and gives the sandwich", {
  x <- losses(2000)
  for (tuning in c(0, 0.4)) {
    fit <- fit_composite(x, method = "mdpde", tuning = tuning)
    for (at in c(0.4, 50)) {
      more <- update(fit, x = c(x, at), weights = c(rep(1, 2000), 0.05))
      influence <- unlist(influence_curve(fit, at))
      expect_within(influence, (coef(more) - coef(fit)) * 4e4, 0.05, pmax(1, abs(influence)))
    }
  }
  expect_relative(crossprod(as.matrix(influence_curve(fit, x))) / 2000^2, vcov(fit), 1e-4)
  expect_lt(max(abs(as.matrix(influence_curve(fit, c(1e-50, 1e50))))), 50)
})

test_that("the chosen tuning rises with contamination, and its curve is shown", {
  chosen <- function(seed, outliers) {
    x <- withr::with_seed(seed, rcooray(500, 1.5, 10))
    fit_composite(c(x, rep(3, outliers)), "cooray", "mdpde", "auto")
  }
  typical <- function(outliers) median(vapply(1:9, function(seed) chosen(seed, outliers)$tuning, 0))
  expect_gt(typical(25), typical(0))
  dirty <- chosen(1, 25)
  expect_relative(coef(dirty), c(1.5, 10), 0.1)
  expect_identical(dirty$tuning, with(dirty$tuning_curve, tuning[which.min(mse)]))
  expect_identical(update(dirty, x = 1e6 * dirty$data$left)$tuning, dirty$tuning)
  expect_output(print(summary(dirty)), "mean squared error")
})

test_that("what a robust fit cannot do is said", {
  x <- losses()
  fit <- fit_composite(x, method = "mdpde")
  expect_warning(AIC(fit), "not a maximised likelihood")
  expect_warning(BIC(fit), "not a maximised likelihood")
  expect_error(update(fit, tuning = -1), "`tuning` must be")
  expect_error(confint(fit, method = "profile"), "needs a maximum-likelihood fit")
  expect_warning(fit_composite(x, tuning = 0.5), "`tuning` is not used")
})

test_that("with a limit or with bands, the fit is the optimum of the objective written out in R", {
  x <- losses(400)
  a <- 0.4
  cells <- function(model, edges, counts) {
    p <- diff(model$p(edges))
    density <- p / ifelse(edges[-1] == Inf, edges[-length(edges)], diff(edges))
    sum(p * density^a - (1 + 1 / a) * counts / 400 * density^a)
  }
  expect_least <- function(fit, objective) {
    found <- optim(log(coef(fit)) + 0.05, function(logs) objective(exp(logs)), control = list(reltol = 1e-15))
    expect_relative(coef(fit), exp(found$par), 1e-3)
    expect_within(optima(fit)$objective[1], found$value, 1e-9)
  }
  expect_least(fit_composite(pmin(x, 8), method = "mdpde", tuning = a, censored = x > 8), function(values) {
    model <- plain_lnormpareto(values)
    part <- function(from, to) integrate(function(x) model$d(x)^(1 + a), from, to, rel.tol = 1e-11)$value
    part(0, values[3]) + part(values[3], 8) - (1 + 1 / a) * sum(model$d(x[x <= 8])^a) / 400 +
      cells(model, c(8, Inf), sum(x > 8))
  })
  edges <- c(0, 1, 1.5, 2, 3, 5, 10, Inf)
  counts <- tabulate(findInterval(x, edges))
  bands <- data.frame(left = edges[-8], right = edges[-1])
  banded <- fit_composite(bands, method = "mdpde", tuning = a, weights = counts)
  expect_least(banded, function(values) cells(plain_lnormpareto(values), edges, counts))
})

test_that("with several limits, the losses have the weights of the product-limit estimate", {
  skip_if_not_installed("survival")
  x <- sort(losses(300))
  limit <- rep_len(c(Inf, 2, 4), 300)[300:1]
  curve <- survival::survfit(survival::Surv(pmin(x, limit), x <= limit) ~ 1)
  limited <- fit_composite(pmin(x, limit), method = "mdpde", censored = x > limit)
  weighted <- fit_composite(curve$time, method = "mdpde", weights = -300 * diff(c(1, curve$surv)))
  expect_relative(coef(limited), coef(weighted), 1e-6)
})

test_that("with limits and deductibles the fit is consistent and robust, and its sandwich is right", {
  withr::local_seed(1)
  draw <- function(n, outliers = 0) {
    below <- sample(c(0, 0.8), n, TRUE)
    limit <- sample(c(2, 4, 8), n, TRUE)
    x <- qlnorm(runif(n, plnorm(below, 0.5, 0.8)), 0.5, 0.8)
    x[utils::head(which(below == 0), outliers)] <- 1e-4
    fit_composite(pmin(x, limit), "lnorm", "mdpde", 0.3, truncated_below = below, censored = x > limit)
  }
  large <- draw(1e5)
  expect_within(coef(large), c(0.5, 0.8), 3, standard_errors(large))
  dirty <- draw(5000, 100)
  expect_within(coef(dirty), c(0.5, 0.8), 0.05)
  expect_gt(coef(update(dirty, method = "mle"))[["sdlog"]], 1.2)
  fits <- replicate(300, draw(300), simplify = FALSE)
  expect_relative(rowMeans(sapply(fits, standard_errors)), apply(sapply(fits, coef), 1, sd), 0.12)
})

test_that("the wide optimum that covers small outliers is found where it is the lower one", {
  withr::local_seed(1)
  grid <- expand.grid(alpha = exp(seq(log(0.12), log(0.9), length.out = 20)), theta = seq(30, 90, by = 15))
  is_wide <- replicate(12, {
    x <- replace(rcooray(50, 0.5, 50), 1:5, 1)
    fit <- fit_composite(x, "cooray", "mdpde", 0.9)
    held <- function(values) optima(fit_composite(x, "cooray", "mdpde", 0.9, fixed = values))$objective
    expect_lte(optima(fit)$objective[1], min(apply(grid, 1, held)))
    coef(fit)[["alpha"]] < 0.25
  })
  expect_setequal(is_wide, c(TRUE, FALSE))
})

test_that("a robust fit that has left all the losses behind is refused", {
  x <- replace(withr::with_seed(1, rcooray(50, 0.5, 50)), 1:20, 3)
  expect_error(fit_composite(x, "lnorm", "mdpde", 0.9), "lower the tuning constant", ignore.case = TRUE)
})

test_that("under a high deductible, Cooray and Ananda's model is no worse than with its threshold held anywhere", {
  withr::local_seed(2)
  for (tuning in c(0, 0.9)) for (i in 1:10) {
    x <- c(rlnorm(210, 0, 0.4), rlnorm(90, 3, 0.5))
    below <- sort(x)[c(90, 240)[i %% 2 + 1]]
    least <- function(...) {
      optima(fit_composite(x[x > below], "cooray", "mdpde", tuning, truncated_below = below, ...))
    }
    column <- if (tuning == 0) "nll" else "objective"
    held <- vapply(quantile(x, c(0.1, 0.4, 0.75, 0.9), names = FALSE), function(theta) {
      least(fixed = c(theta = theta))[[column]][1]
    }, 0)
    expect_lte(least()[[column]][1], min(held) + 1e-6)
  }
})

test_that("rounding in the last digit of the losses does not move a fit", {
  withr::local_seed(2)
  moves <- replicate(40, {
    z <- rlnormpareto(200, 0.5, 1.5, 2)
    fit <- fit_composite(z, "gamma", "mdpde")
    coef(update(fit, x = z * (1 + 3e-16 * rnorm(200)))) / coef(fit) - 1
  })
  expect_lt(max(abs(moves)), 1e-9)
})
