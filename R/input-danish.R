#' The Danish fire losses
#'
#' The 2,492 Danish fire losses of 1980 to 1990, in millions of kroner, that the papers on composite
#' models fit. They come from the package SMPracticals, or else from the CSV file that the
#' environment variable `COMPLNORM_DANISH` names, which must have one column or a column `loss`.
#' A title, a `sep=` line or a row of units may stand beside the header.
#'
#' `fitdistrplus::danishuni` holds only the 2,167 losses that are at least 1. Fit those with
#' `truncated_below = 1`.
#'
#' @return A numeric vector.
#' @source `danish` in SMPracticals, by A. C. Davison, after Embrechts, P., Klüppelberg, C. and
#'   Mikosch, T. (1997). *Modelling Extremal Events for Insurance and Finance*. Springer.
#' @examples
#' losses <- tryCatch(danish_fire(), error = function(e) NULL)
#' if (!is.null(losses)) fit_composite(losses, composite("weibull", "invweibull"))
#' @export
danish_fire <- function() {
  # Reading the data does not need the package's own dependencies to load.
  if (nzchar(system.file(package = "SMPracticals"))) {
    shelf <- new.env()
    utils::data("danish", package = "SMPracticals", envir = shelf)
    return(read_losses(shelf$danish, "SMPracticals::danish"))
  }
  path <- Sys.getenv("COMPLNORM_DANISH")
  if (!utils::file_test("-f", path)) {
    abort(
      "The Danish losses are not at hand. Run install.packages(\"SMPracticals\"), or set the ",
      "environment variable COMPLNORM_DANISH to a CSV file of them",
      if (nzchar(path)) paste0("; it is now ", quoted(path), ", which is not a file"), "."
    )
  }
  read_danish_csv(path)
}

read_danish_csv <- function(path) {
  losses <- loss_column(text_lines(path))
  if (length(losses) != 2492) {
    abort(
      "COMPLNORM_DANISH names ", quoted(path), ", which should have a header and 2,492 rows in a ",
      "column `loss`, but has ", whole_number(length(losses)), "."
    )
  }
  read_losses(losses, "COMPLNORM_DANISH")
}

# Only the numbers and the word "loss" matter, so all that is not ASCII is left out. That serves any encoding.
text_lines <- function(path) {
  bytes <- readBin(path, "raw", min(file.size(path), most_csv_bytes))
  lines <- strsplit(rawToChar(bytes[bytes > 0 & bytes < 128]), "[\r\n]+")[[1]]
  lines[grepl("[^[:space:],;\"]", lines)]
}

most_csv_bytes <- 1e7
# The header, with any title and units, lies within this many lines.
most_header_lines <- 30

loss_column <- function(lines) {
  top <- utils::head(lines, most_header_lines)
  declared <- sub("^\"?sep=(.).*", "\\1", grep("^\"?sep=.", top, value = TRUE))
  separator <- c(declared, Filter(function(mark) all(grepl(mark, utils::tail(lines, 3))), c("\t", ";")), ",")[1]
  fields <- lapply(lines, function(line) {
    suppressWarnings(scan(text = line, what = "", sep = separator, quote = "\"", strip.white = TRUE, quiet = TRUE))
  })
  places <- vapply(fields[seq_along(top)], function(row) match("loss", tolower(row)), 0L)
  header <- max(which(!is.na(places)), 0)
  rows <- fields[seq_along(fields) > header]
  if (header == 0 && !all(lengths(utils::tail(rows, 3)) == 1)) return(NULL)
  # As for read.csv(), a first field with no heading is the row's name. If it repeats, the comma is a decimal one.
  has_row_names <- header > 0 && any(lengths(rows) > length(fields[[header]]) & seq_along(rows) > most_header_lines)
  if (has_row_names && anyDuplicated(vapply(rows, `[`, "", 1))) return(NULL)
  cells <- vapply(rows, `[`, "", max(places[header], 1) + has_row_names)
  amounts <- suppressWarnings(as.double(if (separator == ",") cells else chartr(",", ".", cells)))
  # Under `loss` only units can come before the numbers. Any other header is the last text at the top.
  is_text <- is.na(utils::head(amounts, most_header_lines))
  amounts[seq_along(amounts) > max(which(if (header > 0) cumsum(!is_text) == 0 else is_text), 0)]
}
