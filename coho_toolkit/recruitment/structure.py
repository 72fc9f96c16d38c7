"""The time structure of a model's residuals and productivity, as Stan data."""

from collections.abc import Mapping

import numpy as np
from scipy.linalg import block_diag

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.benchmarks import StockRecruit


def neighbours(unit: IntArray, years: IntArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """For each brood, the index of its unit's previous brood, whether there is one, and the steps between them."""
    previous = np.maximum(np.arange(len(unit)) - 1, 0)
    has_previous = (unit[previous] == unit) & (np.arange(len(unit)) > 0)
    return previous, has_previous.astype(float), np.where(has_previous, years - years[previous], 1).astype(float)


def in_turn(unit: IntArray) -> IntArray:
    """The index of each unit's first brood, second brood and so on, as (turn, unit); one past the last for none."""
    counts = np.bincount(unit)
    turns = np.arange(counts.max(initial=0))[:, None]
    return np.where(turns < counts, np.cumsum(counts) - counts + turns, len(unit))


def reference_period(broods: Broods, settings: StockRecruit) -> list[int]:
    """The brood years whose mean productivity gives the benchmarks: by default the last generation."""
    return settings.productivity_years or [int(broods.years[-1]) - max(broods.ages) + 1, int(broods.years[-1])]


def in_reference_period(broods: Broods, settings: StockRecruit) -> BoolArray:
    first, last = reference_period(broods, settings)
    return np.asarray((broods.years >= first) & (broods.years <= last))


def walk_matrix(broods: Mapping[str, Broods], settings: StockRecruit) -> FloatArray:
    """From standard normal steps to each brood's departure from its unit's reference period, as (brood, step)."""
    blocks = []
    for each in broods.values() if settings.productivity == "random_walk" else ():
        sums = np.tri(len(each), len(each) - 1, -1) * np.sqrt(np.diff(each.years) / each.step)
        blocks.append(sums - sums[in_reference_period(each, settings)].mean(axis=0))
    return np.asarray(block_diag(*blocks)) if blocks else np.empty((sum(map(len, broods.values())), 0))
