"""Generational means."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.population import Population


def trailing_windows(values: FloatArray, length: int) -> FloatArray:
    """For each year of (year, ...), the `length` years that end in it, on a new last axis; NaN before the first."""
    padding = np.full((length, *values.shape[1:]), np.nan)  # a year to spare, as a series with no years has no window
    return sliding_window_view(np.concatenate([padding, values]), length, axis=0)[1:]


def years_counted(values: FloatArray, generation: int) -> IntArray:
    """How many years have a count, of the generation that ends in each year of (year, ...)."""
    return np.asarray(np.isfinite(trailing_windows(values, generation)).sum(axis=-1))


def generational_mean(values: FloatArray, generation: int, min_years: int | None = None) -> FloatArray:
    """The geometric mean of the generation that ends in each year of (year, ...).

    Missing unless `min_years` of its years have a count, by default all; zero if any is zero. Nothing is added before
    taking logs.
    """
    if generation == 1 or not len(values):
        return values.copy()
    with np.errstate(divide="ignore"):
        logs = trailing_windows(np.log(values), generation)
    if min_years is None or min_years >= generation:
        return np.asarray(np.exp(logs.mean(axis=-1)))
    counted = years_counted(values, generation)
    return np.asarray(np.exp(np.nansum(logs, axis=-1) / np.where(counted >= min_years, counted, np.nan)))


def aggregate_mean(population: Population) -> FloatArray:
    """The generational mean of the SMU's spawners, over the years in which every CU has a count."""
    generation = population.counts_in_generation()
    return generational_mean(population.spawners.aggregate, generation, population.min_years_in_mean)


def years_in_mean(values: FloatArray, generation: int, min_years: int | None) -> list[int | None]:
    """By year, how many counts its generational mean is of; None where it has no mean."""
    needed = min(min_years or generation, generation)
    return [count if count >= needed else None for count in years_counted(values, generation).tolist()]


def gap_notes(values: FloatArray, generation: int, min_years: int | None) -> list[Message | None]:
    """By year, a mark on each mean of less than a generation, and the setting where a gap leaves no mean."""
    needed = min(min_years or generation, generation)
    notes: list[Message | None] = [None] * len(values)
    for year, count in enumerate(years_counted(values, generation).tolist()):
        if needed <= count < generation:
            notes[year] = say(
                "status.short_mean",
                "The mean is of only {count} of the generation's {generation} years.",
                count=count,
                generation=generation,
            )
        elif 0 < count < min(needed, year + 1):
            notes[year] = say(
                "status.allow_gaps",
                "A mean of the years that were counted needs status.min_years_in_mean = {count}.",
                count=count,
            )
    return notes
