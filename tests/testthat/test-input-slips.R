x <- round(1000 * losses(330), 2)
year <- rep(2011:2021, each = 30)

# As haven::labelled_spss() makes it, and as readRDS() gives it back where haven is not loaded.
spss <- function(values, ...) structure(values, ..., class = c("haven_labelled_spss", "haven_labelled", "double"))

test_that("a code for a missing value is missing", {
  registerS3method("is.na", "coded_for_test", function(x) unclass(x) == 999)
  makers <- list(
    function(values) spss(values, na_values = 999), function(values) spss(values, na_range = c(998.999, 999)),
    function(values) structure(values, class = "coded_for_test")
  )
  for (coded in makers) {
    expect_error(fit_composite(coded(c(x, 999))), "1 missing value (row 331)", fixed = TRUE)
    expect_error(average_composite(x, weights = coded(c(999, x[-1]))), "`weights` has 1 missing value")
    expect_error(forecast_composite(x, coded(c(999, year[-1])), 2022), "`date` has 1 missing value")
    expect_identical(pcooray(coded(c(5, 999)), 1, 2), pcooray(c(5, NA), 1, 2))
    expect_identical(coef(fit_composite(coded(x))), coef(fit_composite(x)))
    claims <- list2DF(list(loss = coded(replace(x, 1, 999)), year = coded(replace(year, 2, 999))))
    fit <- regress_composite(loss ~ I(year - 2020), claims)
    expect_identical(coef(fit), coef(regress_composite(x ~ I(year - 2020), subset = -(1:2))))
    expect_identical(unname(is.na(predict(fit, claims["year"], "scale"))), seq_along(x) == 2)
  }
})

test_that("total rows are found wherever they stand", {
  by_year <- unname(split(x, year))
  totals <- vapply(by_year, sum, 0)
  after <- unlist(Map(c, by_year, totals))
  expect_equal(total_rows(c(x, sum(x))), 331)
  expect_equal(total_rows(c(round(sum(x)), x)), 1)
  expect_setequal(total_rows(c(x, totals)), 331:341)
  expect_setequal(total_rows(sort(c(x, totals))), 331:341)
  expect_setequal(total_rows(after), 31 * 1:11)
  expect_setequal(total_rows(c(after, sum(x))), c(31 * 1:11, 342))
  # One year's loss exceeds the other years' totals.
  by_year[[3]][5] <- 1e7
  totals <- vapply(by_year, sum, 0)
  expect_setequal(total_rows(unlist(Map(c, by_year, totals))), 31 * 1:11)
  expect_setequal(total_rows(unlist(Map(c, totals, by_year))), 31 * 1:11 - 30)
  expect_setequal(total_rows(c(unlist(by_year), totals), c(year, 2011:2021)), 331:341)
})

test_that("a total is found beside other summary rows, and among amounts that were rounded", {
  expect_equal(total_rows(c(x, sum(x), mean(x))), 331)
  expect_equal(total_rows(c(x, length(x), max(x), sum(x), mean(x))), 333)
  expect_equal(total_rows(c(mean(x), sum(x), x)), 2)
  expect_equal(total_rows(round(c(x, sum(x)), -2)), 331)
})

test_that("losses without a total row draw no note", {
  withr::local_seed(1)
  draw <- function(n, unit) ceiling(rlnormpareto(n, 0.8, runif(1, 0.7, 3), 10) / unit)
  samples <- Map(draw, rep(c(10, 30, 300), 400), rep(c(1e-3, 0.1, 1, 5), 300))
  expect_lt(mean(lengths(lapply(samples, total_rows)) > 0), 0.01)
  expect_null(total_rows_note(rep(x, each = 2)))
  expect_null(total_rows_note(c(x, sum(x)), weights = c(rep(1, 330), 0)))
})

test_that("a printout names the total row", {
  listed <- c(x, sum(x))
  average <- average_composite(listed)
  claims <- data.frame(loss = c(NA, listed), year = c(2011, year, 2021))
  shown <- list(
    fit_composite(listed), select_composite(listed, "lnorm", "pareto1"), average, layer_table(average, 5000, 5000),
    annual_loss(average, 1, limit = 1e4)
  )
  for (each in shown) expect_match(printed(each), "row 331 is the sum of the others")
  expect_match(printed(regress_composite(loss ~ year, claims)), "row 332 is the sum of the others")
  expect_match(printed(forecast_composite(c(x, tapply(x, year, sum)), c(year, 2011:2021), 2022)), "rows 331, 332, 333")
})

test_that("text in a column of numbers is named by its row", {
  expect_error(fit_composite(c("1200", "3400", "n/a")), "\"n/a\" in row 3 is not a number", fixed = TRUE)
  expect_error(fit_composite(factor(c("1200", "n/a", "-"))), "\"n/a\" in row 2 is not a number, like 1 more")
  expect_error(fit_composite(c("1,200", "$3,400", NA, "(250000)")), "\"\\(250000\\)\" in row 4.*negative")
  expect_error(fit_composite(c("1,200", "TBA")), "\"TBA\" in row 2.*separator")
  expect_error(fit_composite(c("900", "1,200")), "\"1,200\" in row 2.*separator")
  expect_error(fit_composite(c("900", "12\xa000")), "in row 2")
  expect_error(fit_composite(c("900", "1200")), "must be numeric. Convert `x` with as.numeric()", fixed = TRUE)
  dist <- composite_dist("cooray", 2, 1)
  expect_error(payments(dist, limit = c("1e6", "Unlimited")), "\"Unlimited\" in row 2.*Inf for no limit")
  claims <- data.frame(loss = c("1", "2", "3", "tbc"), age = 1:4)[-1, ]
  expect_error(regress_composite(loss ~ age, claims), "`loss` is text.*\"tbc\" in row 4")
  ages <- replace(rep_len(20:39, length(x)), 7, "n/a")
  expect_warning(regress_composite(x ~ ages, model = "lnorm"), "taken as a level. \"n/a\" in row 7")
})

test_that("a column that is not there draws a warning", {
  claims <- data.frame(loss = x, year = year, deductible = 10)
  passing_on <- function(...) average_composite(...)
  meant <- "claims$deductable is NULL: there is no such column. Did you mean `deductible`?"
  expect_warning(fit <- fit_composite(x, truncated_below = claims$deductable), meant, fixed = TRUE)
  expect_warning(update(fit, truncated_below = claims$deductable), meant, fixed = TRUE)
  expect_warning(regress_composite(loss ~ 1, claims, truncated_below = claims$deductable), meant, fixed = TRUE)
  expect_warning(select_composite(x, "lnorm", "pareto1", truncated_below = claims$deductable), meant, fixed = TRUE)
  expect_warning(fit_composite(x, atoms = claims$fixed), "`atoms` is ignored")
  expect_warning(blend(fit, fit, weights = claims$credibility), "`weights` is ignored")
  expect_warning(passing_on(x, truncated_below = claims$deductable), "no such column")
  expect_warning(average_composite(x, claims[["count"]]), "`weights` is ignored")
  expect_warning(mean_excess(x, 1000, censored = subset(claims, loss > 0)$open), "`censored` is ignored")
  expect_warning(forecast_composite(x, year, 2022, threshold = claims$from), "`threshold` is ignored")
  slip <- list(reinstatements = "none")
  expect_warning(annual_loss(fit, 1, limit = 1e4, reinstatements = slip$reinstatments), "Did you mean")
  expect_silent(fit_composite(x, truncated_below = claims$deductible, weights = slip$weights, censored = NULL))
})
