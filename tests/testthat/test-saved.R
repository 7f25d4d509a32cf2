# A fixture is written once, by the release that introduces its format, and is never rewritten.
saved <- readRDS(test_path("fixtures", "format-1.rds"))

test_that("objects of format 1 give the results that they gave when saved", {
  for (name in names(saved$objects)) {
    object <- saved$objects[[name]]
    expect_equal(saved_results(object), saved$results[[name]], tolerance = 1e-9, label = name)
    expect_output(print(object))
    expect_gt(length(drawing(plot(object))), 0)
  }
})

test_that("fits of format 1 can be fitted again and profiled", {
  for (fit in Filter(function(object) inherits(object, "composite_fit"), saved$objects)) {
    expect_within(update(fit)$nll, fit$nll, 1e-4)
  }
  ends <- confint(saved$objects$claims, "theta")
  expect_identical(findInterval(coef(saved$objects$claims)[["theta"]], ends), 1L)
})

test_that("an object from a later release is refused", {
  later <- saved$objects$named
  later$format <- format_version + 1L
  expect_error(quantile(later, 0.5), "newer complnorm")
})
