# The random calls of the tests, many more of them. Words give the number of calls and the first seed.
# Each faulty call is saved in _build/sweep, as is the last one of a process that crashed or hung.
words <- c(commandArgs(TRUE), NA, NA)
wanted <- if (is.na(words[1])) 1e5 else as.numeric(words[1])
seed <- if (is.na(words[2])) 1 else as.integer(words[2])
folder <- "_build/sweep"
dir.create(folder, showWarnings = FALSE, recursive = TRUE)

rounds_per_process <- 20
made <- 0
while (made < wanted) {
  arguments <- c("tests/testthat/fixtures/sweep.R", seed, rounds_per_process, folder)
  output <- system2(file.path(R.home("bin"), "Rscript"), arguments, stdout = TRUE, stderr = TRUE, timeout = 900)
  is_count <- grepl("^[0-9]+ calls made$", output)
  if (!any(is_count)) file.copy(file.path(folder, "last.rds"), file.path(folder, paste0("stopped-", seed, ".rds")))
  made <- made + sum(as.numeric(sub(" .*", "", output[is_count])))
  cat(paste0("Seed ", seed, ": ", c(output[!is_count], paste(made, "calls so far")), "\n"), sep = "")
  seed <- seed + 1
}
