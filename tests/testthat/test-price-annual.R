promised_levels <- c(0.01, 0.1, 0.5, 0.9, 0.995, 0.99999)

test_that("treaties with reinstatements have the prices of Panjer's recursion", {
  price <- function(deductible, rates) {
    year <- annual_loss(pareto_losses(1.2, 100), 0.5, 1, 100, 100, deductible, reinstatements = rates)
    unlist(as.data.frame(year)[c("expected", "premium")])
  }
  expect_relative(price(0, numeric(0)), c(27.84762, 27.84762), 5e-7)
  expect_relative(price(0, 1), c(31.93604, 24.97977), 5e-7)
  expect_relative(price(0, c(1, 1)), c(32.33235, 24.50608), 5e-7)
  expect_relative(price(100, 1), c(4.484721, 4.308569), 5e-7)

  dist <- composite_dist("lnormpareto", 0.2, 1.3, 1.2)
  free <- annual_loss(dist, 200, 3, 10, 40)
  found <- c(mean(free), as.data.frame(free)$sd, quantile(free, 0.995))
  expect_within(found, c(115.3334, 56.647, 292), c(5e-5, 5e-4, 0.05))
  paid <- as.data.frame(annual_loss(dist, 200, 3, 10, 40, 50, reinstatements = c(1, 1, 1)))
  columns <- c("expected", "lower", "upper", "sd", "premium", "rate_on_line", "p_attach", "p_exhaust")
  expect_named(paid, c(columns, "loaded_premium", "best_estimate"))
  expect_within(c(paid$expected, paid$premium, 40 * paid$rate_on_line), c(65.1750, 25.8347, 25.8347), 5e-5)
  expect_identical(c(paid$lower, paid$upper), c(NA_real_, NA_real_))
})

test_that("each reinstatement is charged at its own rate", {
  dist <- pareto_losses(1.2, 100)
  used <- diff(c(0, sapply(1:3, function(k) mean(annual_loss(dist, 2, 1, 100, 100, 30, 100 * k)))))
  year <- as.data.frame(annual_loss(dist, 2, 1, 100, 100, 30, 400, c(0, 1.5, 0.5)))
  expect_relative(year$premium, year$expected / (1 + sum(c(0, 1.5, 0.5) * used) / 100), 1e-6)
})

test_that("gamma losses give the closed forms at every frequency", {
  for (shape in c(0.1, 1, 50)) for (frequency in c(0.001, 0.5, 30, 1e6)) for (dispersion in c(1, 10)) {
    info <- paste(shape, frequency, dispersion)
    exact <- gamma_year(shape, frequency, dispersion)
    year <- annual_loss(gamma_losses(shape), frequency, dispersion)
    at <- sapply(promised_levels, exact$quantile)
    expect_relative(mean(year), frequency * shape, 1e-9, info)
    expect_relative(as.data.frame(year)$sd, sqrt(frequency * shape * (1 + dispersion * shape)), 1e-9, info)
    expect_relative(quantile(year, promised_levels), at, 1e-4, info)
    expect_relative(tvar(year, promised_levels), at + sapply(at, exact$excess) / (1 - promised_levels), 1e-5, info)
    expect_within(pcomposite(at, year), 1 - sapply(at, exact$survival), 2e-6, info = info)

    layer <- as.data.frame(annual_loss(gamma_losses(shape), frequency, dispersion, 0, Inf, at[4], at[6] - at[4]))
    expect_relative(layer$expected, exact$excess(at[4]) - exact$excess(at[6]), 1e-6, info)
    expect_relative(c(layer$p_attach, layer$p_exhaust), sapply(at[c(4, 6)], exact$survival), 1e-4, info)
    from <- exact$quantile(0.9999)
    stop_loss <- as.data.frame(annual_loss(gamma_losses(shape), frequency, dispersion, aggregate_deductible = from))
    expect_relative(stop_loss$expected, exact$excess(from), 1e-6, info)
    expect_relative(stop_loss$sd, sqrt(exact$squared_excess(from) - exact$excess(from)^2), 1e-4, info)
  }
})

test_that("losses of nearly one size keep their clusters", {
  exact <- gamma_year(5000, 200, 30)
  year <- annual_loss(gamma_losses(5000), 200, 30)
  expect_relative(quantile(year, promised_levels), sapply(promised_levels, exact$quantile), 1e-4)
})

