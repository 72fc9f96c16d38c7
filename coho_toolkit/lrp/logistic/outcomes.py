"""The yearly record that logistic LRPs are fitted to: aggregate spawners, and which units were above."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.lrp.logistic.glm import Outcomes
from coho_toolkit.messages import Message, say
from coho_toolkit.status.by_benchmark import above_lower

NOT_RISING = say(
    "logistic.not_rising", "The slope is not positive: more spawners did not make it likelier that all CUs were above."
)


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


def yearly_record(benchmark: Benchmark, settings: Logistic) -> Record:
    population = benchmark.population
    series = population.spawners
    above = np.column_stack([above_lower(population, unit, benchmark.units[unit.name], 1) for unit in series.units])
    used = series.within(settings.years) & np.isfinite(above + series.counts).all(axis=1) & ~series.left_out.any(axis=1)
    return Record(series.years[used], series.counts[used], above[used] == 1, settings.model == "binomial", series.step)


def require_fittable(outcomes: Outcomes, min_years: int) -> None:
    """Raise CannotError if the regression has no finite, rising solution."""
    x = outcomes.aggregate
    if len(x) < min_years:
        raise CannotError(
            say(
                "logistic.few_years",
                "Too few years: {count} have a count and a benchmark for every CU, and {fewest} are needed.",
                count=len(x),
                fewest=min_years,
            )
        )
    with_success, with_failure = x[outcomes.successes > 0], x[outcomes.successes < outcomes.trials]
    if not with_success.size:
        raise CannotError(say("logistic.no_success", "No contrast: in no year was every CU above its lower benchmark."))
    if not with_failure.size:
        raise CannotError(
            say("logistic.no_failure", "No contrast: in every year every CU was above its lower benchmark.")
        )
    if with_success.max() <= with_failure.min():
        raise CannotError(NOT_RISING)
    if with_failure.max() <= with_success.min():
        raise CannotError(
            say(
                "logistic.separation",
                "Complete separation: every year up to {highest_failure:fish} spawners had a CU below its benchmark, "
                "and none from {lowest_success:fish} did, so the slope is infinite.",
                highest_failure=with_failure.max(),
                lowest_success=with_success.min(),
            )
        )


def outside_range(estimate: float, aggregate: FloatArray) -> Message | None:
    if not aggregate.size or aggregate.min() <= estimate <= aggregate.max():
        return None
    return say(
        "lrp.outside_range",
        "It lies outside the observed range, {least:fish} to {most:fish}.",
        least=aggregate.min(),
        most=aggregate.max(),
    )
