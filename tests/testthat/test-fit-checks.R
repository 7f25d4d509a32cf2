test_that("a fit says when its tail disagrees, and which way", {
  expect_match(printed(fit_composite(losses(3000), "lnorm")), "disagrees.*too low; use average_composite")
  expect_match(printed(fit_composite(qgamma(ppoints(3000), 2))), "disagrees.*too high")
  alarms <- vapply(1:60, function(seed) grepl("disagrees", printed(fit_composite(losses(1000, seed)))), NA)
  expect_lte(sum(alarms), 3)
})

test_that("a fit names an infinite mean, a thin tail and a stuck threshold", {
  expect_match(printed(fit_composite(qlnormpareto(ppoints(500), 0.5, 0.8, 2))), "mean is infinite")
  x <- losses()
  expect_match(printed(fit_composite(x, fixed = c(theta = sort(x)[595]))), "rests on only 5 losses")
  expect_match(printed(fit_composite(pmax(x, 2))), "stuck to the .* tied at 2.*`atoms`")
  expect_false(grepl("stuck", printed(fit_composite(pmax(x, 2), atoms = 2))))
})

test_that("the fits that misprice real claims say so", {
  expect_match(printed(fit_composite(portfolio("australian-motor"))), "too high.*stuck.*mean is infinite")
})

test_that("a ranking folds duplicates and holds the winner against single families", {
  x <- qlnorm(ppoints(400))
  ranking <- select_composite(x, c("lnorm", "burr"), c("lnorm", "exp", "gamma"), plain = TRUE)
  expect_identical(tail(names(ranking), 6), c("delta", "theta", "in_tail", "same_as", "weight", "vuong"))
  expect_identical(c(ranking$head[1], ranking$tail[1]), c("lnorm", NA))
  expect_equal(ranking$delta, ranking$BIC - ranking$BIC[1])
  paired <- !is.na(ranking$tail)
  expect_equal(ranking$in_tail[paired], vapply(ranking$theta[paired], function(theta) sum(x > theta), 0))
  # Each of these heads becomes a power law.
  limits <- select_composite(danish(), c("lnorm", "gamma"), "burr")
  expect_identical(limits$same_as, c(NA, 1L))
  expect_match(printed(limits), "1 is folded")
  expect_match(printed(select_composite(x, "lnorm", "burr")), "single family lnorm does as well")
})
