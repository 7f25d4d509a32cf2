#' The Danish fire losses
#'
#' The 2,492 Danish fire losses of 1980 to 1990, in millions of kroner, that the papers on composite
#' models fit. They come from the package SMPracticals, or else from the CSV file that the
#' environment variable `COMPLNORM_DANISH` names, which must have a header and a column `loss`.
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
  is_wide <- identical(readBin(path, "raw", 2), as.raw(c(0xff, 0xfe)))
  table <- tryCatch(
    utils::read.csv(path, fileEncoding = if (is_wide) "UTF-16LE" else "UTF-8-BOM", strip.white = TRUE),
    error = function(e) NULL
  )
  losses <- if (length(table) == 1) table[[1]] else table[["loss"]]
  if (length(losses) != 2492) {
    abort(
      "COMPLNORM_DANISH names ", quoted(path), ", which should have a header and 2,492 rows in a ",
      "column `loss`, but has ", whole_number(length(losses)), "."
    )
  }
  read_losses(losses, "COMPLNORM_DANISH")
}