test_that("quantiles hold where the mean is infinite", {
  dist <- composite_dist("invgamma", shape = 0.5, scale = 1)
  for (frequency in c(0.001, 5, 1e6)) {
    year <- annual_loss(dist, frequency, 2)
    expect_relative(quantile(year, promised_levels), sapply(promised_levels, levy_quantile, frequency, 2), 1e-4)
    expect_identical(c(mean(year), tvar(year, 0.5), as.data.frame(year)$sd), rep(Inf, 3))
  }
  survival <- Vectorize(function(x) levy_survival(x, 5))
  capped <- annual_loss(dist, 5, aggregate_deductible = 100, aggregate_limit = 1e4)
  expect_relative(mean(capped), integrate(survival, 100, 10100, rel.tol = 1e-10)$value, 1e-6)
})

test_that("an aggregate limit beyond every grid still bounds a heavy tail", {
  dist <- pareto_losses(0.9)
  year <- as.data.frame(annual_loss(dist, 3, aggregate_limit = 1e20))
  expect_relative(c(year$expected, year$sd^2), 3 * limited_mean(dist, 1e20, 1:2), 1e-6)
})

test_that("the masses at zero and at multiples of the limit are exact", {
  full <- 2^-1.2
  year <- annual_loss(pareto_losses(1.2, 100), 0.5, 1, 100, 100)
  jumps <- pcomposite(100 * 0:3, year) - pcomposite(100 * 0:3 - 1e-7, year)
  expect_within(jumps, exp(-0.5 * (1 - full)) * dpois(0:3, 0.5 * full), 1e-9)
  expect_identical(qcomposite(c(0.5, 0.8, 1), year), c(0, 100, Inf))
  expect_equal(pcomposite(0, annual_loss(gamma_losses(1), 2000), log.p = TRUE), -2000)
  expect_relative(pcomposite(0, annual_loss(gamma_losses(1), 100, 3)), dnbinom(0, 50, mu = 100), 1e-12)

  # Every loss takes the whole limit, so the year is a count.
  counted <- annual_loss(pareto_losses(1.2, 100), 3000, limit = 50)
  expect_relative(quantile(counted, promised_levels), 50 * qpois(promised_levels, 3000), 1e-12)
  capped <- annual_loss(pareto_losses(1.2, 100), 2, limit = 50, reinstatements = 1)
  expect_relative(as.data.frame(capped)$p_exhaust, ppois(1, 2, lower.tail = FALSE), 1e-9)
  expect_identical(c(qcomposite(c(0.7, 1), capped), tvar(capped, 0.9), pcomposite(100, capped)), c(100, 100, 100, 1))
})

test_that("actuar's recursion agrees", {
  skip_if_not_installed("actuar")
  dist <- composite_dist("lnormpareto", 0.6, 1.6, 3)
  step <- 0.01
  masses <- -diff(c(1, diff(limited_mean(dist, seq(2, 12, step))) / step, 0))
  total <- actuar::aggregateDist(
    "recursive", "negative binomial", masses, size = 8, prob = 0.4, x.scale = step, maxit = 1e5, tol = 1e-12
  )
  year <- annual_loss(dist, 12, 2.5, 2, 10, 15, 60)
  expect_relative(mean(year), sum(diff(total) * pmin(pmax(knots(total) - 15, 0), 60)), 1e-6)
  levels <- c(0.5, 0.7, 0.9, 0.99)
  expect_within(actuar::VaR(year, levels), pmin(pmax(actuar::VaR(total, levels) - 15, 0), 60), step)
})

test_that("actuar's CTE is the mean beyond the value at risk, also where that is an atom", {
  skip_if_not_installed("actuar")
  truth <- gamma_year(2, 5)
  remote <- annual_loss(gamma_losses(2), 5, aggregate_deductible = 30)
  expect_relative(actuar::CTE(remote, c(0.5, 0.95)), rep(truth$excess(30) / truth$survival(30), 2), 1e-4)
  expect_relative(actuar::CTE(remote, 0.9999), tvar(remote, 0.9999), 1e-6)
  expect_identical(actuar::CTE(annual_loss(gamma_losses(2), 5, aggregate_limit = 8), 0.9, names = FALSE), 8)
  # Half of the policies stop at 2, and the others' losses beyond it are Pareto with mean 3.
  expect_relative(actuar::CTE(payments(pareto_losses(3), limit = c(2, Inf)), 0.9), 3, 1e-9)
})

