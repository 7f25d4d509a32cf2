# What `draw` gives under the convention of stats::simulate(): a `seed` is used and the generator's state restored, and
# the attribute "seed" tells how to draw the same again.
with_simulation_seed <- function(seed, draw) {
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  state <- get(".Random.seed", globalenv())
  if (!is.null(seed)) {
    before <- state
    on.exit(list2env(list(.Random.seed = before), globalenv()))
    set.seed(check_count(seed, "seed", -.Machine$integer.max, .Machine$integer.max))
    state <- structure(seed, kind = as.list(RNGkind()))
  }
  `attr<-`(draw(), "seed", state)
}
