# The layers of a programme, checked singly and against each other.

most_programme_layers <- 50
layer_columns <- c("name", "attachment", "limit", "aggregate_deductible", "aggregate_limit", "reinstatements", "share")
# A priced programme's table may come back as `layers`.
result_columns <- c(
  "expected", "lower", "upper", "sd", "premium", "rate_on_line", "p_attach", "p_exhaust", "loaded_premium",
  "burning_cost", "rate", "best_estimate"
)
# Edges and totals of shares that differ by less than this share differ by rounding.
tower_rounding <- 1e-12

# For each layer, the terms that read_cover() gives, with its `name` and `share`. `whole` holds the count.
read_tower <- function(layers, whole) {
  columns <- read_layer_columns(layers)
  read_row <- function(i) {
    in_context(paste0("In row ", i, " of `layers`: "), read_layer(lapply(columns, `[[`, i), whole))
  }
  tower <- lapply(seq_along(columns$limit), read_row)
  tower <- Map(replace, tower, "name", layer_names(columns$name, tower))
  check_overlaps(tower)
  tower
}

# The same, from a priced programme.
saved_tower <- function(cover) read_tower(cover$layers[layer_columns], cover$gross$terms)

# Says where its errors and warnings arose.
in_context <- function(context, code) {
  withCallingHandlers(
    code,
    complnorm_error = function(e) abort(context, conditionMessage(e)),
    complnorm_warning = function(w) {
      warn(context, conditionMessage(w))
      invokeRestart("muffleWarning")
    }
  )
}

check_layer_columns <- function(layers) {
  if (!is.list(layers) || is.null(names(layers)) || is.object(layers) && !is.data.frame(layers)) {
    abort("`layers` must be a data frame with the columns `attachment` and `limit`, not ", describe(layers), ".")
  }
  unknown <- c(setdiff(names(layers), c(layer_columns, result_columns)), names(layers)[duplicated(names(layers))])
  if (length(unknown) > 0) {
    abort(
      "`layers` has ", ticked(unknown), ", which would be ignored. Its columns may be ", ticked(layer_columns),
      ", once each. Correct the spelling, or leave the rest out."
    )
  }
  absent <- setdiff(c("attachment", "limit"), names(layers))
  if (length(absent) > 0) abort("`layers` has no column ", ticked(absent, "or"), ". Every layer needs both.")
}

read_layer_columns <- function(layers) {
  check_layer_columns(layers)
  columns <- as.list(layers)[intersect(layer_columns, names(layers))]
  count <- max(lengths(columns))
  if (count == 0 || count > most_programme_layers) {
    abort(
      "`layers` has ", counted(count, "row"), ", but must have from 1 to the limit of ", most_programme_layers, ".",
      if (count > 0) " Join neighbouring layers, or price each with annual_loss()."
    )
  }
  if (!all(lengths(columns) %in% c(1, count))) abort("`layers` has columns of different lengths. Use a data frame.")
  Map(function(column, name) rep_len(read_layer_column(column, name), count), columns, names(columns))
}

read_layer_column <- function(column, name) {
  if (name == "name") return(as.character(column))
  if (name == "reinstatements") return(read_reinstatement_column(column))
  name_in_full <- paste0("layers$", name)
  column <- as_column(column, name_in_full)
  # A blank cell is a term that the layer does not have.
  none <- switch(name, aggregate_deductible = 0, aggregate_limit = Inf)
  if (!is.null(none)) return(replace(column, is.na(column) & !is.nan(column), none))
  mend <- paste0("Fill them in.", if (name == "limit") " Use Inf for no limit.")
  refuse_rows(is.na(column), name_in_full, "missing value", mend)
  if (name == "share") {
    is_outside <- column < 0 | column > 1
    refuse_rows(is_outside, name_in_full, "value outside 0 to 1", "Write 85% as 0.85.", "values outside 0 to 1")
  }
  column
}

