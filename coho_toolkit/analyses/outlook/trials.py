"""Runs a scenario's trials in batches, and keeps only sums, so that memory does not grow with their number.

Means and chances are exact over all trials. A median or a limit is the mean of those of the batches.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coho_toolkit.analyses.outlook import kernels
from coho_toolkit.analyses.outlook.measures import SMU, Outcomes, is_above, reaches
from coho_toolkit.analyses.outlook.planning import Plan
from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.inputs.settings.outlook import SERIES
from coho_toolkit.simulation import streams
from coho_toolkit.simulation.compiling import LANES, blocks
from coho_toolkit.simulation.scoring import require_numbers

_MOST_BLOCKS, _FEWEST_BLOCKS = 32, 16
_BATCH_VALUES = 1_400_000  # few enough to stay in the processor's cache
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
    trials: kernels.Trials
    luck: kernels.Luck
    lower: FloatArray
    upper: FloatArray
    target: FloatArray
    levels: dict[str, FloatArray]

    @classmethod
    def draw(cls, plan: Plan, numbers: range) -> "Batch":
        first, count, scores = numbers.start // LANES, blocks(len(numbers)), plan.scores
        if plan.tail is None:
            picks = streams.pick_draws(plan.seed, first, count, plan.draw_count)
        else:
            picks = plan.tail[streams.pick_draws(plan.seed, first, count, len(plan.tail), streams.TAIL)]
        trials = kernels.Trials._make(_by_lane(each, picks) for each in plan.draws)
        luck = kernels.empty_luck(plan.stocks, plan.errors, count)
        kernels.draw_luck(plan.stocks, plan.errors, trials, plan.seed, first, luck)
        if not scores.are_of_simulated_draw:
            picks = streams.pick_draws(plan.seed, first, count, len(scores.lower))

        def picked(levels: FloatArray) -> FloatArray:
            return np.ascontiguousarray(levels[picks.ravel()[: len(numbers)]].T)

        levels = {name: picked(each) for name, each in scores.of_measures.items()}
        lower, upper, target = map(picked, (scores.lower, scores.upper, scores.target))
        return cls(plan, len(numbers), trials, luck, lower, upper, target, levels)

    def under_each_rule(self) -> Iterator[tuple[FloatArray, BoolArray]]:
        """Paths (quantity, unit and then the SMU, year, trial) and closures (year, trial). The next overwrites them."""
        plan, count = self.plan, len(self.trials.beta)
        paths = np.empty((len(SERIES), len(plan.names) + 1, len(plan.years), count, LANES))
        closed = np.empty(paths.shape[2:], dtype=np.bool_)
        for strategy in plan.strategies.values():
            kernels.simulate(plan.stocks, plan.errors, strategy, self.trials, self.luck, paths, closed)
            by_trial = paths.reshape(*paths.shape[:3], -1)[..., : self.size]
            require_numbers(by_trial[kernels.RUN, SMU])
            yield by_trial, closed.reshape(len(closed), -1)[:, : self.size]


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
        passed = _passed(batch, paths)
        outcomes = Outcomes(plan.years, paths, {"closure": closed, **_of_the_smu(plan, passed)}, batch.levels)
        measures.append([_measure_sums(outcomes.by_trial(row), plan.quantiles) for row in plan.rows])
        passes.append(np.bitwise_count(np.packbits(passed, axis=-1)).sum(axis=-1, dtype=float))
        fans.append(batch.size * _fan(paths, plan.quantiles, has_one_rate))  # last, as it shuffles the trials
    return Tally(np.array(float(batch.size)), np.array(fans), np.array(passes), np.array(measures))


def _passed(batch: Batch, paths: FloatArray) -> BoolArray:
    """As in `Tally.passes`, by trial. The SMU passes when all of its units that have the level do."""
    scores = batch.plan.scores
    means = paths[kernels.GENERATIONAL_MEAN]
    rebuilt = paths[SERIES.index(batch.plan.settings.rebuilding.quantity)]
    passed = np.empty((3, *means.shape), dtype=np.bool_)
    above_lower, above_upper, at_target = passed
    above_lower[:SMU] = is_above(means[:SMU], batch.lower[:, None])
    above_upper[:SMU] = is_above(means[:SMU], batch.upper[:, None]) & above_lower[:SMU]
    at_target[:SMU] = reaches(rebuilt[:SMU], batch.target[:, None])
    for each, has_level in zip(passed, scores.existing, strict=True):
        each[SMU] = each[:SMU][has_level].all(axis=0)
    if scores.lrp is not None:
        above_lower[SMU] = is_above(means[SMU], scores.lrp)
    return passed


def _of_the_smu(plan: Plan, passed: BoolArray) -> dict[str, FloatArray | BoolArray]:
    """The quantities of its status, as (year, trial)."""
    not_red, green = passed[:2, :SMU].sum(axis=1, dtype=np.int16)
    return {
        "above_lrp": passed[0, SMU],
        "below_lrp": ~passed[0, SMU],
        "red_cus": np.int16(plan.scores.existing[0].sum()) - not_red,
        "amber_cus": not_red - green,
        "green_cus": green,
    }


def _places(size: int, quantiles: list[float]) -> list[int]:
    """The places in a sorted sample that come nearest to each quantile on average."""
    return [min(max(round(quantile * (size + 1)), 1), size) - 1 for quantile in quantiles]


def _measure_sums(values: FloatArray, quantiles: list[float]) -> FloatArray:
    values = np.sort(values[~np.isnan(values)])
    if not values.size:
        return np.zeros(len(MEASURE_SUMS))
    median, lower, upper, before, after = values[
        _places(values.size, [*quantiles, 0.5 - _NEAR_MEDIAN, 0.5 + _NEAR_MEDIAN])
    ]
    is_finite = np.isfinite(values[-1])
    mean = values.mean()
    variance = values.var(ddof=1) if is_finite and values.size > 1 else np.nan
    near_median = after - before if np.isfinite(after) else np.nan
    return np.asarray(values.size * np.array([1, mean, variance, median, lower, upper, near_median]))


def median_error(near_median: float, trials: float) -> float:
    """The standard error of a median, from the density about it."""
    return float(near_median / (2 * _NEAR_MEDIAN) * 0.5 / np.sqrt(trials))


def _fan(paths: FloatArray, quantiles: list[float], has_one_rate: bool) -> FloatArray:
    """The mean, median and limits over trials. Units that are all fished at one rate share its summary."""
    rates = paths[kernels.RATE]
    if not has_one_rate:
        return _summary(paths, quantiles)
    first_and_smu = _summary(rates[:: len(rates) - 1], quantiles)
    by_unit = first_and_smu[:, [0] * (len(rates) - 1) + [1]]
    return np.concatenate([_summary(paths[: kernels.RATE], quantiles), by_unit[:, None]], axis=1)


def _summary(paths: FloatArray, quantiles: list[float]) -> FloatArray:
    """Three selections in place, each within the last, cost less than a sort."""
    median, lower, upper = _places(paths.shape[-1], quantiles)
    mean = paths.mean(axis=-1)
    paths.partition(median)
    if lower < median:
        paths[..., :median].partition(lower)
    if upper > median:
        paths[..., median + 1 :].partition(upper - median - 1)
    return np.stack([mean, paths[..., median], paths[..., lower], paths[..., upper]])
