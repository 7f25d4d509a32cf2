claims <- rated_claims()
covered <- with_cover(claims)

test_that("the injury claims reach the known optima", {
  injury <- shared_table("injury.csv")
  for (code in c("marital", "uninsured", "seatbelt")) injury[[code]] <- factor(injury[[code]])
  expect_within(regress_composite(loss ~ ., injury, "lnorm")$nll, 2450.544, 1e-3)
  expect_lt(regress_composite(loss ~ ., injury, "trbeta")$nll, 2429.591)
  fit <- regress_composite(loss ~ ., injury, composite("weibull", "invweibull"))
  expect_within(c(fit$nll, coef(fit)[["attorney"]]), c(2428.514, 1.2067), 1e-3)
  expect_identical(nobs(fit), 1091L)
})

test_that("the Norwegian fires reach the known optimum", {
  fit <- regress_composite(loss ~ year, shared_table("portfolios/norwegian-fire.csv"), truncated_below = 500)
  expect_within(fit$nll, 73786.027, 1e-3)
  expect_within(coef(fit)[["year"]], 0.05615, 1e-5)
  expect_within(update(fit, . ~ 1)$nll, 73848.09, 0.01)
})

test_that("a lognormal is least squares on the logs, with any kind of term", {
  claims$count <- rep_len(0:3, nrow(claims))
  terms <- ~ line * year + splines::ns(age, 3) + I(age > 40) + offset(log(age))
  contrasts <- list(line = "contr.sum")
  fit <- regress_composite(
    update(terms, loss ~ .), claims, "lnorm", weights = count, subset = age > 22, contrasts = contrasts
  )
  peer <- lm(update(terms, log(loss) ~ .), claims, weights = count, subset = age > 22, contrasts = contrasts)
  expect_named(coef(fit), c("meanlog", "sdlog", names(coef(peer))[-1]))
  expect_relative(coef(fit)[-2], coef(peer), 1e-6)
  expect_relative(coef(fit)[[2]], sqrt(deviance(peer) / nobs(fit)), 1e-6)
  expect_relative(vcov(fit)[-2, -2], summary(peer)$cov.unscaled * coef(fit)[[2]]^2, 1e-4)
  expect_equal(model.matrix(fit), model.matrix(peer))
  expect_equal(log(predict(fit, claims[1:3, ], "quantile", p = 0.5)), predict(peer, claims[1:3, ]), tolerance = 1e-7)
})

test_that("single families agree with survreg() under each kind of censoring", {
  claims$low <- ifelse(claims$loss < 0.7, NA, ifelse(claims$loss > 4, floor(claims$loss), claims$loss))
  claims$high <- ifelse(claims$loss > 9, NA, ifelse(claims$loss > 4, claims$low + 1, pmax(claims$loss, 0.7)))
  formulas <- c(
    survival::Surv(pmin(loss, 5), loss < 5) ~ year + line, survival::Surv(low, high, type = "interval2") ~ year + line,
    survival::Surv(pmax(loss, 1), loss > 1, type = "left") ~ year + line
  )
  families <- c(weibull = "weibull", lognormal = "lnorm", loglogistic = "llogis", exponential = "exp")
  for (formula in formulas) {
    for (name in names(families)) {
      fit <- regress_composite(formula, claims, families[[name]])
      peer <- survival::survreg(formula, claims, dist = name)
      slopes <- names(coef(peer))[-1]
      expect_within(logLik(fit), peer$loglik[2], 1e-6)
      expect_within(coef(fit)[slopes], coef(peer)[slopes], 1e-6)
      expect_relative(diag(vcov(fit))[slopes], diag(vcov(peer))[slopes], 1e-5)
      theirs <- predict(peer, claims[1:4, ], type = "uquantile", p = 0.9, se.fit = TRUE)
      ours <- predict(fit, claims[1:4, ], "quantile", p = 0.9, interval = TRUE)
      expect_within(log(ours), theirs$fit + outer(theirs$se.fit, qnorm(c(0.5, 0.025, 0.975))), 1e-5)
    }
  }
})

