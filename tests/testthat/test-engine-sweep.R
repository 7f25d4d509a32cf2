test_that("extreme arguments end in a result or a clear error", {
  skip_on_cran()
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  # A process of its own shows a crash, a hang, or a backtrace that Rust writes past R.
  arguments <- c(test_path("fixtures", "sweep.R"), 1, 20)
  rscript <- file.path(R.home("bin"), "Rscript")
  output <- system2(rscript, arguments, stdout = TRUE, stderr = TRUE, timeout = 900)
  expect_match(output, "^[0-9]+ calls made$")
})
