# Prints the authors and licence of each crate in a vendor folder.

field <- function(manifest, name) {
  pattern <- paste0("(?ms)^", name, " = (\\[.*?\\]$|\".*?\"$)")
  value <- regmatches(manifest, regexpr(pattern, manifest, perl = TRUE))
  gsub("\"| *<[^>]*>", "", unlist(regmatches(value, gregexpr("\"[^\"]*\"", value))))
}

cat(
  "complnorm is by the complnorm authors, under the MIT licence.",
  "The archive src/rust/vendor.tar.xz holds these Rust crates, as they were published.",
  sep = "\n"
)
for (crate in list.dirs(commandArgs(TRUE)[1], recursive = FALSE)) {
  manifest <- paste(readLines(file.path(crate, "Cargo.toml")), collapse = "\n")
  name <- field(manifest, "name")
  authors <- field(manifest, "authors")
  if (length(authors) == 0) authors <- paste("The", name, "developers")
  licence <- field(manifest, "license")
  if (length(licence) != 1) stop(crate, " declares no licence.")
  cat("\n", name, " ", field(manifest, "version"), "\n  Licence: ", licence, "\n", sep = "")
  writeLines(strwrap(paste("Authors:", toString(authors)), 90, indent = 2, exdent = 4))
}
