x <- losses(1500)

expect_same_claims <- function(one, other) expect_identical(c(one), c(other))

test_that("weights are frequencies", {
  weights <- rep_len(0:3, length(x))
  fit <- fit_composite(x, weights = weights)
  expect_optimum(fit, function(model) -sum(weights * log(model$d(x))))
  expect_within(BIC(fit), BIC(fit_composite(rep(x, weights))), 1e-6)
})

test_that("truncation and censoring give the likelihood written out in R", {
  below <- rep_len(c(0, 0.5, 1), length(x))
  above <- rep_len(c(Inf, 60), length(x))
  limit <- rep_len(c(10, 10, 10, 25, Inf), length(x))
  claims <- data.frame(x = pmin(x, limit), censored = x > limit, below, above)[x > below & x < above, ]
  fit <- with(claims, fit_composite(
    x, truncated_below = below, truncated_above = above, censored = censored
  ))
  expect_optimum(fit, function(model) {
    seen <- with(claims, ifelse(censored, model$p(above) - model$p(x), model$d(x)))
    -sum(log(seen / (model$p(claims$above) - model$p(claims$below))))
  })
  expect_within(coef(fit), c(0.6, 1.6, 3), 3, standard_errors(fit))
})

test_that("each loss may have its own deductible", {
  below <- withr::with_seed(2, runif(length(x), 0, 1.5))
  seen <- x > below
  fit <- fit_composite(x[seen], truncated_below = below[seen])
  expect_optimum(fit, function(model) -sum(log(model$d(x) / (1 - model$p(below)))[seen]))
})

test_that("grouped and interval-censored losses give the likelihood written out in R", {
  edges <- c(0, 0.5, 1, 1.5, 2, 3, 5, 10, 30, Inf)
  counts <- tabulate(findInterval(x, edges))
  groups <- data.frame(left = c(NA, edges[2:9]), right = c(edges[2:9], NA))
  fit <- fit_composite(groups, weights = counts)
  expect_optimum(fit, function(model) -sum(counts * log(diff(model$p(edges)))))
  expect_within(coef(fit), c(0.6, 1.6, 3), 3, standard_errors(fit))
  is_exact <- seq_along(x) %% 2 == 0
  mixed <- data.frame(left = ifelse(is_exact, x, floor(x)), right = ifelse(is_exact, x, ceiling(x)))
  expect_optimum(fit_composite(mixed), function(model) {
    -sum(log(ifelse(is_exact, model$d(x), model$p(mixed$right) - model$p(mixed$left))))
  })
  expect_warning(fit_composite(cbind(groups, count = counts)), "Pass frequencies as `weights`")
})

test_that("inconsistent claims name their first rows", {
  y <- c(1, 2, 3, 5, 8, 13, 21, 34)
  refuses <- function(message, ...) expect_error(fit_composite(...), message, fixed = TRUE)
  refuses("2 missing values (rows 9 and 10) and 1 zero value (row 11)", c(y, NA, NaN, 0))
  refuses("1 negative value (row 1) and 1 infinite value (row 2)", c(-1, Inf, y))
  refuses("7 losses under their `truncated_below` (rows 1, 2, 3, 4, 5 and 2 more)", y, truncated_below = 30)
  refuses("1 loss over its `truncated_above` (row 8)", y, truncated_above = 30)
  refuses("at or over `truncated_above`", y, truncated_below = 1, truncated_above = 1)
  refuses("`weights` has length 2, but `x` has 8 losses", y, weights = 1:2)
  refuses("`weights` has 1 negative value (row 2)", y, weights = c(1, -1, rep(1, 6)))
  refuses("`weights` sum to 0", y, weights = 0 * y)
  refuses("`truncated_below` has 1 missing value", y, truncated_below = c(NA, rep(0, 7)))
  refuses("Every loss in `x` is censored", y, censored = rep(TRUE, 8))
  refuses("other than TRUE or FALSE (row 1)", y, censored = c(2, rep(0, 7)))
  refuses("1 reversed interval (row 8)", data.frame(left = y, right = pmin(y, 30)))
})

test_that("losses in any numeric shape give the same fit", {
  skip_if_not_installed("bit64")
  skip_if_not_installed("tibble")
  whole <- round(x * 1e5)
  expected <- coef(fit_composite(whole))
  dated <- structure(asS4(matrix(whole)), class = structure("its", package = "its"))
  shapes <- list(
    as.integer(whole), bit64::as.integer64(whole), ts(whole), setNames(whole, seq_along(whole)),
    matrix(whole), data.frame(whole), tibble::tibble(whole), dated, I(whole),
    data.frame(loss = bit64::as.integer64(whole))
  )
  for (shape in shapes) expect_identical(coef(fit_composite(shape)), expected)
  large <- bit64::as.integer64(c("-5", "2147483648", "4294967296", "9007199254740991", NA))
  expect_identical(from_integer64(large), c(-5, 2^31, 2^32, 2^53 - 1, NA))
  expect_identical(pcooray(large, 1, large[2]), pcooray(from_integer64(large), 1, 2^31))
  by_number <- fit_composite(x, censored = as.numeric(x > 20))
  expect_identical(coef(by_number), coef(fit_composite(x, censored = x > 20)))
})

