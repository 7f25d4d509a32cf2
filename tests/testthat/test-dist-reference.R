test_that("every row of the 150-digit table is met", {
  rows <- read.csv(Sys.getenv("COMPLNORM_VALUES", test_path("fixtures", "values.csv")))
  for (case in split(rows, paste(rows$family, rows$args))) {
    arguments <- eval(parse(text = paste0("list(", case$args[1], ")")))
    at <- function(prefix, x, ...) do.call(paste0(prefix, case$family[1]), c(list(x, ...), arguments))
    # A vector takes the vector loops, and a lone value the scalar code.
    for (f in list(at, function(prefix, x, ...) vapply(x, function(x) at(prefix, x, ...), 0))) {
      info <- case$args[1]
      scale <- pmax(1, abs(case$log_density))
      expect_within(f("d", case$x, log = TRUE), case$log_density, 1e-11, scale, info)
      expect_relative(f("p", case$x, log.p = TRUE), case$log_cdf, 1e-11, info)
      upper <- f("p", case$x, log.p = TRUE, lower.tail = FALSE)
      expect_relative(upper, case$log_survival, 1e-11, info)
      from_below <- f("q", case$log_cdf, log.p = TRUE)
      from_above <- f("q", case$log_survival, log.p = TRUE, lower.tail = FALSE)
      found <- ifelse(case$log_cdf < case$log_survival, from_below, from_above)
      expect_relative(found, case$x, 1e-10, info)
    }
  }
})