test_that("without columns it is fit_composite(), and an offset rescales the losses", {
  for (model in list("lnormpareto", composite("weibull", "burr"), composite("lnorm", "gpd", join = "free"))) {
    plain <- fit_composite(covered$loss, model, truncated_below = covered$deductible, censored = covered$capped)
    fit <- regress_composite(loss ~ 1, covered, model, truncated_below = deductible, censored = capped)
    expect_equal(list(coef(fit), vcov(fit), logLik(fit)), list(coef(plain), vcov(plain), logLik(plain)))
  }
  fit <- regress_composite(loss ~ offset(log(scale)), claims)
  plain <- fit_composite(claims$loss / claims$scale)
  expect_equal(c(coef(fit), fit$nll), c(coef(plain), plain$nll + sum(log(claims$scale))), tolerance = 1e-6)
})

test_that("every family and join ends at a true likelihood that is no worse than the truth's", {
  dists <- Filter(function(dist) !"free" %in% dist$model$joins, example_dists())
  for (i in seq(1, length(dists), by = 3)) {
    sample <- rated_claims(250, i, dists[[i]])
    if (i %% 2 == 0) sample <- with_cover(sample, dists[[i]])
    fit <- suppressWarnings(regress_composite(
      loss ~ I(year - 2020) + line, sample, dists[[i]]$model, truncated_below = sample$deductible,
      censored = sample$capped
    ))
    expect_lte(fit$nll, -sum(plain_log_likelihoods(dists[[i]], sample$scale, sample)), label = names(dists)[i])
    reported <- composite_dist(fit$model, head(coef(fit), -3))
    expect_within(
      -sum(plain_log_likelihoods(reported, predict(fit, type = "scale"), sample)), fit$nll, 1e-3,
      info = names(dists)[i]
    )
  }
})

test_that("with varying shapes the optimum and its curvature are those of a plain likelihood", {
  fit <- regress_composite(
    loss ~ I(year - 2020), covered, shapes = list(alpha = ~line, sigma = ~ I(age / 50)),
    truncated_below = deductible, censored = capped
  )
  expect_named(
    coef(fit), c("sigma", "alpha", "theta", "I(year - 2020)", "alpha:lineB", "alpha:lineC", "sigma:I(age/50)")
  )
  nll <- function(b) {
    own <- with(covered, list(
      sigma = b[1] * exp(b[7] * age / 50), alpha = b[2] * exp(c(0, b[5:6])[line]),
      theta = b[3] * exp(b[4] * (year - 2020))
    ))
    beyond <- function(q) do.call(plnormpareto, c(list(q, lower.tail = FALSE, log.p = TRUE), own))
    density <- do.call(dlnormpareto, c(list(covered$loss, log = TRUE), own))
    sum(beyond(covered$deductible) - ifelse(covered$capped, beyond(covered$loss), density))
  }
  expect_within(nll(coef(fit)), fit$nll, 1e-8)
  expect_gt(optim(coef(fit), nll, method = "BFGS")$value, fit$nll - 1e-6)
  errors <- sqrt(diag(solve(optimHess(coef(fit), nll, control = list(ndeps = rep(1e-5, 7))))))
  expect_relative(sqrt(diag(vcov(fit))), errors, 1e-2)
})

test_that("where a varying shape runs out of smooth joins, the fit slides along that edge", {
  injury <- na.omit(shared_table("injury.csv"))
  model <- composite("weibull", "invweibull")
  expect_silent(
    fit <- regress_composite(loss ~ attorney + splines::ns(age, 4), injury, model, list(tail.shape = ~attorney))
  )
  expect_true(fit$boundary)
  x <- model.matrix(fit)[, -1]
  nll <- function(b) {
    group <- function(attorney) {
      rows <- injury$attorney == attorney
      dist <- composite_dist(model, b[1:4] * exp(c(0, 0, attorney * b[10], 0)))
      -sum(plain_log_likelihoods(dist, exp(drop(x[rows, ] %*% b[5:9])), injury[rows, ]))
    }
    tryCatch(group(0) + group(1), complnorm_error = function(e) Inf)
  }
  expect_within(nll(coef(fit)), fit$nll, 1e-5)
  expect_gt(optim(coef(fit), nll, control = list(parscale = 0.05 * abs(coef(fit))))$value, fit$nll - 1e-3)
  ends <- predict(fit, injury[1:5, ], "quantile", p = 0.9, interval = TRUE)
  expect_true(all(ends[, "upper"] > ends[, "fit"] & ends[, "upper"] < 2 * ends[, "fit"]))
})

