# Next year's losses: bench/run forecast [PART ...] [SAMPLES]
# The parts are listings, reversed, index, books, clark, notes and timing. Without any, all are run.
# SAMPLES is the number of simulated books in each cell.
library(complnorm)
source("bench/timing.R")
source("bench/forecast-design.R")
source("tests/testthat/helper-forecast.R")

words <- commandArgs(TRUE)
is_count <- grepl("^[0-9]+$", words)
samples <- as.integer(c(words[is_count], 100)[1])
shared <- Sys.getenv("COMPLNORM_SHARED", "../shared")

share <- function(x, digits = 0) sprintf("%.*f%%", digits, 100 * x)
ratio <- function(x) sprintf("%.2f", x)

# A method of the test. `index` gives the level of prices in any year.
forecaster <- function(drift = TRUE, index = NULL) {
  function(past, years, attachment, limit) {
    table <- by_year(past, years)
    to <- max(years) + 1
    if (!is.null(index)) table <- cbind(rbind(table, c(to, NA)), index = index(c(years, to)))
    book <- forecast_composite(past$loss, past$year, to, years = table, drift = drift)
    mapply(function(from, width) {
      quantile(annual_loss(book, attachment = from, limit = width), probabilities, names = FALSE)
    }, attachment, limit)
  }
}

score_table <- function(results, by) {
  scores <- forecast_scores(results, by)
  if (length(by) > 1) scores <- scores[scores$method == "forecast", ]
  table_head(
    utils::tail(by, 1), "CRPS, over that of past years", "Actual over expected", "Typical mispricing",
    "Outside the 90% band", "Above the 1-in-100"
  )
  for (row in split(scores, seq_len(nrow(scores)))) {
    table_row(
      row[[utils::tail(by, 1)]], sprintf("%.3f", row$crps), ratio(row$paid), share(row$mispriced, 1),
      share(row$outside_90, 1), share(row$over_99, 1)
    )
  }
  cat("\n")
}

test_listings <- function(listings, ...) {
  results <- forecast_test(listings, list(forecast = forecaster(), ...))
  for (by in list("method", c("method", "listing"), c("method", "layer"))) score_table(results, by)
}

price_index <- function() {
  prices <- read.csv(file.path(shared, "data", "norwegian-prices.csv"))
  index <- function(years) prices[[2]][match(years, prices[[1]])]
  methods <- list(
    forecast = forecaster(), with_index = forecaster(index = index),
    without_drift = forecaster(FALSE), with_index_without_drift = forecaster(FALSE, index)
  )
  # An indexed threshold may lie above the lowest attachment, which the test takes from the amounts as listed.
  score_table(suppressWarnings(forecast_test(shared_listings(shared)["norwegian-fire"], methods)), "method")
}

# The expected loss and its interval over the truth, for layers that 50% to 10% and 10% to 1% of the losses reach.
book_prices <- function(size, drift, design) {
  cases <- expand.grid(seed = seq_len(samples), severity = names(book_severities), stringsAsFactors = FALSE)
  do.call(rbind, Map(function(seed, name) {
    set.seed(seed + 1000 * size + 1e5 * match(name, names(book_severities)))
    severity <- book_severities[[name]]
    book <- do.call(simulated_book, c(list(size, severity, is_dated = seed %% 2 == 0), design))
    forecast <- forecast_of(book, drift = drift)
    edges <- severity$q(severity$s(105) * c(0.5, 0.1, 0.01))
    do.call(rbind, lapply(1:2, function(layer) {
      terms <- list(attachment = edges[layer], limit = diff(edges)[layer])
      # Without aggregate terms these figures are the predictive year's, and come sooner.
      year <- do.call(annual_loss, c(list(forecast, predictive = FALSE), terms))
      found <- as.data.frame(year)[c("expected", "lower", "upper")]
      data.frame(severity = name, layer, found / do.call(book$expected, terms))
    }))
  }, cases$seed, cases$severity))
}

