"""Projects parameter draws one at a time, so that each gives an LRP of its own."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.lrp.projection.drawn_lrps import DrawnLrps, lrps_of_records
from coho_toolkit.lrp.projection.trials import Plan, chunks
from coho_toolkit.simulation.compiling import LANES

_RECORDS_A_DRAW = 8_000  # year-trials: enough that a draw's own Monte Carlo error adds little to the spread
_MOST_MULTIPLE = 16  # of those records, where there are few draws
_DRAWS_A_TASK = 50


class _Task(NamedTuple):
    draws: list[tuple[int, range]]  # each with trial numbers of its own, so that their errors average out
    probabilities: FloatArray


def project_by_draw(plan: Plan, settings: Projection, context: Context) -> DrawnLrps | None:
    """None where the parameters have no uncertainty, or it was not asked for."""
    if not settings.parameter_draws or not plan.has_parameter_uncertainty:
        return None
    count = min(settings.parameter_draws, plan.draw_count)
    draws = (2 * np.arange(count) + 1) * plan.draw_count // (2 * count)  # evenly spaced along the chains
    records = _RECORDS_A_DRAW * min(settings.parameter_draws // count, _MOST_MULTIPLE)
    trials = LANES * -(-records // (len(plan.kept_years) * LANES))
    numbered = [(draw, range(place * trials, (place + 1) * trials)) for place, draw in enumerate(draws.tolist())]
    probabilities = np.array(settings.probabilities)
    tasks = [_Task(numbered[start : start + _DRAWS_A_TASK], probabilities) for start in range(0, count, _DRAWS_A_TASK)]
    found = [each for part in context.executor.map(_run, ((plan, task) for task in tasks)) for each in part]
    lrps, at_lowest = zip(*found, strict=True)
    return DrawnLrps(np.array(lrps), np.array(at_lowest), np.full(count, 1 / count))


def _run(plan: Plan, task: _Task) -> list[tuple[FloatArray, BoolArray]]:
    return [lrps_of_records(*_records(plan, draw, trials), task.probabilities) for draw, trials in task.draws]


def _records(plan: Plan, draw: int, trials: range) -> tuple[FloatArray, BoolArray]:
    """The aggregate of each kept year of each trial, and whether enough units were above their benchmarks."""
    aggregate, success = [], []
    for chunk in chunks(plan, trials, draw):
        aggregate.append(chunk.aggregate[:, plan.discard :].flatten())
        success.append(chunk.above[:, plan.discard :].ravel() >= plan.needed)
    return np.concatenate(aggregate), np.concatenate(success)
