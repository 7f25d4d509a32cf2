# Rows for fits. Each side gives its NLL, and ours must be no worse.
nll_of <- function(x, model) function() fit_composite(x, model)$nll
same_nll <- function(ours, theirs) all(abs(ours - theirs) < 0.01)

contest(
  "weibull\u2013invweibull, Danish", nll_of(danish, composite("weibull", "invweibull")),
  rival("plain R, 12 starts of `optim`", agrees = same_nll, function() {
    plain_pair_fit(danish, "weibull", "invweibull", function(p, f) optim(p, f)$value)
  })
)

one_nlm <- function(nll) function() suppressWarnings(nlm(nll, c(0, 0, 0, 0))$minimum)
peer_nll <- function(p) {
  p <- exp(p)
  -sum(CompLognormal::dcomplnorm(danish, "frechet", p[1], p[2], TRUE, scale = p[3], shape = p[4]))
}
if (requireNamespace("evd", quietly = TRUE)) library(evd, include.only = c("dfrechet", "pfrechet"))
logs <- sort(log(danish))
contest(
  "lnorm\u2013Fr\u00e9chet, global, Danish", nll_of(danish, composite("lnorm", "invweibull")),
  rival("the article's `nlm`", one_nlm(peer_nll), same_nll, needs = c("CompLognormal", "evd")),
  rival("plain R, 12 starts", function() plain_pair_fit(danish, "lnorm", "invweibull"), same_nll)
)

contest(
  "A mixture of two Burrs, Danish", nll_of(danish, mixture("burr", "burr")),
  rival("plain R, 12 starts of `nlminb`", function() plain_two_burrs(danish), no_worse)
)

pairs <- expand.grid(head = names(plain_families), tail = names(plain_families), stringsAsFactors = FALSE)
# Four tails for each head, and each tail four times.
quarter <- which((seq_len(256) + (seq_len(256) - 1) %/% 16) %% 4 == 0)
contest(
  "`select_composite()`, 256 models, Danish", paths_agree = same_nll,
  function() with(select_composite(danish), nll[match(do.call(paste, pairs), paste(head, tail))]),
  rival(
    "plain R, 12 starts of `nlminb`, from 64", scale = 4,
    function() mapply(plain_pair_fit, list(danish), pairs$head[quarter], pairs$tail[quarter]),
    agrees = function(ours, theirs) no_worse(ours[quarter], theirs)
  )
)

contest(
  "`average_composite()` and `layer_table()`, Danish", function() layer_table(average_composite(danish))$cost,
  rival("`select_composite()`", function() select_composite(danish), other_work)
)

severity <- average_composite(danish[danish >= 1], truncated_below = 1)
year_of <- function(predictive) function() quantile(annual_loss(severity, 197, predictive = predictive), 0.995)
contest(
  "A predictive year of that average, 197 losses", year_of(TRUE), paths_agree = function(...) same_values(..., 1e-4),
  rival("the curve taken as known", year_of(FALSE), other_work)
)

cuts <- quantile(danish, seq(0.05, 0.9, 0.05), names = FALSE)
contest(
  "lnorm\u2013gpd, continuous, Danish", nll_of(danish, composite("lnorm", "gpd", join = "continuous")),
  rival("evmix, 18 thresholds", agrees = no_worse, needs = "evmix", function() {
    suppressWarnings(evmix::flognormgpdcon(danish, phiu = FALSE, useq = cuts)$nllh)
  }),
  rival("plain R, 18 thresholds", function() plain_lnorm_gpd(danish, cuts), no_worse)
)

# The ratio differs twofold between samples, so one would mislead.
truth <- composite_dist("explnormpareto", explnormpareto_parameters(0.08, 1, 0.5, 2))
threes <- replicate(10, rcomposite(1000, truth), simplify = FALSE)
contest(
  "`explnormpareto`, ten samples of 1,000", paths_agree = same_nll,
  function() sapply(threes, function(x) fit_composite(x, "explnormpareto")$nll),
  rival("plain R, 12 starts", function() sapply(threes, plain_three_pieces), no_worse)
)

