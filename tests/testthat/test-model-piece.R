test_that("a user's family that runs to a limit is flagged, and stops before its digits go", {
  skip_if_not_installed("actuar")
  x <- danish()
  # As df1 grows, the F distribution tends to this inverse gamma.
  dlimit <- function(x, df2, log = FALSE) actuar::dinvgamma(x, df2 / 2, scale = df2 / 2, log = log)
  plimit <- function(q, df2) actuar::pinvgamma(q, df2 / 2, scale = df2 / 2)
  limit <- fit_composite(x, composite("lnorm", piece("limit", c(df2 = 3), lower = 0)))
  model <- composite("lnorm", piece("f", c(df1 = 5, df2 = 5), lower = 0))
  for (nudge in c(0, 1e-7)) {
    fit <- fit_composite(x * (1 + nudge), model)
    expect_true(fit$boundary)
    expect_within(fit$nll, limit$nll, 0.001)
    expect_relative(sqrt(diag(vcov(fit)))[-3], sqrt(diag(vcov(limit))), 0.02)
  }
})

test_that("measures are right where a user's family has a bounded or remote support", {
  for (ends in list(c(100, 101), c(0, 1e-3), c(0.3, 7))) {
    flat <- composite_dist(composite(piece("unif", c(min = ends[1], max = ends[2]))), ends[1], ends[2])
    at <- ends[1] + diff(ends) * c(0.1, 0.5, 0.9, 0.99)
    expect_relative(mean(flat), mean(ends), 1e-8)
    expect_relative(as.vector(mean_excess(flat, at)), (ends[2] - at) / 2, 1e-8)
  }
  narrow <- composite_dist(composite(piece("lnorm", c(meanlog = 20, sdlog = 0.01))), 20, 0.01)
  expect_relative(mean(narrow), exp(20 + 0.01^2 / 2), 1e-8)
  tail <- composite("lnorm", piece("unif", c(max = 10)), join = "continuous")
  expect_relative(as.vector(mean_excess(composite_dist(tail, 2, 0, 1, 10), 9)), 0.5, 1e-8)
})

test_that("a moment of a user's family is right, or NaN with a warning", {
  skip_if_not_installed("actuar")
  dlgamma <- actuar::dlgamma
  plgamma <- actuar::plgamma
  model <- composite(piece("lgamma", c(shapelog = 2, ratelog = 2), lower = 0))
  for (shape in c(0.9, 1, 2.5, 7.3)) {
    dist <- composite_dist(model, shape, 3)
    expect_relative(mean(dist), 1.5^shape, 1e-8)
    expect_relative(limited_mean(dist, 5), actuar::levlgamma(5, shape, 3), 1e-8)
    expect_identical(moment(dist, 4), Inf)
    expect_relative(qcomposite(c(0.1, 0.9), dist), actuar::qlgamma(c(0.1, 0.9), shape, 3), 1e-10)
  }
  expect_relative(mean(composite_dist(model, 1, 1.01)), 101, 1e-8)
  expect_relative(mean(composite_dist(model, 20, 1.02)), 51^20, 1e-8)
  dlgamma <- untranslated(actuar::dlgamma)
  model <- composite(piece("lgamma", c(shapelog = 2, ratelog = 2), lower = 0))
  for (values in list(c(3, 1.01), c(0.9, 1), c(20, 1.02))) {
    expect_warning(found <- mean(composite_dist(model, values[1], values[2])), "could not be integrated")
    expect_identical(found, NaN)
  }
})
