# From data frames to data frames. It runs where COHO_COMMAND names the command.
library(cohotoolkit)

if (nzchar(Sys.getenv("COHO_COMMAND"))) {
  cus <- c("007", "NA", "=Rivi\u00e8re, \"haute\"")
  counts <- data.frame(cu = rep(cus, each = 2), year = 2020:2021, spawners = c(100, 400, 900, 1600, 2500, 100))
  settings <- list(name = "Test", generation = 2, benchmarks = list(given = list(method = "fixed", lower = 300)))
  home <- file.path(tempdir(), "Bob's fish & $HOME (50%)")
  smu <- coho_smu(settings, spawners = counts, folder = file.path(home, "smu"))
  out <- file.path(home, "results")

  name <- "C\u00f4te \"sud\"; $PATH `date` %PATH% \\"
  results <- suppressWarnings(coho_assess(smu, set = list(name = name), seed = 2, no_cache = TRUE, out = out))
  latest <- results$cu_status[results$cu_status$year == 2021, ]
  latest <- latest[match(cus, latest$cu), ]
  stopifnot(
    identical(latest$cu, cus),
    all.equal(latest$generational_mean, c(200, 1200, 500)),
    identical(latest$status == "red", c(TRUE, FALSE, FALSE)),
    is.integer(latest$year),
    is.character(results$benchmarks$note),
    any(grepl(name, attr(results, "summary"), fixed = TRUE)),
    any(grepl('"seed": 2', readLines(file.path(out, "run.json")), fixed = TRUE)),
    length(coho_figures(results)) > 0,
    file.exists(coho_figures(results, "svg")),
    inherits(try(results$cu_stat, silent = TRUE), "try-error")
  )

  # What an earlier run left in the folder is not among the results, and its warning reaches R.
  warned <- tryCatch(coho_run("benchmarks", smu, out = out), coho_warning = function(each) TRUE)
  again <- suppressWarnings(coho_read(out))
  stopifnot(isTRUE(warned), file.exists(file.path(out, "cu_status.csv")), !"cu_status" %in% names(again))

  counts$spawners[2] <- -5
  error <- tryCatch(coho_assess(coho_smu(settings, spawners = counts)), coho_error = identity)
  stopifnot(error$status == 2, grepl('spawners.csv, row 3, column "spawners"', conditionMessage(error), fixed = TRUE))
  cat("The command was run.\n")
}
