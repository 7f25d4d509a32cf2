test_that("the named families follow base R's conventions", {
  for (dist in named_dists()) {
    for (prefix in c("d", "p", "q", "m", "lev")) {
      f <- function(x, ...) {
        values <- modifyList(as.list(coef(dist)), list(...))
        do.call(paste0(prefix, dist$model$stem), c(list(x), values))
      }
      with_first <- function(x, value) do.call(f, c(list(x), setNames(list(value), first)))
      first <- names(coef(dist))[1]
      expect_identical(f(numeric()), numeric())
      expect_identical(with_first(0.5, numeric()), numeric())
      expect_true(identical(f(c(NA, NaN, 0.5))[1:2], c(NA, NaN)))
      expect_true(identical(expect_silent(with_first(0.5, NA)), NA_real_))
      expect_named(f(c(a = 0.2, b = 0.4)), c("a", "b"))
      expect_identical(dim(f(matrix(0.5, 2, 3))), 2:3)
      expect_identical(f(1L), f(1))
      values <- coef(dist)[[1]] * c(1, 1.01)
      singly <- mapply(with_first, c(0.1, 0.2, 0.3, 0.4), values)
      expect_relative(with_first(c(0.1, 0.2, 0.3, 0.4), values), singly, 1e-13)
      expect_length(capture_warnings(expect_identical(with_first(c(0.2, 1), -1), c(NaN, NaN))), 1)
      expect_error(f(0.5, misspelt = 1), "unused argument")
    }
    draw <- function(n) do.call(paste0("r", dist$model$stem), c(list(n), coef(dist)))
    expect_identical(withr::with_seed(1, draw(5)), withr::with_seed(1, qcomposite(runif(5), dist)))
    expect_identical(lengths(list(draw(0), draw(c(7, 7)), draw(2.9))), c(0L, 2L, 2L))
    expect_error(draw(-1), "`n` must be")
    expect_identical(dcomposite(c(-1, Inf), dist), c(0, 0))
    expect_identical(pcomposite(c(-Inf, 0, Inf), dist), c(0, 0, 1))
    expect_warning(expect_identical(qcomposite(c(0, 1, 2), dist), c(0, Inf, NaN)), "NaNs produced")
  }
})

test_that("Knecht and Kuettel's example is reproduced", {
  ratios <- c(seq(0.8, 2, 0.1), 2.5, 3, 4)
  published <- c(
    54.90, 72.62, 84.84, 91.67, 95.18, 97.09, 98.17, 98.82, 99.21, 99.46, 99.62, 99.73, 99.81,
    99.95, 99.98, 100
  )
  expect_within(100 * pczeledin(ratios, 0.8, 0.2, 1), published, 0.005)
  expect_within(czeledin_alpha(0.8, 0.2, 1), 6.290, 5e-4)
  moments <- mczeledin(1:2, 0.8, 0.2, 1)
  expect_within(c(moments[1], sqrt(moments[2] - moments[1]^2)), c(0.8069, 0.2241), 5e-5)
  alpha <- c(1e-3, 0.5, 6, 200)
  expect_relative(czeledin_alpha(3, 2, czeledin_kappa(3, 2, alpha)), alpha, 1e-10)
})

test_that("Baca and Vernic's parameters are reproduced", {
  found <- pieces(composite_dist("explnormpareto", explnormpareto_parameters(0.08, 1, 0.5, 2)))
  expect_within(found$upper[1:2], c(2.212794, 4.481689), 1e-6)
  expect_within(found$weight, c(0.519111, 0.324271, 0.156619), 1e-6)
  expect_within(c(found$parameters[[1]]$rate, found$parameters[[2]]$meanlog), c(0.08, 1), 1e-12)
  expect_error(explnormpareto_parameters(5, 1, 0.5, 2), "no `theta1`")
})

test_that("Mutali's weight and corrected mean are reproduced", {
  expect_within(plnormpareto(2, 1, 0.5, 2), 0.4955, 5e-5)
  expect_within(mlnormpareto(1, 1, 2, 2), 0.4813970095, 1e-10)
  expect_identical(mlnormpareto(c(2, 3), 1, 2, 2), c(Inf, Inf))
})
