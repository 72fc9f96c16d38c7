"""Draws of the true spawners, where counts have error. Years are on the first axis, and draws on the last."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import FloatArray, evenly
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.inputs.series import Series
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.means import generational_mean

MOST_DRAWS = 10_000
MOST_COUNT_DRAWS = 4000  # each is put through every metric


def has_count_error(population: Population) -> bool:
    return bool(population.abundance or population.spawners.spawners_cv.any())


@dataclass(frozen=True)
class JointDraws:
    """Equally many draws of all that is uncertain in a status. Those of one fit stay together."""

    population: Population
    lower: dict[str, FloatArray]  # of the lower benchmarks, by unit
    count: int
    seed_for: Callable[..., int]

    @classmethod
    def of(cls, benchmark: Benchmark, seed_for: Callable[..., int]) -> "JointDraws":
        population = benchmark.population
        most = MOST_COUNT_DRAWS if has_count_error(population) else MOST_DRAWS
        lower = benchmark.joint_draws(most)
        return cls(population, lower, max(map(len, lower.values()), default=most), seed_for)

    def spawners(self, name: str) -> FloatArray | None:
        """One unit's spawners as (year, draw); None where its counts are exact."""
        if name in self.population.abundance:
            estimated = self.population.spawner_draws(name)
            return estimated[evenly(len(estimated), self.count)].T
        return self._around(self.population.spawners, name)

    def subpopulations(self, cu: str) -> FloatArray | None:
        """The spawners of one CU's parts as (year, part, draw); None where all are exact."""
        series = self.population.subpopulations or self.population.spawners
        names = [unit.name for unit in series.units if unit.cu == cu]
        drawn = [self._around(series, name) for name in names]
        if all(each is None for each in drawn):
            return None
        return np.stack([self._or_exact(each, series, name) for each, name in zip(drawn, names, strict=True)], axis=1)

    def aggregate_means(self) -> FloatArray:
        """The generational means of the SMU's total as (year, draw); one column where all counts are exact."""
        series = self.population.spawners
        drawn = {name: self.spawners(name) for name in series.names}
        total = series.aggregate[:, None]
        if any(each is not None for each in drawn.values()):
            total = np.sum([self._or_exact(each, series, name) for name, each in drawn.items()], axis=0)
        return generational_mean(total, self.population.counts_in_generation(), self.population.min_years_in_mean)

    def _around(self, series: Series, name: str) -> FloatArray | None:
        """Errors are lognormal about the count, and independent among years and units."""
        column = series.column(name)
        cv = series.spawners_cv[:, column, None]
        if not cv.any():
            return None
        scores = np.random.default_rng(self.seed_for("counts", name)).standard_normal((len(cv), self.count))
        return np.asarray(series.counts[:, column, None] * np.exp(np.sqrt(np.log1p(cv**2)) * scores))

    def _or_exact(self, drawn: FloatArray | None, series: Series, name: str) -> FloatArray:
        return np.repeat(series.counts[:, series.column(name), None], self.count, axis=1) if drawn is None else drawn
