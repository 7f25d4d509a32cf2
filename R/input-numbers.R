# inherits() would try to load the package behind an S4 object, such as SMPracticals' `danish`.
has_class <- function(x, classes) is.object(x) && any(match(attr(x, "class"), classes, 0L) > 0L)

is_integer64 <- function(x) has_class(x, "integer64")

# bit64 keeps 64-bit integers in the bits of doubles. Reading them here needs no bit64.
from_integer64 <- function(x) {
  bytes <- writeBin(as.vector(unclass(x)), raw(), endian = "little")
  parts <- readBin(bytes, "integer", 4 * length(x), size = 2, signed = FALSE, endian = "little")
  parts <- matrix(parts, nrow = 4)
  high <- (parts[4, ] - 65536 * (parts[4, ] >= 32768)) * 65536 + parts[3, ]
  low <- parts[2, ] * 65536 + parts[1, ]
  ifelse(high == -2^31 & low == 0, NA_real_, high * 2^32 + low)
}

# Where a class says that a value stands for a missing one, as SPSS's 999 does. haven need not be loaded.
is_coded_missing <- function(x) {
  # is.na() would load the package behind an S4 object, and without bit64 it misreads 64-bit integers.
  is_unloaded <- isS4(x) && !any(attr(attr(x, "class"), "package") %in% c(".GlobalEnv", loadedNamespaces()))
  if (!is.object(x) || !is.atomic(x) || is_unloaded || has_class(x, c("integer64", "Surv"))) return(FALSE)
  bare <- as.vector(unclass(x))
  range <- attr(x, "na_range", exact = TRUE)
  is_coded <- as.vector(is.na(x)) | bare %in% attr(x, "na_values", exact = TRUE)
  if (length(range) == 2) is_coded <- is_coded | (bare >= range[1] & bare <= range[2])
  if (length(is_coded) == length(bare)) is_coded & !is.na(bare) else FALSE
}

# The cell that kept a column from being read as numbers, and what to do about it. It is NULL if there is none.
non_number_words <- function(text) {
  cells <- trimws(iconv(text, "latin1", "ASCII", sub = "?"))
  is_faulty <- !is.na(cells) & nzchar(cells) & is.na(suppressWarnings(as.double(cells)))
  # A column may be full of separators and currency signs, so the cells that are something else come first.
  is_formatted <- grepl("^([A-Z]{0,3}[$?]*|kr[.]?) ?-?[0-9][0-9.,' ?]*([A-Z]{3}|[$]|kr[.]?)?$", cells)
  rows <- which(is_faulty & (!is_formatted | all(is_formatted[is_faulty])))
  if (length(rows) == 0) return(NULL)
  cell <- cells[rows[1]]
  unformat <- "Remove any currency sign and thousands separator, and make the decimal mark a point."
  mend <- if (is_formatted[rows[1]]) {
    unformat
  } else if (grepl("^[(].*[0-9].*[)]$|[0-9]-$", cell)) {
    "Accounts write a negative amount that way. Correct or remove it."
  } else if (grepl("^(unl|no limit|infinit)", cell, ignore.case = TRUE)) {
    "Write Inf for no limit."
  } else if (grepl("[0-9]", cell)) {
    "Write it as a plain number."
  } else {
    "Fill it in, or remove it."
  }
  paste0(
    describe(text[rows[1]]), if (length(text) > 1) paste(" in", first_rows(rows[1])), " is not a number",
    if (length(rows) > 1) paste(", like", whole_number(length(rows) - 1), "more"), ". ", mend,
    if (sum(is_faulty) > length(rows)) paste("", unformat)
  )
}

refuse_non_numbers <- function(x, name) {
  is_factor <- has_class(x, "factor")
  if (is_factor || is.character(x)) {
    fault <- non_number_words(if (is_factor) as.character(x) else as.vector(unclass(x)))
    abort(
      "`", name, "` is ",
      if (is_factor) "a factor, whose codes are not its values. " else "text, but must be numeric. ",
      fault, if (is.null(fault)) "Convert" else " Then convert", " `", name, "` with ",
      if (is_factor) "as.numeric(as.character())." else "as.numeric()."
    )
  }
  if (has_class(x, c("Date", "POSIXt", "difftime"))) {
    abort("`", name, "` holds dates or times, but must be numeric. Pass the column of amounts.")
  }
  if (!typeof(x) %in% c("double", "integer", "logical")) {
    abort(
      "`", name, "` must be a numeric vector, not ", describe(x), ".",
      if (is.null(x)) " If it is a column, check the spelling of its name."
    )
  }
}

# Doubles with no attributes but names and dimensions.
as_numbers <- function(x, name) {
  if (is.double(x) && !is.object(x)) return(x)
  if (has_class(x, c("data.frame", "Surv"))) x <- only_column(x, name)
  refuse_non_numbers(x, name)
  shape <- attributes(x)[c("names", "dim", "dimnames")]
  coded <- which(is_coded_missing(x))
  if (is_integer64(x)) x <- from_integer64(x)
  attributes(x) <- NULL
  x <- as.double(asS4(x, FALSE, FALSE))
  if (length(coded) > 0) x[coded] <- NA
  attributes(x) <- shape[lengths(shape) > 0]
  x
}

only_column <- function(x, name) {
  if (has_class(x, c("Surv", "grouped.data"))) {
    abort("`", name, "` must be plain numbers, not ", describe(x), ". Pass a numeric vector.")
  }
  is_frame <- has_class(x, "data.frame")
  count <- if (is_frame) length(x) else prod(attr(x, "dim")[-1])
  if (is_frame && all(c("left", "right") %in% names(x))) {
    abort("`", name, "` must be plain numbers, not intervals with `left` and `right`. Pass single amounts.")
  }
  if (count != 1) {
    abort(
      "`", name, "` has ", counted(count, "column"), ", but must have one. ",
      "Pick the column that you mean, as in ", name, "[, 1]."
    )
  }
  if (is_frame) .subset2(x, 1) else x
}

# A bare double vector from a vector, a time series, or a matrix or data frame of one column.
as_column <- function(x, name) {
  if (is.double(x) && is.null(attributes(x))) return(x)
  x <- only_column(only_column(x, name), name)
  if (is.logical(x) && !all(is.na(x))) {
    abort("`", name, "` holds TRUE and FALSE, but must be numeric. Pass the amounts themselves.")
  }
  as.vector(as_numbers(x, name))
}
