"""The yearly record that logistic LRPs are fitted to: aggregate spawners, and which units were above."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.inputs.lines import TWO_LINES
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.logistic.glm import Outcomes
from coho_toolkit.status.by_benchmark import above_lower


@dataclass(frozen=True)
class Record:
    """The years in which every unit has a count and a benchmark. Values are annual, not smoothed."""

    years: IntArray
    spawners: FloatArray  # (year, unit)
    above: BoolArray  # (year, unit)
    binomial: bool
    step: int = 1  # the years from one spawning to the next

    @property
    def outcomes(self) -> Outcomes:
        successes = self.above.sum(axis=1) if self.binomial else self.above.all(axis=1)
        return Outcomes(self.spawners.sum(axis=1), successes.astype(float), self.above.shape[1] if self.binomial else 1)


def yearly_record(smu: Smu, benchmark: Benchmark, settings: Logistic) -> Record:
    series = smu.spawners
    above = np.column_stack([above_lower(smu, unit, benchmark.units[unit.name], 1) for unit in series.units])
    used = series.within(settings.years) & np.isfinite(above + series.counts).all(axis=1) & ~series.left_out.any(axis=1)
    return Record(series.years[used], series.counts[used], above[used] == 1, settings.model == "binomial", series.step)


def why_no_aggregate(smu: Smu) -> str | None:
    return TWO_LINES if len(smu.spawners.lines) > 1 else None
