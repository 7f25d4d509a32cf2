claims <- rated_claims(300)

test_that("an aliased column gets NA where lm() gives it, and predictions warn only if they need it", {
  claims$months <- 12 * claims$age + 1
  claims$one <- 1
  fit <- regress_composite(loss ~ age + months + one + line, claims)
  expect_identical(is.na(coef(fit))[-(1:3)], is.na(coef(lm(loss ~ age + months + one + line, claims)))[-1])
  expect_equal(logLik(fit), logLik(regress_composite(loss ~ age + line, claims)))
  expect_true(all(is.na(c(vcov(fit)["months", ], confint(fit, "months")))))
  expect_match(printed(summary(fit)), "not estimated: `months` and `one`")
  expect_silent(predict(fit, claims))
  expect_warning(
    predict(fit, transform(claims[1:3, ], months = months + c(0, 1, 0))), "row 2 of `newdata` depends on `months`"
  )
  expect_identical(drop1(fit)$Df, c(NA, 0, 0, 0, 2))
  expect_identical(is.na(confint(bootstrap_composite(fit, 3))[, 1]), is.na(coef(fit)))
})

test_that("a level with only censored losses is named", {
  for (level in c("A", "C")) {
    expect_error(
      regress_composite(loss ~ age + line, claims, censored = line == level),
      paste0("`line` is \"", level, "\" is censored")
    )
  }
  expect_error(regress_composite(survival::Surv(loss, line != "B", type = "left") ~ line, claims), "`lineB`")
  expect_error(
    regress_composite(loss ~ 1, claims, shapes = list(alpha = ~line), censored = line == "B"), "`alpha:lineB`"
  )
  expect_error(
    regress_composite(loss ~ pmax(age - 60, 0), claims, censored = age > 60), "`pmax(age - 60, 0)`", fixed = TRUE
  )
})

test_that("a coefficient that the data leave open is named", {
  claims$deductible <- ifelse(claims$line == "C", 1000, 0)
  claims$loss[claims$line == "C"] <- 1000 / withr::with_seed(1, runif(sum(claims$line == "C")))^(1 / 3)
  expect_warning(
    fit <- regress_composite(loss ~ line, claims, truncated_below = deductible, fixed = c(alpha = 1.8)),
    "(one side|effect) of `lineC`[,.]"
  )
  expect_match(printed(fit), "`lineC`")
})

test_that("years whose deductible lies in the Pareto tail have no standard error", {
  fires <- shared_table("portfolios/norwegian-fire.csv")
  expect_warning(fit <- regress_composite(loss ~ factor(year), fires, truncated_below = 500), "effect of .*1978")
  expect_identical(unname(is.na(diag(vcov(fit))[paste0("factor(year)", c(1978, 1990))])), c(TRUE, FALSE))
  ends <- predict(fit, data.frame(year = 1978), "scale", interval = TRUE)
  expect_gt(ends[, "upper"] / ends[, "lower"], 1000)
})

test_that("too many columns, and a perfect fit, are refused", {
  wide <- cbind(
    claims[1:10, "loss", drop = FALSE],
    withr::with_seed(1, matrix(rnorm(150), 10, dimnames = list(NULL, letters[1:15])))
  )
  expect_error(regress_composite(loss ~ ., wide), "too many columns for 10 rows.*from `h` on")
  expect_error(
    regress_composite(loss ~ id, data.frame(loss = 1:5000, id = as.character(1:5000))), "`id` has 5,000 levels"
  )
  expect_error(regress_composite(scale ~ year + line, claims), "too few distinct values")
})

test_that("rows with missing values are dropped from every formula, reported, and padded on request", {
  claims$age[2] <- NA
  claims$line[5] <- NA
  claims$deductible <- replace(numeric(300), 7, NA)
  fit <- regress_composite(
    loss ~ age, claims, shapes = list(alpha = ~line), truncated_below = deductible, na.action = na.exclude
  )
  expect_identical(row.names(model.frame(fit)), row.names(claims)[-c(2, 5, 7)])
  expect_match(printed(fit), "3 observations deleted")
  for (padded in list(residuals(fit), predict(fit), simulate(fit)$sim_1)) {
    expect_equal(unname(which(is.na(padded))), c(2, 5, 7))
  }
  expect_length(residuals(update(fit, na.action = "na.omit")), 297)
  expect_error(update(fit, na.action = na.fail), "missing values")
  expect_error(regress_composite(loss ~ age, claims, na.action = na.pass), "`age` is missing or infinite in row 2")
})

