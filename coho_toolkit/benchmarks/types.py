"""What every benchmark method returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.sampling_error import SamplingError
from coho_toolkit.engines.mode import Mode
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.fit import Posterior, expected_log_recruits
from coho_toolkit.text import sentences
from coho_toolkit.verdicts import Diagnostic

CROSSED = "The lower benchmark is above the upper one; they were not swapped, so there is no amber zone."


class Estimate(NamedTuple):
    """One row of benchmarks.csv."""

    quantity: str
    estimator: str
    estimate: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    note: str | None = None
    se: float = np.nan


@dataclass(frozen=True)
class Thresholds:
    """Benchmarks in spawners: numbers, or arrays by year. NaN where there is none."""

    lower: float | FloatArray
    upper: float | FloatArray = np.nan


@dataclass(frozen=True)
class DistributionRule:
    """A CU is above when at least `share` of its sub-populations reach `threshold`."""

    threshold: float
    share: float


@dataclass(frozen=True)
class Dynamics:
    """What a projection needs to know of one unit."""

    point: Curves
    draws: Curves | None  # None where no posterior was drawn


@dataclass(frozen=True)
class UnitBenchmark:
    rule: Thresholds | DistributionRule | None
    estimates: list[Estimate]
    note: str | None = None  # why there is no rule, or what qualifies it
    dynamics: Dynamics | None = None
    lower_draws: FloatArray | None = None  # NaN where a draw has no benchmark
    estimator: str = "fixed"  # that of the estimates which status uses
    sampling_error: SamplingError | None = None  # of a lower benchmark that is a percentile


@dataclass(frozen=True)
class Fit:
    """One stock-recruit fit, which may cover several units."""

    data: FitData
    point: Curves  # (unit,): the mode, or the posterior means for a model that has none
    mode: Mode | None
    posterior: Posterior | None

    @property
    def expected_log_recruits(self) -> FloatArray:
        """Of each brood, at the point estimate."""
        return expected_log_recruits(self.data, self.point, self.posterior.mean_walk if self.posterior else None)


@dataclass(frozen=True)
class Benchmark:
    """One [benchmarks.NAME] table, worked out. `units` has every unit that it was asked about, by name."""

    units: Mapping[str, UnitBenchmark]
    fits: list[Fit] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def joint_draws(self, most: int) -> dict[str, FloatArray]:
        """Equally many draws of each uncertain lower benchmark, from the same places in each sample."""
        samples = {name: each.lower_draws for name, each in self.units.items() if each.lower_draws is not None}
        count = min(most, max((each.size for each in samples.values()), default=1))
        return {name: each[(2 * np.arange(count) + 1) * each.size // (2 * count)] for name, each in samples.items()}

    def why_incomplete(self) -> str | None:
        lacking = [f"{name} has no benchmark. {each.note}" for name, each in self.units.items() if each.rule is None]
        return sentences(*lacking[:3], f"So do {len(lacking) - 3} more." if len(lacking) > 3 else None)


def no_benchmark(estimator: str, reason: str) -> UnitBenchmark:
    rows = [Estimate(quantity, estimator, note=reason) for quantity in ("lower_benchmark", "upper_benchmark")]
    return UnitBenchmark(None, rows, reason, estimator=estimator)


def summarise(draws: Mapping[str, FloatArray], estimator: str, note: str | None = None) -> Iterator[Estimate]:
    """Medians and 95% limits, over the draws in which each quantity exists."""
    for quantity, values in draws.items():
        defined = values[np.isfinite(values)]
        undefined = values.size - defined.size
        counted = f"It does not exist in {undefined:,} of {values.size:,} draws." if undefined else None
        if 2 * undefined >= values.size:
            yield Estimate(quantity, estimator, note=sentences(counted, note))
        else:
            median, lower, upper = np.quantile(defined, [0.5, 0.025, 0.975]).tolist()
            yield Estimate(quantity, estimator, median, lower, upper, sentences(counted, note))


def from_estimates(
    rows: list[Estimate],
    estimator: str,
    note: str | None = None,
    lower_draws: FloatArray | None = None,
    dynamics: Dynamics | None = None,
) -> UnitBenchmark:
    """The benchmark whose thresholds are this estimator's rows; crossed benchmarks are marked on every estimator."""
    found = {(row.estimator, row.quantity): row for row in rows}

    def crossed(which: str) -> bool:
        return found[which, "lower_benchmark"].estimate > found[which, "upper_benchmark"].estimate

    marked = [
        row._replace(note=sentences(CROSSED, row.note))
        if row.quantity.endswith("_benchmark") and crossed(row.estimator)
        else row
        for row in rows
    ]
    lower, upper = found[estimator, "lower_benchmark"], found[estimator, "upper_benchmark"]
    if np.isnan(lower.estimate):
        return UnitBenchmark(None, marked, lower.note, lower_draws=lower_draws, estimator=estimator)
    rule = Thresholds(lower.estimate, upper.estimate)
    note = sentences(CROSSED if crossed(estimator) else None, note)
    return UnitBenchmark(rule, marked, note, dynamics, lower_draws, estimator)
