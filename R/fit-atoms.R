# Amounts with a probability of their own. The engine parts their losses from those that the model describes.

most_atoms <- 200

is_tied_with <- function(amounts, amount) {
  if (amount == 0) amounts == 0 else abs(log(amounts / amount)) <= known$rounding_noise
}

takes_nil <- function(atoms) identical(atoms, "auto") || (is.numeric(atoms) && any(atoms == 0, na.rm = TRUE))

exact_losses <- function(claims) {
  is_exact <- if (is_censored(claims)) claims$left == claims$right else TRUE
  claims$left[is_exact & (if (is.null(claims$weights)) TRUE else claims$weights > 0)]
}

# The tied amounts that stand out, as the data have them.
prominent_ties <- function(claims) {
  ties <- succeed(rust_ties(claims))
  exact <- if (length(ties$amount) > 0) unique(exact_losses(claims))
  ties$amount <- vapply(ties$amount, function(amount) exact[which.min(abs(exact - amount))], 0)
  ties
}

with_atoms <- function(claims, atoms) {
  if (is.null(atoms)) return(claims)
  if (is_grouped(claims)) {
    abort("`atoms` need exact or censored losses, as a band hides its ties. Leave `atoms` out for grouped losses.")
  }
  nil <- if (any(exact_losses(claims) == 0)) 0
  amounts <- if (identical(atoms, "auto")) union(nil, prominent_ties(claims)$amount) else read_atoms(atoms, claims)
  if (length(nil) > 0) check_nil_share(claims)
  if (length(amounts) > 0) claims$atoms <- amounts
  claims
}

# Only the losses without a deductible tell how many claims are nil.
check_nil_share <- function(claims) {
  if (any(claims$left > 0 & truncation_points(claims)$below == 0 & is_counted(claims))) return(invisible())
  abort(
    "Every loss in `x`", if (!is.null(claims$below)) " without a deductible", " is zero, which leaves no probability ",
    "for the model. Remove the nil claims, or check `x`."
  )
}

read_atoms <- function(atoms, claims) {
  if (is.character(atoms)) abort("`atoms` must be amounts or \"auto\", not ", describe(atoms), ".")
  amounts <- sort(as_column(atoms, "atoms"), na.last = TRUE)
  if (length(amounts) > most_atoms || !all(is.finite(amounts) & amounts >= 0)) {
    abort("`atoms` must be up to the limit of ", most_atoms, " finite amounts, zero or more, or \"auto\".")
  }
  amounts <- amounts[amounts > c(-1, utils::head(amounts, -1)) * exp(2 * known$rounding_noise)]
  exact <- unique(exact_losses(claims))
  for (amount in amounts) {
    if (any(is_tied_with(exact, amount))) next
    abort(
      "`atoms` has ", number(amount, 10), ", but no exact loss is that amount; the nearest is ",
      number(exact[which.min(abs(exact - amount))], 10), ". Correct it, or use atoms = \"auto\"."
    )
  }
  if (!is.null(amounts) && all(on_atoms(exact, amounts))) {
    abort("`atoms` take every exact loss in `x`, which leaves none for the model. List fewer.")
  }
  amounts
}

on_atoms <- function(amounts, atoms) {
  Reduce(`|`, lapply(atoms, is_tied_with, amounts = amounts), logical(length(amounts)))
}

# The atoms' probabilities are the same for every model, and count among its parameters.
add_atoms <- function(fit, found) {
  fit$atoms <- data.frame(amount = fit$data$atoms, probability = found$probability, losses = found$losses)
  fit$k <- fit$k + nrow(fit$atoms)
  fit$nll <- fit$nll + found$nll
  fit$optima$nll <- fit$optima$nll + found$nll
  fit
}

# Their probabilities in each of `times` resamples, a row for each.
resampled_atoms <- function(fit, times) {
  shares <- c(fit$atoms$probability, 1 - sum(fit$atoms$probability))
  counts <- c(fit$atoms$losses, nobs(fit) - sum(fit$atoms$losses))
  drawn <- matrix(stats::rgamma(times * length(counts), counts, counts) * shares, times, byrow = TRUE)
  (drawn / rowSums(drawn))[, -length(counts), drop = FALSE]
}

atoms_note <- function(atoms) {
  if (length(atoms$amount) == 0) return(NULL)
  largest <- sort(utils::head(order(-atoms$probability), 5))
  shown <- paste0(big_number(atoms$amount[largest], 7), " (", percent(atoms$probability[largest]), ")")
  others <- length(atoms$amount) - length(largest)
  paste0(
    if (length(shown) == 1) "An atom at " else "Atoms at ",
    enumerate(c(shown, if (others > 0) paste(others, "more"))), "."
  )
}
