# A fixture is written once, by the release that introduces its format, and is never rewritten.
# Those of format 4 are by topic, and each topic's tests read their own.
for (version in 1:3) {
  saved <- readRDS(test_path("fixtures", paste0("format-", version, ".rds")))

  test_that(paste("objects of format", version, "give the results that they gave when saved"), {
    for (name in names(saved$objects)) {
      object <- saved$objects[[name]]
      results <- saved_results(object)
      # Later releases add columns at the end.
      if (!is.null(results$row)) results$row <- results$row[seq_along(saved$results[[name]]$row)]
      # An average of format 2 lacks what its scenarios need, so its interval is worked out anew. The curve stays.
      if (!is.null(results$prices) && version == 2) {
        ends <- saved$results[[name]]$prices[c("lower", "upper")]
        expect_relative(unlist(results$prices[names(ends)]), unlist(ends), 0.15)
        results$prices[names(ends)] <- ends
      }
      expect_equal(results, saved$results[[name]], tolerance = 1e-9, label = name, ignore_attr = c("notes", "per"))
      expect_output(print(object))
      expect_gt(length(drawing(plot(object))), 0)
    }
  })

  test_that(paste("fits of format", version, "can be fitted again, profiled and priced"), {
    for (fit in Filter(function(object) inherits(object, "composite_fit"), saved$objects)) {
      expect_within(update(fit)$nll, fit$nll, 1e-4)
      expect_relative(layer_table(fit, 10, 40)$cost, layer_cost(conditional(fit), 10, 40), 1e-9)
    }
    ends <- confint(saved$objects$claims, "theta")
    expect_identical(findInterval(coef(saved$objects$claims)[["theta"]], ends), 1L)
  })
}

test_that("an average of format 2 gives a predictive year, and a year of format 2 says what it lacks", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))$objects
  for (average in Filter(is_average, saved)) {
    year <- function(own) as.data.frame(annual_loss(average, 20, attachment = 10, limit = 40, predictive = own))
    # A remote layer's cost is convex in the curve's errors, so their mean raises it.
    expect_identical(findInterval(year(TRUE)$expected, year(FALSE)[c("expected", "upper")]), 1L)
    expect_output(print(summary(average)), "Prior")
  }
  for (year in Filter(is_annual, saved)) {
    expect_output(print(summary(year)), "Expected loss")
    expect_error(quantile(year, 0.9, interval = TRUE), "Call annual_loss\\(\\) again")
  }
})

test_that("an object from a later release is refused", {
  later <- composite_dist("cooray", 2, 1)
  later$format <- format_version + 1L
  expect_error(quantile(later, 0.5), "newer complnorm")
})
