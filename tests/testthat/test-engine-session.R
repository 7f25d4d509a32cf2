work <- function(seed) {
  set.seed(seed)
  fit <- complnorm::fit_composite(complnorm::rcooray(400, 1.5, 2), complnorm::composite("gamma", "burr"))
  list(fit, complnorm::bootstrap_composite(fit, 5)$estimates)
}
environment(work) <- globalenv()

test_that("forked workers agree, after the parent has used its threads", {
  skip_on_os("windows")
  expected <- withr::with_preserve_seed(lapply(1:2, work))
  expect_identical(parallel::mclapply(1:2, work, mc.cores = 2), expected)
})

test_that("socket workers agree, and take fits both ways", {
  skip_if_not_installed("future")
  expected <- withr::with_preserve_seed(lapply(1:2, work))
  cluster <- parallel::makePSOCKcluster(2, master = "localhost")
  withr::defer(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  expect_identical(parallel::parLapply(cluster, 1:2, work), expected)
  fit <- expected[[1]][[1]]
  previous <- future::plan(future::cluster, workers = cluster)
  withr::defer(future::plan(previous))
  expect_identical(future::value(future::future(complnorm::tvar(fit, 0.9))), tvar(fit, 0.9))
})

test_that("an interrupt stops long work and leaves the package usable", {
  skip_on_os("windows")
  fit <- fit_composite(losses(), composite("burr", "burr"))
  system(paste("(sleep 1; kill -INT", Sys.getpid(), ")"), wait = FALSE)
  expect_identical(tryCatch(bootstrap_composite(fit, 1e6), interrupt = function(i) "stopped"), "stopped")
  expect_identical(coef(update(fit)), coef(fit))
})

test_that("an interrupt within a user's family stays an interrupt", {
  skip_on_os("windows")
  fit <- fit_composite(losses(100), composite("lnorm", piece("exp", c(rate = 1), lower = 0)))
  for (attempt in 1:8) {
    outcome <- tryCatch(interrupt = function(i) "stopped", {
      system(paste("(sleep 0.2; kill -INT", Sys.getpid(), ")"), wait = FALSE)
      bootstrap_composite(fit, 1e5)
    })
    expect_identical(outcome, "stopped")
  }
  expect_identical(coef(update(fit)), coef(fit))
})

test_that("long work shows its progress", {
  withr::local_options(complnorm.progress = TRUE)
  fit <- fit_composite(losses(), composite("burr", "burr"))
  shown <- capture.output(type = "message", {
    setTimeLimit(elapsed = 3, transient = TRUE)
    stopped <- tryCatch(bootstrap_composite(fit, 1e6), error = conditionMessage)
    setTimeLimit()
  })
  expect_match(stopped, "time limit")
  expect_match(shown, "of 1,000,000 done", all = FALSE)
  expect_silent(dcooray(1, 1, 1))
})

test_that("requests far beyond use meet a stated limit", {
  fit <- fit_composite(losses())
  expect_error(rcomposite(1e12, fit), "limit of 500,000,000")
  expect_error(gof(fit, 1e9), "limit of 1,000,000")
  expect_error(simulate(fit, 1e9), "limit of")
  withr::local_options(complnorm.threads = 1e6)
  expect_error(update(fit), "complnorm.threads.*limit of 256")
})

test_that("the entry points survive gctorture", {
  x <- losses(40)
  own <- composite_dist(composite("lnorm", piece("exp", c(rate = 1), lower = 0)), 1, 1, 1)
  run <- function() {
    set.seed(1)
    fit <- fit_composite(x, "cooray")
    list(
      fit, dcomplnorm(c(a = 1), "exp"), rcooray(2, 1, 1), pieces(fit), dcomposite(2, own),
      czeledin_alpha(1, 1, 1), rust_explnormpareto_thresholds(0.08, 1, 0.5, 2),
      rust_profile_ends(engine_fit(fit), 2L, 0.3, 2, host), rust_empirical(fit$data),
      rust_profile_curve(engine_fit(fit), 2L, 2, host), refit(fit, 2, Inf),
      rust_adequacy(engine_fit(fit), c(0, 1, Inf), host), rust_influence(engine_fit(fit), 1, host),
      rust_bands("cooray", c(1, 1), c(1, 2), "d", 1, host), rust_sample_excess(x, 1),
      rust_parameters("cooray"), rust_catalogue()
    )
  }
  expected <- withr::with_preserve_seed(run())
  skip_on_cran()
  # Compiling R code under torture would take minutes.
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level))
  withr::defer(gctorture(FALSE))
  gctorture(TRUE)
  found <- run()
  gctorture(FALSE)
  expect_identical(found, expected)
})
