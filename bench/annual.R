# Times annual_loss() at 2,000 losses a year against actuar, and against Python's aggregate and gemact.
# COMPLNORM_PYTHON names a Python that has them; without it they are left out.
#
# Each peer gets the coarsest grid at which it meets annual_loss()'s promise: the expected payment to 1e-6,
# and quantiles from 1% to 99.999% to 1e-3. The search for that grid is not timed.
suppressPackageStartupMessages(library(complnorm))
source("bench/timing.R")

frequency <- 2000
levels <- c(0.01, 0.1, 0.5, 0.9, 0.99, 0.995, 0.9999, 0.99999)
# Lomax losses of scale 1, which every peer has built in.
shape <- 1.5
covers <- list(
  "Losses capped at 100" = list(attachment = 0, limit = 100, deductible = 0),
  "Losses capped at 1,000" = list(attachment = 0, limit = 1000, deductible = 0),
  "Capped at 100, aggregate deductible 3,500" = list(attachment = 0, limit = 100, deductible = 3500),
  "40 xs 10, aggregate deductible 500" = list(attachment = 10, limit = 40, deductible = 500)
)
covers <- covers[grepl(c(commandArgs(TRUE), "")[1], names(covers))]

figures_of <- function(amounts, masses, cover) {
  paid <- pmax(amounts - cover$deductible, 0)
  c(sum(paid * masses), paid[findInterval(levels, cummax(cumsum(masses)), left.open = TRUE) + 1])
}

# The payment for a loss that reaches the layer, on a mean-preserving grid, and the number of such losses.
on_grid <- function(cover, cells) {
  start <- 1 + cover$attachment
  step <- cover$limit / cells
  tails <- -diff((1 + (0:cells) * step / start)^(1 - shape)) * start / ((shape - 1) * step)
  list(masses = -diff(c(1, tails, 0)), step = step, count = frequency * start^-shape)
}

# A plain FFT on two very fine grids, with the expected payment extrapolated to a step of zero.
reference <- function(cover) {
  on <- function(step) {
    loss <- on_grid(cover, round(cover$limit / step))
    size <- 2^ceiling(log2(12000 / step))
    spectrum <- exp(loss$count * (fft(c(loss$masses, numeric(size - length(loss$masses)))) - 1))
    figures_of((seq_len(size) - 1) * step, Re(fft(spectrum, inverse = TRUE)) / size, cover)
  }
  fine <- on(1 / 80)
  c(fine[1] + (fine[1] - on(1 / 40)[1]) / 3, fine[-1])
}

errors <- function(found, truth) {
  error <- ifelse(found == truth, 0, abs(found / truth - 1))
  c(expected = error[1], quantile = max(error[-1]))
}

ours <- function(cover, dist = composite_dist("pareto", shape = shape, scale = 1)) {
  force(dist)
  function() {
    year <- annual_loss(dist, frequency, 1, cover$attachment, cover$limit, cover$deductible)
    c(mean(year), qcomposite(levels, year))
  }
}

# The recursion starts from P(no loss), which underflows at this frequency unless the count is halved and the result
# convolved back. The normal and normal-power methods miss the accuracy; "convolution" and "simulation" are far slower.
by_actuar <- function(cover, cells) {
  function() {
    loss <- on_grid(cover, cells)
    halvings <- max(ceiling(log2(loss$count * (1 - loss$masses[1]) / 700)), 0)
    total <- actuar::aggregateDist(
      "recursive", model.freq = "poisson", model.sev = loss$masses, lambda = loss$count / 2^halvings,
      x.scale = loss$step, convolve = halvings, maxit = 1e7, tol = 1e-9
    )
    figures_of(stats::knots(total), diff(total), cover)
  }
}

grids <- c(10, 20, 40, 60, 100, 140, 200, 280, 400, 560, 800, 1000, 1400, 2000, 2800, 4000, 5600, 8000, 12000, 16000)
most_seconds <- 10

# The first grid that is accurate enough, or the one at which patience runs out.
tuned_actuar <- function(cover, truth) {
  for (cells in grids) {
    time <- system.time(found <- by_actuar(cover, cells)())[["elapsed"]]
    if (isTRUE(all(errors(found, truth) <= c(1e-6, 1e-3))) || time > most_seconds) break
  }
  by_actuar(cover, cells)
}

by_python <- function(cover, truth) {
  python <- Sys.getenv("COMPLNORM_PYTHON")
  if (!nzchar(python)) return(NULL)
  numbers <- function(x) paste(sprintf("%.17g", unlist(x)), collapse = ",")
  given <- c(numbers(c(frequency, shape, cover)), numbers(levels), numbers(truth), numbers(grids))
  utils::read.csv(text = system2(python, c("bench/annual.py", given), stdout = TRUE))
}

describe_machine()
table_head("Cover", "Program", "Time", "Times slower", "Error of expected", "Error of quantiles")
for (name in names(covers)) {
  cover <- covers[[name]]
  truth <- reference(cover)
  timed <- interleave(list(complnorm = ours(cover), actuar = tuned_actuar(cover, truth)))
  missed <- sapply(timed$results[names(timed$times)], errors, truth)
  rows <- rbind(data.frame(program = names(timed$times), time = timed$times, t(missed)), by_python(cover, truth))
  for (i in seq_len(nrow(rows))) {
    table_row(
      if (i == 1) name else "", rows$program[i], duration(rows$time[i]), signif(rows$time[i] / rows$time[1], 2),
      sprintf("%.0e", rows$expected[i]), sprintf("%.0e", rows$quantile[i])
    )
  }
}