books <- function() {
  table_head(
    "Book", "Losses", "`drift`", "Layer", "Mean over the truth", "By severity", "Typical error", "Coverage",
    "Upper end over lower"
  )
  kinds <- list(Steady = list(), `Unexplained growth of 5%, shocks of 15%` = list(drift = 0.05, shock = 0.15))
  for (kind in names(kinds)) for (size in c(30, 300, 3000)) for (drift in c(TRUE, FALSE)) {
    prices <- book_prices(size, drift, kinds[[kind]])
    for (own in split(prices, prices$layer)) {
      table_row(
        kind, size, drift, c("Working", "Upper")[own$layer[1]], ratio(mean(own$expected)),
        paste(ratio(range(tapply(own$expected, own$severity, mean))), collapse = " to "),
        share(mean(abs(own$expected - 1))), share(mean(own$lower <= 1 & own$upper >= 1), 1),
        ratio(median(own$upper / own$lower))
      )
    }
  }
  cat("\n")
}

clark <- function() {
  past <- burning_cost(forecast_of(clark_book()), attachment = 1e5, limit = 4e5)
  table_head("Year", past$year, "All")
  table_row("Published, %", sprintf("%.1f", c(clark_rates, 12.4)))
  table_row("`burning_cost()`, %", sprintf("%.1f", 100 * c(past$rate, sum(past$cost) / sum(past$exposure))))
  cat("\n")
}

ground_up_draws <- list(
  lognormal = function(n) rlnorm(n, 8, 1.5), gamma = function(n) rgamma(n, 2),
  composite = function(n) rlnormpareto(n, 0.5, 1.5, 2), lomax = function(n) runif(n)^(-1 / 2.5) - 1
)

notes <- function() {
  rate_of <- function(pattern, kinds, make) {
    rates <- vapply(kinds, function(kind) {
      mean(vapply(seq_len(samples), function(seed) {
        set.seed(seed)
        any(grepl(pattern, make(kind)$notes))
      }, NA))
    }, 0)
    paste(unique(share(range(rates))), collapse = " to ")
  }
  sizes <- c(30, 300, 3000)
  table_head("Note", "Listing", paste(sizes, "losses"))
  row <- function(note, listing, pattern, kinds, make) {
    table_row(note, listing, vapply(sizes, function(n) rate_of(pattern, kinds, function(kind) make(n, kind)), ""))
  }
  clean <- function(n, severity, ...) forecast_of(simulated_book(n, severity, late = NULL, ...))
  row("Raised threshold", "Clean", "well above", book_severities, clean)
  row("Raised threshold", "Already indexed", "well above", book_severities, function(n, severity) {
    book <- simulated_book(n, severity)
    forecast_of(book, x = book$arguments$x * 1.05^(2026 - book$arguments$date), inflation = 0)
  })
  row("Thin years", "Clean", "still to be reported", book_severities, clean)
  row("Thin years", "Clean, with shocks of 15%", "still to be reported", book_severities, function(n, severity) {
    clean(n, severity, shock = 0.15)
  })
  row("Thin years", "90, 75 and 50% reported", "still to be reported", book_severities, function(n, severity) {
    book <- simulated_book(n, severity)
    forecast_of(book, years = book$arguments$years[c("year", "exposure")])
  })
  row("Empty years", "Clean, with shocks of 15%", "no loss in", book_severities, function(n, severity) {
    clean(n, severity, shock = 0.15)
  })
  row("Empty years", "`years` starts 3 years early", "no loss in", book_severities, function(n, severity) {
    forecast_of(simulated_book(n, severity, late = NULL, growth = 0), years = 2014:2026)
  })
  row("Part of a year", "Clean", "part of the year", book_severities, function(n, severity) {
    clean(n, severity, is_dated = TRUE)
  })
  row("Part of a year", "Starts on 1 July", "part of the year", book_severities, function(n, severity) {
    book <- simulated_book(n, severity, late = NULL, is_dated = TRUE)
    kept <- book$arguments$date >= "2017-07-01"
    forecast_of(book, x = book$arguments$x[kept], date = book$arguments$date[kept])
  })
  with_losses <- function(change, ...) {
    function(n, severity) {
      book <- simulated_book(n, severity, late = NULL, ...)
      suppressWarnings(do.call(forecast_of, c(list(book), do.call(change, book$arguments[c("x", "date")]))))
    }
  }
  row("Ties at the top", "Clean", "tie at", book_severities, clean)
  row("Ties at the top", "Rounded", "tie at", book_severities, with_losses(function(x, date) {
    list(x = 50 * round(x / 50))
  }))
  row("Ties at the top", "A tenth capped", "tie at", book_severities, with_losses(function(x, date) {
    list(x = pmin(x, quantile(x, 0.9)))
  }))
  row("Moved threshold", "Clean", "have moved", book_severities, with_losses(function(x, date) list(threshold = NULL)))
  row("Moved threshold", "250 from 2022", "have moved", book_severities, with_losses(function(x, date) {
    list(x = x[date < 2022 | x > 250], date = date[date < 2022 | x > 250], threshold = NULL, tail_index = 1.5)
  }))
  row("Crowded day", "Clean", "other days", book_severities, function(n, severity) clean(n, severity, is_dated = TRUE))
  developed <- function(is_right) {
    function(n, severity) {
      paid <- c(rep(1, 6), 0.9, 0.8, 0.65, 0.5)
      book <- simulated_book(n, severity, late = if (is_right) paid[7:10]^2)
      years <- transform(book$arguments$years, reported = c(paid^2, NA), development = c(1 / paid, NA))
      x <- book$arguments$x * paid[book$arguments$date - 2016]
      suppressWarnings(forecast_of(book, x = x, years = years, tail_index = if (n < 100) c(1, 3)))
    }
  }
  row("Counted twice", "Clean", "counted twice", book_severities, developed(TRUE))
  row("Counted twice", "From a triangle", "counted twice", book_severities, developed(FALSE))
  row("No threshold", "From the ground up", "seem to start", ground_up_draws, function(n, draw) {
    year <- sample(2017:2026, n, replace = TRUE)
    forecast_composite(draw(n) * 1.05^(year - 2027), year, 2027, inflation = 0.05)
  })
  row("No threshold", "From a threshold", "seem to start", book_severities, function(n, severity) {
    forecast_of(simulated_book(n, severity), threshold = NULL)
  })
  cat("\n")
}