test_that("what is not a column of numbers is refused with a mend", {
  expect_error(fit_composite(factor(1:9)), "`x` is a factor.*as.character")
  expect_error(fit_composite(c("1.234,50", "2,00")), "1.234,50.*decimal mark")
  expect_error(fit_composite(Sys.Date() + 1:9), "dates or times")
  expect_error(fit_composite(cbind(x, x)), "2 columns")
  expect_error(fit_composite(data.frame(a = x, b = x)), "2 columns")
  expect_error(fit_composite(NULL), "not NULL")
  expect_error(fit_composite(x > 1), "TRUE and FALSE")
  expect_error(fit_composite(numeric()), "is empty")
})

test_that("a Surv object of each type is the claims that it stands for", {
  skip_if_not_installed("survival")
  surv <- survival::Surv
  capped <- pmin(x, 12)
  expect_same_claims(read_claims(surv(x)), read_claims(x))
  expect_same_claims(read_claims(surv(capped, x < 12)), read_claims(capped, censored = x >= 12))
  expect_same_claims(read_claims(data.frame(loss = surv(capped, x < 12))), read_claims(capped, censored = x >= 12))
  small <- data.frame(left = ifelse(x > 1, x, NA), right = pmax(x, 1))
  expect_same_claims(read_claims(surv(pmax(x, 1), x > 1, type = "left")), read_claims(small))
  ends <- data.frame(left = c(NA, 2, 3, 5, 0), right = c(1, 2, 4, NA, 2))
  expect_same_claims(read_claims(surv(ends$left, ends$right, type = "interval2")), read_claims(ends))
  coded <- surv(c(1, 2, 3, 5, 0), c(9, 9, 4, 9, 2), c(2, 1, 3, 0, 3), type = "interval")
  expect_same_claims(read_claims(coded), read_claims(ends))
  entry <- pmin(rep_len(c(0, 0.5, 1), length(x)), floor(2 * x) / 2)
  entered <- surv(entry, capped, x < 12)
  expect_same_claims(read_claims(entered), read_claims(capped, truncated_below = entry, censored = x >= 12))
  expect_identical(read_claims(entered, truncated_below = 0.01)$below, pmax(entry, 0.01))
  reference <- survival::survreg(surv(capped, x < 12) ~ 1, dist = "lognormal")
  expect_relative(coef(fit_composite(surv(capped, x < 12), "lnorm")), c(coef(reference), reference$scale), 1e-6)
  expect_error(fit_composite(surv(capped, x < 12), censored = x > 12), "`censored` cannot be used")
  expect_error(fit_composite(surv(c(NA, x))), "1 missing value (row 1)", fixed = TRUE)
  expect_error(fit_composite(surv(c(0, x))), "1 zero value (row 1)", fixed = TRUE)
  expect_error(fit_composite(surv(1:6, factor(1:6 %% 3))), "type \"mright\"")
})

test_that("grouped.data is its bands and their frequencies", {
  skip_if_not_installed("actuar")
  edges <- c(0, 1, 2, 5, 10, Inf)
  counts <- c(0, 40, 31, 12, 5)
  groups <- actuar::grouped.data(Group = edges, count = counts)
  expect_same_claims(read_claims(groups), read_claims(data.frame(left = edges[-6], right = edges[-1]), counts))
  expect_identical(nobs(fit_composite(groups, "lnorm", truncated_below = 1)), 88)
  expect_error(fit_composite(groups, weights = counts), "holds its own frequencies")
  two <- actuar::grouped.data(Group = edges, one = counts, other = rev(counts))
  expect_error(fit_composite(two), "x[, c(1, 2)]", fixed = TRUE)
  expect_same_claims(read_claims(two[, c(1, 2)]), read_claims(groups))
})

test_that("only a plain table is told to pick a column", {
  skip_if_not_installed("survival")
  expect_error(fit_composite(cbind(x, x)), "x[, 1]", fixed = TRUE)
  expect_error(dcooray(survival::Surv(x), 1, 2), "must be plain numbers, not an object of class \"Surv\"")
  expect_error(dcooray(data.frame(left = x, right = x), 1, 2), "not intervals")
})

