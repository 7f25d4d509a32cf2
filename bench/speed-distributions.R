# Rows for the d, p, q and r functions. CompLognormal finds its tail, and grad(), on the search path.
suppressPackageStartupMessages(library(actuar))
if (requireNamespace("CompLognormal", quietly = TRUE)) library(numDeriv)

with_burr <- function(f, x) {
  force(x)
  function() f(x, "burr", 0.4, 1.5, shape1 = 1.2, shape2 = 2, scale = 1.1)
}
seeded <- function(f) {
  function() {
    set.seed(1)
    f()
  }
}
plain <- plain_burr(0.4, 1.5, 1.2, 2, 1.1)
uniforms <- runif(1e6)
amounts <- plain$q(uniforms)

for (prefix in c("d", "p", "q")) {
  name <- paste0(prefix, "complnorm")
  input <- if (prefix == "q") uniforms else amounts
  base <- match.fun(paste0(prefix, "lnorm"))
  contest(
    paste0("`", name, "`, Burr tail, 1e6 values"), with_burr(match.fun(name), input),
    rival(paste0("`", prefix, "lnorm`"), function() base(input), other_work),
    rival("CompLognormal", with_burr(getExportedValue("CompLognormal", name), input), needs = "CompLognormal"),
    rival("plain R", function() plain[[prefix]](input)),
    # The least that R itself does for such a result: it allocates a vector and copies the input into it.
    rival("a copy of the input", function() replace(input, 1, 0), other_work)
  )
}

contest(
  "`rcomplnorm`, Burr tail, 1e6 values", seeded(with_burr(rcomplnorm, 1e6)),
  rival("CompLognormal", seeded(with_burr(CompLognormal::rcomplnorm, 1e6)), needs = "CompLognormal"),
  rival("plain R", seeded(function() plain$q(runif(1e6))))
)

for (input in list(1.7, danish)) {
  contest(
    paste("`dcomplnorm`,", if (length(input) == 1) "one value" else "Danish losses"),
    with_burr(dcomplnorm, input),
    rival("CompLognormal", with_burr(CompLognormal::dcomplnorm, input), needs = "CompLognormal"),
    rival("plain R", function() plain_burr(0.4, 1.5, 1.2, 2, 1.1)$d(input))
  )
}

# The families whose quantiles invert an incomplete gamma or beta function, or have no formula.
slowest <- list(
  trgamma = list(shape1 = 2.5, shape2 = 0.8, scale = 2), invgamma = list(shape = 0.7, scale = 2),
  trbeta = list(shape1 = 1.5, shape2 = 2, shape3 = 3.5, scale = 2),
  genpareto = list(shape1 = 0.6, shape2 = 40, scale = 2), invgauss = list(mean = 2, shape = 3)
)
for (family in names(slowest)) {
  dist <- composite_dist(family, unlist(slowest[[family]]))
  input <- uniforms[1:1e5]
  theirs <- function() do.call(paste0("q", family), c(list(input), slowest[[family]]))
  contest(
    paste0("`qcomposite`, ", family, ", 1e5 values"), function() qcomposite(input, dist),
    rival("actuar", theirs, function(ours, theirs) same_values(ours, theirs, 1e-5))
  )
}
