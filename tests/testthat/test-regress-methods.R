claims <- with_cover(rated_claims())
fit <- regress_composite(loss ~ I(year - 2020) + line, claims, truncated_below = deductible, censored = capped)
risks <- data.frame(year = c(2015, 2022), line = c("B", "C"))

test_that("predictions are those of the scaled model", {
  b <- coef(fit)
  scale <- unname(exp(b[[4]] * (risks$year - 2020) + b[5:6]))
  expect_relative(predict(fit, risks, "scale"), scale, 1e-12)
  expect_relative(predict(fit, risks), mlnormpareto(1, b[1], b[2], b[3] * scale), 1e-10)
  quantiles <- predict(fit, risks, "quantile", p = c(0.5, 0.99))
  expect_identical(dimnames(quantiles), list(c("1", "2"), c("50%", "99%")))
  expect_relative(quantiles, qlnormpareto(rep(c(0.5, 0.99), each = 2), b[1], b[2], b[3] * scale), 1e-10)
  limited <- function(limit) levlnormpareto(limit, b[1], b[2], b[3] * scale)
  expect_relative(predict(fit, risks, "limited_mean", limit = 10), limited(10), 1e-10)
  expect_relative(
    predict(fit, risks, "layer_cost", attachment = c(0, 5), limit = 10), c(limited(10), limited(15) - limited(5)),
    1e-9
  )
  dists <- predict(fit, risks, "distribution")
  expect_relative(vapply(dists, mean, 0), predict(fit, risks), 1e-10)
  expect_identical(fitted(fit), predict(fit, claims))
})

test_that("every kind of parameter moves with its row", {
  for (model in list("czeledin", "explnormpareto", "invgauss", composite("gamma", "gpd"), composite("lnorm", "exp"))) {
    own <- suppressWarnings(regress_composite(loss ~ line, claims[!claims$capped, ], model))
    dists <- predict(own, data.frame(line = c("A", "B")), "distribution")
    expect_relative(
      quantile(dists[[2]], c(0.1, 0.99)) / quantile(dists[[1]], c(0.1, 0.99)), exp(coef(own)[["lineB"]]), 1e-6
    )
  }
})

test_that("results keep their shape for one row, no rows and missing values", {
  expect_identical(dim(predict(fit, risks[1, ], "quantile", p = 1:3 / 4)), c(1L, 3L))
  expect_identical(dim(predict(fit, risks[1, ], "limited_mean", limit = 1:4, interval = TRUE)), c(1L, 3L, 4L))
  expect_length(predict(fit, risks[0, ]), 0)
  gaps <- data.frame(year = c(NA, 2020, 2020), line = c("A", NA, "A"))
  expect_identical(unname(rowSums(is.na(predict(fit, gaps, interval = TRUE)))), c(3, 3, 0))
  expect_identical(unname(lengths(predict(fit, gaps, "distribution")) > 0), c(FALSE, FALSE, TRUE))
})

test_that("intervals follow the delta method", {
  nudged <- function(i, step) {
    predict(replace(fit, "coefficients", list(replace(coef(fit), i, coef(fit)[i] + step))), risks)
  }
  slopes <- vapply(1:6, function(i) log(nudged(i, 1e-6) / nudged(i, -1e-6)) / 2e-6, numeric(2))
  errors <- sqrt(rowSums((slopes %*% vcov(fit)) * slopes))
  narrow <- predict(fit, risks, interval = TRUE, level = 0.01)
  expect_relative(log(narrow[, "upper"] / narrow[, "lower"]), 2 * qnorm(0.505) * errors, 1e-4)
  ends <- predict(fit, risks, "layer_cost", attachment = 5, limit = 10, interval = TRUE)
  expect_true(all(ends[, "lower"] > 0 & ends[, "lower"] < ends[, "fit"] & ends[, "fit"] < ends[, "upper"]))
  expect_relative(
    predict(fit, data.frame(year = 2020, line = "B"), "scale", interval = TRUE)[-1], exp(confint(fit, "lineB")),
    1e-6
  )
})

