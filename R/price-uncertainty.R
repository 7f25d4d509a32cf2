#' How intervals and predictive years are made
#'
#' Parameter uncertainty is held as 256 scenarios, or more for a blend, each a severity curve with a
#' frequency. Any figure's interval is its spread over them, and a predictive year is the mixture of
#' their years. All losses of a year share one scenario.
#'
#' | Distribution | Its scenarios come from |
#' |---|---|
#' | [fit_composite()] | Its [optima], weighted by likelihood, and their covariances. The model is taken as right |
#' | [average_composite()] | The posterior of the body, the threshold and the tail |
#' | [forecast_composite()] | Those of its average or its `model`, each with a rate and a drift in size |
#' | [posterior_composite()] | Its draws, chosen by strata |
#' | [blend()] | Those of its views, weighted as the views are |
#' | [composite_dist()] | Nothing: its intervals are `NA` |
#'
#' Where a fit has searched for the threshold of a jump, its errors are taken 1.2 times as large. Where the
#' support of a [piece()] ends on the smallest or largest loss, the scenarios move that end outwards by its likelihood.
#' Where a tail ends further out, as a generalised Pareto's does with a negative shape, a fit's intervals are too narrow
#' beyond the largest losses, and a note says so. A posterior's are not.
#'
#' The scenarios come from a fixed quasi-random sequence. Results are therefore deterministic, leave
#' `.Random.seed` alone, and do not depend on the threads. An end of a 95% interval is good to a few
#' percent of its distance from the estimate. An interval at a level above 99.6% is extrapolated.
#'
#' @seealso [layer_table()], [annual_loss()]
#' @examples
#' set.seed(1)
#' severity <- average_composite(runif(40)^(-1 / 1.5), truncated_below = 1)
#' known <- annual_loss(severity, frequency = 4)
#' quantile(known, 0.995, interval = TRUE)
#' quantile(annual_loss(severity, frequency = 4, predictive = TRUE), 0.995)
#' @name uncertainty
NULL