large <- rlnormpareto(1e6, 0.5, 1.5, 2)
contest(
  "`lnormpareto`, 1e6 points", nll_of(large, "lnormpareto"),
  rival("`sort`", function() sort(large), other_work)
)
contest(
  "`average_composite()` and `layer_table()`, 1e6 points", function() layer_table(average_composite(large))$cost,
  rival("`sort`", function() sort(large), other_work)
)
large <- rcomposite(1e6, composite_dist(composite("weibull", "burr"), 1, 3, 0.8, 2, 0.9))
contest(
  "weibull\u2013burr, 1e6 points", nll_of(large, composite("weibull", "burr")),
  rival("`sort`", function() sort(large), other_work)
)

claims <- data.frame(x = rlnormpareto(3e5, 0.5, 1.5, 2), deductible = runif(3e5, 0.2, 1.5), limit = runif(3e5, 5, 50))
claims <- head(subset(claims, x > deductible), 1e5)
covered <- with(claims, list(pmin(x, limit), truncated_below = deductible, censored = x > limit))
for (model in list(composite("lnormpareto"), composite("gamma", "burr"))) {
  contest(
    paste0(sub("-", "\u2013", complnorm:::model_label(model)), ", 1e5 losses with their own deductibles and limits"),
    function() do.call(fit_composite, c(covered, list(model = model)))$nll,
    rival("the same, exact", nll_of(claims$x, model), other_work)
  )
}
deductibles <- pmin(0.9 * danish, runif(length(danish), 0.1, 1))
deducted <- function(...) function() fit_composite(danish, composite(...), truncated_below = deductibles)$nll
contest(
  "trbeta\u2013genpareto, Danish with a deductible each", deducted("trbeta", "genpareto"), paths_agree = same_nll,
  rival("weibull\u2013invweibull", deducted("weibull", "invweibull"), other_work),
  rival("the same, exact", nll_of(danish, composite("trbeta", "genpareto")), other_work)
)

best <- fit_composite(danish, composite("weibull", "invweibull"))
plain_best <- if (requireNamespace("fitdistrplus", quietly = TRUE)) {
  start <- as.list(setNames(coef(best), c("theta", "head", "shape", "scale")))
  suppressWarnings(fitdistrplus::fitdist(danish, "plainwiw", start = start))
}
medians <- function(estimates) apply(estimates, 2, median, na.rm = TRUE)
contest(
  "1,000 bootstrap refits, weibull\u2013invweibull", paths_agree = same_nll,
  seeded(function() medians(bootstrap_composite(best, 1000)$estimates)),
  rival(
    "`bootdist`, from 50", scale = 20, needs = "fitdistrplus",
    seeded(function() {
      medians(suppressWarnings(fitdistrplus::bootdist(plain_best, "nonparam", niter = 50))$estim)
    }),
    agrees = function(ours, theirs) all(abs(ours - theirs) < sqrt(diag(vcov(best))))
  )
)

# Pak's design: 1,000 samples, clean and with a tenth replaced by 1 or by 5, at ten tunings.
samples <- lapply(rep(list(NULL, 1, 5), 1000), function(outlier) {
  replace(rcooray(50, 0.5, 50), seq_len(5 * length(outlier)), outlier)
})
study <- function(samples, fit) sapply(samples, function(x) sapply((0:9) / 10, fit, x = x))
ours <- function(x, a) coef(fit_composite(x, "cooray", "mdpde", a))
plain_study <- rival(
  "plain R `optim`, from 1,500", function() study(samples[1:150], plain_cooray_fit), scale = 20,
  # One start can end at a worse optimum.
  agrees = function(ours, theirs) mean(abs(ours[, 1:150] / theirs - 1) < 1e-3) > 0.95
)
close_values <- function(one, other) same_values(one, other, 1e-4)
contest(
  "Pak's Table 1, 30,000 fits of 50 points", function() study(samples, ours), plain_study,
  paths_agree = close_values
)
# A fit this small uses one thread, so the second core helps only through a second process.
forked <- function() {
  halves <- split(samples, rep(1:2, each = 1500))
  do.call(cbind, parallel::mclapply(halves, study, ours, mc.cores = getOption("complnorm.threads")))
}
if (.Platform$OS.type == "unix") {
  contest("Pak's Table 1, with `mclapply`", forked, plain_study, paths_agree = close_values)
}
