# What needs no coho command.
library(cohotoolkit)

toml <- function(value) cohotoolkit:::toml_value(value, "key")
fails <- function(code, words) grepl(words, tryCatch({ code; "" }, error = conditionMessage), fixed = TRUE)

options(OutDec = ",")
stopifnot(
  toml(100000) == "100000",
  toml(0.1) == "0.1",
  as.numeric(toml(1 / 3)) == 1 / 3,
  toml(TRUE) == "true",
  toml(3:4) == "[3, 4]",
  toml(list("A")) == '["A"]',
  toml(I(3)) == "[3]",
  toml(factor("A")) == '"A"',
  toml(list()) == "{}",
  toml(character()) == "[]",
  toml(c(A = 1.5)) == '{"A" = 1.5}',
  toml(list(a = NULL, b = 1)) == '{"b" = 1}',
  toml(rbind(c(0, 0), c(7000, 0.15))) == "[[0, 0], [7000, 0.15]]",
  fails(toml(c(1, NA)), "no NA"),
  fails(toml(list(a = 1, 2)), "a name of its own"),
  fails(toml(list(a = 1, a = 2)), "a name of its own")
)

counts <- data.frame(cu = factor(c("A", 'B "b"')), year = 2000, spawners = c(1.234, NA))
folder <- coho_smu(list(name = "Test"), spawners = counts)
stopifnot(
  identical(
    readLines(file.path(folder, "spawners.csv")),
    c('"cu","year","spawners"', '"A","2000","1.2340"', '"B ""b""","2000",')
  ),
  identical(readLines(file.path(folder, "smu.toml")), c('"name" = "Test"', '"spawners" = {"file" = "spawners.csv"}')),
  fails(coho_smu(list(), spawners = counts, folder = folder), "not empty"),
  fails(coho_smu(list(spawners = counts)), "list(file = frame)"),
  fails(coho_assess(counts), "coho_smu()")
)

# The rules of Microsoft's "Parsing C command-line arguments".
on_windows <- function(argument) cohotoolkit:::quoted(argument, windows = TRUE)
stopifnot(
  on_windows(r"(C:\My data\)") == r"("C:\My data\\")",
  on_windows(r"(name="a b")") == r"("name=\"a b\"")",
  on_windows(r"(a\"b)") == r"("a\\\"b")"
)

options(coho.command = "a-program-that-is-absent")
stopifnot(fails(coho_assess(folder), "options(coho.command"))
