test_that("models name their free parameters", {
  expect_output(print(composite("weibull", "invweibull")), "theta, head.shape, tail.shape, tail.scale")
  mixed <- composite("exp", "lnorm", "gpd", join = c("free", "smooth"))
  expected <- c("theta1", "theta2", "head.rate", "head.weight", "body.sdlog", "tail.scale")
  expect_identical(mixed$parameters, c(expected, "tail.shape"))
  expect_identical(composite("gamma")$parameters, c("shape", "scale"))
})

test_that("impossible models name their cause", {
  expect_error(composite("lnorm", "foo", "bar"), "2 unknown families: \"foo\" and \"bar\"")
  expect_error(composite("gpd", "lnorm"), "must be the last")
  expect_error(composite(rep("lnorm", 1e4)), "limit of 8")
  expect_error(composite(), "0 pieces")
  expect_error(composite("lnorm", "burr", joins = "free"), "`joins` is not an argument")
  expect_error(composite("lnorm", "burr", join = "rough"), "`join` must be")
  expect_error(composite(tail = "burr", head = "lnorm"), "from head to tail")
  expect_error(composite(piece("f", c(df1 = 4, df2 = 3), lower = 0), "burr"), "Name one as `derived`")
  expect_error(piece("exp", c(rate = 1), derived = "scale"), "`derived` must name one of")
  expect_error(piece("exp", c(rat = 1)), "`rat`")
  expect_error(piece("exp", c(rate = 1), lower = 1), "strictly between")
})

test_that("a piece of one's own fits as the built-in family does", {
  dlomax <- function(x, a, s) a / s * (1 + x / s)^(-a - 1)
  plomax <- function(q, a, s) 1 - (1 + q / s)^-a
  truth <- composite_dist(composite("lnorm", "pareto"), 2, 0.5, 2.5, 4)
  x <- withr::with_seed(1, rcomposite(400, truth))
  own <- fit_composite(x, composite("lnorm", piece("lomax", c(a = 2, s = 1), lower = 0)))
  built_in <- fit_composite(x, truth$model)
  expect_within(own$nll, built_in$nll, 1e-6)
  expect_relative(coef(own), coef(built_in), 1e-3)
  expect_relative(standard_errors(own), standard_errors(built_in), 0.05)
  risks <- function(fit) c(mean(fit), tvar(fit, 0.99), layer_cost(fit, 1e4, 1e4), moment(fit, 9))
  same <- composite_dist(truth$model, unname(coef(own)))
  expect_relative(risks(own), risks(same), 1e-7)
})

test_that("names stay text", {
  for (name in c("%s%n%s%n", "stop('ran')", "a{b}\\")) {
    shown <- gsub("\\", "\\\\", name, fixed = TRUE)
    expect_error(composite("lnorm", name), "unknown family")
    expect_error(dcomplnorm(1, name), shown, fixed = TRUE)
    expect_error(fit_composite(1:9, name), shown, fixed = TRUE)
    expect_error(piece(name, c(a = 1)), shown, fixed = TRUE)
  }
  expect_error(dcomplnorm(1, "exp", `%s%n` = 1), "`%s%n`", fixed = TRUE)
})

test_that("a faulty density gives an error and leaves the package usable", {
  pbad <- function(q, a) pexp(q, a)
  faults <- list(
    "100%s broken" = function(x, a) stop("100%s broken"),
    "returned NA" = function(x, a) x * NA,
    "returned 1 value for" = function(x, a) 1,
    "returned" = function(x, a) as.character(x)
  )
  for (message in names(faults)) {
    dbad <- faults[[message]]
    expect_error(dcomplnorm(1:3, "bad", a = 1), message, fixed = TRUE)
    model <- composite("lnorm", piece("bad", c(a = 1), lower = 0))
    expect_error(fit_composite(losses(50), model), message, fixed = TRUE)
    expect_silent(dcooray(1, 1, 1))
  }
})
