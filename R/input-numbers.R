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

refuse_non_numbers <- function(x, name) {
  if (has_class(x, "factor")) {
    abort(
      "`", name, "` is a factor, whose codes are not its values. ",
      "Convert it with as.numeric(as.character()), once its labels are plain numbers."
    )
  }
  if (is.character(x)) {
    abort(
      "`", name, "` is text", if (length(x) > 0) paste0(", such as ", describe(unclass(x)[1])),
      ", but must be numeric. Remove any currency sign and thousands separator, ",
      "make the decimal mark a point, and convert it with as.numeric()."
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
  if (is_integer64(x)) x <- from_integer64(x)
  attributes(x) <- NULL
  x <- as.double(asS4(x, FALSE, FALSE))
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
