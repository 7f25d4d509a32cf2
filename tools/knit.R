# See tools/knit.
checking <- "--check" %in% commandArgs(TRUE)
sources <- normalizePath(list.files("vignette-sources", "\\.Rmd$", full.names = TRUE))
kept <- normalizePath("vignettes")

# Each vignette gets an R of its own, so that it sees only the packages that it attaches.
knit_in <- function(folder, source) {
  code <- bquote({
    setwd(.(folder))
    options(width = 90)
    knitr::opts_chunk$set(
      collapse = TRUE, comment = "#>", error = FALSE, fig.width = 7.5, fig.height = 4, dpi = 80,
      fig.path = .(paste0("figures/", sub("\\.Rmd$", "-", basename(source)))), fig.cap = ""
    )
    invisible(knitr::knit(.(source), .(basename(source)), quiet = TRUE))
  })
  script <- tempfile(fileext = ".R")
  writeLines(deparse(code), script)
  if (system2(file.path(R.home("bin"), "Rscript"), script) != 0) stop(source, " did not knit.")
  file.path(folder, basename(source))
}

# Another processor may round the last printed digit the other way.
agree <- function(one, other) {
  texts <- vapply(c(one, other), function(file) paste(readLines(file), collapse = "\n"), "")
  number <- "[0-9]+(\\.[0-9]+)?"
  words <- gsub("[- ]+", " ", gsub(number, "#", texts))
  if (words[1] != words[2]) return(FALSE)
  shown <- regmatches(texts, gregexpr(number, texts))
  decimals <- nchar(sub("^[0-9]+\\.?", "", shown[[1]]))
  all(abs(as.numeric(shown[[1]]) - as.numeric(shown[[2]])) <= 1.5 * 10^-decimals * (decimals > 0))
}

if (!checking) unlink(file.path(kept, "figures"), recursive = TRUE)
for (source in sources) {
  knitted <- knit_in(if (checking) tempdir() else kept, source)
  committed <- file.path(kept, basename(source))
  if (checking && !agree(committed, knitted)) {
    system2("diff", shQuote(c(committed, knitted)))
    stop("vignettes/", basename(source), " is stale. Run tools/knit.", call. = FALSE)
  }
  cat(basename(source), if (checking) "is current\n" else "knitted\n")
}