test_that("at a limit with a cliff, the scores still give the covariance", {
  fit <- regress_composite(loss ~ ., shared_table("injury.csv"), composite("llogis", "lnorm"))
  expect_true(fit$boundary)
  slopes <- c("attorney", "age")
  expect_relative(diag(sandwich::sandwich(fit))[slopes], diag(vcov(fit))[slopes], 0.2)
})

test_that("a continuous join reaches an optimum that no simplex improves", {
  model <- composite("lnorm", "pareto1", join = "continuous")
  fit <- regress_composite(loss ~ line, claims, model)
  nll <- function(b) -sum(plain_log_likelihoods(composite_dist(model, b[1:4]), exp(c(0, b[5:6])[claims$line]), claims))
  expect_gt(optim(coef(fit), nll, control = list(parscale = rep(0.1, 6)))$value, fit$nll - 1e-3)
  smooth <- regress_composite(loss ~ line, claims)
  expect_lte(fit$nll, smooth$nll + 1e-4)
  expect_relative(diag(vcov(fit))[5:6], diag(vcov(smooth))[4:5], 0.3)
})

test_that("a mixture recovers its slopes, with ordered parts and no spike", {
  model <- mixture("lnorm", "lnorm")
  truth <- composite_dist(model, 0.4, 0, 0.3, 1.5, 0.6)
  for (n in c(40, 600)) {
    sample <- with_cover(rated_claims(n, n, truth), truth)
    fit <- regress_composite(
      loss ~ I(year - 2020) + line, sample, model, truncated_below = deductible, censored = capped
    )
    expect_lte(fit$nll, -sum(plain_log_likelihoods(truth, sample$scale, sample)))
    reported <- composite_dist(model, coef(fit)[1:5])
    expect_within(-sum(plain_log_likelihoods(reported, predict(fit, type = "scale"), sample)), fit$nll, 1e-6)
    expect_lt(coef(fit)[["part1.meanlog"]], coef(fit)[["part2.meanlog"]])
    expect_gt(min(coef(fit)[c("part1.sdlog", "part2.sdlog")]), 0.01)
  }
  expect_within(coef(fit)[6:8], c(0.05, 0.6, -0.3), 3, sqrt(diag(vcov(fit)))[6:8])
  expect_relative(mean(predict(fit, sample[1, ], "distribution")[[1]]), predict(fit)[[1]], 1e-9)
  expect_match(printed(summary(fit)), "Mixture regression")
})

test_that("weights are frequencies, and an entry in Surv() is a deductible", {
  covered$count <- rep_len(0:2, nrow(covered))
  fit <- regress_composite(loss ~ line, covered, weights = count, truncated_below = deductible, censored = capped)
  written_out <- regress_composite(
    survival::Surv(deductible, loss, !capped) ~ line, covered[rep(seq_len(nrow(covered)), covered$count), ]
  )
  expect_equal(
    list(coef(fit), vcov(fit), BIC(fit)), list(coef(written_out), vcov(written_out), BIC(written_out)),
    tolerance = 1e-4
  )
})

test_that("truncation from above, `fixed` and a lone Pareto are honoured", {
  low <- subset(claims, loss < 4)
  fit <- regress_composite(loss ~ line, low, "lnorm", truncated_above = 4, fixed = c(sdlog = 0.8))
  nll <- function(b) {
    meanlog <- b[1] + c(0, b[2:3])[low$line]
    sum(plnorm(4, meanlog, 0.8, log.p = TRUE) - dlnorm(low$loss, meanlog, 0.8, log = TRUE))
  }
  expect_within(coef(fit)[-2], optim(numeric(3), nll, method = "BFGS", control = list(reltol = 1e-14))$par, 1e-4)
  expect_identical(c(fit$k, confint(fit, "sdlog")), c(3, 0.8, 0.8))
  free <- regress_composite(loss ~ line, claims)
  expect_equal(coef(update(free, fixed = coef(free)["theta"])), coef(free), tolerance = 1e-4)

  high <- subset(claims, loss > 3)
  tail <- regress_composite(loss ~ 1, high, "pareto1", shapes = list(shape = ~line), truncated_below = 3)
  expect_relative(coef(tail)[1] * exp(c(0, coef(tail)[-1])), 1 / tapply(log(high$loss / 3), high$line, mean), 1e-6)
  expect_error(update(tail, . ~ age), "cannot move with a row's scale")
})

