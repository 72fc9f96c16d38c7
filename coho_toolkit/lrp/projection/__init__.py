"""Projection LRPs: planning, trials, and the binning of simulated years."""
