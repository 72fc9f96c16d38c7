"""What the CUs' abundances say about the logistic curve, beyond each year's success or failure.

A year's critical aggregate is the total at which its weakest unit would just have met its benchmark. It is never below the
sum of the benchmarks, and it exists even when all years had the same outcome. A year succeeds exactly when its aggregate
exceeds it, so the logistic curve is close to its distribution function: centred on its median, and steep if it varies little.
"""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.lrp.bayes.grid import Prior
from coho_toolkit.lrp.bayes.margins import Margins

_LARGEST_SHORTFALL = 100.0  # a CU with no spawners counts as this many times short of its benchmark
_USUAL_SPREAD, _USUAL_YEARS = 0.3, 2  # keep the spread of a very short or even series away from zero
_GENERATIONS = 3  # how far apart two years may be and still be correlated


class Widths(NamedTuple):
    """In terms of the spread: the SD of the log critical aggregates. `python -m perf.study --tune` compares other values."""

    above: float = 0.8  # the SD of the log LRP above its centre, over the spread
    below: float = 1.5  # wider: where failures are rare, the fitted curve crosses one half far below the data
    steepness: float = 1.2  # the median steepness, times the spread
    steepness_log_sd: float = 0.6


def _log_critical(aggregate: FloatArray, margins: FloatArray) -> FloatArray:
    """(..., year), without the years that had no fish."""
    with_fish = aggregate > 0
    return np.asarray(np.log(aggregate[with_fish] / np.maximum(margins[..., with_fish], 1 / _LARGEST_SHORTFALL)))


def _departures(margins: Margins) -> FloatArray:
    """Of each year's log critical aggregate from their mean, at the median benchmarks."""
    typical = _log_critical(margins.aggregate, margins.at_medians)
    return np.asarray(typical - typical.mean())


def prior_for(margins: Margins, widths: Widths) -> Prior:
    departures = _departures(margins)
    squares = departures @ departures + _USUAL_YEARS * _USUAL_SPREAD**2
    spread = float(squares / (len(departures) - 1 + _USUAL_YEARS)) ** 0.5
    return Prior(
        centres=np.median(_log_critical(margins.aggregate, margins.margins), axis=1),
        sd_above=widths.above * spread,
        sd_below=widths.below * spread,
        steepness_median=widths.steepness / spread,
        steepness_log_sd=widths.steepness_log_sd,
    )


def year_weight(margins: Margins, generation: int) -> float:
    """What a year is worth, in independent years. A CU that falls behind the others stays there for some generations."""
    departures, years = _departures(margins), margins.years[margins.aggregate > 0]
    series = np.bincount(years - years[0], departures)  # a gap adds nothing
    products = np.correlate(series, series, "full")[len(series) :][: _GENERATIONS * generation]
    return float(1 / (1 + 2 * np.maximum(products, 0).sum() / (departures @ departures + 1e-9)))
