# regress_composite(): its speed beside survreg(), its growth, its search, and the coverage of its intervals. The
# first word picks among speed, levels, scaling, search and coverage; the second is the number of samples.
library(complnorm)
source("bench/timing.R")
words <- commandArgs(TRUE)
is_wanted <- function(part) is.na(words[1]) || grepl(words[1], part)
samples <- function(usual) if (is.na(words[2])) usual else as.integer(words[2])
describe_machine()

truths <- list(
  Weibull = composite_dist("weibull", 1.3, 2), lnormpareto = composite_dist("lnormpareto", 0.8, 1.5, 2),
  "weibull\u2013invweibull" = composite_dist(composite("weibull", "invweibull"), 0.6, 1.2, 1.5, 0.8),
  "lnorm\u2013pareto1, continuous" = composite_dist(
    composite("lnorm", "pareto1", join = "continuous"), 1.5, 0, 0.7, 2.2
  )
)

# "limit" censors a tenth of the losses, and "deductible and limit" also hides up to a fifth, by row.
covers <- c("none", "limit", "deductible and limit")

with_cover <- function(claims, cover) {
  ends <- quantile(claims$loss, c(0.05, 0.2, 0.9), names = FALSE)
  claims$deductible <- if (cover == covers[3]) sample(c(0, ends[1:2]), nrow(claims), TRUE) else 0
  claims$exact <- claims$loss < ends[3] | cover == covers[1]
  claims$loss[!claims$exact] <- ends[3]
  claims[claims$loss > claims$deductible, ]
}

fit_claims <- function(formula, claims, model, ...) {
  regress_composite(formula, claims, model, truncated_below = claims$deductible, ...)
}

# Ten numbers and a factor of eleven levels make 20 columns.
wide_formula <- reformulate(c(paste0("X", 1:10), "class"), quote(survival::Surv(loss, exact)))

wide_claims <- function(n, truth, cover) {
  claims <- data.frame(matrix(rnorm(10 * n), n), class = factor(sample(11, n, TRUE)))
  effects <- as.matrix(claims[1:10]) %*% seq(-0.2, 0.2, length.out = 10) + 0.05 * as.integer(claims$class)
  claims$loss <- rcomposite(n, truth) * exp(as.vector(effects))
  with_cover(claims, cover)
}

if (is_wanted("speed")) {
  set.seed(1)
  table_head("Model", "Cover", "complnorm", "Weibull `survreg`", "Ratio")
  for (name in names(truths)) {
    for (cover in covers) {
      claims <- wide_claims(1e5, truths[[name]], cover)
      times <- interleave(list(
        ours = function() fit_claims(wide_formula, claims, truths[[name]]$model)$nll,
        theirs = function() survival::survreg(wide_formula, claims)$loglik
      ))$times
      table_row(name, cover, duration(times), signif(times[["ours"]] / times[["theirs"]], 2))
    }
  }
  cat("\n`survreg` cannot take deductibles, so it ignores them.\n\n")
}

classed_claims <- function(levels, truth, n = 2e4) {
  claims <- data.frame(class = factor(sample(levels, n, TRUE)))
  claims$loss <- rcomposite(n, truth) * exp(rnorm(levels, 0, 0.3))[claims$class]
  with_cover(claims, covers[3])
}

if (is_wanted("levels")) {
  set.seed(1)
  table_head("Model", "50 levels", "500 levels", "Growth")
  for (name in names(truths)) {
    fitting <- function(levels) {
      claims <- classed_claims(levels, truths[[name]])
      # Among 500 small classes, a few have a likelihood that levels off.
      function() suppressWarnings(fit_claims(survival::Surv(loss, exact) ~ class, claims, truths[[name]]$model))$nll
    }
    times <- interleave(list(few = fitting(50), many = fitting(500)))$times
    table_row(name, duration(times), paste0(signif(times[["many"]] / times[["few"]], 2), "\u00d7"))
  }
  cat("\n")
}

if (is_wanted("scaling")) {
  set.seed(1)
  table_head("Model", "Cover", "1e5 rows", "1e6 rows", "Growth", "Peak extra memory, in model matrices")
  for (case in list(c(1, 2), c(2, 1), c(3, 2), c(2, 3))) {
    truth <- truths[[case[1]]]
    large <- wide_claims(1e6, truth, covers[case[2]])
    small <- large[seq_len(nrow(large) / 10), ]
    fitting <- function(claims) function() fit_claims(wide_formula, claims, truth$model)$nll
    memory <- peak_extra_bytes(fitting(large)) / (8 * 21 * nrow(large))
    times <- interleave(list(small = fitting(small), large = fitting(large)))$times
    multiples <- signif(c(times[["large"]] / times[["small"]], memory), 3)
    table_row(names(truths)[case[1]], covers[case[2]], duration(times), paste0(multiples, "\u00d7"))
  }
  cat("\n")
}

