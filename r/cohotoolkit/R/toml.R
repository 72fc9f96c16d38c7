# R values as TOML. Whatever has names is a table; one value is itself, unless it is in list() or I().

toml_value <- function(value, place) {
  if (is.matrix(value)) {
    value <- lapply(seq_len(nrow(value)), function(row) I(unname(value[row, ])))
  }
  if (is.factor(value)) {
    value <- structure(as.character(value), names = names(value))
  }
  if (!is.null(names(value)) || identical(value, list())) {
    return(paste0("{", paste(toml_pairs(value, place), collapse = ", "), "}"))
  }
  if (is.list(value) || inherits(value, "AsIs") || length(value) != 1) {
    items <- vapply(as.list(unclass(value)), toml_value, character(1), place)
    return(paste0("[", paste(items, collapse = ", "), "]"))
  }
  toml_scalar(value, place)
}

toml_pairs <- function(values, place = NULL) {
  values <- named_values(values, place)
  pair <- function(key, value) paste(toml_text(key), "=", toml_value(value, c(place, key)))
  as.character(Map(pair, names(values), values))
}

# A list in which each value has a name of its own, and none is NULL.
named_values <- function(values, place) {
  keys <- names(values)
  if (length(values) && (is.null(keys) || anyNA(keys) || !all(nzchar(keys)) || anyDuplicated(keys))) {
    stop(setting(place), ": give each value a name of its own.", call. = FALSE)
  }
  Filter(Negate(is.null), as.list(values))
}

toml_scalar <- function(value, place) {
  if (!is.atomic(value) || is.na(value)) {
    stop(setting(place), ": give text, a number, TRUE, FALSE or a list, and no NA.", call. = FALSE)
  }
  if (is.logical(value)) return(tolower(value))
  if (is.numeric(value)) return(tolower(digits_of(as.double(value))))
  toml_text(value)
}

# Only ASCII is written, so no locale or shell can change it.
toml_text <- function(text) {
  codes <- utf8ToInt(as_utf8(text))
  is_safe <- codes >= 32 & codes < 127 & !codes %in% utf8ToInt('"\\')
  characters <- ifelse(is_safe, intToUtf8(codes, multiple = TRUE), sprintf("\\U%08X", codes))
  paste0('"', paste(characters, collapse = ""), '"')
}

setting <- function(place) if (length(place)) paste("Setting", paste(place, collapse = ".")) else "The settings"
