# The lognormal's regression is least squares on the logs, so lm() gives each right value.
policies <- withr::with_seed(1, {
  policies <- data.frame(v = round(runif(400, 1e5, 1e6)), age = round(runif(400, 20, 70)))
  policies$loss <- rlnorm(400, 7 + 2e-6 * policies$v + 0.02 * policies$age, 0.7)
  transform(policies, line = factor(rep_len(c("home", "shop", "mill"), 400), c("shop", "mill", "home")))
})

lognormal <- function(formula, data = policies, ...) regress_composite(formula, data, "lnorm", ...)

lm_mean <- function(formula, newdata, data = policies) {
  fit <- lm(update(formula, log(.) ~ .), data)
  exp(predict(fit, newdata) + mean(residuals(fit)^2) / 2)
}

test_that("64-bit integers are numbers, in the fit and in new rows", {
  skip_if_not_installed("bit64")
  long <- transform(policies, v = bit64::as.integer64(v))
  new <- data.frame(v = c(9e5, 123457, NA))
  long_new <- data.frame(v = bit64::as.integer64(new$v))
  expect_relative(predict(lognormal(loss ~ v), long_new)[1], 21989.12, 1e-6)
  for (formula in c(loss ~ v, loss ~ I(1e-6 * v), loss ~ poly(v, 2), loss ~ offset(log(v)))) {
    expect_equal(predict(lognormal(formula), long_new), lm_mean(formula, new), tolerance = 1e-6)
    expect_equal(predict(lognormal(formula, long, subset = 1:400), new), lm_mean(formula, new), tolerance = 1e-6)
  }
  insured <- long$v
  expect_equal(unname(coef(lognormal(loss ~ insured))), unname(coef(lognormal(loss ~ v))))
  expect_equal(
    coef(regress_composite(loss ~ age, long, "lnorm", truncated_below = 1e-4 * v)),
    coef(regress_composite(loss ~ age, policies, "lnorm", truncated_below = 1e-4 * v))
  )
})

test_that("a time difference is read in the fit's unit", {
  policies$lag <- as.difftime(7 * policies$age, units = "days")
  weeks <- data.frame(lag = as.difftime(50, units = "weeks"))
  for (formula in c(loss ~ lag, loss ~ as.numeric(lag), loss ~ I(lag / 30))) {
    expect_relative(predict(lognormal(formula, policies), weeks), lm_mean(loss ~ age, data.frame(age = 50)), 1e-6)
  }
  expect_error(predict(lognormal(loss ~ lag, policies), data.frame(lag = 50)), "numeric, but it was difftime")
})

test_that("any kind of date serves for another", {
  policies$day <- as.Date("2020-01-01") + policies$age
  day <- as.Date("2020-01-01") + 50
  as_idate <- function(x) structure(as.integer(x), class = c("IDate", "Date"))
  at_midnight <- function(x) as.POSIXct(format(x), "Asia/Tokyo")
  kinds <- list(identity, as_idate, at_midnight, function(x) as.POSIXlt(at_midnight(x)))
  wanted <- lm_mean(loss ~ age, data.frame(age = 50))
  for (fitted in kinds) {
    dated <- policies
    dated$day <- fitted(policies$day)
    for (fit in list(lognormal(loss ~ day, dated), lognormal(loss ~ as.numeric(day), dated))) {
      for (new in kinds) expect_relative(predict(fit, list(day = new(day))), wanted, 1e-6)
    }
  }
})

test_that("a factor within a term keeps the fit's levels", {
  wanted <- lm_mean(loss ~ as.integer(line), policies[1, ])
  for (line in list("home", factor("home"))) {
    expect_relative(predict(lognormal(loss ~ as.integer(line)), data.frame(line)), wanted, 1e-6)
  }
})

test_that("a summary within a term keeps its value in the fit", {
  expect_relative(predict(lognormal(loss ~ I(age - mean(age))), data.frame(age = 70)), 18365.61, 1e-6)
  expect_relative(predict(lognormal(loss ~ I(age - mean(policies$age))), data.frame(age = 70)), 18365.61, 1e-6)
  formulas <- c(
    loss ~ log(v / max(v)), loss ~ I(age > median(age)), loss ~ pmin(v, quantile(v, 0.99)), loss ~ I(scale(age)^2),
    loss ~ cut(v, quantile(v), include.lowest = TRUE), loss ~ poly(age, 2)[, 2], loss ~ base::scale(age),
    loss ~ offset(log(v / mean(v))), loss ~ poly(age - mean(age), 2), loss ~ replace(age, which(age > 60), 60)
  )
  for (formula in formulas) {
    for (rows in list(which.max(policies$v), 5:9)) {
      expect_relative(predict(lognormal(formula), policies[rows, ]), lm_mean(formula)[rows], 1e-6, deparse1(formula))
    }
  }
  policies$age[3] <- NA
  filled <- lognormal(loss ~ 1, policies, shapes = list(sdlog = ~ ifelse(is.na(age), mean(age, na.rm = TRUE), age)))
  expect_equal(predict(filled, policies[3, ]), predict(filled)[3])
})

