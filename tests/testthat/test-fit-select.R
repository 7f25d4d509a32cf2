contained <- list(
  burr = c("llogis", "paralogis", "pareto", "weibull"),
  invburr = c("llogis", "invparalogis", "invpareto", "invweibull"),
  genpareto = c("pareto", "invpareto", "gamma", "invgamma"), weibull = "exp", gamma = "exp",
  invgamma = "invexp", invweibull = "invexp", pareto = "exp", invpareto = "invexp"
)

expect_nested <- function(ranking) {
  nll <- tapply(ranking$nll, ranking[c("head", "tail")], identity)
  outer <- rep(names(contained), lengths(contained))
  inner <- unlist(contained)
  expect_lt(max(nll[outer, ] - nll[inner, ], nll[, outer] - nll[, inner]), 0.01)
}

expect_real_optima <- function(ranking, x) {
  for (fit in ranking$fit) {
    expect_within(oracle_nll(fit, x), fit$nll, 0.001, info = model_label(fit$model))
  }
}

test_that("the 256 Danish optima match the best known ones, and are real", {
  x <- danish()
  ranking <- select_composite(x)
  known_best <- read.csv(test_path("fixtures", "danish-optima.csv"))
  rows <- merge(known_best, ranking[c("head", "tail", "k", "nll")], by = c("head", "tail", "k"))
  expect_identical(nrow(rows), 256L)
  expect_lt(max((rows$nll.y - rows$nll.x)[rows$interior]), 0.01)
  expect_lt(max(rows$nll.y - rows$nll.x), 0.5)
  expect_identical(c(ranking$head[1], ranking$tail[1]), c("weibull", "invweibull"))
  expect_nested(ranking)
  expect_real_optima(ranking, x)
})

test_that("on other losses too, no model ends above one that it contains", {
  skip_if_not_installed("evd")
  x <- evd::lossalae$ALAE
  ranking <- select_composite(x)
  expect_nested(ranking)
  expect_real_optima(ranking, x)
})

test_that("a ranking has its columns, its order and a compact print", {
  x <- losses()
  ranking <- select_composite(x, c("lnorm", "gamma"), c("pareto1", "burr"), "AIC", truncated_below = 0.1)
  columns <- c("head", "tail", "k", "nll", "AIC", "AICc", "BIC", "CAIC", "boundary", "fit")
  expect_identical(names(ranking)[1:10], columns)
  expect_false(is.unsorted(ranking$AIC))
  best <- ranking$fit[[1]]
  expect_identical(coef(best), coef(fit_composite(x, best$model, truncated_below = 0.1)))
  expected <- c(AIC(best), AIC(best) + 2 * 3 * 4 / (600 - 4), BIC(best), BIC(best) + 3)
  expect_within(unlist(ranking[1, 5:8]), expected, 1e-9)
  expect_length(grep("lnorm|gamma", capture.output(ranking)), sum(is.na(ranking$same_as)))
  expect_match(printed(ranking), "ranks the fit to all losses, not prices")
  expect_length(capture.output(ranking[1:2, c("head", "BIC")]), 3)
  expect_error(select_composite(x, wieghts = 1), "not `wieghts`")
  expect_error(select_composite(x, "lognormal"), "`head` has 1 unknown family")
})

test_that("a model that fails is a row with a reason", {
  ranking <- select_composite(c(1, 2, 2, 4, 9), "lnorm", c("burr", "pareto1"))
  expect_identical(ranking$tail, c("pareto1", "burr"))
  expect_match(ranking$reason[2], "4 distinct values")
  expect_null(ranking$fit[[2]])
  expect_output(print(ranking), "1 model could not be fitted")
})

test_that("only fits of the same data are compared", {
  x <- round(losses(), 1)
  fit <- fit_composite(x)
  weighted <- fit_composite(unique(x), "cooray", weights = tabulate(match(x, unique(x))))
  found <- compare_fits(weighted, mine = fit)
  expect_identical(found$model, c("mine", "cooray"))
  expect_identical(found$BIC, c(BIC(fit), BIC(weighted)))
  expect_error(compare_fits(fit, fit_composite(x[-1])), "different data")
  expect_error(compare_fits(fit, update(fit, truncated_below = 0.05)), "different data")
  expect_warning(compare_fits(fit, update(fit, method = "mdpde")), "not a maximised likelihood")
})

test_that("a model that cannot take `fixed` is a row with a reason", {
  ranking <- select_composite(losses(), "lnorm", c("burr", "pareto1"), fixed = c(tail.shape = 1.5))
  expect_identical(ranking$tail, c("pareto1", "burr"))
  expect_identical(ranking$k, c(2L, 5L))
  expect_match(ranking$reason[2], "`tail.shape`, which this model does not take")
  expect_error(select_composite(losses(), "lnorm", "burr", fixed = c(thetta = 1)), "`thetta`")
})