timing <- function() {
  describe_machine()
  danish <- shared_listings(shared)[["danish-fire"]]
  set.seed(1)
  sized <- function(size, ...) {
    book <- simulated_book(size, ...)
    function() forecast_of(book)
  }
  as_text <- function(size) {
    book <- simulated_book(size, is_dated = TRUE)
    times <- as.POSIXct(book$arguments$date) + runif(length(book$arguments$x), 0, 86399)
    text <- format(times, "%d/%m/%Y %T", tz = "UTC")
    function() forecast_of(book, date = text)
  }
  over <- function(span) sized(1e4, span = span, inflation = 0, growth = 0)
  # Each is made in its turn, as a million strings kept for another case would slow every garbage collection.
  cases <- alist(
    `The Danish listing, and one layer` = function() {
      book <- forecast_composite(danish$loss, danish$year, 1991, years = by_year(danish, 1980:1990))
      annual_loss(book, attachment = 10, limit = 40)
    },
    `100,000 losses by year` = sized(1e5), `1,000,000 by year` = sized(1e6),
    `100,000 with dates and times as text` = as_text(1e5), `1,000,000 as text` = as_text(1e6),
    `10,000 losses in 10 years` = over(10), `In 100 years` = over(100), `In 1,000 years` = over(1000)
  )
  table_head("Forecast", "Time", "Processor time")
  for (name in names(cases)) {
    case <- eval(cases[[name]])
    times <- replicate(if (grepl("000,000", name)) 3 else 7, system.time(case()))
    table_row(name, duration(median(times["elapsed", ])), duration(median(colSums(times[1:2, ]))))
  }
}

parts <- list(
  listings = function() test_listings(shared_listings(shared), without_drift = forecaster(drift = FALSE)),
  reversed = function() test_listings(lapply(shared_listings(shared), transform, year = 4000 - year)),
  index = price_index, books = books, clark = clark, notes = notes, timing = timing
)
for (part in if (all(is_count)) names(parts) else match.arg(words[!is_count], names(parts), TRUE)) parts[[part]]()