test_that("any other term that looks at other rows predicts only the fitted rows", {
  policies$text <- as.character(policies$line)
  formulas <- c(
    loss ~ rank(age), loss ~ cut(age, 3), loss ~ ave(age, line), loss ~ cumsum(age), loss ~ as.integer(factor(text)),
    loss ~ seq_along(age), loss ~ ecdf(v)(v), loss ~ (function(x) x - mean(x))(age)
  )
  for (formula in formulas) {
    fit <- lognormal(formula, policies)
    expect_error(predict(fit, policies[2:3, ]), "depends on the other rows", class = "complnorm_error")
    expect_equal(predict(fit, policies), predict(fit))
  }
  fit <- lognormal(loss ~ rank(age) + log(v))
  fit[c("entangled", "prototypes")] <- NULL
  expect_error(predict(fit, policies[1, ]), "`rank(age)`", fixed = TRUE)
})

test_that("an offset is one under any name, and is refused where it would not act as written", {
  wanted <- coef(lm(log(loss) ~ age + offset(log(v)), policies))
  offset <- function(x) stop("the user's own")
  fit <- lognormal(loss ~ age + stats::offset(log(v)))
  expect_relative(coef(fit)[c("meanlog", "age")], wanted, 1e-6)
  expect_length(coef(fit), 3)
  expect_equal(predict(fit, policies[1:2, ]), predict(fit)[1:2])
  for (formula in c(loss ~ age - offset(log(v)), loss ~ line:offset(log(v)), loss ~ log(stats::offset(v)))) {
    expect_error(lognormal(formula), "has an offset within")
  }
  expect_error(lognormal(loss ~ 1, shapes = list(sdlog = ~ stats::offset(age))), "cannot hold an offset")
})

test_that("a refit sees a constant as lm() does", {
  k <- 40
  fit <- regress_composite(loss ~ I(age > k), policies, "lnorm")
  made_elsewhere <- (function(k) regress_composite(loss ~ I(age > k), policies, "lnorm"))(30)
  before <- predict(fit)
  k <- 60
  slope <- function(cap) coef(lm(log(loss) ~ pmin(age, cap), policies))[[2]]
  expect_relative(coef(update(fit, . ~ pmin(age, k)))[[3]], slope(60), 1e-6)
  expect_relative((function(k) coef(update(fit, . ~ pmin(age, k)))[[3]])(50), slope(60), 1e-6)
  expect_relative(coef(update(made_elsewhere, . ~ pmin(age, k)))[[3]], slope(30), 1e-6)
  expect_equal(predict(fit, policies), before)
  expect_error(add1(fit, ~ . + v), "no longer has its values")
})

test_that("a shape's formula keeps its own constants", {
  shapes <- (function(k) list(sdlog = ~ I(age > k)))(50)
  k <- 30
  expect_equal(
    lognormal(loss ~ age, shapes = shapes)$nll, lognormal(loss ~ age, shapes = list(sdlog = ~ I(age > 50)))$nll
  )
  expect_error(lognormal(loss ~ pmin(age, k), shapes = shapes), "`k` has one value where")
})

test_that("fits are nested only if the smaller shares what the larger has fixed", {
  held <- function(formula, ...) lognormal(formula, fixed = c(...))
  apart <- function(...) expect_warning(anova(...), "p-values may not hold")
  apart(lognormal(loss ~ 1), held(loss ~ age + v, sdlog = 0.8))
  apart(held(loss ~ age, sdlog = 0.8), held(loss ~ 1, sdlog = 0.9))
  apart(held(loss ~ I(age - 5), meanlog = 7), held(loss ~ age + v, meanlog = 7))
  apart(lognormal(loss ~ age), lognormal(loss ~ v + line, `row.names<-`(policies, 401:800)))
  expect_silent(anova(held(loss ~ 1, sdlog = 0.8), held(loss ~ age, sdlog = 0.8), lognormal(loss ~ age)))
  expect_silent(anova(held(loss ~ I(2 * age), meanlog = 7), held(loss ~ age + v, meanlog = 7)))
})

test_that("a variable that the formula takes out is not needed, and may hold anything", {
  policies <- transform(policies, id = paste0("P", 1:400), country = "DK")
  fit <- lognormal(loss ~ . - id - country, policies)
  new <- data.frame(v = 5e5, age = 40, line = "mill")
  for (rows in list(new, cbind(new, id = "new", country = NA), cbind(new, id = 7))) {
    expect_relative(predict(fit, rows), lm_mean(loss ~ v + age + line, new), 1e-6)
  }
})

test_that("rows that are all missing, or none, give NA or nothing for any term", {
  formulas <- c(
    loss ~ splines::ns(age, 3), loss ~ splines::bs(age, 4), loss ~ poly(age, 2), loss ~ cut(age, c(0, 40, 99)),
    loss ~ age, loss ~ log(age)
  )
  for (fit in lapply(formulas, lognormal)) {
    for (age in list(NA, c(NA_real_, NA), NA_character_, numeric())) {
      expect_identical(unname(is.na(predict(fit, data.frame(age)))), rep(TRUE, length(age)))
    }
    expect_true(all(is.na(predict(fit, data.frame(age = NA), "quantile", p = 0.9, interval = TRUE))))
  }
})
