# Vectorised functions of a model, with base R's conventions.

flag_names <- function(what) c("lower.tail", if (what %in% c("d", "h")) "log" else "log.p")

# The slow path of a vectorised call. `again` repeats it with arguments that are plain numbers.
# `numeric` picks the arguments that must be.
settle <- function(result, what, arguments, lower_tail, log, again, call, numeric = TRUE) {
  if (failed_with(result, "not_plain")) {
    labels <- replace(names(arguments), !nzchar(names(arguments)), "...")
    arguments[numeric] <- Map(as_numbers, arguments[numeric], labels[numeric])
    flags <- flag_names(what)
    result <- again(arguments, check_flag(lower_tail, flags[1]), check_flag(log, flags[2]))
  }
  result <- succeed(result)
  if (!is.list(result)) return(result)
  warning(simpleWarning("NaNs produced", call))
  result$with_nan
}

# `arguments` names and lists the function's own arguments, then the model's parameters.
evaluate <- function(model, what, arguments, lower_tail = TRUE, log = FALSE) {
  # Optimisers make thousands of short calls, so the usual case does without the wrapper.
  result <- .Call(wrap__rust_evaluate, model, what, arguments, lower_tail, log, host)
  if (is.double(result)) return(result)
  result <- returned(result)
  again <- function(...) rust_evaluate(model, what, ..., host)
  settle(result, what, arguments, lower_tail, log, again, sys.call(-1))
}

most_draws <- 5e8

draw_count <- function(n) {
  if (length(n) > 1) return(length(n))
  check_count(if (is_number(n) && !is.object(n) && n > 0) floor(n) else n, "n", 0, most_draws)
}

# With many draws and one value for each parameter, threads invert uniforms while R makes more.
draws_overlap <- function(n, parameters) {
  draw_count(n) > 1e4 && all(vapply(parameters, is_number, NA))
}

# Uniform draws, followed by the parameters cut or stretched to their number as base R does.
with_uniforms <- function(n, parameters) {
  n <- draw_count(n)
  fit_to_draws <- function(values, name) {
    values <- as.vector(as_numbers(values, name))
    if (length(values) == 1) values else if (length(values) == 0) NaN else rep_len(values, n)
  }
  parameters[] <- Map(fit_to_draws, parameters, names(parameters))
  if (n > 0 && anyNA(parameters, recursive = TRUE)) warn("NAs produced, as a parameter is NA or empty.")
  c(list(p = rust_uniforms(n)), parameters)
}
