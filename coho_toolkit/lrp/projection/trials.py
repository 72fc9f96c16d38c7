"""Runs a projection's trials, a range at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.lrp.projection.binning import BATCHES, MOST_BINS, Counts
from coho_toolkit.recruitment.curves import Curves, Form, lower_benchmarks
from coho_toolkit.simulation import streams
from coho_toolkit.simulation.compiling import LANES, blocks
from coho_toolkit.simulation.operating_model import OperatingModel, Trials, simulate
from coho_toolkit.simulation.residuals import Residuals
from coho_toolkit.simulation.scoring import require_numbers, score, tally

_CHUNK_VALUES = 300_000  # simulated at once: small enough to stay in the processor's cache


@dataclass(frozen=True)
class Plan:
    """Everything that a worker needs to run any of the trials."""

    model: OperatingModel
    draws: Curves  # (draw, unit)
    forms: list[Form]  # by unit: which reference point is its lower benchmark
    residuals: Residuals
    lower_benchmark: FloatArray | None  # (unit,), or None for each draw's own
    recruit_cap: FloatArray  # (draw, unit)
    initial_spawners: FloatArray  # (draw, unit)
    gamma_sd: FloatArray  # (unit,): zero where there is no survival term
    window: int  # years in the mean that is compared with the benchmark
    needed: int  # units that must be above
    discard: int
    seed: int
    step: int = 1  # the calendar years in each of the model's

    @property
    def kept_years(self) -> IntArray:
        """The years that are counted, from 1 for the first calendar year of the projection."""
        return self.step * np.arange(self.discard + 1, self.model.years + 1)

    @property
    def draw_count(self) -> int:
        return len(self.draws.beta)

    @property
    def has_parameter_uncertainty(self) -> bool:
        return any((values != values[0]).any() for values in (self.draws.log_alpha, self.draws.beta, self.draws.sigma))

    @cached_property
    def parameters(self) -> Trials:
        """What a trial takes from its draw, each as (draw, unit)."""
        draws = self.draws
        return Trials(
            log_alpha=draws.log_alpha - draws.gamma * draws.reference_log_survival,
            beta=draws.beta,
            sigma=np.sqrt(draws.variance),
            gamma=draws.gamma,
            recruit_cap=self._for_each_draw(self.recruit_cap),
            initial_spawners=self._for_each_draw(self.initial_spawners),
            phi=self.residuals.phi,
            innovation_sd=self.residuals.innovation_sd,
        )

    @cached_property
    def lower_by_draw(self) -> FloatArray:
        """The lower benchmarks, as (draw, unit)."""
        if self.lower_benchmark is None:
            return lower_benchmarks(self.draws, self.forms)
        return self._for_each_draw(self.lower_benchmark)

    def _for_each_draw(self, values: FloatArray) -> FloatArray:
        return np.broadcast_to(values, self.draws.beta.shape).copy()


@dataclass(frozen=True)
class Chunk:
    """Consecutive blocks of trials, in the kernels' layout. Its arrays are overwritten by the next chunk."""

    numbers: IntArray  # (block, lane): trial numbers, from 0
    draws: IntArray  # (block, lane): each trial's parameter draw
    spawners: FloatArray  # (block, year, unit, lane)
    aggregate: FloatArray  # (block, year, lane)
    above: FloatArray  # (block, year, lane)


def draw_trials(plan: Plan, first_block: int, count: int, picks: IntArray | None = None) -> tuple[Trials, FloatArray]:
    """The parameters and lower benchmarks of `count` blocks, as (block, unit, lane). Draws are random unless picked."""
    if picks is None:
        picks = streams.pick_draws(plan.seed, first_block, count, plan.draw_count)
    trials = Trials._make(streams.by_lane(values, picks) for values in plan.parameters)
    lower = streams.by_lane(plan.lower_by_draw, picks)
    if not plan.gamma_sd.any():
        return trials, lower
    shift = plan.gamma_sd[:, None] * streams.variates(
        plan.seed, first_block, count, streams.GAMMA, 0, lower.shape[1], True
    )
    if plan.lower_benchmark is None:
        own = plan.draws.map(lambda values: streams.by_lane(values, picks))
        shifted = replace(own, log_alpha=own.log_alpha + shift * own.reference_log_survival)
        lower = lower_benchmarks(shifted, plan.forms)
    return trials._replace(gamma=trials.gamma + shift), np.ascontiguousarray(lower)


