# The same function, with a call that no translation can follow.
untranslated <- function(f) {
  body(f) <- call("{", quote(Sys.getpid()), body(f))
  f
}

own_piece <- function(d, p = NULL, start, lower = 0, q = NULL, ...) {
  eval(bquote(piece("own", .(start), .(lower), ..(list(...))), splice = TRUE), list(down = d, pown = p, qown = q))
}

piece_in_r <- function(d, p = NULL, ...) own_piece(untranslated(d), p, ...)

# A family of `written_families`, with its density translated or not, and with its distribution function or without.
written_piece <- function(name, in_r = FALSE, has_p = TRUE) {
  own <- written_families[[name]]
  (if (in_r) piece_in_r else own_piece)(own$d, if (has_p) own$p, own$start, own$lower)
}

written <- function(d, p, start, lower = 0) list(d = d, p = p, start = start, lower = lower)

# As papers print them, with starts that know nothing of the losses. The first ten are also built in.
written_families <- list(
  exp = written(function(x, r) r * exp(-r * x), function(q, r) 1 - exp(-r * q), c(r = 1)),
  lnorm = written(
    function(x, mu, s) exp(-(log(x) - mu)^2 / (2 * s^2)) / (x * s * sqrt(2 * pi)),
    function(q, mu, s) pnorm((log(q) - mu) / s), c(mu = 0, s = 1), c(mu = -Inf, s = 0)
  ),
  gamma = written(
    function(x, a, s) x^(a - 1) * exp(-x / s) / (s^a * gamma(a)), function(q, a, s) pgamma(q / s, a), c(a = 1, s = 1)
  ),
  weibull = written(
    function(x, k, s) k / s * (x / s)^(k - 1) * exp(-(x / s)^k), function(q, k, s) 1 - exp(-(q / s)^k), c(k = 1, s = 1)
  ),
  invgamma = written(
    function(x, a, s) (s / x)^a * exp(-s / x) / (x * gamma(a)), function(q, a, s) 1 - pgamma(s / q, a), c(a = 1, s = 1)
  ),
  invweibull = written(
    function(x, k, s) k * (s / x)^k * exp(-(s / x)^k) / x, function(q, k, s) exp(-(s / q)^k), c(k = 1, s = 1)
  ),
  llogis = written(
    function(x, g, s) g * (x / s)^g / (x * (1 + (x / s)^g)^2), function(q, g, s) 1 / (1 + (q / s)^-g), c(g = 1, s = 1)
  ),
  pareto = written(
    function(x, a, s) a * s^a / (x + s)^(a + 1), function(q, a, s) 1 - (s / (q + s))^a, c(a = 1, s = 1)
  ),
  burr = written(
    function(x, a, g, s) a * g * (x / s)^g / (x * (1 + (x / s)^g)^(a + 1)),
    function(q, a, g, s) 1 - (1 + (q / s)^g)^-a, c(a = 1, g = 1, s = 1)
  ),
  invburr = written(
    function(x, t, g, s) t * g * (x / s)^(g * t) / (x * (1 + (x / s)^g)^(t + 1)),
    function(q, t, g, s) ((q / s)^g / (1 + (q / s)^g))^t, c(t = 1, g = 1, s = 1)
  ),
  expexp = written(
    function(x, a, r) a * r * exp(-r * x) * (1 - exp(-r * x))^(a - 1), function(q, a, r) (1 - exp(-r * q))^a,
    c(a = 1, r = 1)
  ),
  lindley = written(
    function(x, a) a^2 / (1 + a) * (1 + x) * exp(-a * x), function(q, a) 1 - (1 + a * q / (1 + a)) * exp(-a * q),
    c(a = 1)
  ),
  stoppa = written(
    function(x, m, d, g) ifelse(x > m, g * d * m^d * x^(-d - 1) * (1 - (m / x)^d)^(g - 1), 0),
    function(q, m, d, g) ifelse(q > m, (1 - (m / q)^d)^g, 0), c(m = 1, d = 1, g = 1)
  ),
  pareto1 = written(
    function(x, a, m) ifelse(x < m, 0, a * m^a / x^(a + 1)), function(q, a, m) 1 - (m / q)^a, c(a = 1, m = 50)
  )
)

copied_families <- names(written_families)[1:10]

expect_translated <- function(piece) expect_match(translation_note(piece), "is translated")