read_reinstatement_column <- function(column) {
  if (is.numeric(column) && !all(is.na(column))) {
    abort(
      "`layers$reinstatements` is numeric, and so could hold counts or rates. Use a slip's wording, such as ",
      "\"2@100%\", \"1 free\", \"none\" or \"unlimited\", or a list with each layer's rates."
    )
  }
  cells <- as.list(if (is.factor(column)) as.character(column) else column)
  is_blank <- vapply(cells, function(cell) is.atomic(cell) && length(cell) == 1 && trimws(cell) %in% c(NA, ""), NA)
  replace(cells, is_blank, list(NULL))
}

read_layer <- function(row, whole) {
  row <- c(row, list(aggregate_deductible = 0, aggregate_limit = Inf, share = 1))
  terms <- read_cover(
    whole$frequency, whole$dispersion, row$attachment, row$limit, row$aggregate_deductible, row$aggregate_limit,
    row$reinstatements
  )
  c(terms, list(share = row$share))
}

layer_names <- function(given, tower) {
  usual <- vapply(tower, layer_words, "")
  is_repeated <- usual %in% usual[duplicated(usual)]
  usual[is_repeated] <- paste0(usual, " (", seq_along(usual), ")")[is_repeated]
  if (is.null(given)) return(usual)
  given <- trimws(gsub("[[:cntrl:]]", " ", iconv(enc2utf8(given), "UTF-8", "UTF-8", "?")))
  ifelse(is.na(given) | !nzchar(given), usual, given)
}

tower_column <- function(tower, name) unlist(lapply(tower, `[[`, name))

has_aggregate_terms <- function(terms) terms$aggregate_deductible > 0 || terms$aggregate_limit < Inf

# Which layers cover the amounts just above this one.
covering <- function(tower, amount) {
  attachments <- tower_column(tower, "attachment")
  just_above <- amount * (1 + tower_rounding)
  which(attachments <= just_above & attachments + tower_column(tower, "limit") > just_above)
}

check_overlaps <- function(tower) {
  for (amount in sort(tower_column(tower, "attachment"))) {
    rows <- covering(tower, amount)
    total <- sum(tower_column(tower[rows], "share"))
    if (total <= 1 + sqrt(tower_rounding)) next
    end <- min(tower_column(tower[rows], "attachment") + tower_column(tower[rows], "limit"))
    names <- vapply(tower_column(tower[rows], "name"), quoted, "")
    abort(
      "`layers` ", enumerate(paste0(names, " (row ", rows, ")")),
      " overlap ", stretch_words(amount, end), ", where their shares total ", big_number(100 * total, 7), "%. ",
      "Lower a `share`, or check that `limit` is each layer's width and not its top."
    )
  }
}

stretch_words <- function(from, to) {
  if (to == Inf) paste("above", big_number(from, 10)) else paste("from", big_number(from, 10), "to", big_number(to, 10))
}

gap_note <- function(tower) {
  attachments <- tower_column(tower, "attachment")
  tops <- sort(unique(attachments + tower_column(tower, "limit")))
  open <- Filter(function(top) top < max(attachments) && length(covering(tower, top)) == 0, tops)
  if (length(open) == 0) return(NULL)
  gaps <- vapply(open, function(top) stretch_words(top, min(attachments[attachments > top])), "")
  paste0(
    "The tower has ", if (length(gaps) == 1) "a gap" else "gaps", ": no layer covers the part of a loss ",
    enumerate(gaps, "or"), ". It stays in the net."
  )
}

# In a wording that read_slip() takes.
slip_wording <- function(terms) {
  rates <- terms$reinstatements
  if (is.null(rates)) return("unlimited")
  if (length(rates) == 0) return("none")
  runs <- rle(rates)
  percentages <- vapply(100 * runs$values, format, "", digits = 12, scientific = FALSE, decimal.mark = ".")
  paste0(runs$lengths, ifelse(runs$values == 0, " free", paste0("@", percentages, "%")), collapse = ", ")
}
