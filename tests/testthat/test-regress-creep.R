# Losses from `floor` up in the money of their own year, indexed to the last.
listing <- function(n, inflation, trend = 0, floor = 2) {
  year <- sample(2011:2020, 6 * n, TRUE)
  loss <- rlnormpareto(6 * n, 0.7, 1.8, 3) * exp(trend * (year - 2020))
  threshold <- floor * (1 + inflation)^(2020 - year)
  head(data.frame(year, loss, threshold)[loss > threshold, ], n)
}

test_that("an indexed listing gets a note with its edge, which its own thresholds mend", {
  claims <- withr::with_seed(1, listing(1500, 0.04))
  note <- printed(regress_composite(loss ~ I(year - 2020), claims, truncated_below = 2))
  expect_match(note, "varies with `I\\(year - 2020\\)`: they start at 1.4. times it where that is -9")
  expect_match(note, "own indexed threshold in `truncated_below`")
  expect_null(creep_note(regress_composite(loss ~ I(year - 2020), claims, truncated_below = threshold)))
})

test_that("the indexed Danish losses get the note, by year or by date", {
  skip_if_not_installed("fitdistrplus")
  utils::data("danishuni", package = "fitdistrplus", envir = environment())
  danishuni$year <- as.integer(format(danishuni$Date, "%Y")) - 1985
  for (formula in c(Loss ~ year, Loss ~ Date, Loss ~ poly(year, 2))) {
    expect_match(creep_note(regress_composite(formula, danishuni, "lnorm", truncated_below = 1)), "start at 1.[345]")
  }
})

test_that("clean samples seldom get the note, whatever their trend and truncation point", {
  withr::local_seed(1)
  cases <- expand.grid(n = c(300, 1500), trend = c(0, 0.05, 0.2), floor = c(0.05, 0.5, 2))
  for (i in seq_len(nrow(cases))) {
    alarms <- replicate(60, {
      claims <- listing(cases$n[i], 0, cases$trend[i], cases$floor[i])
      !is.null(creeping_edge(claims$year, log(claims$loss / claims$threshold)))
    })
    expect_lte(mean(alarms), 0.05)
  }
})