slopes <- c(year = 0.05, lineB = 0.6, lineC = -0.3, age = 0.01)
formula <- survival::Surv(loss, exact) ~ year + line + age

rated_claims <- function(n, truth, cover) {
  claims <- data.frame(year = sample(-9:0, n, TRUE), line = sample(LETTERS[1:3], n, TRUE, 3:1), age = runif(n, -20, 20))
  claims$scale <- exp(as.vector(model.matrix(~ year + line + age, claims)[, -1] %*% slopes))
  claims$loss <- claims$scale * rcomposite(n, truth)
  with_cover(claims, cover)
}

true_nll <- function(claims, truth) {
  beyond <- function(amounts) pcomposite(amounts / claims$scale, truth, lower.tail = FALSE, log.p = TRUE)
  density <- dcomposite(claims$loss / claims$scale, truth, log = TRUE) - log(claims$scale)
  sum(beyond(claims$deductible) - ifelse(claims$exact, density, beyond(claims$loss)))
}

# The least NLL from coefficients scattered over two standard errors, each with a new search of the model.
scattered_nll <- function(fit, starts = 10) {
  engine <- asNamespace("complnorm")
  columns <- -seq_along(fit$fixed)
  errors <- pmin(sqrt(diag(vcov(fit)))[columns], 1, na.rm = TRUE)
  min(replicate(starts, {
    start <- replace(coef(fit), columns, rnorm(length(errors), coef(fit)[columns], 2 * errors))
    c(engine$estimate_regression(fit, engine$design_of(fit), start = start)$nll, Inf)[1]
  }))
}

if (is_wanted("search")) {
  set.seed(1)
  more <- list(
    "weibull\u2013burr" = composite_dist(composite("weibull", "burr"), 1, 3, 0.8, 2, 0.9),
    "gamma\u2013gpd" = composite_dist(composite("gamma", "gpd"), 2, 2, 1.5, 0.4)
  )
  table_head("Model", "Cover", "Fits", "Above the truth", "Over 0.01 above 10 more starts", "Largest gap")
  for (name in names(c(truths[-1], more))) {
    for (cover in covers[-2]) {
      truth <- c(truths, more)[[name]]
      gaps <- replicate(samples(50), {
        claims <- rated_claims(300, truth, cover)
        fit <- suppressWarnings(fit_claims(formula, claims, truth$model))
        fit$nll - c(true_nll(claims, truth), scattered_nll(fit))
      })
      table_row(name, cover, ncol(gaps), sum(gaps[1, ] > 0), sum(gaps[2, ] > 0.01), round(max(gaps[2, ], 0), 2))
    }
  }
  cat("\n")
}

if (is_wanted("coverage")) {
  set.seed(1)
  risk <- data.frame(year = 0, line = "A", age = 0)
  table_head(
    "Model", "Cover", "Losses", "Above the truth", paste0("`", names(slopes), "`"), "99% quantile", "5 xs 5", "Mean"
  )
  for (case in list(c(1, 3, 500), c(2, 1, 500), c(2, 3, 1000), c(3, 1, 1000), c(3, 3, 1000), c(4, 1, 500))) {
    truth <- truths[[case[1]]]
    wanted <- c(slopes, quantile(truth, 0.99), layer_cost(truth, 5, 5), mean(truth))
    found <- replicate(samples(1000), suppressWarnings({
      claims <- rated_claims(case[3], truth, covers[case[2]])
      fit <- fit_claims(formula, claims, truth$model)
      figure <- function(...) predict(fit, risk, ..., interval = TRUE)[, -1]
      ends <- rbind(
        confint(fit, names(slopes)), figure("quantile", p = 0.99), figure("layer_cost", attachment = 5, limit = 5),
        figure("mean")
      )
      # A missing interval counts as a miss.
      c(fit$nll > true_nll(claims, truth), (ends[, 1] <= wanted & wanted <= ends[, 2]) %in% TRUE)
    }))
    table_row(
      names(truths)[case[1]], covers[case[2]], case[3], sum(found[1, ]),
      sprintf("%.1f", 100 * rowMeans(found[-1, ]))
    )
  }
}