test_that("predict() names what is wrong", {
  expect_error(predict(fit, data.frame(year = 2020, line = "D")), "`line` has the new level \"D\"")
  year <- 2020
  expect_error(predict(fit, data.frame(line = "A")), "no column `year`")
  expect_error(predict(update(fit, . ~ age), data.frame(age = "40")), "`age` is character")
  expect_error(predict(fit, risks, "quantile"), "needs `p`")
  expect_error(predict(fit, risks, limit = 10), "`limit` is not used")
  expect_error(predict(fit, risks, "quantile", p = 2), "`p` must be")
  expect_error(predict(fit, risks, se.fit = TRUE), "`se.fit` is not used")
  expect_warning(predict(fit, data.frame(year = 1e6, line = "A")), "no distribution for row 1")
  expect_error(tvar(fit, 0.9), "type = \"distribution\"")
  high <- suppressWarnings(regress_composite(loss ~ year, rated_claims(2000), subset = loss > 4, truncated_below = 4))
  expect_warning(predict(high, risks, "limited_mean", limit = 10), "do not determine how many losses")
})

test_that("residuals and draws use each row's own distribution and truncation", {
  dists <- predict(fit, type = "distribution")
  share <- function(amounts) {
    mapply(function(dist, x, from) pcomposite(x, conditional(dist, from)), dists, amounts, claims$deductible)
  }
  expect_within(residuals(fit), qnorm(share(claims$loss)), 1e-8)
  expect_identical(attr(residuals(fit), "censored"), claims$capped)
  drawn <- simulate(fit, 2, seed = 1)
  expect_within(share(drawn$sim_2), withr::with_seed(1, tail(runif(2 * nrow(claims)), nrow(claims))), 1e-9)
  expect_identical(row.names(drawn), row.names(claims))
})

test_that("tables show the coefficients", {
  table <- coef(summary(fit))
  expect_equal(table[4:6, 4], 2 * pnorm(-abs(coef(fit) / sqrt(diag(vcov(fit)))))[4:6])
  expect_equal(confint(fit)[4:6, ], confint.default(fit)[4:6, ])
  tidied <- generics::tidy(fit, conf.int = TRUE, exponentiate = TRUE)
  expect_equal(tidied$conf.low, unname(c(confint(fit)[1:3, 1], exp(confint(fit)[4:6, 1]))))
  expect_equal(unlist(generics::glance(fit)[c("BIC", "df", "nobs")]), c(BIC = BIC(fit), df = 6, nobs = nrow(claims)))
  expect_match(printed(summary(fit)), "lineB .* Pieces at the average row")
})

test_that("anova(), drop1(), add1() and step() agree with fits made one by one, inside a function", {
  local_claims <- claims
  full <- regress_composite(loss ~ year + line + age, local_claims, truncated_below = deductible, censored = capped)
  nll <- function(formula) update(full, formula)$nll
  expect_within(anova(full)$NLL, c(nll(. ~ 1), nll(. ~ year), fit$nll, full$nll), 1e-6)
  expect_within(
    drop1(full, test = "Chisq")$LRT[-1], 2 * (c(nll(. ~ . - year), nll(. ~ . - line), fit$nll) - full$nll), 1e-6
  )
  expect_within(anova(fit, full)[2, "Pr(>Chi)"], pchisq(2 * (fit$nll - full$nll), 1, lower.tail = FALSE), 1e-12)
  expect_within(add1(fit, ~ . + age)$AIC, c(AIC(fit), AIC(full)), 1e-6)
  chosen <- step(update(full, . ~ age), ~ year + line + age, trace = 0, k = log(nobs(full)))
  expect_setequal(attr(terms(chosen), "term.labels"), c("year", "line"))
  shaped <- update(fit, shapes = list(alpha = ~line))
  expect_equal(unlist(anova(shaped)["alpha:line", ]), unlist(anova(fit, shaped)[2, ]), tolerance = 1e-6)
})

test_that("fits that do not compare are refused or flagged", {
  expect_error(anova(fit, update(fit, subset = age > 30)), "different data")
  expect_warning(anova(update(fit, . ~ age), fit), "neither holds all the columns")
  expect_warning(anova(update(fit, model = "weibull"), fit), "differ in `model`")
  claims$age[1] <- NA
  expect_error(add1(fit, "age"), "`age` changes the rows")
})

test_that("compare_fits() ranks fits with and without columns", {
  plain <- fit_composite(claims$loss, truncated_below = claims$deductible, censored = claims$capped)
  ranking <- compare_fits(plain, fit)
  expect_equal(ranking$BIC, c(BIC(fit), BIC(plain)))
  expect_match(printed(ranking), "lnormpareto ~ I(year - 2020) + line", fixed = TRUE)
})

