# Result folders as lists of data frames.

coho_read <- function(folder) {
  results <- read_folder(folder)
  for (each in attr(results, "warnings")) warning(warningCondition(each, class = "coho_warning"))
  results
}

# The toolkit says which files are of the latest run, and the type of each column. Left to guess, R would
# read a CU named "007" as 7, and one named "NA" as missing.
read_folder <- function(folder) {
  folder <- whole_path(folder)
  listing <- call_coho(c("contents", folder))
  contents <- read_text(text = listing$output)
  files <- unique(contents$file)
  tables <- grep("^[^/]+[.]csv$", files, value = TRUE)
  frames <- lapply(tables, function(file) read_table(file.path(folder, file), contents[contents$file == file, ]))
  structure(
    frames,
    names = sub("[.]csv$", "", tables), folder = folder, files = files, warnings = listing$warnings,
    class = "coho_results"
  )
}

read_text <- function(...) {
  utils::read.csv(..., colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8")
}

read_table <- function(file, columns) {
  frame <- read_text(file)
  for (name in setdiff(columns$column, c(names(frame), NA))) frame[[name]] <- rep(NA_character_, nrow(frame))
  frame[] <- Map(typed, frame, columns$type[match(names(frame), columns$column)])
  frame
}

typed <- function(cells, type) {
  if (is.na(type)) type <- "number"
  switch(type,
    text = sub("^'('*[-=+@\t\r])", "\\1", cells), # the apostrophe kept a spreadsheet from running it
    logical = cells == "true",
    integer = as.integer(cells),
    as.numeric(cells)
  )
}

coho_figures <- function(results, format = c("png", "svg")) {
  pattern <- paste0("^figures/[0-9]+-(.+)[.]", match.arg(format), "$")
  files <- grep(pattern, attr(results, "files"), value = TRUE)
  structure(file.path(attr(results, "folder"), files), names = sub(pattern, "\\1", files))
}

# A list would complete results$lrp to another table's name, or give NULL for a table that is not there.
`$.coho_results` <- function(x, name) {
  if (!name %in% names(x)) {
    stop('These results have no table "', name, '". They have: ', toString(names(x)), ".", call. = FALSE)
  }
  x[[name]]
}

print.coho_results <- function(x, ...) {
  writeLines(c(attr(x, "summary"), strwrap(paste0("Tables: ", toString(names(x)), "."), exdent = 2)))
  invisible(x)
}
