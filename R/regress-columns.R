# The model matrices: one for the scale, and one for each shape that varies. Each keeps its intercept, which the
# engine does not read.

# The engine's work grows with the cube of the columns.
most_columns <- 1000

predictor_matrix <- function(terms, frame, contrasts) {
  labels <- vapply(as.list(attr(terms, "variables"))[-1], deparse1, "")
  is_used <- is_needed(terms)
  # model.matrix() wants contrasts even for a factor that the formula takes out.
  for (name in intersect(labels[!is_used], names(frame))) frame[[name]] <- numeric(nrow(frame))
  stats::model.matrix(stats::delete.response(terms), frame, contrasts[intersect(names(contrasts), labels[is_used])])
}

# The `matrices` and the `offset` for the rows of a frame.
design_of <- function(fit, frame = fit$frame) {
  offset <- stats::model.offset(frame)
  list(
    matrices = lapply(fit$predictors, function(own) predictor_matrix(own$terms, frame, own$contrasts)),
    offset = if (is.null(offset)) 0 else as.double(offset)
  )
}

check_levels <- function(frame, terms) {
  factors <- attr(terms, "factors")
  for (name in if (length(factors) > 0) names(frame)[which(rowSums(factors) > 0)]) {
    if (!is.factor(frame[[name]]) && !is.character(frame[[name]])) next
    count <- nlevels(as.factor(frame[[name]]))
    warn_of_numbers_as_text(frame, name)
    if (count < 2) {
      abort("`", name, "` has only one level in the rows that are fitted, so it has no effect. Leave it out.")
    }
    if (count > most_columns) {
      abort(
        "`", name, "` has ", whole_number(count), " levels, over the limit of ", whole_number(most_columns),
        " columns. Group the levels, or convert it to a number if it is one."
      )
    }
  }
}

# Codes are often numbers too, but seldom so many.
fewest_numbers_in_text <- 10

# One cell such as "n/a" makes a file's column text, and each of its numbers a level.
warn_of_numbers_as_text <- function(frame, name) {
  if (!is.character(frame[[name]])) return(invisible())
  is_number <- grepl("^ *-?[0-9.]+ *$", unique(frame[[name]]), useBytes = TRUE)
  fault <- if (sum(is_number) >= fewest_numbers_in_text && mean(is_number) > 0.8) non_number_words(frame[[name]])
  if (is.null(fault)) return(invisible())
  warn(
    "`", name, "` is text, so each of its values is taken as a level. ", in_frame_words(fault, frame),
    " Then convert it with as.numeric(), or with factor() if levels are meant."
  )
}

check_finite <- function(x, names, frame) {
  # A sum needs no copy, and is finite only if all its terms are.
  for (j in which(!is.finite(if (is.matrix(x)) colSums(x) else sum(x)))) {
    rows <- row.names(frame)[!is.finite(as.matrix(x)[, j])]
    if (length(rows) == 0) abort("`", names[j], "` is too large to use. Change its unit.")
    abort("`", names[j], "` is missing or infinite in ", first_rows(rows), ". Correct those rows, or leave them out.")
  }
}

# `columns` are the positions of those to be used in the matrix `x`.
column_facts <- function(x, columns, weights) {
  found <- succeed(rust_columns(list(x = x, columns = as.double(columns)), nrow(x), weights, host))
  found$relations <- matrix(found$relations, length(columns), sum(found$aliased))
  c(list(columns = columns), found)
}

estimated_columns <- function(facts) facts$columns[!facts$aliased]

# What is left of a relation between columns is rounding if it is under this share of their spreads.
relation_noise <- 1e-5

# How far each row of `x` departs from each relation that held between the columns, with rounding as zero.
departures <- function(x, facts) {
  relations <- matrix(0, ncol(x), ncol(facts$relations))
  relations[facts$columns, ] <- facts$relations
  relations[1, ] <- -facts$means %*% facts$relations
  found <- x %*% relations
  noise <- relation_noise * (facts$spreads + 0.01 * abs(facts$means)) %*% abs(facts$relations)
  found * (abs(found) > rep(as.vector(noise), each = nrow(x)))
}

# A column whose coefficient can move some censored losses the way they point, and move no other loss, has no
# finite estimate. This gives its position and those rows, or NULL.
runaway_column <- function(x, columns, claims) {
  if (!is_censored(claims) || length(columns) == 0) return(NULL)
  points <- truncation_points(claims)
  side <- (claims$right > claims$left) * ((claims$right >= points$above) - (claims$left <= points$below))
  weights <- claim_weights(claims)
  if (!any(side == 0 & weights > 0)) return(NULL)
  facts <- column_facts(x, columns, weights * (side == 0))
  moves <- departures(x, facts) * side * (weights > 0)
  for (j in seq_len(ncol(moves))) {
    if (xor(any(moves[, j] > 0), any(moves[, j] < 0))) {
      return(list(column = columns[facts$aliased][j], rows = which(unname(moves[, j]) != 0)))
    }
  }
}

refuse_runaway <- function(x, facts, labels, claims, frame) {
  found <- runaway_column(x, estimated_columns(facts), claims)
  if (is.null(found)) return(invisible())
  is_their_level <- function(values) {
    !is.numeric(values) && identical(which(values == values[found$rows[1]]), found$rows)
  }
  name <- names(Filter(is_their_level, frame[!startsWith(names(frame), "(")]))[1]
  whose <- if (is.na(name)) {
    paste("in", first_rows(row.names(frame)[found$rows]))
  } else {
    paste0("whose `", name, "` is ", quoted(as.character(frame[[name]][found$rows[1]])))
  }
  abort(
    "Every loss ", whose, " is censored, so the coefficient of `", labels[found$column - 1], "` has no finite ",
    "estimate. Merge that level with another, or leave its rows out with `subset`."
  )
}

# `shape` is the name of the parameter that varies, or "" for the scale.
new_predictor <- function(terms, x, shape, claims, frame) {
  labels <- paste0(shape, if (nzchar(shape)) ":" else "", colnames(x)[-1], recycle0 = TRUE)
  if (length(labels) > most_columns) {
    abort(
      "The columns from `", labels[most_columns + 1], "` on are over the limit of ", whole_number(most_columns),
      ". Drop terms, or group levels."
    )
  }
  check_finite(x, c("", labels), frame)
  facts <- column_facts(x, seq_along(labels) + 1L, claims$weights)
  wild <- !is.finite(facts$spreads) | (facts$spreads < 1e-100 & facts$means != 0 & abs(facts$means) < 1e-100)
  if (any(wild)) abort("`", labels[wild][1], "` is too large or too small to use. Change its unit.")
  c(
    list(
      terms = terms, shape = shape, labels = labels, contrasts = attr(x, "contrasts"),
      assign = attr(x, "assign")[-1]
    ),
    facts
  )
}

refuse_too_many_columns <- function(predictors, claims, parameters) {
  rows <- sum(claim_weights(claims) > 0)
  labels <- unlist(lapply(predictors, function(own) own$labels[!own$aliased]))
  room <- max(rows - parameters, 0)
  if (length(labels) <= room) return(invisible())
  abort(
    "There are too many columns for ", counted(rows, "row"), ": beside the model's ", counted(parameters, "parameter"),
    ", those from `", labels[room + 1], "` on cannot be estimated. Drop terms, group levels, or use more data."
  )
}
