# Two workers of one thread each keep within CRAN's two cores.
work <- function(seed, threads = 1) {
  before <- options(complnorm.threads = threads)
  on.exit(options(before))
  set.seed(seed)
  fit <- complnorm::fit_composite(complnorm::rcooray(400, 1.5, 2), complnorm::composite("gamma", "burr"))
  list(fit, complnorm::bootstrap_composite(fit, 5)$estimates)
}
environment(work) <- globalenv()

within_seconds <- function(limit, code) {
  on.exit(setTimeLimit())
  setTimeLimit(elapsed = limit, transient = TRUE)
  code
}

# R 4.5 ignores SIGINT when a shell has started it in the background, and the work would never stop.
skip_without_interrupts <- function() {
  testthat::skip_on_os("windows")
  is_heard <- tryCatch(interrupt = function(i) TRUE, {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(0.2)
    FALSE
  })
  testthat::skip_if_not(is_heard, "this R ignores interrupts")
}

test_that("forked workers agree, after the parent has used its threads", {
  skip_on_os("windows")
  expected <- withr::with_preserve_seed(lapply(1:2, work, threads = 2))
  expect_identical(parallel::mclapply(1:2, work, mc.cores = 2), expected)
  # A child must start threads of its own, as its parent's are not there.
  expect_identical(unname(parallel::mccollect(parallel::mcparallel(work(1, threads = 2)))), expected[1])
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
  skip_without_interrupts()
  fit <- fit_composite(losses(), composite("burr", "burr"))
  system(paste("(sleep 1; kill -INT", Sys.getpid(), ")"), wait = FALSE)
  expect_identical(tryCatch(bootstrap_composite(fit, 1e6), interrupt = function(i) "stopped"), "stopped")
  expect_identical(coef(update(fit)), coef(fit))
})

test_that("an interrupt within a user's family stays an interrupt", {
  skip_without_interrupts()
  fit <- fit_composite(losses(100), composite("lnorm", piece_in_r(stats::dexp, stats::pexp, c(rate = 1))))
  for (attempt in 1:8) {
    outcome <- tryCatch(interrupt = function(i) "stopped", {
      system(paste("(sleep 0.2; kill -INT", Sys.getpid(), ")"), wait = FALSE)
      bootstrap_composite(fit, 1e5)
    })
    expect_identical(outcome, "stopped")
  }
  expect_identical(coef(update(fit)), coef(fit))
})

test_that("a time limit within a user's family stays an error, and does not blame the family", {
  fit <- fit_composite(losses(100), composite("lnorm", piece_in_r(stats::dexp, stats::pexp, c(rate = 1))))
  for (limit in seq(0.02, 0.1, length.out = 20)) {
    outcome <- tryCatch(within_seconds(limit, bootstrap_composite(fit, 1e5)), condition = identity)
    expect_s3_class(outcome, "error")
    expect_identical(conditionMessage(outcome), gettext("reached elapsed time limit", domain = "R"))
  }
  expect_identical(coef(update(fit)), coef(fit))
})

test_that("a jump out of the random number generator leaves the threads usable", {
  withr::local_options(complnorm.threads = 2)
  withr::local_preserve_seed()
  expected <- withr::with_seed(1, rcomplnorm(1e5, "exp", rate = 1))
  for (count in c(5, 1e5, 1e6)) {
    assign(".Random.seed", c(10403, 1, 2), globalenv())
    expect_s3_class(tryCatch(rcomplnorm(count, "exp", rate = 1), warning = identity), "warning")
    assign(".Random.seed", c(10403L, 1L, 2L), globalenv())
    expect_error(rcomplnorm(count, "exp", rate = 1), "Random.seed")
    rm(".Random.seed", envir = globalenv())
    expect_identical(withr::with_seed(1, rcomplnorm(1e5, "exp", rate = 1)), expected)
  }
})