test_that("amounts a rounding error apart are equal", {
  for (right in list(x * 1.1 / 1.1, x * (1 + 2^-52), x * (1 - 2^-52))) {
    expect_same_claims(read_claims(data.frame(left = x, right = right)), list(left = x))
  }
  expect_identical(read_claims(c(0.3, 1), truncated_below = 0.1 * 3)$left, c(0.1 * 3, 1))
  expect_identical(read_claims(c(0.1, 0.1 * 3), truncated_above = 0.3)$left, c(0.1, 0.3))
  expect_error(read_claims(c(0.3 - 1e-9, 1), truncated_below = 0.3), "1 loss under")
  bands <- read_claims(data.frame(left = 1:50 / 10 - 0.05, right = 1:50 / 10 + 0.05))
  expect_identical(bands$left[-1], bands$right[-50])
})

test_that("a narrow interval keeps its digits", {
  z <- x[1:200]
  own <- composite("lnorm", piece("exp", c(rate = 1), lower = 0))
  for (case in list(list(), list("gamma", "mdpde"), list(own, start = coef(fit_composite(z, own))))) {
    exact <- do.call(fit_composite, c(list(z), case))
    for (width in c(1e-13, 1e-9, 0.9e-7, 1.1e-7, 1e-5)) {
      ends <- data.frame(left = z * (1 - width / 2), right = z * (1 + width / 2))
      narrow <- update(exact, x = ends)
      expect_relative(coef(narrow), coef(exact), 1e-6, width)
      expect_relative(standard_errors(narrow), standard_errors(exact), 1e-3, width)
      expect_within(narrow$nll, exact$nll - sum(log(ends$right - ends$left)), 1e-6, info = width)
      expect_relative(gof(narrow, 0)$statistic, gof(exact, 0)$statistic, 1e-3, width)
    }
  }
})

test_that("every function that takes losses takes Surv and grouped.data", {
  skip_if_not_installed("survival")
  skip_if_not_installed("actuar")
  seen <- x[x > 1]
  edges <- c(0, 1, 1.5, 2, 3, 5, 8, 15, 1000)
  counts <- tabulate(findInterval(x, edges))
  pairs <- list(
    list(
      survival::Surv(0 * seen + 1, pmin(seen, 30), seen < 30),
      list(pmin(seen, 30), truncated_below = 1, censored = seen >= 30)
    ),
    list(
      actuar::grouped.data(Group = edges, count = counts),
      list(data.frame(left = edges[-9], right = edges[-1]), weights = counts)
    )
  )
  takers <- list(
    function(...) coef(fit_composite(..., method = "mdpde")), function(...) start_values(..., model = "weibull"),
    function(...) select_composite(..., head = "lnorm", tail = c("pareto1", "gpd"))$nll,
    function(...) quantile(average_composite(...), 0.99), function(...) coef(fit_czeledin(..., extreme = 5)),
    function(...) suppressWarnings(mean_excess(..., threshold = 1:4))
  )
  for (pair in pairs) for (take in takers) expect_identical(take(pair[[1]]), do.call(take, pair[[2]]))
})

test_that("\"pareto1\" and \"gpd\" alone start at the lowest truncation point", {
  skip_if_not_installed("evd")
  below <- rep_len(c(3, 4), length(x))[x > 4]
  large <- x[x > 4]
  pareto <- fit_composite(large, "pareto1", truncated_below = below)
  expect_relative(coef(pareto), 1 / mean(log(large / below)), 1e-7)
  expect_relative(quantile(pareto, c(0, 0.75)), 3 * c(1, 4^(1 / coef(pareto))), 1e-12)
  reference <- evd::fpot(large, 4, control = list(reltol = 1e-14))
  general <- fit_composite(large, "gpd", truncated_below = 4)
  expect_relative(coef(general), reference$estimate, 1e-4)
  expect_relative(standard_errors(general), reference$std.err, 0.01)
  expect_error(fit_composite(large, "gpd"), "starts at the lowest `truncated_below`")
})

test_that("\"gpd\" alone has the same fit however far below the losses it starts", {
  skip_if_not_installed("evd")
  for (shape in c(-0.3, 0.3)) {
    losses <- evd::qgpd(ppoints(200), 0, 10, shape)
    reference <- evd::fpot(losses, 0, control = list(reltol = 1e-14))$estimate
    for (start in c(1e-6, 1e-9, 1e-100)) {
      expect_relative(coef(fit_composite(losses, "gpd", truncated_below = start)), reference, 1e-3)
    }
  }
})

test_that("a failure names only what was passed", {
  advice <- function(code) sub(".*optimum\\. ", "", tryCatch(code, complnorm_no_optimum = conditionMessage))
  expect_identical(
    advice(fit_composite(x, "gamma", "mdpde", 1, fixed = c(shape = 0.4))),
    "Check the values in `fixed`, lower the tuning constant or try another model."
  )
  plain <- list(failure = "no_optimum", numbers = c(0, 0, 0))
  expect_match(failure_text(plain, composite("gamma")), "optimum. Try another model.$")
  expect_error(average_composite(1:5), "finer bands.$")
  expect_error(fit_czeledin(c(2, 2)), "2 distinct values, to fit")
})
