#' A tower of layers, and the net
#'
#' Prices each layer of an excess-of-loss programme, and gives the year's gross, ceded and net losses.
#' The layers share the same losses, so the net at a return period is not the gross less the layers'
#' own figures.
#'
#' @section Layers:
#' `layers` has a row for each of up to 50 layers, and no columns but these.
#'
#' | Column | Holds | If absent or blank |
#' |---|---|---|
#' | `attachment`, `limit` | `limit` in excess of `attachment`, of each loss | They are needed |
#' | `name` | Text | Such as "30 xs 20", with the row's number if that repeats |
#' | `aggregate_deductible`, `aggregate_limit` | As for [annual_loss()], at 100% | None |
#' | `reinstatements` | A slip's wording, such as `"2@@100%"`, or a list of rates | Unlimited and free |
#' | `share` | The share that is placed, from 0 to 1. It cannot be blank | 1 |
#'
#' Every layer applies to the whole loss: none inures to another's benefit, and none drops down. Layers
#' may overlap while their shares total at most 1. A gap between them gets a note.
#'
#' @section Accuracy:
#' Each layer's figures are those of [annual_loss()]. So is the gross. Without aggregate terms the ceded
#' and the net are each a function of one loss, and are as exact.
#'
#' With aggregate terms, which include a limited number of reinstatements, their means stay exact and the
#' rest is simulated, for up to 100,000 losses a year. A year's largest losses are drawn one by one, and the
#' smaller ones as counts and sums in strata. Bad years are drawn more often, and weighted down. Years are
#' added until the standard error of each 99.5% point is about 0.1%. `summary()` states it, and there is a
#' warning if it stays above 0.25%. Other quantiles from the median to 1 in 1,000 are right to about 1.5%, and
#' rarer ones to a few percent. Chances below 5e-6 are not resolved, and no quantile exceeds the gross's. The
#' ends of their intervals are right to about 3%. The result is deterministic, leaves `.Random.seed` alone, and
#' does not depend on the threads.
#'
#' @section From burning cost to expected loss:
#' `summary(cover)$walk` has a row for each layer, in which four steps take `burning_cost` to `expected`.
#'
#' | Step | The change on moving to |
#' |---|---|
#' | `curve` | The fitted severity and count, with `drift = FALSE` and `predictive = FALSE` |
#' | `count_drift` | The forecast's count, or the count that you gave |
#' | `size_drift` | The forecast's severity, which gives `best_estimate` |
#' | `uncertainty` | The predictive year |
#'
#' A forecast's curve is already the mean of its scenarios, so the last step is small unless aggregate terms matter or
#' the layer has no limit. Without a listing, `burning_cost` and `curve` are `NA`.
#'
#' @inheritSection annual_loss Loading
#' @inheritParams annual_loss
#' @param dist A distribution, a fit, or a result of [average_composite()], [forecast_composite()] or
#'   [payments()].
#' @param layers A data frame of layers, as below.
#' @param subject_premium The premium of the business that is protected, for each layer's `rate`.
#' @param x,object A result of `programme()`.
#' @param which The panels: `"tower"`, for each layer's loss on line beside its experience and its rate on
#'   line, and `"net"`, for the gross and the net by return period.
#' @param ... For `plot()`, graphical parameters such as `main`. Otherwise not used.
#' @return A `composite_programme`. Its elements `gross`, `ceded` and `net` are the year's losses before any
#'   premium, each an [annual_loss()]. `summary()` adds the intervals of their return periods and the walk.
#'   [`simulate()`][simulate-years] gives a table of years or of losses.
#'
#'   `as.data.frame()` gives a row for each layer, at 100%: the seven columns above, those of
#'   [annual_loss()]'s row, and `burning_cost` and `rate` before its `best_estimate`. `burning_cost` is the
#'   total of [burning_cost()], at the exposure of the year priced, or `NA` where there is none. `rate` is
#'   `loaded_premium` over `subject_premium`. So that a spreadsheet keeps a name as text, one that looks like a
#'   formula gets an apostrophe before it, and one that looks like a number or a date gets "Layer".
#' @seealso [payments()] for the policies beneath the tower.
#' @examples
#' set.seed(1)
#' severity <- average_composite(runif(1000)^(-1 / 1.5), truncated_below = 1)
#' tower <- data.frame(
#'   attachment = c(10, 20, 50), limit = c(10, 30, 150),
#'   reinstatements = c("unlimited", "3@100%", "1@100%"), share = c(0.8, 1, 1)
#' )
#' cover <- programme(severity, tower, frequency = 100, loading = c(sd = 0.2, expenses = 0.1))
#' cover
#' quantile(cover$gross, 0.995) - quantile(cover$net, 0.995)
#' as.data.frame(cover)
#' plot(cover)
#' @order 1
#' @name programme
#' @export
programme <- function(dist, layers, frequency, dispersion = 1, predictive = NULL, loading = NULL,
                      subject_premium = NULL) {
  warn_of_absent_columns()
  basis <- read_basis(dist, if (!missing(frequency)) frequency, predictive)
  whole <- read_cover(basis$frequency, dispersion, 0, Inf, 0, Inf, NULL)
  tower <- read_tower(if (!missing(layers)) layers, whole)
  loading <- read_loading(loading)
  if (!is.null(subject_premium)) subject_premium <- check_positive(subject_premium, "subject_premium")
  if (needs_simulation(tower)) check_simulation_size(whole)
  price_layer <- function(terms) {
    in_context(paste0("In layer ", quoted(terms$name), ": "), with_loading(price_year(basis, terms), loading))
  }
  years <- lapply(tower, price_layer)
  shared <- shared_years(basis, price_year(basis, whole), tower, years)
  experience <- lapply(tower, layer_experience, basis$dist)
  structure(
    c(
      list(format = format_version, layers = priced_layers(tower, years, experience, subject_premium)), shared,
      list(
        loading = loading, subject_premium = subject_premium, experience = tower_column(experience, "on_line"),
        notes = c(gap_note(tower), programme_notes(tower, years, experience, shared))
      )
    ),
    class = "composite_programme"
  )
}

