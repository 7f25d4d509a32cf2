# The note on a threshold that creeps. Losses that were listed from a fixed amount and then indexed end in a sharp
# edge that moves with the year, which a fit takes for a trend. A true trend also moves the smallest losses, but those
# thin out gradually. The check uses no model, as a head can bend to fit the edge.

creep_limits <- list(
  # The gap under the edge must lack this many losses. By chance it lacks about two.
  lacking = 12,
  # The edge is judged by this share of the losses over it, which sees through a rough index, and by no more
  # than `near`, over which the density has no room to rise. Under `fewest` cannot show its shape.
  share = 0.2, near = 150, fewest = 20,
  # Those lie on average halfway up their range if the edge is sharp. If they thin out they lie above `height`, less
  # `margin` over the root of their count. On clean simulated losses that leaves about 1% of false alarms.
  height = 0.62, margin = 0.75
)

creep_note <- function(fit) {
  claims <- fit$data
  if (is.null(claims$below) || is_grouped(claims)) return(NULL)
  points <- rep_len(claims$below, length(claims$left))
  rows <- which(points > 0 & is_counted(claims))
  columns <- Filter(function(x) is.numeric(unclass(x)) && !is.factor(x), term_variables(fit))
  heights <- log(claims$left[rows] / points[rows])
  edge_of <- function(x) {
    edge <- creeping_edge(as.double(x), heights)
    if (is.null(edge)) creeping_edge(calendar_years(x), heights) else edge
  }
  edges <- lapply(columns, function(x) edge_of(x[rows]))
  edges <- Filter(Negate(is.null), edges)
  if (length(edges) == 0) return(NULL)
  name <- names(which.max(vapply(edges, `[[`, 0, "lacking")))
  edge <- edges[[name]]
  at <- function(i) {
    paste(big_number(exp(edge$floor[i]), 3), "times it where that is", format(columns[[name]][rows[i]], digits = 4))
  }
  paste0(
    "The smallest losses lie above the truncation point, by an amount that varies with `", name, "`: they start at ",
    at(which.max(edge$floor)), ", and at ", at(which.min(edge$floor)), ". About ", big_number(edge$lacking, 2),
    " losses are lacking in between. An indexed listing does this, and the fit then mistakes it for an effect of `",
    name, "`. Give each row its own indexed threshold in `truncated_below`, or keep only the losses above the highest."
  )
}

# A yearly index moves the edge in steps, which blur it along the dates themselves. NULL unless `x` holds dates.
calendar_years <- function(x) if (has_class(x, c("Date", "POSIXct"))) as.POSIXlt(x)$year

# The `floor` of the `heights` in each row and the number of losses `lacking` under it, if it is sharp and follows `x`.
creeping_edge <- function(x, heights) {
  if (length(x) < creep_limits$fewest / creep_limits$share || min(x) == max(x)) return(NULL)
  lowest <- min(heights)
  gaps <- widest_gaps(x, heights - lowest)
  # Where the gap closes, the truncation point itself makes a sharp edge.
  is_open <- gaps > 0.5 * mean(gaps[gaps > 0])
  count <- floor(creep_limits$share * sum(is_open))
  if (!isTRUE(count >= creep_limits$fewest)) return(NULL)
  over <- sort((heights - lowest - gaps)[is_open])
  is_sharp <- function(count) {
    mean(over[seq_len(count)]) < over[count + 1] * (creep_limits$height - creep_limits$margin / sqrt(count))
  }
  lacking <- sum(gaps) * creep_limits$share / over[count + 1]
  if (lacking > creep_limits$lacking && (is_sharp(count) || is_sharp(min(count, creep_limits$near)))) {
    list(floor = lowest + gaps, lacking = lacking)
  }
}

# The height in each row of the straight line under all the points that leaves the most room above zero. Such a line is
# a side of their convex hull.
widest_gaps <- function(x, heights) {
  x <- (x - min(x)) / diff(range(x))
  corners <- grDevices::chull(x, heights)
  best <- numeric(length(x))
  for (side in Map(c, corners, c(corners[-1], corners[1]))) {
    # The corners run clockwise, so the lower sides run leftwards.
    if (diff(x[side]) >= 0) next
    gaps <- pmax(heights[side[1]] + (x - x[side[1]]) * diff(heights[side]) / diff(x[side]), 0)
    if (sum(gaps) > sum(best)) best <- gaps
  }
  best
}
