# Snapshots pin the wording and the layout. The figures are tested elsewhere, and their last digits differ by platform.
without_figures <- function(lines) {
  trimws(gsub(" +", " ", gsub("(< ?)?-?[0-9][0-9,]*(\\.[0-9]+(e[-+][0-9]+)?|e[-+][0-9]+)", "#", lines)))
}

# The versions of testthat lay out an error differently.
refusal <- function(code) writeLines(strwrap(tryCatch(code, complnorm_error = conditionMessage), 100))

claims <- with_cover(rated_claims(600))

test_that("models and distributions print as they did", {
  expect_snapshot({
    composite("weibull", "lnorm", "gpd", join = c("smooth", "free"))
    mixture("lnorm", "gamma")
    piece("gamma", c(shape = 2, rate = 1), lower = 0)
    summary(composite("lnorm", "burr"))
  })
  expect_snapshot(transform = without_figures, {
    composite_dist("lnormpareto", 0.5, 2.5, 2)
    summary(composite_dist("lnormpareto", 0.5, 2.5, 2))
  })
})

test_that("fits print as they did", {
  fit <- fit_composite(losses())
  expect_snapshot(transform = without_figures, {
    fit
    format(fit)
    summary(fit)$pieces
    compare_fits(fit, update(fit, model = "lnorm"))
    withr::with_seed(1, bootstrap_composite(fit, 20))
    withr::with_seed(1, summary(bootstrap_composite(fit, 20)))
  })
})

test_that("regressions print as they did", {
  withr::local_options(show.signif.stars = FALSE)
  fit <- regress_composite(loss ~ year + line, claims, truncated_below = deductible, censored = capped)
  expect_snapshot(transform = without_figures, {
    fit
    summary(fit)
    anova(fit)
  })
})

test_that("averages and prices print as they did", {
  severity <- average_composite(claims$loss, truncated_below = claims$deductible, censored = claims$capped)
  few <- average_composite(c(1.2, 1.9, 2.5, 4, 11), truncated_below = 1, tail_index = c(1.2, 2.5))
  treaty <- annual_loss(severity, 60, attachment = 10, limit = 20, reinstatements = "1@100%")
  expect_snapshot(transform = without_figures, {
    summary(severity)
    summary(few)
    layer_table(severity, c(5, 10), c(5, 20))
    treaty
    format(treaty)
    summary(treaty)
    annual_loss(few, 2, limit = 50, predictive = TRUE)
  })
})

test_that("errors and warnings about prices read as they did", {
  x <- losses()
  severity <- average_composite(x[x > 2], truncated_below = 2)
  caution <- function(code) writeLines(strwrap(tryCatch(code, warning = conditionMessage), 100))
  expect_snapshot({
    refusal(average_composite(c(1.2, 1.9, 2.5, 4, 11)))
    refusal(average_composite(x, tail_index = c(2, 1)))
    refusal(average_composite(x, truncated_above = x))
    refusal(average_composite(x, truncated_below = x))
    refusal(layer_table(severity, 5, -1))
    refusal(annual_loss(severity))
    refusal(annual_loss(severity, 10, attachment = 5, limit = 5, reinstatements = "two"))
    caution(annual_loss(severity, 10, attachment = 5, limit = 5, reinstatements = 2))
    caution(layer_table(severity, 1, 2))
  })
})

test_that("errors about models and fits read as they did", {
  expect_snapshot({
    refusal(composite("lnorm", "frechet"))
    refusal(mixture("lnorm"))
    refusal(composite_dist("lnormpareto", 0.5, -1, 2))
    refusal(fit_composite(c(1, 2, NA, 4)))
    refusal(fit_composite(c("1,200", "950")))
    refusal(fit_composite(1:10, truncated_below = 3))
  })
})

test_that("errors about regressions read as they did", {
  fit <- regress_composite(loss ~ line + age, claims, "lnorm")
  expect_snapshot({
    refusal(regress_composite(loss ~ 0 + line, claims))
    refusal(regress_composite(loss ~ age - offset(log(age)), claims))
    refusal(regress_composite(loss ~ line, claims, censored = line == "B"))
    refusal(regress_composite(loss ~ line, claims, shapes = list(theta = ~line)))
    refusal(regress_composite(loss ~ line, claims, na.action = "omit"))
    refusal(predict(fit, data.frame(line = "A")))
    refusal(predict(fit, data.frame(line = "D", age = 40)))
    refusal(predict(fit, data.frame(line = "A", age = "40")))
    refusal(predict(update(fit, . ~ rank(age)), data.frame(age = 40)))
    refusal(predict(fit, type = "quantile"))
  })
})
