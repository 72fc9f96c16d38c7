"""This toolkit against R and TMB, and against the result files of the old scripts."""