test_that("the caller's handlers and restarts reach a user's family", {
  dchatty <- function(x, rate) {
    message("asked")
    dexp(x, rate)
  }
  pchatty <- function(q, rate) pexp(q, rate)
  expect_identical(tryCatch(dcomplnorm(2, "chatty", rate = 1), message = conditionMessage), "asked\n")
  printed <- capture.output(type = "message", found <- suppressMessages(dcomplnorm(2, "chatty", rate = 1)))
  expect_identical(printed, character())
  expect_relative(found, dcomplnorm(2, "exp", rate = 1), 1e-9)
  dchatty <- function(x, rate) invokeRestart("leave", rate)
  expect_identical(withRestarts(dcomplnorm(2, "chatty", rate = 3), leave = identity), 3)
})

test_that("a jump passes through one call to the engine within another", {
  dinner <- function(x, rate) if (rate > 1) stop("too steep") else dexp(x, rate)
  pinner <- function(q, rate) pexp(q, rate)
  douter <- function(x, rate) dcomplnorm(x, "inner", rate = rate)
  pouter <- function(q, rate) pcomplnorm(q, "inner", rate = rate)
  expect_error(dcomplnorm(2, "outer", rate = 2), "douter.*dinner.*too steep", class = "complnorm_error")
  dcareful <- function(x, rate) tryCatch(douter(x, 2), error = function(e) dexp(x, rate))
  pcareful <- pinner
  expect_relative(dcomplnorm(2, "careful", rate = 1), dcomplnorm(2, "exp", rate = 1), 1e-9)
})

test_that("a failed allocation is an error that frees the inputs", {
  previous <- mem.maxVSize()
  withr::defer(mem.maxVSize(previous))
  # R takes no limit below its present heap, which an input of that size therefore fills.
  megabytes <- gc()["Vcells", 4]
  mem.maxVSize(2 * megabytes)
  count <- megabytes * 2^20 / 8
  attempts <- list(
    result = function(witness) dcooray(`attr<-`(numeric(count), "witness", witness), 1, 1),
    sequence = function(witness) dcomplnorm(seq_len(8 * count), "exp", rate = structure(1, witness = witness))
  )
  for (attempt in attempts) {
    freed <- FALSE
    witness <- new.env()
    reg.finalizer(witness, function(witness) freed <<- TRUE)
    expect_match(tryCatch(attempt(witness), error = conditionMessage), "memory|allocate")
    rm(witness)
    gc()
    expect_true(freed)
  }
})

test_that("long work shows its progress to the caller's handlers, and clears it", {
  withr::local_options(complnorm.progress = TRUE)
  fit <- fit_composite(losses(), composite("burr", "burr"))
  shown <- character()
  keep <- function(line) {
    shown <<- c(shown, conditionMessage(line))
    if (length(shown) == 2) stop("seen enough")
    invokeRestart("muffleMessage")
  }
  printed <- capture.output(type = "message", {
    expect_error(withCallingHandlers(bootstrap_composite(fit, 1e6), message = keep), "seen enough")
  })
  expect_identical(printed, character())
  expect_match(shown[1], "of 1,000,000 done")
  expect_match(shown[length(shown)], "^\r +\r$")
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
  own <- composite_dist(composite("lnorm", piece_in_r(stats::dexp, stats::pexp, c(rate = 1))), 1, 1, 1)
  run <- function() {
    set.seed(1)
    fit <- fit_composite(x, "cooray")
    list(
      fit, dcomplnorm(c(a = 1), "exp"), rcooray(2, 1, 1), pieces(fit), dcomposite(2, own),
      czeledin_alpha(1, 1, 1), rust_explnormpareto_thresholds(0.08, 1, 0.5, 2),
      rust_profile_ends(engine_fit(fit), 2L, 0.3, 2, host), rust_empirical(fit$data),
      rust_profile_curve(engine_fit(fit), 2L, 2, host), refit(fit, 2, TRUE),
      rust_adequacy(engine_fit(fit), c(0, 1, Inf), host), rust_influence(engine_fit(fit), 1, host),
      rust_bands(engine_dist(fit), c(1, 2), "d", 1, host), rust_sample_excess(x, 1),
      rust_parameters("cooray"), rust_catalogue(), rcomplnorm(10001, "exp"), dcooray(matrix(1:4, 2), 1, 1),
      tryCatch(dcomplnorm(1, "norm", sdd = 1), error = class), dcomplnorm(1:2, "exp")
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
