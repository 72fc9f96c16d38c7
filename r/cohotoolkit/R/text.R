# Text on its way to the toolkit and back, which is UTF-8 whatever R's locale is.

# In the C locale, R does not know what its own bytes above 127 mean, and enc2utf8 would spell them out.
as_utf8 <- function(text) {
  text <- as.character(text)
  is_bare <- Encoding(text) == "unknown" & is.na(iconv(text, "", "UTF-8")) & validUTF8(text)
  Encoding(text[is_bare]) <- "UTF-8"
  enc2utf8(text)
}

write_utf8 <- function(lines, file) {
  connection <- file(file, "wb")
  on.exit(close(connection))
  writeLines(as_utf8(lines), connection, useBytes = TRUE)
}

read_utf8 <- function(file) readLines(file, encoding = "UTF-8", warn = FALSE)

# The fewest digits that give the same number back. Unlike format, it ignores options(OutDec).
digits_of <- function(numbers) {
  short <- sprintf("%.15g", numbers)
  ifelse(is.finite(numbers) & suppressWarnings(as.numeric(short)) != numbers, sprintf("%.17g", numbers), short)
}

is_plain_number <- function(value) is.double(value) && all(oldClass(value) == "AsIs")

csv_cells <- function(column, decimal) {
  if (is_plain_number(column)) {
    # "1.234" could be read as thousands; "1.2340" cannot.
    cells <- sub("^(-?[1-9][0-9]{0,2}[.][0-9]{3})$", "\\10", digits_of(column))
    cells <- chartr(".", decimal, cells)
  } else {
    cells <- as_utf8(column)
  }
  ifelse(is.na(column), "", paste0('"', gsub('"', '""', cells, fixed = TRUE), '"'))
}

write_frame <- function(frame, file, decimal) {
  is_nested <- vapply(frame, function(column) is.list(column) || NCOL(column) > 1, logical(1))
  if (any(is_nested)) {
    stop(basename(file), ': column "', names(frame)[is_nested][1], '" is a list or a matrix. ',
         "Give each column one value in each row.", call. = FALSE)
  }
  headings <- paste(csv_cells(names(frame), decimal), collapse = ",")
  rows <- do.call(paste, c(unname(lapply(frame, csv_cells, decimal)), sep = ","))
  write_utf8(c(headings, rows), file)
}