test_that("both bootstraps are repeatable, and agree with the standard errors", {
  small <- regress_composite(
    loss ~ line, claims, "llogis", weights = rep_len(1:2, nrow(claims)), truncated_below = deductible,
    censored = capped
  )
  for (type in c("nonparametric", "parametric")) {
    boot <- withr::with_seed(1, bootstrap_composite(small, 100, type))
    errors <- sqrt(diag(vcov(small)))
    expect_relative(apply(boot$estimates, 2, sd), errors, 0.25)
    expect_within(colMeans(boot$estimates), coef(small), 0.4, errors)
    expect_identical(withr::with_seed(1, bootstrap_composite(small, 2, type))$estimates, boot$estimates[1:2, ])
  }
  relativity <- confint(boot, statistic = function(fit) log(predict(fit, data.frame(line = "B"), "scale")))
  expect_within(relativity, confint(boot, "lineB"), 1e-12)
  expect_gt(length(drawing(plot(boot))), 0)
  rare <- update(small, . ~ I(seq_along(loss) == 1), weights = NULL)
  expect_warning(withr::with_seed(1, bootstrap_composite(rare, 10)), "lacked the rows")
  level <- c(which(!claims$capped)[1], which(claims$capped)[1:8])
  thin <- update(small, . ~ I(seq_along(loss) %in% level), weights = NULL)
  expect_warning(withr::with_seed(1, bootstrap_composite(thin, 10)), "only censored losses")
})

test_that("sandwich's scores are the likelihood's, and its errors are survreg()'s", {
  x <- model.matrix(fit)[, -1]
  terms <- function(b) plain_log_likelihoods(composite_dist("lnormpareto", b[1:3]), exp(drop(x %*% b[4:6])), claims)
  score <- function(i) (terms(coef(fit) + 1e-6 * (1:6 == i)) - terms(coef(fit) - 1e-6 * (1:6 == i))) / 2e-6
  expect_within(sandwich::estfun(fit), vapply(1:6, score, numeric(nrow(x))), 1e-3)
  formula <- survival::Surv(loss, !capped) ~ year + line
  ours <- regress_composite(formula, claims, "weibull")
  peer <- survival::survreg(formula, claims)
  expect_relative(sandwich::sandwich(ours)[3:5, 3:5], sandwich::sandwich(peer)[2:4, 2:4], 1e-3)
  expect_relative(diag(sandwich::vcovCL(ours, ~year))[3:5], diag(sandwich::vcovCL(peer, claims$year))[2:4], 1e-3)
})

test_that("lmtest's tests agree with ours", {
  smaller <- update(fit, . ~ . - line)
  expect_equal(lmtest::coeftest(fit)[4:6, ], coef(summary(fit))[4:6, ])
  expect_equal(lmtest::lrtest(smaller, fit)$Chisq[2], anova(smaller, fit)$LRT[2])
  expect_equal(
    lmtest::waldtest(smaller, fit)$Chisq[2], sum(coef(fit)[5:6] * solve(vcov(fit)[5:6, 5:6], coef(fit)[5:6]))
  )
})

test_that("plots draw each panel, and leave the settings and the random stream alone", {
  claims$date <- as.Date(paste0(claims$year, "-07-01"))
  banded <- survival::Surv(floor(loss) + 1e-3, ceiling(loss + 1e-3), type = "interval2") ~ line
  fits <- list(
    fit, update(fit, . ~ 1), update(fit, . ~ poly(age, 2) + date + line, shapes = list(sigma = ~line)),
    regress_composite(banded, claims, "lnorm")
  )
  withr::local_seed(1)
  stream <- .Random.seed
  for (own in fits) {
    expect_silent(drawn <- drawing({
      before <- par("mfrow", "mar")
      if (own$k > 3) plot(own, "relativities")
      plot(own, 1:5)
      expect_identical(par("mfrow", "mar"), before)
    }))
    expect_gt(length(drawn), 30)
  }
  expect_identical(.Random.seed, stream)
  expect_error(plot(fits[[2]], "relativities"), "no columns")
})

test_that("a censored loss is plotted at the mean of its possible residuals", {
  least <- residuals(fit)[claims$capped]
  found <- expected_residuals(row_distributions(fit, design_of(fit)), fit$data)
  expect_relative(found[claims$capped], dnorm(least) / pnorm(-least), 1e-9)
})
