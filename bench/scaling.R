# Time and peak extra memory from 1e6 to 1e7 points. Memory is read from Linux's /proc.
library(complnorm)
source("bench/timing.R")
describe_machine()
set.seed(1)

# In multiples of the size of `x`.
extra_memory <- function(f, x) peak_extra_bytes(function() f(x)) / (8 * length(x))

dist <- composite_dist(composite("weibull", "burr"), 1, 3, 0.8, 2, 0.9)
uniforms <- runif(1e7)
amounts <- qcomposite(uniforms, dist)
fitting <- function(model) function(x) fit_composite(x, model)
work <- list(
  "Fit `lnormpareto`" = fitting("lnormpareto"), "Fit weibull\u2013burr" = fitting(dist$model),
  "Fit lnorm\u2013gpd, continuous" = fitting(composite("lnorm", "gpd", join = "continuous")),
  "`dcomposite`" = function(x) dcomposite(x, dist), "`pcomposite`" = function(x) pcomposite(x, dist),
  "`qcomposite`" = function(x) qcomposite(x, dist)
)

table_head("Work", "1e6 points", "1e7 points", "Growth", "Peak extra memory at 1e7")
for (name in names(work)) {
  large <- if (name == "`qcomposite`") uniforms else amounts
  small <- large[1:1e6]
  timed <- function(x) function() length(work[[name]](x))
  times <- interleave(list(small = timed(small), large = timed(large)))$times
  multiples <- signif(c(times[["large"]] / times[["small"]], extra_memory(work[[name]], large)), 3)
  table_row(name, duration(times), paste0(multiples, "\u00d7"))
}
