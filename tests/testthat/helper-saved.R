# What a saved object must still give. The fixtures hold these results as their release gave them.
saved_results <- function(object) {
  if (inherits(object, "composite_bootstrap")) return(list(ends = confint(object)))
  if (inherits(object, "annual_loss")) {
    return(list(row = as.data.frame(object), quantiles = quantile(object, c(0.9, 0.995)), tvar = tvar(object, 0.99)))
  }
  found <- list(
    coef = if (!is.null(unconditioned(object)[["coefficients"]])) coef(object),
    weights = pieces(object)$weight, density = dcomposite(c(0.5, 2, 40), object),
    quantiles = quantile(object, c(0.1, 0.99)), layer = layer_cost(object, 10, 40)
  )
  if (inherits(object, "composite_average")) found$prices <- as.data.frame(layer_table(object, 10, 40))
  if (!inherits(object, "composite_fit")) return(found)
  c(found, list(vcov = vcov(object), likelihood = logLik(object), optima = optima(object)))
}

saved_forecast_results <- function(forecast) {
  list(
    frequency = frequency(forecast), years = as.data.frame(forecast), past = burning_cost(forecast, 200, 800)$cost,
    quantiles = quantile(forecast, c(0.1, 0.99)), layer = layer_cost(forecast, 200, 800)
  )
}

saved_programme_results <- function(saved) {
  of_loss <- function(dist) list(quantiles = quantile(dist, c(0.1, 0.9)), limited = limited_mean(dist, c(0.2, 4)))
  of_cover <- function(cover) c(list(as.data.frame(cover)), lapply(cover[c("gross", "ceded", "net")], saved_results))
  list(
    curve = of_loss(saved$curve), payments = of_loss(saved$payments), policies = as.data.frame(saved$payments),
    frequency = frequency(saved$payments), year = saved_results(saved$year), exact = of_cover(saved$exact),
    simulated = of_cover(saved$simulated)
  )
}

# Without the columns that later releases added at the end of a table.
as_released <- function(results, saved) {
  if (is.data.frame(results)) return(results[seq_along(saved)])
  if (is.list(results)) results[] <- Map(as_released, results, saved)
  results
}

saved_price_results <- function(saved) {
  list(
    fitted = saved_forecast_results(saved$fitted), rounded = saved_forecast_results(saved$rounded),
    policies = as.data.frame(saved$kept), layers = as.data.frame(saved$cover), net = saved_results(saved$cover$net)
  )
}