test_that("every kind of distribution agrees with simulation", {
  x <- losses()
  settled <- c(x, rep(c(2, 4.7), c(150, 90)))
  dlomax <- function(x, shape) shape / (1 + x)^(shape + 1)
  plomax <- function(q, shape) 1 - (1 + q)^-shape
  qlomax <- function(p, shape) (1 - p)^(-1 / shape) - 1
  own <- composite("lnorm", piece("lomax", c(shape = 2), lower = 0), join = "continuous")
  kinds <- list(
    truncated = fit_composite(x[x > 2], truncated_below = 2), atoms = fit_composite(settled, atoms = c(2, 4.7)),
    average = average_composite(settled), window = conditional(fit_composite(x), 1, 9),
    piece = composite_dist(own, theta = 3, head.meanlog = 1, head.sdlog = 0.6, tail.shape = 2),
    mixture = composite_dist(mixture("exp", "lnormpareto"), 0.4, 1, 0.3, 1.5, 5)
  )
  withr::local_seed(1)
  for (name in names(kinds)) {
    year <- annual_loss(kinds[[name]], 4, 2, 2, 8, 2, 20)
    paid <- pmin(pmax(simulated_years(kinds[[name]], 20000, 4, 2, 2, 8) - 2, 0), 20)
    amounts <- c(0, 1.1, 5, 6, 12, 19.9)
    expect_within(pcomposite(amounts, year), ecdf(paid)(amounts), 0.014, info = name)
    expect_within(mean(year), mean(paid), 4 * sd(paid) / sqrt(20000), info = name)
    expect_relative(as.data.frame(year)$sd, sd(paid), 0.03, name)
    expect_relative(mean(annual_loss(kinds[[name]], 4)), 4 * mean(conditional(kinds[[name]])), 1e-6, name)
  }
})

test_that("the parts of a year add up to the whole, in any unit", {
  withr::local_seed(2)
  for (dist in sample(example_dists(), 25)) {
    terms <- list(dist, 10^runif(1, -2, 5), sample(c(1, 4), 1), qcomposite(runif(1), dist), 10^runif(1, -1, 2))
    whole <- do.call(annual_loss, terms)
    cut <- qcomposite(1 - runif(1, 0.01, 1) * as.data.frame(whole)$p_attach, whole)
    below <- do.call(annual_loss, c(terms, aggregate_limit = cut))
    above <- do.call(annual_loss, c(terms, aggregate_deductible = cut))
    expect_relative(mean(below) + mean(above), terms[[2]] * layer_cost(dist, terms[[4]], terms[[5]]), 1e-6)
    expect_relative(quantile(below, promised_levels), pmin(quantile(whole, promised_levels), cut), 2e-4)
  }
  in_unit <- function(unit) {
    year <- annual_loss(composite_dist("lnormpareto", 0.5, 1.2, unit), 20, 2, unit, 9 * unit, 5 * unit, 40 * unit)
    c(mean(year), as.data.frame(year)$sd, quantile(year, 0.9)) / unit
  }
  expect_relative(c(in_unit(1e-30), in_unit(1e30)), in_unit(1), 1e-5)
})

test_that("without aggregate terms the interval is layer_table()'s times the frequency", {
  x <- c(losses(), rep(2, 100))
  for (dist in list(fit_composite(losses()), fit_composite(x, atoms = 2), average_composite(x))) {
    for (limit in c(20, Inf)) {
      year <- as.data.frame(annual_loss(dist, 30, 2, 10, limit))
      expect_relative(unlist(year[1:3]), 30 * unlist(layer_table(dist, 10, limit)[c("cost", "lower", "upper")]), 1e-8)
    }
  }
})

test_that("with aggregate terms the interval is that of the delta method", {
  fit <- fit_composite(losses(50000))
  for (terms in list(list(20, 1, 10, 20, 30, 40), list(20, 2, 0, Inf, 400), list(5, 1, 0, 100, 0, 30))) {
    at <- function(values) mean(do.call(annual_loss, c(list(composite_dist("lnormpareto", values)), terms)))
    slopes <- sapply(1:3, function(i) {
      step <- 1e-3 * (1:3 == i)
      (at(coef(fit) + step) - at(coef(fit) - step)) / 2e-3
    })
    year <- as.data.frame(do.call(annual_loss, c(list(fit), terms)))
    expect_relative(year$upper - year$lower, 2 * 1.96 * sqrt(drop(slopes %*% vcov(fit) %*% slopes)), 0.05)
  }
})

