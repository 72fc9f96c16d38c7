"""Generational means."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.population import Population


def trailing_windows(values: FloatArray, length: int) -> FloatArray:
    """For each year of (year, ...), the `length` years that end in it, on a new last axis; NaN before the first."""
    padding = np.full((length - 1, *values.shape[1:]), np.nan)
    return sliding_window_view(np.concatenate([padding, values]), length, axis=0)


def generational_mean(values: FloatArray, generation: int) -> FloatArray:
    """The geometric mean of the generation that ends in each year of (year, ...).

    Missing if any of its years is missing, and zero if any is zero. Nothing is added before taking logs.
    """
    if generation == 1 or not len(values):
        return values.copy()
    with np.errstate(divide="ignore"):
        return np.asarray(np.exp(trailing_windows(np.log(values), generation).mean(axis=-1)))


def aggregate_mean(population: Population) -> FloatArray:
    """The generational mean of the SMU's spawners."""
    return generational_mean(population.spawners.aggregate, population.counts_in_generation())
