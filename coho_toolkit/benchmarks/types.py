"""What every benchmark method returns."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, evenly
from coho_toolkit.benchmarks.sampling_error import SamplingError
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import Broods
from coho_toolkit.messages import Message, joined, say, sentences
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.fit import Fit
from coho_toolkit.recruitment.population import Abundance, Population, Recruitment
from coho_toolkit.verdicts import Diagnostic, Interval

CROSSED = say(
    "benchmark.crossed", "The lower benchmark is above the upper one; they were not swapped, so there is no amber zone."
)
_MOST_NAMED = 3


class Estimate(NamedTuple):
    """One row of benchmarks.csv."""

    quantity: str
    estimator: str
    estimate: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    note: Message | None = None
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
class UnitBenchmark:
    rule: Thresholds | DistributionRule | None
    estimates: list[Estimate]
    note: Message | None = None  # why there is no rule, or what qualifies it
    lower_draws: FloatArray | None = None  # NaN where a draw has no benchmark
    estimator: str = "fixed"  # that of the estimates which status uses
    sampling_error: SamplingError | None = None  # of a lower benchmark that is a percentile
    curves: Curves | None = None  # draws behind a benchmark that was not fitted; they may have no residual SD

    def with_note(self, note: Message | None) -> "UnitBenchmark":
        """With a further note, which is also put on the rows of its benchmarks."""
        rows = [
            row._replace(note=sentences(row.note, note)) if row.quantity.endswith("_benchmark") else row
            for row in self.estimates
        ]
        return replace(self, estimates=rows, note=sentences(self.note, note))


@dataclass(frozen=True)
class Findings:
    """What one method found for the units that it covers, by name."""

    units: dict[str, UnitBenchmark] = field(default_factory=dict)
    recruitment: dict[str, Recruitment] = field(default_factory=dict)
    fits: list[Fit] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    # From a model that estimates the fish themselves, one unit at a time.
    abundance: dict[str, Abundance] = field(default_factory=dict)
    broods: dict[str, Broods] = field(default_factory=dict)
    described: dict[str, dict[str, Any]] = field(default_factory=dict)  # what it took from the data, for run.json


@dataclass(frozen=True)
class Benchmark:
    """One [benchmarks.NAME] table, worked out. `units` has every unit of the SMU, by name."""

    population: Population
    units: Mapping[str, UnitBenchmark]
    fits: list[Fit] = field(default_factory=list)  # for what refits or compares the model itself
    diagnostics: list[Diagnostic] = field(default_factory=list)
    described: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # of the units that are in none of `fits`
    evidence: list[Diagnostic] = field(default_factory=list)  # whether each fitted unit's data support its benchmark
    sensitivities: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # by fitted unit, to each prior

    def joint_draws(self, most: int) -> dict[str, FloatArray]:
        """Equally many draws of each uncertain lower benchmark, from the same places in each sample."""
        samples = {name: each.lower_draws for name, each in self.units.items() if each.lower_draws is not None}
        count = min(most, max((each.size for each in samples.values()), default=1))
        return {name: each[evenly(each.size, count)] for name, each in samples.items()}

    @property
    def lacking(self) -> list[str]:
        """The units that have no benchmark."""
        return [name for name, each in self.units.items() if each.rule is None]

    def require_complete(self, apart_from: Collection[str] = ()) -> None:
        """Raise CannotError if a unit has no benchmark."""
        lacking = [name for name in self.lacking if name not in apart_from]
        if not lacking:
            return
        reasons = [
            joined(say("benchmark.lacking", "{unit} has no benchmark.", unit=name), self.units[name].note)
            for name in lacking[:_MOST_NAMED]
        ]
        if len(lacking) > _MOST_NAMED:
            reasons.append(say("benchmark.more_lacking", "So do {count} more.", count=len(lacking) - _MOST_NAMED))
        raise CannotError(joined(*reasons))


def no_benchmark(estimator: str, reason: Message) -> UnitBenchmark:
    rows = [Estimate(quantity, estimator, note=reason) for quantity in ("lower_benchmark", "upper_benchmark")]
    return UnitBenchmark(None, rows, reason, estimator=estimator)


def summarise(
    draws: Mapping[str, FloatArray], estimator: str, interval: Interval, note: Message | None = None
) -> Iterator[Estimate]:
    """Medians and limits, over the draws in which each quantity exists."""
    for quantity, values in draws.items():
        defined = values[np.isfinite(values)]
        undefined = values.size - defined.size
        counted = None
        if undefined:
            counted = say(
                "benchmark.undefined_draws",
                "It does not exist in {count:,} of {draws:,} draws.",
                count=undefined,
                draws=values.size,
            )
        if 2 * undefined >= values.size:
            yield Estimate(quantity, estimator, note=sentences(counted, note))
        else:
            median, lower, upper = np.quantile(defined, interval.quantiles).tolist()
            yield Estimate(quantity, estimator, median, lower, upper, sentences(counted, note))


def from_estimates(
    rows: list[Estimate], estimator: str, note: Message | None = None, lower_draws: FloatArray | None = None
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
        return UnitBenchmark(None, marked, lower.note, lower_draws, estimator)
    rule = Thresholds(lower.estimate, upper.estimate)
    note = sentences(CROSSED if crossed(estimator) else None, note)
    return UnitBenchmark(rule, marked, note, lower_draws, estimator)
