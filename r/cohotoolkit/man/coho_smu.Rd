\name{coho_smu}
\alias{coho_smu}
\title{Make an SMU from Data Frames}
\description{
Writes data frames and settings as the folder of a stock management unit (SMU). The toolkit checks them when it runs.
}
\usage{
coho_smu(settings, spawners = NULL, recruits = NULL, ages = NULL, sites = NULL,
         folder = tempfile("coho-smu-"))
}
\arguments{
  \item{settings}{a nested list with the keys of \file{smu.toml}. Whatever has names is a table, and a matrix is a list
    of its rows. Write a list of one value as \code{list("A")}. Any \code{file} may be a data frame or a path.}
  \item{spawners, recruits, ages, sites}{data frames with the columns of those files. Row names are not used.}
  \item{folder}{a new or empty folder.}
}
\value{The folder's path, for \code{\link{coho_run}}.}
\examples{
counts <- data.frame(cu = "Upper", year = 2020:2023, spawners = c(900, 1200, 700, 650))
settings <- list(
  name = "Example", generation = 3,
  benchmarks = list(given = list(method = "fixed", lower = 1000))
)
list.files(coho_smu(settings, spawners = counts))
}
