"""Percentiles of a unit's annual spawners as benchmarks (Res. Doc. 2023/010, section 5.3)."""

from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.benchmarks.fixed import NOT_GIVEN
from coho_toolkit.benchmarks.sampling_error import SamplingError
from coho_toolkit.benchmarks.types import Estimate, Thresholds, UnitBenchmark, from_estimates, no_benchmark
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.benchmarks import Percentile
from coho_toolkit.text import sentences


def recommended(productivity: float, harvest_rate: float) -> tuple[float, float] | None:
    """Table 12's lower and upper percentiles, for recruits per spawner (alpha, not its log) and mean harvest rate.

    A value on the border of two classes gets the more cautious one, unless the table says otherwise.
    """
    if (productivity > 4 and harvest_rate <= 0.6) or (productivity > 2.5 and harvest_rate < 0.4):
        return 25, 50
    if productivity >= 1.5 and harvest_rate < 0.2:
        return 50, 50
    return None


def _percentiles(name: str, settings: Percentile) -> tuple[float, float | None] | str:
    lower, upper = for_unit(settings.lower, name), for_unit(settings.upper, name)
    if lower is not None:
        return lower, upper
    productivity, rate = for_unit(settings.productivity, name), for_unit(settings.harvest_rate, name)
    if productivity is None or rate is None:
        return NOT_GIVEN
    if (chosen := recommended(productivity, rate)) is None:
        return (
            f"Table 12 of Res. Doc. 2023/010 recommends no percentile at a productivity of {productivity:g} "
            f"and a harvest rate of {rate:g}."
        )
    return chosen[0], upper or chosen[1]


def percentile(
    unit: Unit, counts: FloatArray, in_period: BoolArray, generation: int, settings: Percentile
) -> UnitBenchmark:
    """`counts` and `in_period` are by year."""
    chosen = _percentiles(unit.name, settings)
    if isinstance(chosen, str):
        return no_benchmark("empirical", chosen)
    usable = in_period & np.isfinite(counts)
    used = (
        [usable & (np.arange(len(counts)) < year) for year in range(len(counts))]
        if settings.earlier_years_only
        else [usable]
    )
    if used[-1].sum() < settings.min_years:
        return no_benchmark("empirical", f"Only {used[-1].sum()} years have counts; min_years is {settings.min_years}.")
    by_year, rows = [], []
    for quantity, level in zip(("lower_benchmark", "upper_benchmark"), chosen, strict=True):
        values = [
            np.percentile(counts[each], level) if level and each.sum() >= settings.min_years else np.nan
            for each in used
        ]
        source = f"Percentile {level:g} of {used[-1].sum()} years." if level else NOT_GIVEN
        changing = (
            "It is that for the last year; each year uses earlier years only." if settings.earlier_years_only else None
        )
        by_year.append(np.array(values))
        rows.append(Estimate(quantity, "empirical", float(values[-1]), note=sentences(source, changing)))
    error = SamplingError(counts, used, chosen[0] / 100, lags=(unit.step, max(unit.step, generation)))
    benchmark = replace(from_estimates(rows, "empirical"), sampling_error=error)
    return replace(benchmark, rule=Thresholds(by_year[0], by_year[1])) if settings.earlier_years_only else benchmark
