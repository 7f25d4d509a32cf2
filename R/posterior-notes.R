# What a posterior says of its own accuracy, and of its priors.

# With fewer effective draws than this, the ends of a 95% interval are rough. Half of those asked for will do too.
fewest_effective <- 400
most_evidence_error <- 0.1
# The best draw's log-likelihood is about the fit's. A gap beyond this, in either direction, has a cause.
largest_likelihood_gap <- 8
# A posterior with the prior's centre and two fifths of its width has this much area in common with it.
unmoved_overlap <- 0.6

posterior_warnings <- function(posterior, best_log_likelihood) {
  gap <- best_log_likelihood - atoms_nll(posterior$fit) + posterior$fit$nll
  c(
    accuracy_warning(posterior), conflict_warning(posterior, -gap),
    if (gap > largest_likelihood_gap) higher_likelihood_warning(posterior$fit, gap)
  )
}

accuracy_warning <- function(posterior) {
  size <- min(posterior$effective_size)
  faults <- c(
    if (!(size >= min(fewest_effective, nrow(posterior$draws) / 2))) {
      paste("the effective sample size is only", whole_number(round(size)))
    },
    if (!(posterior$evidence_error <= most_evidence_error)) {
      paste("the log evidence has a standard error of", number(posterior$evidence_error, 2))
    }
  )
  if (length(faults) == 0) return(NULL)
  paste0(
    "The posterior is rough, as ", enumerate(faults), ". Ask for more `draws`, give narrower priors, or use a model ",
    "with fewer parameters."
  )
}

# `shortfall` is how far the best draw's log-likelihood lies below the fit's.
conflict_warning <- function(posterior, shortfall) {
  priors <- posterior$priors
  is_outside <- function(values) values[priors$parameter] < priors$least | values[priors$parameter] > priors$most
  is_held <- shortfall > largest_likelihood_gap
  is_at_odds <- is_outside(posterior$coefficients) | (is_held & is_outside(posterior$fit$coefficients))
  # A given prior that pulls one parameter away drags the others with it.
  if (any(is_at_odds & !priors$is_default)) is_at_odds <- is_at_odds & !priors$is_default
  if (!is_held && !any(is_at_odds & !priors$is_default)) return(NULL)
  paste(collapse = " ", c(
    if (any(is_at_odds)) clash_words(priors[is_at_odds, ], posterior$fit$coefficients),
    if (is_held) paste0("The priors hold the log-likelihood ", big_number(shortfall, 2), " below the fit's."),
    "Check the priors and their units, or give wider ones.", if (!is_mixture(posterior$model)) stuck_note(posterior$fit)
  ))
}

clash_words <- function(priors, estimates) {
  own <- priors[1, ]
  paste0(
    "The ", if (own$is_default) "default ", "prior of `", own$parameter, "` has almost no mass near the data: it runs ",
    "from ", big_number(own$lower, 3), " to ", big_number(own$upper, 3), ", and the fit's estimate is ",
    big_number(estimates[[own$parameter]], 3), ".",
    if (nrow(priors) > 1) paste0(" The same holds for ", ticked(priors$parameter[-1]), ".")
  )
}

higher_likelihood_warning <- function(fit, gap) {
  paste0(
    "Some draws have a log-likelihood ", big_number(gap, 2), " above the fit's. ",
    if (is.null(fit$start)) {
      "A piece has probably collapsed onto tied or very few losses. Give ties `atoms`, or use a simpler model."
    } else {
      "The fit from `start` is only a local optimum. Fit again without it."
    }
  )
}

prior_notes <- function(posterior) {
  priors <- posterior$priors
  unmoved <- priors$parameter[priors$overlap > unmoved_overlap]
  at_limit <- setdiff(posterior$model$parameters[posterior$fit$fates %in% c("grows", "shrinks")], unmoved)
  rescaled <- abs(log(priors$integral)) > 0.01
  c(
    if (length(unmoved) > 0) {
      paste0("The data have hardly moved ", ticked(unmoved), " from the prior.")
    },
    if (length(at_limit) > 0) {
      paste0("The fit runs to a limit in ", ticked(at_limit), ", so on that side only the prior bounds the posterior.")
    },
    if (posterior$allowed < 0.995) {
      paste0("The priors are cut off where the model does not exist, which leaves ", percent(posterior$allowed), ".")
    },
    paste0(
      "The prior of `", priors$parameter[rescaled], "` integrates to ", number(priors$integral[rescaled], 3),
      " over the parameter's range, and is scaled to 1.",
      recycle0 = TRUE
    ),
    if (!is.null(posterior$atoms)) paste(atoms_note(posterior$atoms), "The prior of their probabilities is uniform.")
  )
}

predictive_mean_note <- function(posterior) {
  if (!identical(suppressWarnings(evaluate_dist(posterior, "moment", list(order = 1))), Inf)) return(NULL)
  paste(
    "The predictive mean is infinite, as the tail of some draws has no mean. Price layers with a limit, or give the",
    "tail a prior that rules this out."
  )
}
