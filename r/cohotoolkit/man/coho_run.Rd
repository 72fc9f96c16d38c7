\name{coho_run}
\alias{coho_run}
\alias{coho_assess}
\alias{coho_outlook}
\title{Run the Toolkit}
\description{
Runs a \command{coho} command that writes a result folder, and returns its tables.
}
\usage{
coho_assess(smu, set = list(), ...)
coho_outlook(smu, set = list(), ...)
coho_run(command, inputs, set = list(), ..., out = tempfile("coho-results-"))
}
\arguments{
  \item{smu}{a folder that holds \file{smu.toml}, such as one from \code{\link{coho_smu}}, or a \file{.toml} file.}
  \item{command}{the words after \command{coho}, such as \code{"harvest tradeoff"}.}
  \item{inputs}{the paths that the command takes: usually one SMU.}
  \item{set}{a list of settings to change, by their dotted keys.}
  \item{...}{the command's options: \code{seed = 2} is \option{--seed 2}, and \code{no_cache = TRUE} is
    \option{--no-cache}.}
  \item{out}{the folder for the results. The default lasts only as long as this R process.}
}
\details{
The command is \code{getOption("coho.command")}, or else the environment variable \env{COHO_COMMAND}, or else
\command{coho} on the \env{PATH}. The option may be \code{c("python", "-m", "coho_toolkit")}.

The toolkit's warnings are warnings of class \code{coho_warning}. Bad input, and a cross-check that disagrees, are errors
of class \code{coho_error}, with the exit status in \code{status}.
}
\value{As for \code{\link{coho_read}}. Printing it shows what the command said.}
\examples{
\dontrun{
results <- coho_assess("my-smu", set = list(projection.trials = 5000), seed = 2)
results$answer
coho_run("harvest tradeoff", "my-smu")$tradeoff
}
}