test_that("errors name the response and the rows of the data", {
  claims$paid <- replace(claims$loss, c(100, 200), -1)
  expect_error(
    regress_composite(paid ~ age, claims, subset = 51:300), "`paid` has 2 negative values (rows 100 and 200)",
    fixed = TRUE
  )
})

test_that("bad input gets an error that names it", {
  refused <- function(pattern, formula = loss ~ line, ...) {
    expect_error(regress_composite(formula, claims, ...), pattern, class = "complnorm_error", fixed = TRUE)
  }
  refused("`formula` must be a formula", ~line)
  refused("`formula` must be a formula", claims$loss)
  refused("regoin", loss ~ regoin)
  refused("cannot drop the intercept", loss ~ 0 + line)
  refused("strata()", loss ~ survival::strata(line))
  refused("`line` is a factor", line ~ age)
  refused("`log(year - 2011)` is missing or infinite", loss ~ log(year - 2011))
  refused("`offset(log(year - 2011))` is missing or infinite", loss ~ offset(log(year - 2011)))
  refused("It must be a log", loss ~ offset(year))
  refused("`I(age * 1e+200)` is too large", loss ~ I(age * 1e200))
  refused("`line` has only one level", subset = claims$line == "A")
  refused("No rows are left", subset = claims$age < 0)
  refused("`subset` has length 2", subset = c(TRUE, FALSE))
  refused("`weights` has length 2", weights = 1:2)
  refused("`truncated_below` cannot be used", truncated_below = no_such_column)
  refused("under their `truncated_below`", truncated_below = 1)
  refused("A free join cannot take rating factors", model = composite("lnorm", "gpd", join = "free"))
  refused("`theta`, which is not a shape", shapes = list(theta = ~line))
  refused("`shapes` must be a list", shapes = ~line)
  refused("`shapes$alpha` must be a formula", shapes = list(alpha = "line"))
  refused("cannot hold an offset", shapes = list(alpha = ~ offset(age)))
  refused("`sigma` must be positive", fixed = c(sigma = -1))
  refused("`contrasts` must be", contrasts = list(lines = "contr.sum"))
  claims$alpha <- claims$age
  refused("would be named `alpha`", loss ~ alpha)
  expect_error(regress_composite(loss ~ age, as.matrix(claims)), "`data` must be a data frame")
  expect_warning(regress_composite(log(loss + 1) ~ age, claims, "lnorm"), "is a log")
})

test_that("variables may be awkwardly named, or lie outside any data frame", {
  fit <- regress_composite(loss ~ line + age, claims)
  odd <- tibble::tibble(`paid loss` = claims$loss, `the line` = as.character(claims$line), row = claims$age)
  named <- regress_composite(`paid loss` ~ `the line` + row, odd, contrasts = list(`the line` = "contr.sum"))
  expect_equal(predict(named, odd), predict(fit), tolerance = 1e-6)
  expect_equal(coef(with(claims, regress_composite(loss ~ line + age))), coef(fit))
})

test_that("a saved fit leaves its maker's environment behind, and predicts in a fresh R", {
  withr::local_package("splines")
  make <- function(by_call) {
    ballast <- stats::runif(1e6)
    base <- 2020
    since <- function(year) elapsed(year) / 10
    elapsed <- function(year) year - base
    formula <- loss ~ since(year) + ns(age, 2) + line
    shapes <- list(alpha = ~ I(year > base - 5))
    if (by_call) {
      do.call(regress_composite, list(formula, claims, shapes = shapes))
    } else {
      regress_composite(formula, claims, shapes = shapes)
    }
  }
  fit <- make(FALSE)
  for (kept in list(fit, make(TRUE), update(fit, . ~ . - line, shapes = NULL))) {
    expect_lt(length(serialize(kept, NULL)), 2e5)
  }
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(list(fit, claims[1:3, ]), path)
  code <- "library(complnorm); path <- commandArgs(TRUE); saveRDS(do.call(predict, readRDS(path)), path)"
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  expect_identical(system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code), shQuote(path))), 0L)
  expect_equal(readRDS(path), predict(fit)[1:3])
})

test_that("a fit of each format gives the results that it gave when saved", {
  for (version in 2:3) {
    saved <- readRDS(test_path("fixtures", paste0("format-", version, "-regression.rds")))
    expect_equal(saved_regression_results(saved$fit), saved$results, tolerance = 1e-7)
    expect_output(print(summary(saved$fit)), "alpha:lineB")
  }
})
