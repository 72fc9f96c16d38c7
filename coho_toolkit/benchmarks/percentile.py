"""Percentiles of a unit's annual spawners as benchmarks (Res. Doc. 2023/010, section 5.3)."""

from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import BoolArray
from coho_toolkit.benchmarks.fixed import NOT_GIVEN
from coho_toolkit.benchmarks.sampling_error import SamplingError
from coho_toolkit.benchmarks.types import Estimate, Thresholds, UnitBenchmark, from_estimates, no_benchmark
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.benchmarks import Percentile
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Population


def recommended(productivity: float, harvest_rate: float) -> tuple[float, float] | None:
    """Table 12's lower and upper percentiles, for recruits per spawner (alpha, not its log) and mean harvest rate.

    A value on the border of two classes gets the more cautious one, unless the table says otherwise.
    """
    if (productivity > 4 and harvest_rate <= 0.6) or (productivity > 2.5 and harvest_rate < 0.4):
        return 25, 50
    if productivity >= 1.5 and harvest_rate < 0.2:
        return 50, 50
    return None


def _percentiles(name: str, settings: Percentile) -> tuple[float, float | None]:
    """The lower and the upper percentile."""
    lower, upper = for_unit(settings.lower, name), for_unit(settings.upper, name)
    if lower is not None:
        return lower, upper
    productivity, rate = for_unit(settings.productivity, name), for_unit(settings.harvest_rate, name)
    if productivity is None or rate is None:
        raise CannotError(NOT_GIVEN)
    if (chosen := recommended(productivity, rate)) is None:
        raise CannotError(
            say(
                "percentile.none_recommended",
                "Table 12 of Res. Doc. 2023/010 recommends no percentile at a productivity of {productivity:g} "
                "and a harvest rate of {rate:g}.",
                productivity=productivity,
                rate=rate,
            )
        )
    return chosen[0], upper or chosen[1]


def _years_used(usable: BoolArray, settings: Percentile) -> list[BoolArray]:
    """The years behind the percentile: one set for all years, or one for each."""
    used = [usable]
    if settings.earlier_years_only:
        used = [usable & (np.arange(len(usable)) < year) for year in range(len(usable))]
    if used[-1].sum() < settings.min_years:
        raise CannotError(
            say(
                "percentile.few_years",
                "Only {count} years have counts; min_years is {fewest}.",
                count=used[-1].sum(),
                fewest=settings.min_years,
            )
        )
    return used


def _source(level: float | None, years: int, settings: Percentile) -> Message | None:
    source = NOT_GIVEN
    if level:
        source = say("percentile.source", "Percentile {level:g} of {years} years.", level=level, years=years)
    changing = say("percentile.changing", "It is that for the last year; each year uses earlier years only.")
    return sentences(source, changing if settings.earlier_years_only else None)


def percentile(population: Population, unit: Unit, settings: Percentile) -> UnitBenchmark:
    counts = population.spawners_of(unit.name)
    try:
        levels = _percentiles(unit.name, settings)
        used = _years_used(population.spawners.within(settings.years) & np.isfinite(counts), settings)
    except CannotError as error:
        return no_benchmark("empirical", error.reason)
    by_year, rows = [], []
    for quantity, level in zip(("lower_benchmark", "upper_benchmark"), levels, strict=True):
        values = [
            np.percentile(counts[each], level) if level and each.sum() >= settings.min_years else np.nan
            for each in used
        ]
        by_year.append(np.array(values))
        note = _source(level, int(used[-1].sum()), settings)
        rows.append(Estimate(quantity, "empirical", float(values[-1]), note=note))
    error_of_lower = SamplingError(counts, used, levels[0] / 100, (unit.step, max(unit.step, population.generation)))
    benchmark = replace(from_estimates(rows, "empirical"), sampling_error=error_of_lower)
    return replace(benchmark, rule=Thresholds(by_year[0], by_year[1])) if settings.earlier_years_only else benchmark
