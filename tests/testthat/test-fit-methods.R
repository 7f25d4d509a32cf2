x <- losses()
seen <- x[x > 1]
fit <- fit_composite(seen, truncated_below = 1)

test_that("residuals are taken within the truncation points", {
  u <- 1 - pcomposite(seen, fit, FALSE) / pcomposite(1, fit, FALSE)
  expect_within(residuals(fit, "uniform"), u, 1e-12)
  expect_within(residuals(fit), qnorm(u), 1e-9)
  expect_within(residuals(fit, "cox-snell"), -log1p(-u), 1e-9)
  expect_identical(attr(residuals(fit_composite(x, censored = x > 9)), "censored"), x > 9)
})

test_that("simulate() imitates the data, and restores the stream", {
  withr::local_seed(1)
  before <- .Random.seed
  drawn <- simulate(fit, 20, seed = 5)
  expect_identical(.Random.seed, before)
  expect_identical(drawn, simulate(fit, 20, seed = 5))
  expect_identical(dim(drawn), c(length(seen), 20L))
  u <- 1 - pcomposite(unlist(drawn), fit, FALSE) / pcomposite(1, fit, FALSE)
  expect_gt(ks.test(u, punif)$p.value, 0.01)
})

test_that("update() changes only what it is given", {
  changed <- update(fit, model = "cooray")
  expect_identical(vcov(changed), vcov(fit_composite(seen, "cooray", truncated_below = 1)))
  expect_identical(coef(update(fit, truncated_below = NULL)), coef(fit_composite(seen)))
  expect_error(update(fit, modle = "cooray"), "takes named arguments")
})

test_that("broom's generics work", {
  skip_if_not_installed("generics")
  terms <- generics::tidy(fit, conf.int = TRUE)
  expect_named(terms, c("term", "estimate", "std.error", "conf.low", "conf.high"))
  expect_identical(terms$conf.high, unname(confint(fit)[, 2]))
  expect_identical(generics::glance(fit)$BIC, BIC(fit))
})

test_that("each variant of the Czeledin recipe follows its definition", {
  logs <- log(x[x <= 8])
  variance <- mean((logs - mean(logs))^2)
  body <- exp(mean(logs) + variance / 2) * c(1, sqrt(expm1(variance)))
  index <- function(fit) do.call(czeledin_alpha, as.list(coef(fit)))
  expect_relative(coef(fit_czeledin(x[x <= 8])), c(body, sum(body)), 1e-7)
  expect_relative(coef(fit_czeledin(x, 8, c = 2)), c(body, body[1] + 2 * body[2]), 1e-7)
  expect_relative(index(fit_czeledin(x, 8, alpha = 2.5)), 2.5, 1e-9)
  expect_relative(index(fit_czeledin(x, 8)), 1 / mean(log(x[x > 8] / 8)), 1e-9)
  expect_relative(index(fit_czeledin(x, x > 8)), 1 / mean(log(x[x > 8] / min(x[x > 8]))), 1e-9)
  expect_output(print(summary(fit_czeledin(x, 8))), "recipe")
  expect_error(fit_czeledin(x, max(x)), "needs at least 2")
  expect_error(fit_czeledin(x, alpha = 2, c = 1), "not both")
  expect_error(bootstrap_composite(fit_czeledin(x)), "recipe")
})

test_that("danish_fire() says how to get the losses", {
  if (nzchar(system.file(package = "SMPracticals"))) return(expect_length(danish_fire(), 2492))
  withr::local_envvar(COMPLNORM_DANISH = "")
  expect_error(danish_fire(), "install.packages(\"SMPracticals\")", fixed = TRUE)
})

test_that("danish_fire() reads a CSV file as spreadsheets save it", {
  if (nzchar(system.file(package = "SMPracticals"))) return(expect_length(danish_fire(), 2492))
  withr::local_envvar(COMPLNORM_DANISH = withr::local_tempfile())
  losses <- (1:2492) / 4
  text <- paste0("\ufeffloss\r\n", paste0(losses, "\r\n", collapse = ""), "  \r\n")
  for (encoding in c("UTF-8", "UTF-16LE")) {
    writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], Sys.getenv("COMPLNORM_DANISH"))
    expect_identical(danish_fire(), losses)
  }
})
