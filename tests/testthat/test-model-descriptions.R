x <- losses(300)
fit <- fit_composite(x)
regression <- regress_composite(loss ~ line, rated_claims(300))
boot <- withr::with_seed(1, bootstrap_composite(fit, 20))
dist <- composite_dist("lnorm", 1, 0.5)
ranking <- select_composite(x, "lnorm", c("burr", "pareto"))

test_that("every class has one line, a summary without its internals, and a table", {
  objects <- list(
    composite("lnorm", "burr"), mixture("lnorm", "exp"), piece("gamma", c(shape = 1), lower = 0), dist,
    conditional(fit, 2), fit, regression, boot, withr::with_seed(1, bootstrap_composite(regression, 3))
  )
  for (object in objects) {
    expect_true(is_string(format(object)))
    expect_false(grepl("-none-|Length", printed(summary(object))))
    expect_identical(class(as.data.frame(object)), "data.frame")
    expect_output(str(object), "^List of")
  }
})

test_that("the tables and summaries hold the object's own figures", {
  expect_equal(
    as.data.frame(composite("lnorm")), data.frame(parameter = c("meanlog", "sdlog"), lower = c(-Inf, 0), upper = Inf)
  )
  expect_equal(summary(dist)$mean, exp(1 + 0.5^2 / 2))
  expect_equal(summary(dist)$risk["Quantile", "99%"], qlnorm(0.99, 1, 0.5))
  expect_identical(as.data.frame(fit)$estimate, unname(coef(fit)))
  expect_identical(as.data.frame(regression)$term, names(coef(regression)))
  expect_identical(as.matrix(as.data.frame(boot)), boot$estimates)
  expect_equal(coef(summary(boot))["alpha", "Bias"], mean(boot$estimates[, "alpha"]) - coef(fit)[["alpha"]])
})

test_that("a ranking and a table of pieces do not spill their list columns", {
  for (shown in list(format(ranking), as.data.frame(ranking), summary(ranking), summary(pieces(fit)))) {
    expect_lt(nchar(printed(shown)), 2500)
    expect_false(grepl("Length +Class|\\.Length", printed(shown)))
  }
  expect_lt(length(capture.output(str(ranking))), 25)
  expect_identical(as.data.frame(ranking)$fit[[1]], ranking$fit[[1]])
  expect_identical(as.character(format(pieces(dist))$parameters), "meanlog = 1, sdlog = 0.5")
})
