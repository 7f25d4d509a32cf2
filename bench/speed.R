# The table of docs/performance.md. An argument picks rows by a pattern.
library(complnorm)
for (file in c("timing", "plain-families", "plain-fits", "contest")) {
  source(file.path("bench", paste0(file, ".R")))
}
pattern <- c(commandArgs(TRUE), "")[1]
describe_machine()
table_head("Work", "2 threads", "1 thread", "Portable", "Against", "Its time", "Ratio")
set.seed(1)
danish <- danish_fire()
source("bench/speed-distributions.R")
source("bench/speed-fits.R")