priced_layers <- function(tower, years, experience, subject_premium) {
  columns_of <- function(rows, names) sapply(names, tower_column, tower = rows, simplify = FALSE)
  columns <- c(
    columns_of(tower, setdiff(layer_columns, c("reinstatements", "share"))),
    list(reinstatements = vapply(tower, slip_wording, ""), share = tower_column(tower, "share")),
    columns_of(lapply(years, `[[`, "figures"), names(years[[1]]$figures)), columns_of(experience, "burning_cost")
  )
  columns$rate <- columns$loaded_premium / c(subject_premium, NA)[1]
  new_table(NULL, columns[c(setdiff(names(columns), "best_estimate"), "best_estimate")])
}

programme_notes <- function(tower, years, experience, shared) {
  common <- basis_notes(shared$gross$dist)
  owners <- c(paste("Layer", vapply(tower, function(terms) quoted(terms$name), "")), capitalised(names(shared)))
  # The page has no interval for the gross, and the other parties' means follow from its own.
  gross_notes <- setdiff(shared$gross$notes, with_policy_advice(open_interval_note(0, Inf)))
  party_notes <- function(year) {
    if (is.null(year$simulation)) Filter(function(note) !endsWith(note, policy_advice), year$notes)
  }
  own <- c(lapply(years, `[[`, "notes"), list(gross_notes), lapply(shared[parties], party_notes))
  own <- lapply(own, setdiff, common)
  whose <- function(note) enumerate(owners[vapply(own, function(notes) note %in% notes, NA)])
  c(
    experience_notes(tower, experience, shared$gross$dist),
    vapply(unique(unlist(own)), function(note) paste0(whose(note), ": ", note), "", USE.NAMES = FALSE), common
  )
}

#' @rdname programme
#' @export
as.data.frame.composite_programme <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- programme_layers(check_format(x, "x"))
  table$name <- as_spreadsheet_text(table$name)
  as.data.frame(table, row.names = row.names, optional = optional)
}

# A programme saved in format 3 has no best estimates.
programme_layers <- function(cover) {
  if (!is.null(cover$layers$best_estimate)) return(cover$layers)
  best <- function(terms) mean(at_best_estimate(replace(cover$gross, "terms", list(terms))))
  layers <- cover$layers
  layers$best_estimate <- if (cover$gross$predictive) vapply(saved_tower(cover), best, 0) else layers$expected
  layers
}

#' @export
frequency.composite_programme <- function(x, ...) frequency(check_format(x, "x")$gross, ...)

as_spreadsheet_text <- function(names) {
  month <- paste0("(", paste(c(month.name, month.abb), collapse = "|"), ")")
  without_months <- gsub(month, "", names, ignore.case = TRUE)
  is_value <- grepl("[0-9]", names) & grepl("^[-0-9 .,/:%$()+e]*$", without_months, ignore.case = TRUE) |
    toupper(names) %in% c("TRUE", "FALSE", "NA")
  paste0(ifelse(grepl("^[-=+@]", names), "'", ifelse(is_value, "Layer ", "")), names)
}