test_that("a user's family gives the built-in one's fit and distributions", {
  own <- regress_composite(
    loss ~ line, claims[1:150, ], piece("lnorm", c(meanlog = 0.5, sdlog = 1), lower = c(sdlog = 0))
  )
  fit <- regress_composite(loss ~ line, claims[1:150, ], "lnorm")
  expect_equal(list(coef(own), vcov(own)), list(coef(fit), vcov(fit)), tolerance = 1e-3)
  figures <- function(fit) {
    dist <- predict(fit, data.frame(line = "B"), "distribution")[[1]]
    c(dcomposite(2, dist), pcomposite(2, dist), qcomposite(0.9, dist), predict(fit, data.frame(line = "B")))
  }
  expect_relative(figures(own), figures(fit), 1e-4)
})

test_that("the units and origins of losses and columns do not matter", {
  fit <- regress_composite(loss ~ I(year - 2020) + age, claims)
  for (unit in c(1e-12, 1e9)) {
    moved <- regress_composite(I(loss * unit) ~ year + I(age * unit), claims)
    expect_within(moved$nll - nrow(claims) * log(unit), fit$nll, 1e-6)
    expect_relative(coef(summary(moved))[4:5, 3], coef(summary(fit))[4:5, 3], 1e-4)
    expect_relative(
      predict(moved, claims[1:3, ], interval = TRUE), unit * predict(fit, claims[1:3, ], interval = TRUE), 1e-4
    )
  }
  expect_match(printed(moved), "far from the data in `year`")
  expect_within(
    regress_composite(loss ~ year + I(year^2), claims, "lnorm")$nll,
    regress_composite(loss ~ poly(year, 2), claims, "lnorm")$nll, 1e-6
  )
  claims$stamp <- claims$year + 1e5
  expect_error(regress_composite(loss ~ stamp, claims), "`stamp` lies around 102,000")
})

test_that("results depend neither on threads nor on the random stream", {
  many <- with_cover(rated_claims(25000))
  withr::local_seed(1)
  before <- .Random.seed
  with_threads <- function(count) {
    withr::local_options(complnorm.threads = count)
    regress_composite(
      loss ~ age + line, many, "weibull", truncated_below = deductible, censored = capped
    )[c("coefficients", "vcov")]
  }
  expect_identical(with_threads(1), with_threads(2))
  expect_identical(.Random.seed, before)
})

test_that("a factor of many levels, alone or crossed, gives the least squares of lm()", {
  claims <- rated_claims(3000)
  claims$class <- factor(rep_len(1:120, 3000))
  claims$copy <- as.numeric(claims$class == 7) + as.numeric(claims$class == 9)
  claims$count <- rep_len(c(1, 3, 0, 2, 1, 1, 1), 3000)
  fit <- regress_composite(loss ~ class + copy + line * age + factor(year), claims, "lnorm", weights = count)
  plain <- lm(log(loss) ~ class + copy + line * age + factor(year), claims, weights = count)
  expect_equal(unname(coef(fit)[-2]), unname(coef(plain)), tolerance = 1e-6)
  variance <- weighted.mean(residuals(plain)^2, claims$count)
  expect_equal(unname(vcov(fit)[-2, -2]), unname(vcov(plain) * variance / sigma(plain)^2), tolerance = 1e-5)
})

test_that("thousands of deductibles and limits give the likelihood and errors that each row's own tails do", {
  claims <- with_cover(rated_claims(4000))
  for (model in list("lnormpareto", composite("lnorm", "pareto1", join = "continuous"), composite("gamma", "burr"))) {
    fit <- regress_composite(loss ~ age + line, claims, model, truncated_below = deductible, censored = capped)
    own <- seq_along(fit$fixed)
    nll <- function(values) {
      scale <- exp(as.vector(model.matrix(fit)[, -1] %*% values[-own]))
      -sum(plain_log_likelihoods(composite_dist(model, values[own]), scale, claims))
    }
    expect_relative(fit$nll, nll(coef(fit)), 1e-11)
    # A truncation point beyond all the losses changes nothing but that the tails are not tabulated.
    untabulated <- update(fit, truncated_above = 1e200)
    expect_within(fit$nll, untabulated$nll, 2e-3)
    expect_relative(sqrt(diag(vcov(fit)))[-own], sqrt(diag(vcov(untabulated)))[-own], 0.01)
  }
})
