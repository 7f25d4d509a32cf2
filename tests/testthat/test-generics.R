objects <- withr::with_seed(1, {
  x <- losses(300)
  claims <- data.frame(x, year = rep(2011:2020, 30), line = gl(3, 1, 300))
  fit <- fit_composite(x)
  average <- average_composite(x)
  cover <- programme(average, data.frame(attachment = 5, limit = 10), 5)
  list(
    model = composite("lnorm", "pareto1"), piece = piece("exp", c(rate = 1), lower = 0),
    dist = composite_dist("cooray", 2, 1), fit = fit, average = average, conditional = conditional(fit, 2),
    forecast = forecast_composite(x, claims$year, 2021), payments = payments(average, 1, 50),
    curve = exposure_curve(3), posterior = posterior_composite(fit, 1000), blend = blend(fit, average),
    year = annual_loss(average, 5, limit = 20), net = cover$net, programme = cover,
    regression = regress_composite(x ~ I(year - 2015) + line, claims), bootstrap = bootstrap_composite(fit, 20)
  )
})
dists <- c("dist", "fit", "average", "conditional", "forecast", "payments", "curve", "posterior", "blend")
years <- c("year", "net")
fits <- c("fit", "regression")

# Each call, with the objects for which it works. Every other object must refuse it.
generic_table <- list(
  list(expression(format(x), summary(x), as.data.frame(x)), names(objects)),
  list(expression(plot(x)), setdiff(names(objects), c("model", "piece"))),
  list(
    expression(
      mean(x), median(x), quantile(x, 0.9), tvar(x, 0.9), moment(x, 1), limited_mean(x, 5), pcomposite(1, x),
      qcomposite(0.5, x), rcomposite(2, x), actuar::VaR(x), actuar::CTE(x)
    ),
    c(dists, years)
  ),
  list(expression(dcomposite(0.5, x), hcomposite(0.5, x), pieces(x), conditional(x, 0.5), layer_cost(x, 0, 1)), dists),
  list(expression(frequency(x)), c("forecast", years, "programme")),
  list(expression(coef(x)), c(fits, "dist", "conditional", "curve", "posterior", "bootstrap")),
  list(expression(vcov(x), confint(x)), c(fits, "posterior", "bootstrap")),
  list(expression(nobs(x)), c(fits, "average", "forecast", "posterior")),
  list(expression(simulate(x, seed = 1)), c(fits, "posterior", "year", "programme")),
  list(expression(generics::tidy(x)), c(fits, "posterior")),
  list(expression(logLik(x), AIC(x), BIC(x), deviance(x), residuals(x), update(x), generics::glance(x)), fits),
  list(
    expression(
      fitted(x), predict(x), anova(x), drop1(x), extractAIC(x), formula(x), terms(x), model.frame(x), model.matrix(x),
      sandwich::sandwich(x), sandwich::vcovHC(x), car::Anova(x), car::vif(x)
    ),
    "regression"
  ),
  list(expression(sd(x), range(x), max(x), 2 * x, x + x, density(x), hist(x), lines(x), sigma(x), hatvalues(x)), NULL)
)

outcome <- function(code, x) {
  tryCatch(complnorm_error = function(e) "refuses", condition = conditionMessage, {
    if (length(eval(code, list(x = x))) > 0) "works" else "gives nothing"
  })
}

test_that("every generic either works on a class, or is refused in our words", {
  for (package in c("actuar", "car", "generics", "sandwich")) skip_if_not_installed(package)
  withr::local_seed(1)
  withr::local_pdf(NULL)
  for (row in generic_table) {
    expected <- stats::setNames(ifelse(names(objects) %in% row[[2]], "works", "refuses"), names(objects))
    for (code in row[[1]]) expect_identical(vapply(objects, outcome, "", code = code), expected, info = deparse(code))
  }
})

test_that("methods that follow from others have their values", {
  for (x in objects[c(dists, years)]) expect_identical(median(x), unname(quantile(x, 0.5)))
  for (x in objects[fits]) expect_identical(deviance(x), -2 * c(logLik(x)))
  expect_identical(coef(objects$bootstrap), coef(objects$fit))
  expect_equal(sqrt(diag(vcov(objects$bootstrap))), coef(summary(objects$bootstrap))[, "Std. Error"])
  counts <- rep_len(c(1, 2), 300)
  expect_identical(weights(average_composite(losses(300), counts)), counts)
  expect_null(weights(objects$fit))
})

test_that("a refusal says what to use, and a ranking stays a data frame", {
  expect_error(confint(objects$average), "confint\\(\\) does not apply.*layer_table")
  expect_error(mean(objects$regression), "predict")
  expect_error(layer_cost(objects$year, 1, 2), "aggregate terms")
  expect_error(frequency(burning_cost(objects$forecast, 1, 2)), "column `losses`")
  expect_error(quantile(objects$programme), "$net", fixed = TRUE)
  ranking <- select_composite(losses(100), "lnorm", c("pareto1", "gpd"))
  expect_error(coef(ranking), "$fit[[1]]", fixed = TRUE)
  expect_identical(max(ranking[c("AIC", "BIC")] - 1), max(ranking$BIC) - 1)
})
