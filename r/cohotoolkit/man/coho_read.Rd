\name{coho_read}
\alias{coho_read}
\alias{coho_figures}
\title{Read a Result Folder}
\description{
Reads the tables of the latest run in a result folder, and finds its figures.
}
\usage{
coho_read(folder)
coho_figures(results, format = c("png", "svg"))
}
\arguments{
  \item{folder}{a folder that the toolkit wrote.}
  \item{results}{what \code{coho_read} or \code{\link{coho_run}} returned.}
  \item{format}{the type of the figures' files.}
}
\value{
\code{coho_read} returns a list of data frames, named as their files are, with the attributes \code{folder} and
\code{warnings}. Empty cells are \code{NA}. Asking with \code{$} for a table that is not there is an error.

\code{coho_figures} returns paths, named by figure.
}
\examples{
\dontrun{
results <- coho_read("results")
subset(results$lrp, probability == 0.5)
coho_figures(results)
}
}