def chunks(plan: Plan, trials: range, draw: int | None = None) -> Iterator[Chunk]:
    """The blocks that hold these trials; the first and the last may hold others too. All take `draw`, if it is given."""
    years, units = plan.model.years, len(plan.forms)
    size = max(1, min(_CHUNK_VALUES // (years * units * LANES), blocks(len(trials)) + 1))
    spawners, (aggregate, above) = np.empty((size, years, units, LANES)), np.empty((2, size, years, LANES))
    for first in range(trials.start // LANES, blocks(trials.stop), size):
        count = min(size, blocks(trials.stop) - first)
        if draw is None:
            picks = streams.pick_draws(plan.seed, first, count, plan.draw_count)
        else:
            picks = np.full((count, LANES), draw)
        parameters, lower = draw_trials(plan, first, count, picks)
        simulate(plan.model, parameters, plan.seed, first, spawners[:count], spawners[:0])
        score(spawners[:count], lower, plan.window, aggregate[:count], above[:count])
        require_numbers(aggregate[:count])
        numbers = np.arange(first * LANES, (first + count) * LANES).reshape(count, LANES)
        yield Chunk(numbers, picks, spawners[:count], aggregate[:count], above[:count])


def count_trials(plan: Plan, task: tuple[range, float]) -> Counts:
    """Simulate a range of trials, and count their years in bins of a width."""
    return count_in_batches(plan, (*task, False))[0]


def count_in_batches(plan: Plan, task: tuple[range, float, bool]) -> list[Counts]:
    """The counts in batches of draws and, if asked, again in batches of trials alone."""
    trials, width, also_by_trial = task
    cells, used = np.zeros((1 + also_by_trial, MOST_BINS + 1, BATCHES, 2, 2), dtype=np.int64), 0
    for chunk in chunks(plan, trials):
        wanted = (chunk.numbers >= trials.start) & (chunk.numbers < trials.stop)
        batchings = _batches(plan, chunk.numbers, chunk.draws), chunk.numbers % BATCHES
        for own, batching in zip(cells, batchings, strict=False):
            batches = np.where(wanted, batching, -1)
            used = max(used, tally(chunk.aggregate, chunk.above, plan.needed, width, batches, plan.discard, own))
    return [Counts(own[:used].copy(), width) for own in cells]


def _batches(plan: Plan, numbers: IntArray, draws: IntArray) -> IntArray:
    """Each batch takes one stretch of the draws, so that batches differ by the sampling of the posterior too."""
    if plan.draw_count < BATCHES:  # so few are the user's own cases, not a sample
        return numbers % BATCHES
    return draws * BATCHES // plan.draw_count


def batches_of(plan: Plan, trials: range) -> IntArray:
    """The batch of each of these trials, from 0."""
    first = trials.start // LANES
    draws = streams.pick_draws(plan.seed, first, blocks(trials.stop) - first, plan.draw_count).ravel()
    numbers = np.array(trials)
    return _batches(plan, numbers, draws[numbers - first * LANES])


def trajectories(plan: Plan, trials: int) -> Iterator[tuple[FloatArray, FloatArray, FloatArray]]:
    """The kept years of the first trials, in pieces: spawners (trial, year, unit), aggregate, units above."""
    for chunk in chunks(plan, range(trials)):
        count = int((chunk.numbers < trials).sum())
        spawners, aggregate, above = (
            streams.by_trial(values, count)[:, plan.discard :].copy()
            for values in (chunk.spawners, chunk.aggregate, chunk.above)
        )
        yield spawners, aggregate, above
