# Prints the authors, copyright holders and licence of each crate in a vendor folder. Run it from the project's root.

# These crates are published without their licence files. Each is under MIT, or offers it. argmin's line heads its
# sources, and extendr's is in the file LICENSE of its repository.
missing_notices <- c(
  "^argmin(-math)?$" = "Copyright 2018-2024 argmin developers",
  "^extendr-(api|ffi|macros)$" = "Copyright (c) 2021 The Extendr contributors (See CONTRIBUTORS.md)"
)

field <- function(manifest, name) {
  pattern <- paste0("(?ms)^", name, " = (\\[.*?\\]$|\".*?\"$)")
  value <- regmatches(manifest, regexpr(pattern, manifest, perl = TRUE))
  gsub("\"| *<[^>]*>", "", unlist(regmatches(value, gregexpr("\"[^\"]*\"", value))))
}

# The Apache licence has lines that start alike, but none with a year or a sign.
copyright_lines <- function(files) {
  lines <- trimws(unlist(lapply(files, readLines, warn = FALSE, encoding = "UTF-8")))
  unique(sub("\\.$", "", grep("^Copyright (\\(c\\)|\u00a9|[0-9]{4})", lines, value = TRUE)))
}

paragraph <- function(text, indent = 0) writeLines(strwrap(text, 90, indent, 2 * indent), useBytes = TRUE)

paragraph(paste(
  "complnorm is by the complnorm authors, under the MIT licence. The archive src/rust/vendor.tar.xz holds these Rust",
  "crates, as they were published. Each has its licence files with it, except where this file gives the notice."
))
for (crate in list.dirs(commandArgs(TRUE)[1], recursive = FALSE)) {
  manifest <- paste(readLines(file.path(crate, "Cargo.toml"), encoding = "UTF-8"), collapse = "\n")
  name <- field(manifest, "name")[1]
  authors <- field(manifest, "authors")
  licence <- field(manifest, "license")
  if (length(licence) != 1) stop(crate, " declares no licence.")
  files <- list.files(crate, "^(LICEN[CS]E|COPYRIGHT|COPYING)", full.names = TRUE)
  holders <- copyright_lines(files)
  if (length(files) == 0) {
    holders <- missing_notices[vapply(names(missing_notices), grepl, NA, name)]
    if (length(holders) != 1 || !grepl("MIT", licence)) stop(crate, " has no licence file. Add its notice here.")
  }
  cat("\n", name, " ", field(manifest, "version")[1], "\n", sep = "")
  paragraph(paste("Licence:", licence), 2)
  if (length(authors) > 0) paragraph(paste("Authors:", toString(authors)), 2)
  paragraph(holders, 2)
  if (length(files) == 0) paragraph("Used under the MIT permission notice at the end of this file.", 2)
}

own <- readLines("LICENSE.md")
writeLines(c("", "The MIT permission notice", "", own[grep("^Permission is hereby granted", own):length(own)]))
