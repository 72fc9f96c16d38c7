"""The trend metrics of the Wild Salmon Policy. The value for a year uses no later year."""

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.status.means import generational_mean, trailing_windows


def long_term_trend(
    values: FloatArray, generation: int, min_years: int = 15, exclude_recent: bool = False
) -> FloatArray:
    """The latest generation's geometric mean, as a whole percentage of that of all years so far.

    In the long-term mean a zero counts as m / 2e, with m the smallest positive value so far. That is the geometric
    mean of the random stand-in, uniform up to m / 2, that WSPMetrics draws.
    """
    positive = values > 0
    counted = np.cumsum(np.isfinite(values))
    sums = np.array([counted, np.cumsum(values == 0), np.cumsum(np.log(np.where(positive, values, 1.0)))])
    if exclude_recent:
        sums = np.pad(sums, ((0, 0), (generation, 0)))[:, : len(values)]
    years, zeros, logs = sums
    smallest = np.minimum.accumulate(np.where(positive, values, np.inf))
    stand_in = np.where(np.isfinite(smallest), smallest, 1.0) / (2 * np.e)
    long_term = np.exp((logs + zeros * np.log(stand_in)) / np.where(years > 0, years, np.nan))
    return np.where(counted >= min_years, np.round(100 * generational_mean(values, generation) / long_term), np.nan)


def percent_change(values: FloatArray, years: int) -> FloatArray:
    """The change over the last `years` along the least-squares line of log spawners; NaN with a gap or a zero."""
    if years < 2:
        return np.full(len(values), np.nan)
    centred = np.arange(years) - (years - 1) / 2
    slope = (trailing_windows(np.log(np.where(values > 0, values, np.nan)), years) * centred).sum(axis=1) / (
        centred**2
    ).sum()
    return np.asarray(100 * np.expm1(slope * (years - 1)))
