# An SMU's folder, from data frames and a list.

coho_smu <- function(settings, spawners = NULL, recruits = NULL, ages = NULL, sites = NULL,
                     folder = tempfile("coho-smu-")) {
  settings <- named_values(settings, NULL)
  frames <- named_values(list(spawners = spawners, recruits = recruits, ages = ages, sites = sites), NULL)
  for (key in names(frames)) {
    if (!is.data.frame(frames[[key]])) stop(key, ": give a data frame.", call. = FALSE)
    settings[[key]] <- as.list(settings[[key]])
    settings[[key]][["file"]] <- frames[[key]]
  }
  if (length(list.files(folder, all.files = TRUE, no.. = TRUE))) {
    stop(folder, ": this folder is not empty. Choose another; nothing was changed.", call. = FALSE)
  }
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  write_utf8(toml_pairs(with_files(settings, folder, NULL)), file.path(folder, "smu.toml"))
  normalizePath(folder, winslash = "/")
}

# The settings, with each data frame written to the folder and each other file given by its whole path.
with_files <- function(table, folder, place) {
  if (is.data.frame(table)) stop(setting(place), ": write it as list(file = frame).", call. = FALSE)
  if (!is.list(table) || is.null(names(table))) return(table)
  if (is.data.frame(table[["file"]])) {
    name <- new_file_name(place, folder)
    write_frame(table[["file"]], file.path(folder, name), if (identical(table[["decimal"]], ",")) "," else ".")
    table[["file"]] <- name
    table[["sheet"]] <- NULL
  } else if (is.character(table[["file"]])) {
    table[["file"]] <- whole_path(table[["file"]])
  }
  Map(function(value, key) with_files(value, folder, c(place, key)), table, names(table))
}

new_file_name <- function(place, folder) {
  name <- paste0(gsub("[^A-Za-z0-9_-]+", "-", paste(place, collapse = "-"), useBytes = TRUE), ".csv")
  while (file.exists(file.path(folder, name))) name <- paste0("_", name)
  name
}

# No such path starts with "-", so none is taken for an option.
whole_path <- function(path) {
  path <- path.expand(path)
  ifelse(grepl("^([A-Za-z]:|[/\\\\])", path), path, file.path(getwd(), path))
}
