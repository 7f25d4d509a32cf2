# Reinstatements, as rates or in a slip's wording.

most_reinstatements <- 1000

# A rate for each reinstatement, or NULL for unlimited free ones.
read_reinstatements <- function(reinstatements) {
  if (is.null(reinstatements)) return(NULL)
  if (is.character(reinstatements) || is.factor(reinstatements)) return(read_slip(as.character(reinstatements)))
  rates <- as.vector(as_numbers(reinstatements, "reinstatements"))
  if (any(is.logical(reinstatements) | !is.finite(rates) | rates < 0) || length(rates) > most_reinstatements) {
    abort(
      "`reinstatements` must hold a rate of 0 or more for each of at most ", whole_number(most_reinstatements),
      " reinstatements, such as c(1, 0.5) for two at 100% and 50%. Use numeric(0) for none, and NULL for ",
      "unlimited free ones."
    )
  }
  if (length(rates) == 1 && rates >= 2) {
    warn(
      "`reinstatements` of ", number(rates), " is read as a rate: one reinstatement at ", big_number(100 * rates),
      "% of the premium. For a count, use a slip's wording, such as \"", if (rates < 10) round(rates) else 2, "@100%\"."
    )
  }
  rates
}

read_slip <- function(wording) {
  valid <- iconv(enc2utf8(paste(wording, collapse = ",")), "UTF-8", "UTF-8", "?")
  plain <- gsub("[[:space:]\u00a0]", "", tolower(valid))
  if (plain %in% c("unlimited", "unlimitedfree", "unlimitedandfree")) return(NULL)
  if (plain %in% c("none", "nil")) return(numeric(0))
  clauses <- strsplit(gsub("(@|at)?free", "@0%", plain), ",and|and|[,;+]")[[1]]
  clause <- "^([0-9]+)(@|at)([0-9]+[.]?[0-9]*|[.][0-9]+)%$"
  if (length(clauses) == 0 || !all(grepl(clause, clauses))) {
    abort(
      "`reinstatements` cannot be read from ", describe(paste(wording, collapse = ", ")), ". Write it as \"2@100%\", ",
      "\"1@100%, 1@50%\", \"1 free\", \"none\" or \"unlimited\"."
    )
  }
  counts <- as.double(sub(clause, "\\1", clauses))
  if (sum(counts) > most_reinstatements) {
    abort("`reinstatements` number more than the limit of ", whole_number(most_reinstatements), ". Use \"unlimited\".")
  }
  rates <- rep(as.double(sub(clause, "\\3", clauses)) / 100, counts)
  if (!all(is.finite(rates))) abort("`reinstatements` has a rate that is not finite. Check its digits.")
  rates
}

with_reinstatements <- function(terms, reinstatements) {
  rates <- read_reinstatements(reinstatements)
  if (is.null(rates)) return(terms)
  if (terms$limit == Inf) {
    abort("`reinstatements` restore the limit, but `limit` is Inf. Give a `limit`, or leave out `reinstatements`.")
  }
  implied <- (length(rates) + 1) * terms$limit
  if (terms$aggregate_limit < Inf && !isTRUE(all.equal(terms$aggregate_limit / implied, 1))) {
    abort(
      "`aggregate_limit` is ", big_number(terms$aggregate_limit, 10), ", but a `limit` of ",
      big_number(terms$limit, 10), " with ", counted(length(rates), "reinstatement"), " pays at most ",
      big_number(implied, 10), " a year. Leave out `aggregate_limit`, or give `reinstatements` one rate for each."
    )
  }
  c(replace(terms, "aggregate_limit", implied), list(reinstatements = rates))
}

reinstatement_words <- function(terms) {
  rates <- terms$reinstatements
  if (is.null(rates)) return(if (terms$aggregate_limit < Inf) "free" else "unlimited and free")
  if (length(rates) == 0) return("none")
  runs <- rle(rates)
  enumerate(paste(runs$lengths, ifelse(runs$values == 0, "free", paste0("at ", big_number(100 * runs$values), "%"))))
}
