"""The trend metrics of the Wild Salmon Policy. Arrays are (year, ...), and no year uses a later one."""

import numpy as np

from coho_toolkit.arrays import AnyArray, FloatArray
from coho_toolkit.status.means import generational_mean, trailing_windows


def long_term_trend(
    values: FloatArray,
    generation: int,
    min_years: int = 15,
    exclude_recent: bool = False,
    min_years_in_mean: int | None = None,
) -> FloatArray:
    """The latest generation's geometric mean, as a whole percentage of that of all years so far.

    In the long-term mean a zero counts as m / 2e, with m the smallest positive value so far. That is the geometric
    mean of the random stand-in, uniform up to m / 2, that WSPMetrics draws.
    """
    positive = values > 0
    counted = np.cumsum(np.isfinite(values), axis=0)
    zeros = np.cumsum(values == 0, axis=0)
    logs = np.cumsum(np.log(np.where(positive, values, 1.0)), axis=0)
    years = counted
    if exclude_recent:
        years, zeros, logs = (_delayed(each, generation) for each in (years, zeros, logs))
    smallest = np.minimum.accumulate(np.where(positive, values, np.inf))
    stand_in = np.where(np.isfinite(smallest), smallest, 1.0) / (2 * np.e)
    long_term = np.exp((logs + zeros * np.log(stand_in)) / np.where(years > 0, years, np.nan))
    recent = generational_mean(values, generation, min_years_in_mean)
    return np.where(counted >= min_years, np.round(100 * recent / long_term), np.nan)


def _delayed(sums: AnyArray, years: int) -> AnyArray:
    """Running sums as they stood some years earlier."""
    delayed: AnyArray = np.zeros_like(sums)
    delayed[years:] = sums[: max(len(sums) - years, 0)]
    return delayed


def percent_change(values: FloatArray, years: int) -> FloatArray:
    """The change over the last `years` along the least-squares line of log spawners; NaN with a gap or a zero."""
    if years < 2:
        return np.full(values.shape, np.nan)
    centred = np.arange(years) - (years - 1) / 2
    logs = np.log(np.where(values > 0, values, np.nan))
    slope = (trailing_windows(logs, years) * centred).sum(axis=-1) / (centred**2).sum()
    return np.asarray(100 * np.expm1(slope * (years - 1)))
