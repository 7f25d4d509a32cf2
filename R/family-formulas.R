# The functions of base, stats and actuar that a translation knows, written in terms of the engine's operations.
# The engine keeps products and powers as logarithms, so these need no care for underflow.

# What the engine runs itself.
engine_operations <- c(
  "+", "-", "*", "/", "^", "<", "==", "ifelse", "abs", "exp", "sin", "cos", "asin", "atan", "tanh", "lgamma", "digamma"
)

# Further operations of the engine, with their meaning in R.
logarithm <- function(x) log(x)
normal_tail <- function(t) stats::pnorm(t)
gamma_lower <- function(shape, x) stats::pgamma(x, shape)
gamma_upper <- function(shape, x) stats::pgamma(x, shape, lower.tail = FALSE)
beta_lower <- function(a, b, odds) stats::pbeta(1 / (1 + 1 / odds), a, b)
engine_functions <- mget(c("logarithm", "normal_tail", "gamma_lower", "gamma_upper", "beta_lower"))

# These are run at once, and so cannot take the amount or a parameter.
constant_functions <- list(
  base = c(
    "c", ":", "seq", "seq_len", "seq_along", "list", "numeric", "double", "logical", "sum", "prod", "cumsum", "rev",
    "floor", "ceiling", "round", "%%", "%/%", "identical", "is.character", "is.logical", "trigamma"
  ),
  stats = c("qnorm", "qgamma", "qt")
)

same <- function(x) x
one_copy <- function(x, ...) if (all(c(...) == 1)) x else list()
larger <- function(a, b = a, c = b, na.rm = FALSE) ifelse(a < b, ifelse(b < c, c, b), ifelse(a < c, c, a))
smaller <- function(a, b = a, c = b, na.rm = FALSE) -larger(-a, -b, -c)
is_true <- function(x) ifelse(x, TRUE, FALSE)
is_undefined <- function(x) !(x == x)
element <- function(x, i) if (length(x) == 1) x else list()

# Each is for one amount, and so for arguments of length one.
base_formulas <- list(
  ">" = function(e1, e2) e2 < e1, "<=" = function(e1, e2) !(e2 < e1), ">=" = function(e1, e2) !(e1 < e2),
  "!=" = function(e1, e2) !(e1 == e2), "!" = function(x) ifelse(x, FALSE, TRUE),
  "&" = function(e1, e2) ifelse(e1, is_true(e2), FALSE), "|" = function(e1, e2) ifelse(e1, TRUE, is_true(e2)),
  log = function(x, base) if (missing(base)) logarithm(x) else logarithm(x) / logarithm(base),
  log2 = function(x) log(x, 2), log10 = function(x) log(x, 10),
  log1p = function(x) log(1 + x), expm1 = function(x) exp(x) - 1, sqrt = function(x) x^0.5,
  sign = function(x) (x > 0) - (x < 0), tan = function(x) sin(x) / cos(x), acos = function(x) pi / 2 - asin(x),
  sinh = function(x) exp(x) * (1 - exp(-2 * x)) / 2, cosh = function(x) (exp(x) + exp(-x)) / 2,
  asinh = function(x) sign(x) * log1p(abs(x) + x^2 / (1 + sqrt(1 + x^2))),
  gamma = function(x) exp(lgamma(x)), factorial = function(x) gamma(x + 1), lfactorial = function(x) lgamma(x + 1),
  beta = function(a, b) exp(lbeta(a, b)), lbeta = function(a, b) lgamma(a) + lgamma(b) - lgamma(a + b),
  choose = function(n, k) factorial(n) / (factorial(k) * factorial(n - k)),
  pmax = larger, pmin = smaller, max = larger, min = smaller,
  is.na = is_undefined, is.nan = is_undefined, is.finite = function(x) abs(x) < Inf,
  is.infinite = function(x) abs(x) == Inf, is.numeric = function(x) TRUE, is.null = function(x) FALSE,
  length = function(x) 1L, isTRUE = is_true, any = function(x, na.rm = FALSE) x, all = function(x, na.rm = FALSE) x,
  "[" = element, "[[" = element, which = is_true, rep = one_copy, rep_len = one_copy,
  identity = same, invisible = same, as.numeric = same, as.vector = same, unname = same, force = same,
  suppressWarnings = same
)

# Each root gives its density, or one of its tails, at x.
positive_part <- function(x, what, value) ifelse(x > 0, value, what == "upper")

normal_root <- function(t, what, sd) {
  if (what == "d") exp(-t^2 / 2) / (sd * sqrt(2 * pi)) else normal_tail(if (what == "lower") t else -t)
}

gamma_root <- function(x, what, shape, power, scale, is_inverse = FALSE) {
  u <- (if (is_inverse) scale / x else x / scale)^power
  if (what == "d") return(positive_part(x, what, power * exp(shape * log(u) - u - lgamma(shape)) / x))
  positive_part(x, what, if ((what == "lower") != is_inverse) gamma_lower(shape, u) else gamma_upper(shape, u))
}

odds_root <- function(odds, what, a, b, log_rate) {
  if (what == "d") return(exp(a * log(odds) - (a + b) * log(1 + odds) - lbeta(a, b)) * log_rate)
  if (what == "lower") beta_lower(a, b, odds) else beta_lower(b, a, 1 / odds)
}

beta_root <- function(x, what, shape1, power, shape3, scale) {
  positive_part(x, what, odds_root((x / scale)^power, what, shape3, shape1, power / x))
}

bounded_root <- function(x, what, a, b, power, scale) {
  u <- (x / scale)^power
  positive_part(x, what, ifelse(x < scale, odds_root(u / (1 - u), what, a, b, power / (x * (1 - u))), what == "lower"))
}

