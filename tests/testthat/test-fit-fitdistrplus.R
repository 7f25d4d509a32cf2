skip_if_not_installed("fitdistrplus")

# fitdistrplus probes with invalid parameters while warnings are switched off.
expect_no_visible_warning <- function(code) {
  seen <- character()
  note <- function(w) {
    if (getOption("warn") >= 0) seen <<- c(seen, conditionMessage(w))
    invokeRestart("muffleWarning")
  }
  result <- withCallingHandlers(code, warning = note)
  expect_identical(seen, character())
  result
}

expect_fitdistrplus_fits <- function(dist, name) {
  x <- withr::with_seed(1, rcomposite(2000, dist))
  start <- start_values(x, dist$model)
  count <- length(start)
  fit <- function(...) expect_no_visible_warning(fitdistrplus::fitdist(x, name, start = start, ...))
  expect_within(fit()$loglik, -fit_composite(x, dist$model)$nll, 1e-3)
  # fitdistrplus 1.2 takes the errors of "mme" from moments up to this order, which a heavy tail lacks.
  has_errors <- is.finite(moment(dist, 2 * count))
  errors <- if (packageVersion("fitdistrplus") >= "1.2") list(calcvcov = has_errors)
  moments <- list("mme", order = seq_len(count) / count, memp = function(x, order) mean(x^order))
  others <- list(
    fit("qme", probs = seq_len(count) / (count + 1)), fit("mge", gof = "CvM"),
    do.call(fit, c(moments, errors))
  )
  for (other in others) {
    expect_relative(quantile(composite_dist(dist$model, other$estimate), 0.5), median(x), 0.1, name)
  }
  limit <- quantile(x, 0.97, names = FALSE)
  groups <- data.frame(left = pmin(x, limit), right = replace(x, x > limit, NA))
  censored <- expect_no_visible_warning(
    fitdistrplus::fitdistcens(groups, name, start = start_values(groups, dist$model))
  )
  expect_within(censored$loglik, -fit_composite(groups, dist$model)$nll, 1e-3)
}

test_that("the named families fit by every method", {
  for (dist in named_dists()) expect_fitdistrplus_fits(dist, dist$model$stem)
})

test_that("any model fits through composite_family()", {
  model <- composite("weibull", "invweibull")
  defined <- composite_family(model, "wiw", globalenv())
  withr::defer(rm(list = names(defined), envir = globalenv()))
  expect_named(defined, paste0(c("d", "p", "q", "r", "m", "lev"), "wiw"))
  dist <- composite_dist(model, 1, 4, 2.5, 1.2)
  expect_identical(defined$levwiw(3, 1, 4, 2.5, 1.2, order = 2), limited_mean(dist, 3, 2))
  expect_length(defined$rwiw(3, 1, 4, 2.5, 1.2), 3)
  expect_fitdistrplus_fits(dist, "wiw")
})

test_that("as_fitdist() stands beside ordinary fits", {
  x <- losses() * 1e4
  for (fit in list(fit_composite(x), fit_composite(x, composite("gamma", "llogis"), fixed = c(theta = 2e4)))) {
    ours <- as_fitdist(fit)
    both <- list(ours, fitdistrplus::fitdist(x, "lnorm"))
    statistics <- expect_no_visible_warning(fitdistrplus::gofstat(both))
    found <- c(statistics$ks[1], statistics$cvm[1], statistics$ad[1], statistics$aic[1])
    expect_relative(found, c(gof(fit, 0)$statistic[1:3], AIC(fit)), 1e-8)
    for (compare in c("denscomp", "cdfcomp", "qqcomp", "ppcomp")) {
      expect_no_visible_warning(drawing(getExportedValue("fitdistrplus", compare)(both)))
    }
    expect_relative(unlist(quantile(ours, probs = 0.9)$quantiles), quantile(fit, 0.9), 1e-12)
    boot <- expect_no_visible_warning(withr::with_seed(1, fitdistrplus::bootdist(ours, niter = 20)))
    expect_true(all(boot$converg == 0))
    expect_within(boot$CI[, 1], ours$estimate, 1.5, ours$sd)
  }
})

test_that("bootdist() gives the same on socket workers", {
  x <- losses(200)
  # The workers find their packages through this variable.
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  # Two workers of one thread each keep within CRAN's two cores.
  withr::local_envvar(R_PROFILE_USER = withr::local_tempfile(lines = "options(complnorm.threads = 1)"))
  for (fit in list(fit_composite(x), fit_composite(x, composite("gamma", "llogis"), fixed = c(theta = 2)))) {
    ours <- as_fitdist(fit)
    boot <- function(...) withr::with_seed(1, fitdistrplus::bootdist(ours, niter = 10, ...))$estim
    on_workers <- boot(parallel = "snow", ncpus = 2)
    expect_false(anyNA(on_workers))
    expect_identical(on_workers, boot())
  }
})

test_that("as_fitdist() refuses by name what it cannot carry over", {
  x <- losses()
  expect_error(as_fitdist(fit_composite(x, truncated_below = 0.01)), "truncation")
  expect_error(as_fitdist(fit_composite(x, censored = x > 9)), "with censored losses,")
  expect_error(as_fitdist(fit_composite(x, weights = x)), "weights that are not whole")
  expect_error(as_fitdist(fit_composite(x, method = "mdpde")), "mdpde")
  expect_length(as_fitdist(fit_composite(x, weights = rep(2, 600)))$data, 1200)
})

test_that("MASS and stats4 fit our densities", {
  skip_if_not_installed("MASS")
  x <- losses()
  fit <- fit_composite(x)
  start <- as.list(1.1 * coef(fit))
  by_mass <- MASS::fitdistr(x, dlnormpareto, start, lower = 0.01)
  expect_relative(by_mass$estimate, coef(fit), 1e-3)
  nll <- function(sigma, alpha, theta) -sum(dlnormpareto(x, sigma, alpha, theta, log = TRUE))
  by_stats4 <- stats4::mle(nll, start, method = "L-BFGS-B", lower = rep(0.01, 3))
  expect_relative(sqrt(diag(by_stats4@vcov)), standard_errors(fit), 0.02)
})

test_that("nothing in base R, actuar, fitdistrplus or evd is masked", {
  others <- c("base", "stats", "graphics", "utils", "methods", "actuar", "fitdistrplus", "evd")
  for (other in others) skip_if_not_installed(other)
  taken <- unlist(lapply(others, getNamespaceExports))
  expect_identical(intersect(getNamespaceExports("complnorm"), taken), character())
})

test_that("start_values() says when optim() would step out of the model", {
  truth <- composite_dist("explnormpareto", explnormpareto_parameters(0.08, 1, 0.5, 2))
  expect_warning(start_values(withr::with_seed(7, rcomposite(1000, truth)), truth$model), "as_fitdist")
  expect_silent(start_values(withr::with_seed(2, rcomposite(1000, truth)), truth$model))
})
