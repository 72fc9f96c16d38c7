"""What rapid status needs to know of one unit."""

from dataclasses import dataclass

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.lines import Line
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
    line: Line | None  # pink salmon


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
    min_years_in_mean: int | None = None