test_that("draws follow the distribution, and nothing else touches the random numbers", {
  withr::local_seed(3)
  before <- .Random.seed
  year <- annual_loss(average_composite(losses()), 3, 1, 2, 10, 1, 15)
  expect_identical(.Random.seed, before)
  expect_identical(withr::with_seed(1, rcomposite(50, year)), qcomposite(withr::with_seed(1, runif(50)), year))
  expect_identical(mean(unserialize(serialize(year, NULL))), mean(year))
})

test_that("the functions of a year keep base R's conventions", {
  year <- annual_loss(gamma_losses(2), 5)
  expect_identical(pcomposite(c(a = -1, b = NA, c = Inf), year), c(a = 0, b = NA, c = 1))
  expect_identical(qcomposite(numeric(0), year), numeric(0))
  expect_equal(qcomposite(log(0.01), year, FALSE, TRUE), quantile(year, 0.99, names = FALSE))
  expect_equal(pcomposite(7L, year, FALSE, TRUE), log1p(-pcomposite(7, year)))
  expect_warning(expect_identical(qcomposite(2, year), NaN), "from 0 to 1")
  expect_error(pcomposite("1", year), "`q` is text")
  expect_error(layer_cost(year, 1, 2), "annual_loss")
})

test_that("what cannot be resolved is said", {
  year <- annual_loss(gamma_losses(2), 5)
  expect_warning(expect_identical(qcomposite(1e-14, year, lower.tail = FALSE), NaN), "not resolved")
  expect_warning(pcomposite(500, year, lower.tail = FALSE), "not resolved")
  expect_warning(remote <- annual_loss(gamma_losses(2), 5, aggregate_deductible = 75), "may be off by")
  expect_output(print(remote), "may be off by")
  expect_warning(expect_identical(qcomposite(0.9999, annual_loss(pareto_losses(0.01), 1)), NaN), "range of a double")
})

test_that("a cover that no loss reaches pays nothing", {
  window <- conditional(fit_composite(losses()), 1, 9)
  for (year in list(annual_loss(window, 3, attachment = 9, limit = 1), annual_loss(window, 0, limit = 1))) {
    expect_within(c(unlist(as.data.frame(year)), quantile(year), tvar(year, 0.5), rcomposite(2, year)), 0, 0)
    expect_error(plot(year), "never pays")
  }
})

test_that("terms that are unfit or contradict each other are refused", {
  dist <- gamma_losses(2)
  expect_error(annual_loss(dist, 1, reinstatements = 1), "`limit` is Inf")
  expect_error(annual_loss(dist, 1, limit = 10, aggregate_limit = 50, reinstatements = 1), "at most 20 a year")
  expect_error(annual_loss(dist, 1, limit = 10, reinstatements = c(1, NA)), "`reinstatements` must hold")
  expect_error(annual_loss(dist, 1, limit = 10, reinstatements = TRUE), "`reinstatements` must hold")
  expect_error(annual_loss(dist), "`frequency` is missing")
  expect_error(annual_loss(dist, -1), "`frequency` must be")
  expect_error(annual_loss(dist, 1, 0.5), "`dispersion` must be")
  expect_error(annual_loss(dist, 1, attachment = 1:2), "once for each cover")
  expect_error(annual_loss(dist, 1, limit = 0), "`limit` must be")
  expect_error(annual_loss(dist, 1, aggregate_deductible = Inf), "`aggregate_deductible` must be")
  expect_error(annual_loss(dist, 1, aggregate_deductible = 1e20, aggregate_limit = 1), "same unit")
  expect_error(annual_loss(gamma_losses(2, 1e200), 1), "Change their unit")
  expect_error(annual_loss(1:10, 1), "`dist` must come from")
})

test_that("a year prints its terms and its price, and plots its return periods", {
  year <- annual_loss(composite_dist("lnormpareto", 0.2, 1.3, 1.2), 200, 3, 10, 40, 50, reinstatements = c(1, 1, 1))
  shown <- paste(capture.output(print(year)), collapse = "\n")
  for (words in c("40 xs 10", "3 at 100%", "65.18", "25.83", "64.59%", "1 in 200")) expect_match(shown, words)
  expect_match(paste(unlist(lapply(drawing(plot(year)), `[[`, 2)), collapse = " "), "Return period")
  heavy <- annual_loss(pareto_losses(0.5), 2)
  expect_output(print(heavy), "no mean")
  expect_silent(drawing(plot(heavy)))
  expect_silent(drawing(plot(heavy, xlim = c(0, 100), main = "Own", ylab = "Chance")))
})
