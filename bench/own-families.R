# Families that the user writes, beside the same families built in.
#   bench/run own-families speed    their times as multiples of the built-in's
#   bench/run own-families fits     whether they reach the built-in's optimum, in every place and on real claims
library(complnorm)
source("bench/timing.R")
source("bench/backtest-design.R")
source("tests/testthat/helper-families.R")

parts <- if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else c("speed", "fits")
danish <- danish_fire()
places <- list(
  "alone" = function(f) composite(f),
  "tail" = function(f) composite("weibull", f),
  "head, continuous" = function(f) composite(f, "pareto1", join = "continuous"),
  "head, smooth" = function(f) composite(f, "invweibull")
)
forms <- list(
  "Translated" = function(name) written_piece(name),
  "Density alone" = function(name) written_piece(name, has_p = FALSE),
  "Through R" = function(name) written_piece(name, in_r = TRUE)
)

timed_row <- function(label, name, place, job) {
  models <- lapply(c(list("Built in" = name), lapply(forms, function(form) form(name))), place)
  times <- interleave(lapply(models, job))$times
  table_row(label, duration(times[[1]]), paste0(signif(times[-1] / times[[1]], 2), "\u00d7"))
}

if ("speed" %in% parts) {
  describe_machine()
  table_head("Work", "Built in", names(forms))
  fit_of <- function(x, ...) function(model) function() fit_composite(x, model, ...)
  for (place in names(places)) timed_row(paste("Weibull:", place), "weibull", places[[place]], fit_of(danish))
  timed_row("Burr: head, smooth", "burr", places[[4]], fit_of(danish))
  set.seed(1)
  many <- rcomposite(1e5, fit_composite(danish, places[[4]]("weibull")))
  rows <- data.frame(age = rnorm(5000), line = gl(4, 1250))
  rows$loss <- many[1:5000] * exp(0.2 * rows$age)
  jobs <- list(
    "100,000 losses" = fit_of(many),
    "Robust fit" = fit_of(danish, "mdpde"),
    "50 bootstrap refits" = function(model) {
      fit <- fit_composite(danish, model)
      function() bootstrap_composite(fit, 50)
    },
    "Regression, 5,000 rows" = function(model) function() regress_composite(loss ~ age + line, rows, model)
  )
  for (job in names(jobs)) timed_row(job, "weibull", places[[4]], jobs[[job]])
  cat("\n")
}

# Where the built-in family runs to a limit, a copy may stop 0.5 short.
count_fits <- function(label, sets, forms) {
  cases <- expand.grid(name = copied_families, place = names(places), set = seq_along(sets), stringsAsFactors = FALSE)
  fit <- function(i, family) {
    set <- sets[[cases$set[i]]]
    fit_composite(set$x, places[[cases$place[i]]](family), truncated_below = set$below)
  }
  known <- lapply(seq_len(nrow(cases)), function(i) fit(i, cases$name[i]))
  for (form in names(forms)) {
    results <- vapply(seq_len(nrow(cases)), FUN.VALUE = 0, function(i) {
      own <- tryCatch(fit(i, forms[[form]](cases$name[i])), error = function(e) NULL)
      if (is.null(own)) return(4)
      if (own$nll - known[[i]]$nll < if (known[[i]]$boundary) 0.5 else 0.01) 1 else 3 - own$boundary
    })
    table_row(label, form, nrow(cases), tabulate(results, 4))
  }
}

if ("fits" %in% parts) {
  table_head("Losses", "Form", "Fits", "Right", "Worse, and flagged", "Worse, unflagged", "Refused")
  count_fits("Danish, in two currencies", list(list(x = danish), list(x = 1e6 * danish)), forms)
  count_fits("Six portfolios", shared_portfolios(Sys.getenv("COMPLNORM_SHARED"))[-1], forms[1:2])
}
