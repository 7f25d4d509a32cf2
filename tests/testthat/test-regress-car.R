claims <- withr::with_seed(1, {
  rows <- data.frame(age = runif(400), noise = rnorm(400), line = factor(sample(3, 400, TRUE)))
  rows$size <- rows$age + rnorm(400, sd = 0.2)
  transform(rows, loss = rlnorm(400, age + 0.4 * (line == 2)))
})

test_that("car's tests of a lognormal regression are those of the linear model of the logs", {
  skip_if_not_installed("car")
  fit <- regress_composite(loss ~ age * line + noise, claims, "lnorm")
  peer <- lm(log(loss) ~ age * line + noise, claims)
  for (type in 2:3) {
    squares <- car::Anova(peer, type = type)[labels(peer), ]
    found <- car::Anova(fit, type = type, test.statistic = "Wald")
    expect_relative(found$Chisq, 400 * squares[["Sum Sq"]] / deviance(peer), 1e-4)
    expect_equal(found$Df, squares$Df)
  }
  rss <- function(formula) deviance(lm(formula, claims))
  ratios <- car::Anova(fit)
  expect_identical(row.names(ratios), labels(peer))
  expect_relative(
    ratios["age", "LR Chisq"], 400 * log(rss(log(loss) ~ line + noise) / rss(log(loss) ~ age + line + noise)), 1e-5
  )
  expect_gt(ratios["noise", "Pr(>Chisq)"], 0.05)
  for (terms in c(~ age + size + line, ~ age + size)) {
    expected <- car::vif(lm(update(terms, log(loss) ~ .), claims))
    expect_equal(car::vif(regress_composite(update(terms, loss ~ .), claims, "lnorm")), expected, tolerance = 1e-4)
  }
})

test_that("car's tests take varying shapes, aliased columns and a robust covariance", {
  skip_if_not_installed("car")
  skip_if_not_installed("sandwich")
  fit <- regress_composite(loss ~ age + I(2 * age) + noise, claims, "weibull", shapes = list(shape = ~line))
  found <- car::Anova(fit)
  expect_equal(found["shape:line", "LR Chisq"], anova(update(fit, shapes = NULL), fit)$LRT[2], tolerance = 1e-4)
  expect_identical(found$Df, c(0, 0, 1, 2))
  robust <- car::Anova(fit, vcov. = sandwich::vcovHC)
  expect_equal(robust["noise", "Chisq"], coef(fit)[["noise"]]^2 / sandwich::sandwich(fit)["noise", "noise"])
  expect_equal(sandwich::vcovHC(fit, "HC1"), sandwich::sandwich(fit) * 400 / (400 - fit$k))
  expect_error(sandwich::vcovHC(fit, "HC3"), "`type` must be")
  expect_error(car::vif(fit), "no standard error for `I(2 * age)`", fixed = TRUE)
  expect_error(car::Anova(fit, test.statistic = "F"), "`test.statistic` must be")
})
