"""What rapid status needs to know of one unit."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.series import Unit


@dataclass(frozen=True)
class RapidOptions:
    generation: int
    absolute_abundance: bool
    relative_abundance: bool
    long_term_trend: bool
    percent_change: bool
    long_term_min_years: int
    long_term_smooth: bool
    long_term_exclude_recent: bool
    change_generations: int
    change_extra_years: int
    change_smooth: bool
    dominant_year: int | None  # cyclic sockeye: any year of the dominant cycle line
    line: str | None  # pink salmon: "odd" or "even"


@dataclass(frozen=True)
class RapidSeries:
    """Arrays by year; the years have no gaps."""

    unit: Unit
    years: IntArray
    abundance: FloatArray
    trend: FloatArray
    lower_benchmark: FloatArray
    upper_benchmark: FloatArray
    options: RapidOptions


def pink_line(years: IntArray, counts: FloatArray, generation: int) -> str | None:
    """The line, odd or even, of a short-lived series that is counted in every second year only."""
    counted = years[np.isfinite(counts)]
    if generation > 2 or counted.size < 3 or np.ptp(counted % 2):
        return None
    return "odd" if counted[0] % 2 else "even"
