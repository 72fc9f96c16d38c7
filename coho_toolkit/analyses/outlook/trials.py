"""Runs a scenario's trials in batches, and keeps only sums, so that memory does not grow with their number.

Means and chances are exact over all trials. A median or a limit is the mean of those of the batches.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coho_toolkit.analyses.outlook import kernels
from coho_toolkit.analyses.outlook.luck import draw_luck, empty_luck
from coho_toolkit.analyses.outlook.measures import SMU, Outcomes
from coho_toolkit.analyses.outlook.passing import bars_of, passing, smu_quantities
from coho_toolkit.analyses.outlook.planning import Plan
from coho_toolkit.analyses.outlook.state import Luck, Trials
from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.inputs.settings.outlook import SERIES
from coho_toolkit.simulation import streams
from coho_toolkit.simulation.compiling import LANES, blocks
from coho_toolkit.simulation.scoring import require_numbers
from coho_toolkit.simulation.summaries import summarise

_MOST_BLOCKS, _FEWEST_BLOCKS = 32, 16
_BATCH_VALUES = 3_000_000  # 24 MB of paths for each worker
_NEAR_MEDIAN = 0.05  # the quantiles this far from the median show the density there, and so its error


class Tally(NamedTuple):
    """Sums over trials. After the first, each array starts with the rule."""

    trials: FloatArray
    fans: FloatArray  # (mean or each quantile, quantity, unit and then the SMU, year)
    passes: FloatArray  # (not red or green or at the target, unit and then the SMU, year)
    measures: FloatArray  # (row, each of MEASURE_SUMS)

    def plus(self, other: "Tally") -> "Tally":
        return Tally._make(mine + theirs for mine, theirs in zip(self, other, strict=True))


MEASURE_SUMS = ("trials", "mean", "variance", "median", "lower", "upper", "near_median")


def batches(plan: Plan) -> list[range]:
    """They follow from the plan alone, so that results do not depend on the workers."""
    trials = plan.settings.trials
    values_a_block = len(SERIES) * (len(plan.names) + 1) * len(plan.years) * LANES
    largest = int(np.clip(_BATCH_VALUES // values_a_block, _FEWEST_BLOCKS, _MOST_BLOCKS))
    count = -(-blocks(trials) // largest)
    edges = [min(LANES * (blocks(trials) * index // count), trials) for index in range(count + 1)]
    return [range(edges[index], edges[index + 1]) for index in range(count)]


@dataclass(frozen=True)
class Batch:
    """Some trials, with their luck and the levels that score them as (unit, trial)."""

    plan: Plan
    size: int
    trials: Trials
    luck: Luck
    bars: FloatArray  # see `bars_of`
    levels: dict[str, FloatArray]

    @classmethod
    def draw(cls, plan: Plan, numbers: range) -> "Batch":
        first, count, scores = numbers.start // LANES, blocks(len(numbers)), plan.scores
        if plan.tail is None:
            picks = streams.pick_draws(plan.seed, first, count, plan.draw_count)
        else:
            picks = plan.tail[streams.pick_draws(plan.seed, first, count, len(plan.tail), streams.TAIL)]
        trials = Trials._make(_by_lane(each, picks) for each in plan.draws)
        luck = empty_luck(plan.stocks, plan.errors, count)
        draw_luck(plan.stocks, plan.errors, trials, plan.seed, first, luck)
        if not scores.are_of_simulated_draw:
            picks = streams.pick_draws(plan.seed, first, count, len(scores.lower))

        def picked(levels: FloatArray) -> FloatArray:
            return np.ascontiguousarray(levels.take(picks.ravel(), axis=0).T)

        levels = {name: picked(each)[:, : len(numbers)] for name, each in scores.of_measures.items()}
        bars = bars_of(picked(scores.lower), picked(scores.upper), picked(scores.target))
        return cls(plan, len(numbers), trials, luck, bars, levels)

    def under_each_rule(self) -> Iterator[tuple[FloatArray, BoolArray]]:
        """Paths (quantity, unit and then the SMU, year, trial) and closures (year, trial). The next overwrites them.

        Both run on past `size`, to the end of the last block.
        """
        plan, count = self.plan, len(self.trials.beta)
        paths = np.empty((len(SERIES), len(plan.names) + 1, len(plan.years), count, LANES))
        closed = np.empty(paths.shape[2:], dtype=np.bool_)
        for strategy in plan.strategies.values():
            kernels.simulate(plan.stocks, plan.errors, strategy, self.trials, self.luck, paths, closed)
            by_trial = paths.reshape(*paths.shape[:3], -1)
            require_numbers(by_trial[kernels.RUN, SMU, :, : self.size])
            yield by_trial, closed.reshape(len(closed), -1)


def _by_lane(draws: FloatArray, picks: NDArray[np.intp]) -> FloatArray:
    """From (draw, ...) to (block, ..., lane)."""
    if len(draws) == 1:
        return np.array(np.broadcast_to(draws[..., None], (len(picks), *draws.shape[1:], LANES)), order="C")
    return np.ascontiguousarray(np.moveaxis(draws.take(picks, axis=0), 1, -1))


def run_batch(plan: Plan, numbers: range) -> Tally:
    batch = Batch.draw(plan, numbers)
    fans, passes, measures = [], [], []
    for strategy, (paths, closed) in zip(plan.strategies.values(), batch.under_each_rule(), strict=True):
        has_one_rate = not (batch.luck.unit_scores.size or np.ptp(strategy.multiplier, axis=1).any())
        fans.append(batch.size * _fan(paths, batch.size, plan.quantiles, has_one_rate))
        passed = passing(plan, paths, batch.bars)
        paths, closed, passed = paths[..., : batch.size], closed[..., : batch.size], passed[..., : batch.size]
        outcomes = Outcomes(plan.years, paths, {"closure": closed, **smu_quantities(plan, passed)}, batch.levels)
        measures.append(_measure_sums(np.array([outcomes.by_trial(row) for row in plan.rows]), plan.quantiles))
        passes.append(np.bitwise_count(np.packbits(passed, axis=-1)).sum(axis=-1, dtype=float))
    return Tally(np.array(float(batch.size)), np.array(fans), np.array(passes), np.array(measures))


def _places(size: int | IntArray, quantiles: list[float]) -> IntArray:
    """The places in a sorted sample that come nearest to each quantile on average."""
    return np.asarray(np.clip(np.round(np.multiply(quantiles, size + 1)), 1, size) - 1, dtype=np.int64)


def _measure_sums(values: FloatArray, quantiles: list[float]) -> FloatArray:
    """From (row, trial), with NaN in the trials that lack a measure, to (row, each of MEASURE_SUMS)."""
    values = np.sort(values)  # which puts NaN last
    is_defined = ~np.isnan(values)
    sizes = is_defined.sum(axis=1)
    places = _places(sizes[:, None], [*quantiles, 0.5 - _NEAR_MEDIAN, 0.5 + _NEAR_MEDIAN])
    median, lower, upper, before, after = np.take_along_axis(values, places, axis=1).T
    with np.errstate(invalid="ignore"):  # too few values, or infinite ones, have no spread
        mean = np.where(is_defined, values, 0).sum(axis=1) / sizes
        variance = (np.where(is_defined, values - mean[:, None], 0) ** 2).sum(axis=1) / (sizes - 1)
        near_median = np.where(np.isfinite(after), after - before, np.nan)
    found = np.column_stack([np.ones(len(values)), mean, variance, median, lower, upper, near_median])
    return np.where(sizes[:, None] > 0, sizes[:, None] * found, 0.0)


def median_error(near_median: float, trials: float) -> float:
    """The standard error of a median, from the density about it."""
    return float(near_median / (2 * _NEAR_MEDIAN) * 0.5 / np.sqrt(trials))


def _fan(paths: FloatArray, size: int, quantiles: list[float], has_one_rate: bool) -> FloatArray:
    """The mean, median and limits over the first `size` trials. Units that are all fished at one rate share its summary."""
    places = _places(size, quantiles)

    def summary(values: FloatArray) -> FloatArray:
        return summarise(values.reshape(-1, values.shape[-1]), size, places).reshape(-1, *values.shape[:-1])

    if not has_one_rate:
        return summary(paths)
    fan = np.empty((1 + len(quantiles), *paths.shape[:-1]))
    fan[:, : kernels.RATE] = summary(paths[: kernels.RATE])
    fan[:, kernels.RATE, :SMU] = summary(paths[kernels.RATE, :1])
    fan[:, kernels.RATE, SMU] = summary(paths[kernels.RATE, SMU])
    return fan
