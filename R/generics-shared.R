# Methods that follow from others.

#' @rdname composite-descriptions
#' @importFrom stats median
#' @export
median.composite_dist <- function(x, na.rm = FALSE, ...) { # nolint: object_name.
  check_no_dots(...)
  qcomposite(0.5, x)
}

#' @export
median.annual_loss <- median.composite_dist

#' @export
weights.composite_dist <- function(object, ...) check_format(object, "object")[["data"]]$weights

#' @export
coef.composite_bootstrap <- function(object, ...) coef(check_format(object, "object")$fit)

#' @export
vcov.composite_bootstrap <- function(object, ...) stats::cov(check_format(object, "object")$estimates)
