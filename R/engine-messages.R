# Text is pasted and never used as a format, so a user's words stay words.
abort <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "complnorm_error")))
}

warn <- function(...) {
  warning(warningCondition(paste0(...), class = "complnorm_warning"))
}

enumerate <- function(items, last = "and") {
  count <- length(items)
  if (count < 2) return(paste(items, collapse = ""))
  paste(paste(items[-count], collapse = ", "), last, items[count])
}

ticked <- function(names, last = "and") enumerate(paste0("`", names, "`"), last)

quoted <- function(text, last = "and") enumerate(encodeString(text, quote = "\""), last)

whole_number <- function(count) {
  format(count, big.mark = ",", scientific = isTRUE(max(count) >= 1e15), trim = TRUE)
}

counted <- function(count, noun, plural = paste0(noun, "s")) {
  paste(whole_number(count), if (count == 1) noun else plural)
}

number <- function(x, digits = 6) vapply(x, format, "", digits = digits)

first_rows <- function(rows) {
  shown <- format(utils::head(rows, 5), scientific = FALSE, trim = TRUE)
  if (length(rows) > 5) shown <- c(shown, paste(whole_number(length(rows) - 5), "more"))
  paste(if (length(rows) == 1) "row" else "rows", enumerate(shown))
}

# Names a value in a few words, however large it is.
describe <- function(x) {
  if (is.null(x)) return("NULL")
  if (is.object(x)) return(paste("an object of class", quoted(attr(x, "class")[1])))
  if (is.function(x)) return("a function")
  if (!is.atomic(x)) return(paste("a", typeof(x)))
  if (length(x) != 1) return(paste("a", mode(x), "vector of length", whole_number(length(x))))
  if (is.character(x) && !is.na(x)) strtrim(quoted(x), 60) else format(x)
}

say <- function(...) cat(strwrap(paste0(...), width = min(getOption("width"), 90)), sep = "\n")

print_notes <- function(notes) {
  for (note in notes) {
    cat("\n")
    say(note)
  }
}

big_number <- function(x, digits = 4) {
  vapply(x, function(one) format(signif(one, digits), digits = digits, big.mark = ",", scientific = 6), "")
}

# A share near 100% shows enough digits to differ from it.
percent <- function(share) {
  digits <- pmin(2 + pmax(floor(-log10(pmax(1 - share, 1e-9))), 0), 6)
  shown <- paste0(mapply(big_number, 100 * share, digits), "%")
  replace(shown, share > 1 - 1e-6, "over 99.9999%")
}
