amounts <- (1:2492) / 4

from_csv <- function(lines, encoding = "UTF-8") {
  path <- withr::local_tempfile()
  writeBin(iconv(paste0(lines, "\r\n", collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]], path)
  read_danish_csv(path)
}

test_that("danish_fire() says how to get the losses", {
  if (nzchar(system.file(package = "SMPracticals"))) return(expect_length(danish_fire(), 2492))
  withr::local_envvar(COMPLNORM_DANISH = "")
  expect_error(danish_fire(), "install.packages(\"SMPracticals\")", fixed = TRUE)
})

test_that("the CSV file is read as spreadsheets save it", {
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE")) {
    expect_identical(from_csv(c("\ufeffloss", amounts, "  "), encoding), amounts)
  }
  commas <- chartr(".", ",", amounts)
  layouts <- list(
    c("x", amounts), amounts, c("\"\",\"loss\"", paste0("\"", 1:2492, "\",", amounts)),
    c("\"loss\"", paste0("\"", 1:2492, "\",", amounts)), c("date,Loss", paste0("\"Jan 3, 1980\",", amounts)),
    c("year;loss", paste0("1980;", commas)), c("year\tloss", paste0("1980\t", amounts)), c("sep=;", "loss", commas)
  )
  for (lines in layouts) expect_identical(from_csv(lines), amounts)
})

test_that("a title, a sep= line or a row of units may stand beside the header", {
  above <- list(NULL, "Danish fire losses, 1980-1990", "sep=,", c("sep=,", "K\u00f8benhavn's \"fires", ""), "1980")
  for (top in above) {
    for (units in list(NULL, "million DKK")) {
      expect_identical(from_csv(c(top, "loss", units, amounts), "latin1"), amounts)
      expect_identical(from_csv(c(top, "amount", units, amounts)), amounts)
      wide <- c("year,loss", if (!is.null(units)) paste0(",", units), paste0("1980,", amounts))
      expect_identical(from_csv(c(top, wide)), amounts)
    }
  }
})

test_that("a file of other losses is refused", {
  expect_error(from_csv(c("loss", amounts[-1])), "but has 2,491")
  expect_error(from_csv(c("a,b", paste0("1,", amounts))), "but has 0")
  expect_error(from_csv(c("loss", chartr(".", ",", amounts + 0.01))), "but has 0")
  expect_error(from_csv(c("loss", replace(amounts, 9, "none"))), "1 missing value (row 9)", fixed = TRUE)
  expect_error(from_csv(""), "but has 0")
})
