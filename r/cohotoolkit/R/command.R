# Finds the coho command and calls it. Every argument reaches it as it was given.

find_command <- function() {
  command <- getOption("coho.command", Sys.getenv("COHO_COMMAND", "coho"))
  program <- Sys.which(path.expand(command[1]))
  if (!nzchar(program)) {
    stop('The command "', command[1], '" was not found. Install coho-toolkit, and put coho on the PATH ',
         'or name it: options(coho.command = "FOLDER/coho").', call. = FALSE)
  }
  c(unname(program), command[-1])
}

# On Windows no shell is used, and the program splits its own command line. There, backslashes are
# special only before a quotation mark, which shQuote does not allow for in every release of R.
quoted <- function(arguments, windows = .Platform$OS.type == "windows") {
  arguments <- as_utf8(arguments)
  if (windows) {
    escaped <- gsub('(\\\\*)"', '\\1\\1\\\\"', arguments)
    return(paste0('"', sub("(\\\\+)$", "\\1\\1", escaped), '"'))
  }
  native <- iconv(arguments, "UTF-8", "")
  Encoding(arguments) <- "unknown" # what the locale cannot spell goes as UTF-8
  shQuote(ifelse(is.na(native), arguments, native), type = "sh")
}

# Returns what the command printed. Its warnings become R's, and its failure an error of class coho_error.
call_coho <- function(arguments) {
  command <- find_command()
  streams <- c(tempfile("coho-stdout-"), tempfile("coho-stderr-"))
  encoding <- Sys.getenv("PYTHONIOENCODING", NA)
  on.exit({
    unlink(streams)
    if (is.na(encoding)) Sys.unsetenv("PYTHONIOENCODING") else Sys.setenv(PYTHONIOENCODING = encoding)
  })
  Sys.setenv(PYTHONIOENCODING = "utf-8")
  status <- system2(command[1], quoted(c(command[-1], arguments)), stdout = streams[1], stderr = streams[2])
  said <- read_utf8(streams[2])
  is_warning <- startsWith(said, "Warning: ")
  warnings <- substring(said[is_warning], nchar("Warning: ") + 1)
  if (status != 0) {
    problems <- c(sub("^Error: ", "", said[!is_warning]), if (all(is_warning)) read_utf8(streams[1]))
    message <- paste(c(problems, paste0("(coho stopped with exit status ", status, ".)")), collapse = "\n")
    stop(errorCondition(message, status = status, class = "coho_error"))
  }
  list(output = read_utf8(streams[1]), warnings = warnings)
}

coho_run <- function(command, inputs, set = list(), ..., out = tempfile("coho-results-")) {
  if (!is.character(inputs)) stop("Give the path of an SMU. coho_smu() makes one from data frames.", call. = FALSE)
  words <- unlist(strsplit(command, " ", fixed = TRUE))
  options <- c(set_options(set), other_options(list(...)), paste0("--out=", whole_path(out)))
  done <- call_coho(c(words, whole_path(inputs), options))
  for (each in done$warnings) warning(warningCondition(each, class = "coho_warning"))
  results <- read_folder(out)
  attr(results, "summary") <- done$output
  attr(results, "warnings") <- done$warnings
  results
}

coho_assess <- function(smu, set = list(), ...) coho_run("assess", smu, set, ...)

coho_outlook <- function(smu, set = list(), ...) coho_run("outlook", smu, set, ...)

set_options <- function(set) {
  set <- named_values(set, NULL)
  as.character(Map(function(key, value) paste0("--set=", as_utf8(key), "=", toml_value(value, key)), names(set), set))
}

# seed = 2 is --seed=2, and no_cache = TRUE is --no-cache. A vector repeats its option.
other_options <- function(options) {
  options <- named_values(options, NULL)
  spell <- function(name, value) {
    flag <- paste0("--", chartr("_", "-", name))
    if (isTRUE(value)) return(flag)
    if (isFALSE(value)) return(NULL)
    paste0(flag, "=", if (is.numeric(value)) digits_of(as.double(value)) else as_utf8(value))
  }
  unlist(Map(spell, names(options), options), use.names = FALSE)
}
