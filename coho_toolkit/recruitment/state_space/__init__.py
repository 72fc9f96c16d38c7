"""The age-structured state-space model: spawners, catch and ages by return year, each with its error."""
