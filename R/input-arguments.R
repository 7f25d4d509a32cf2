check_flag <- function(x, name) {
  usable <- (is.logical(x) || is.numeric(x)) && length(x) == 1 && x %in% c(0, 1)
  if (!usable) abort("`", name, "` must be TRUE or FALSE, not ", describe(x), ".")
  as.vector(x, "logical")
}

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)

check_string <- function(x, name) {
  if (!is_string(x) || nchar(x, "bytes") > 200) {
    abort("`", name, "` must be one name in quotes, not ", describe(x), ".")
  }
  as.vector(x)
}

# As match.arg(), with a message that names the argument.
check_choice <- function(x, choices, name) {
  if (identical(x, choices)) return(choices[1])
  found <- if (is_string(x)) pmatch(x, choices) else NA
  if (is.na(found)) abort("`", name, "` must be ", quoted(choices, "or"), ", not ", describe(x), ".")
  choices[found]
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

check_count <- function(x, name, least, most) {
  if (is_integer64(x)) x <- from_integer64(x)
  if (!is_number(x) || x != floor(x) || x < least || x > most) {
    abort(
      "`", name, "` must be a whole number from ", least, " to the limit of ", whole_number(most),
      ", not ", describe(x), "."
    )
  }
  as.double(x)
}

check_positive <- function(x, name) {
  if (is_integer64(x)) x <- from_integer64(x)
  if (!is_number(x) || x <= 0 || x == Inf) {
    abort("`", name, "` must be one positive, finite number, not ", describe(x), ".")
  }
  as.double(x)
}

check_level <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    abort("`level` must be one number between 0 and 1, such as 0.95, not ", describe(level), ".")
  }
  as.double(level)
}

# NA passes, as it does through base R's functions.
check_within <- function(x, name, least, most = Inf) {
  x <- as_numbers(x, name)
  outside <- which(x < least | x > most)
  if (length(outside) > 0) {
    range <- if (most == Inf) paste(least, "or more") else paste("from", least, "to", most)
    abort(
      "`", name, "` must be ", range, ", but has ", counted(length(outside), "value"),
      " outside that; the first is ", number(x[outside[1]]), "."
    )
  }
  x
}

check_recycling <- function(arguments) {
  sizes <- lengths(arguments)
  if (all(sizes > 0) && any(max(sizes) %% sizes != 0)) {
    abort(
      ticked(names(arguments)), " have lengths ", enumerate(sizes),
      ". Give them the same length, or give one value."
    )
  }
  arguments
}

# A method's dots would otherwise swallow a misspelt argument.
check_no_dots <- function(...) {
  if (...length() == 0) return(invisible())
  name <- c(...names(), "")[1]
  what <- if (is.na(name) || !nzchar(name)) "An unnamed argument" else ticked(name)
  abort(what, " is not used here. Check its spelling against the help page, or leave it out.")
}