t_root <- function(t, what, df, scale) {
  if (what == "d") return((1 + t^2 / df)^(-(df + 1) / 2) / (sqrt(df) * beta(df / 2, 0.5) * scale))
  far <- beta_lower(df / 2, 0.5, df / t^2) / 2
  ifelse(if (what == "lower") t < 0 else t > 0, far, 1 - far)
}

from_survival <- function(what, density, survival) {
  if (what == "d") density else if (what == "upper") survival else 1 - survival
}

invgauss_root <- function(x, what, mean, dispersion) {
  size <- sqrt(x * dispersion)
  if (what == "d") return(positive_part(x, what, normal_root((x / mean - 1) / size, what, x * size)))
  rest <- exp(2 / (mean * dispersion)) * normal_tail(-(x / mean + 1) / size)
  main <- normal_root((x / mean - 1) / size, what, 1)
  positive_part(x, what, if (what == "lower") main + rest else main - rest)
}

# In terms of `x`, `what`, and the arguments of the package's own d function.
distribution_formulas <- list(
  stats = alist(
    norm = normal_root((x - mean) / sd, what, sd),
    lnorm = positive_part(x, what, normal_root((log(x) - meanlog) / sdlog, what, x * sdlog)),
    exp = gamma_root(x, what, 1, 1, 1 / rate), gamma = gamma_root(x, what, shape, 1, scale),
    chisq = gamma_root(x, what, df / 2, 1, 2), weibull = gamma_root(x, what, 1, shape, scale),
    beta = bounded_root(x, what, shape1, shape2, 1, 1), f = beta_root(x, what, df2 / 2, 1, df1 / 2, df2 / df1),
    t = t_root(x, what, df, 1), cauchy = t_root((x - location) / scale, what, 1, scale),
    logis = odds_root(exp((x - location) / scale), what, 1, 1, 1 / scale),
    unif = if (what == "d") (x >= min & x <= max) / (max - min) else
      pmin(pmax((if (what == "lower") x - min else max - x) / (max - min), 0), 1)
  ),
  actuar = alist(
    invexp = gamma_root(x, what, 1, 1, scale, TRUE), invgamma = gamma_root(x, what, shape, 1, scale, TRUE),
    invweibull = gamma_root(x, what, 1, shape, scale, TRUE), lgompertz = gamma_root(x, what, 1, shape, scale, TRUE),
    trgamma = gamma_root(x, what, shape1, shape2, scale), invtrgamma = gamma_root(x, what, shape1, shape2, scale, TRUE),
    lgamma = gamma_root(log(x), what, shapelog, 1, 1 / ratelog) / (if (what == "d") x else 1),
    trbeta = beta_root(x, what, shape1, shape2, shape3, scale),
    pearson6 = beta_root(x, what, shape1, shape2, shape3, scale),
    burr = beta_root(x, what, shape1, shape2, 1, scale), invburr = beta_root(x, what, 1, shape2, shape1, scale),
    genpareto = beta_root(x, what, shape1, 1, shape2, scale), llogis = beta_root(x, what, 1, shape, 1, scale),
    paralogis = beta_root(x, what, shape, shape, 1, scale), invparalogis = beta_root(x, what, 1, shape, shape, scale),
    pareto = beta_root(x, what, shape, 1, 1, scale), invpareto = beta_root(x, what, 1, 1, shape, scale),
    pareto1 = ifelse(x < min, what == "upper", from_survival(what, shape * (min / x)^shape / x, (min / x)^shape)),
    pareto2 = beta_root(x - min, what, shape, 1, 1, scale), pareto3 = beta_root(x - min, what, 1, shape, 1, scale),
    pareto4 = beta_root(x - min, what, shape1, shape2, 1, scale),
    fpareto = beta_root(x - min, what, shape1, shape2, shape3, scale),
    genbeta = bounded_root(x, what, shape1, shape2, shape3, scale), invgauss = invgauss_root(x, what, mean, dispersion),
    gumbel = gamma_root(exp((x - alpha) / scale), what, 1, 1, 1, TRUE) *
      (if (what == "d") exp((x - alpha) / scale) / scale else 1)
  )
)

standard_names <- list(
  base = c(engine_operations, names(base_formulas), constant_functions$base),
  stats = c(outer(c("d", "p"), names(distribution_formulas$stats), paste0), constant_functions$stats),
  actuar = c(outer(c("d", "p"), names(distribution_formulas$actuar), paste0)),
  complnorm = names(engine_functions)
)

# The name under which `f` is one of the functions above, whatever the user calls it. NULL if it is none of them.
standard_name <- function(f, name) {
  home <- if (is.primitive(f)) .BaseNamespaceEnv else environment(f)
  if (!isNamespace(home)) return(NULL)
  candidates <- standard_names[[getNamespaceName(home)]]
  if (name %in% candidates && identical(f, home[[name]])) return(name)
  Find(function(candidate) identical(f, home[[candidate]]), candidates)
}

# A function that gives what `f` does for one amount, or NULL.
standard_formula <- function(name, f) {
  if (!is.null(base_formulas[[name]])) return(base_formulas[[name]])
  code <- if (!is.primitive(f)) distribution_formulas[[getNamespaceName(environment(f))]][[substring(name, 2)]]
  if (is.null(code)) return(NULL)
  is_density <- startsWith(name, "d")
  body(f, envir = topenv()) <- bquote({
    .(if (takes(f, "ncp")) quote(if (!missing(ncp)) noncentral()))
    x <- .(as.name(names(formals(f))[1]))
    what <- .(if (is_density) "d" else quote(if (lower.tail) "lower" else "upper"))
    if (.(as.name(if (is_density) "log" else "log.p"))) logarithm(.(code)) else .(code)
  })
  f
}
