#' @export
plot.composite_exposure_curve <- function(x, which = NULL, ...) {
  if (!is.null(which)) return(plot.composite_dist(x, which, ...))
  grid <- sort(c(seq(0, 1, length.out = 200), log_grid(c(1e-6, 1 - 1e-9), 200)))
  cost_panel <- function() {
    open_panel(
      0:1, 0:1, list(...),
      main = "Exposure curve", xlab = "Share of the sum insured", ylab = "Share of the expected loss below"
    )
    graphics::abline(0, 1, col = hues[["fill"]])
    model_line(grid, share_of_cost_below(x, grid))
  }
  survival_panel <- function() {
    survival <- exp(log_survival(x, grid))
    open_panel(
      0:1, survival, list(...),
      log = "y", main = "Survival", xlab = "Share of the sum insured", ylab = "Probability of a larger loss"
    )
    model_line(grid, pmax(survival, 1e-300))
  }
  with_panels(list(cost_panel, survival_panel))
  invisible(x)
}

# The amounts just below and at the heaviest atoms, so that a curve falls there in a step.
around_atoms <- function(dist, ends) {
  atoms <- engine_atoms(dist)
  heaviest <- atoms$amount[utils::head(order(atoms$probability, decreasing = TRUE), 200)]
  heaviest <- heaviest[heaviest > ends[1] & heaviest <= ends[2]]
  c(heaviest * (1 - 1e-9), heaviest)
}
