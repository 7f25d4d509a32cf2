#' A table of simulated years
#'
#' Equally likely, independent years of a programme or of one cover, for a capital model or for terms that the package
#' lacks. They have the distribution of the printed figures, to which they agree within Monte Carlo error. A predictive
#' year first draws one [scenario][uncertainty], from which its count and all its losses come.
#'
#' A year's losses happen in the order of their rows, and use up the aggregate terms in that order. Under one seed the
#' two tables hold the same years, more years extend the table, and the number of threads changes nothing. Two lines
#' that are to be independent need different seeds. [rcomposite()] of a programme's `gross` and of its `net` gives
#' unrelated years, so use `simulate()` wherever they must belong together.
#'
#' A table may hold 250 million numbers, which take 2 GB. Draw a larger one in parts.
#'
#' @param object A result of [programme()] or [annual_loss()].
#' @param nsim The number of years.
#' @param seed As for [stats::simulate()].
#' @param events With `TRUE` there is a row for each loss, so a year without one has none.
#' @param ... Not used.
#' @return A data frame, with the attribute `"seed"`. In every row `gross` is `ceded` plus `net`.
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `year` | From 1 to `nsim` |
#'   | `losses` | The year's number of losses. Not in a table of events |
#'   | `gross` | The amount before reinsurance |
#'   | One for each layer, under its `name` | What it pays at 100%. An [annual_loss()] is one layer, `layer` |
#'   | `ceded`, `net` | What the layers pay as placed, and the rest |
#'   | `reinstatement_premium` | As placed, on the loaded premium. Not in a table of events |
#'
#'   A layer whose name another column has gets a number after it, as in `net.1`.
#' @seealso `vignette("pricing")` for an index clause, claim expenses, inuring layers and two lines together.
#' @examples
#' severity <- composite_dist("lnormpareto", sigma = 0.5, alpha = 1.8, theta = 2)
#' tower <- data.frame(attachment = c(10, 20), limit = c(10, 30), reinstatements = "1@100%")
#' cover <- programme(severity, tower, frequency = 40)
#' years <- simulate(cover, 10000, seed = 1)
#' head(years)
#' c(simulated = mean(years$ceded), exact = mean(cover$ceded))
#' head(simulate(cover, 10, seed = 1, events = TRUE))
#' @name simulate-years
#' @export
simulate.composite_programme <- function(object, nsim = 1, seed = NULL, events = FALSE, ...) {
  check_no_dots(...)
  layers <- as.data.frame(check_format(object, "object"))
  tower <- Map(replace, saved_tower(object), "name", layers$name)
  simulate_tower(object$gross, tower, layers$loaded_premium, nsim, seed, events)
}

#' @rdname simulate-years
#' @export
simulate.annual_loss <- function(object, nsim = 1, seed = NULL, events = FALSE, ...) {
  check_no_dots(...)
  check_has_severity(check_format(object, "object"), "object", "simulate()")
  if (isTRUE(object$terms[["title"]] %in% party_titles[parties])) {
    abort("`object` is one party's part of a programme. Give simulate() the programme, whose table has that column.")
  }
  layer <- c(object$terms, name = "layer", share = 1)
  simulate_tower(object, list(layer), as.data.frame(object)$loaded_premium, nsim, seed, events)
}

# These take 2 GB, which most machines have to spare.
most_simulated_numbers <- 2.5e8
# These take about half an hour.
most_simulated_losses <- 1e11

# `year` gives the losses and their count, and `premiums` each layer's initial premium.
simulate_tower <- function(year, tower, premiums, nsim, seed, events) {
  nsim <- check_count(nsim, "nsim", 1, .Machine$integer.max)
  events <- check_flag(events, "events")
  own <- c("year", "losses", "gross", "ceded", "net", "reinstatement_premium")
  amounts <- c("gross", make.unique(c(own, tower_column(tower, "name")))[-seq_along(own)], "ceded", "net")
  most_rows <- floor(most_simulated_numbers / (length(amounts) + if (events) 1 else 3))
  check_table_size(nsim, nsim * year$terms$frequency, most_rows, events)
  uncertainty <- year_uncertainty(year$dist, year$is_rate_known)
  with_simulation_seed(seed, function() {
    request <- list(years = nsim, seed = rust_uniforms(2), most_losses = if (events) most_rows)
    found <- succeed(rust_simulate(
      engine_dist(year$dist), uncertainty, year$terms, tower, year$predictive, request, host
    ))
    check_table_size(nsim, sum(found$losses), most_rows, events)
    columns <- stats::setNames(found$columns, amounts)
    if (events) return(new_table(NULL, c(list(year = rep.int(seq_len(nsim), found$losses)), columns)))
    charged <- numeric(nsim)
    for (i in which(vapply(tower, function(terms) any(terms$reinstatements > 0), NA))) {
      charged <- charged + tower[[i]]$share * premiums[i] * succeed(rust_reinstated(tower[[i]], columns[[1 + i]]))
    }
    columns$reinstatement_premium <- charged
    new_table(NULL, c(list(year = seq_len(nsim), losses = found$losses), columns))
  })
}

check_table_size <- function(years, losses, most_rows, events) {
  rows <- max(years, if (events) losses)
  if (rows <= most_rows && losses <= most_simulated_losses) return(invisible())
  fitting <- floor(0.9 * years * min(most_rows / rows, most_simulated_losses / losses))
  abort(
    "`nsim` of ", whole_number(years), " gives about ",
    if (rows > most_rows) {
      paste(big_number(rows, 3), "rows, too many for memory: the limit is", whole_number(most_rows), "at this width")
    } else {
      paste(big_number(losses, 3), "losses, beyond the limit of", big_number(most_simulated_losses))
    },
    if (fitting >= 1) paste0(". Draw ", big_number(fitting, 2), " years at a time, or leave") else ". Leave",
    " out the small losses with conditional()."
  )
}
