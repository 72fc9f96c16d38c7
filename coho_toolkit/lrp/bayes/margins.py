"""How far the weakest unit was from its lower benchmark, in each year and each draw of the benchmarks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray, exceeds, unit_free
from coho_toolkit.benchmarks.distribution import how_many
from coho_toolkit.benchmarks.types import Benchmark, DistributionRule, UnitBenchmark
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.by_benchmark import thresholds_by_year


@dataclass(frozen=True)
class Margins:
    """The spawners of the weakest unit, over its lower benchmark."""

    years: IntArray
    aggregate: FloatArray  # (year,)
    margins: FloatArray  # (draw, year)
    at_medians: FloatArray  # (year,): at the median of each benchmark
    undefined: float  # the share of draws left out because some unit has no benchmark in them

    @property
    def all_above(self) -> BoolArray:
        return exceeds(self.margins, 1.0)


def _unit_margins(population: Population, unit: Unit, benchmark: UnitBenchmark, draws: FloatArray | None) -> FloatArray:
    """(draw, year), or one row where the benchmark is certain."""
    counts = population.spawners_of(unit.name)
    if draws is not None:
        return np.asarray(counts / draws[:, None])
    if isinstance(benchmark.rule, DistributionRule):
        parts = np.sort(population.subpopulation_counts(unit.cu), axis=1)
        deciding = parts[:, -how_many(benchmark.rule.share, parts.shape[1])]
        return np.asarray(deciding * (1 + 1e-9) / benchmark.rule.threshold)[None]  # reaching it is enough
    lower = thresholds_by_year(benchmark, len(counts))[0]
    return np.asarray(counts / np.maximum(lower, 1e-12 * np.nanmax(counts, initial=1)))[None]


def find_margins(benchmark: Benchmark, draws: Mapping[str, FloatArray], settings: Logistic) -> Margins:
    population = benchmark.population
    series = population.spawners
    medians = {
        name: np.median(each[np.isfinite(each)], keepdims=True)
        for name, each in draws.items()
        if np.isfinite(each).any()
    }

    def of_weakest(lower: Mapping[str, FloatArray]) -> FloatArray:
        by_unit = (
            _unit_margins(population, unit, benchmark.units[unit.name], lower.get(unit.name)) for unit in series.units
        )
        return reduce(np.minimum, by_unit)

    margins, at_medians = of_weakest(draws), of_weakest(medians)
    used = series.within(settings.years) & np.isfinite(series.aggregate) & ~series.left_out.any(axis=1)
    used &= np.isfinite(margins).any(axis=0)
    defined = np.isfinite(margins[:, used]).all(axis=1)
    return Margins(
        series.years[used],
        series.aggregate[used],
        unit_free(margins[defined][:, used]),
        unit_free(at_medians[0, used]),
        float(1 - defined.mean()),
    )
