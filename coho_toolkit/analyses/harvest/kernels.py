"""The loops of Res. Doc. 2019/001 over the population step. Both harvest a brood as a whole, as the paper does."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.simulation import elementary, step
from coho_toolkit.simulation.compiling import LANES, kernel


class Stock(NamedTuple):
    """What both loops start from."""

    shapes: step.Shapes
    ages: IntArray  # in steps
    beta: FloatArray  # (unit, lane)
    start: FloatArray  # (year, unit): the observed spawners of the first years


@kernel
def simulate_cell(
    stock: Stock, log_productivity: FloatArray, shares: FloatArray, rates: FloatArray, spawners: FloatArray
) -> None:
    """Fill `spawners` for one cell of the grid. `shares` is (unit, age, lane), and the others (year, unit, lane)."""
    due = np.empty((stock.ages.max() + 1, LANES))
    recruits, survivors, cap = np.empty(LANES), np.empty(LANES), np.full(LANES, step.MOST_FISH)
    for unit in range(spawners.shape[1]):
        due[:] = 0.0
        for year in range(spawners.shape[0]):
            parents = spawners[year, unit]
            step.take_run(due, year, parents)
            if year < stock.start.shape[0]:
                parents[:] = stock.start[year, unit]
            step.recruit(stock.shapes, unit, log_productivity[year, unit], stock.beta[unit], parents, recruits)
            step.harvest(recruits, rates[year, unit], 0.0, survivors)
            step.limit(cap, 0.0, survivors)
            step.schedule(due, year, stock.ages, survivors, shares[unit])


@kernel
def replay_broods(
    stock: Stock,
    log_productivity: FloatArray,
    effects: FloatArray,
    residuals: FloatArray,
    rates: FloatArray,
    spawners: FloatArray,
) -> None:
    """Fill `spawners` (year, unit, lane), with a scenario in each lane.

    `log_productivity` is (unit, lane). `effects` and `residuals` are (brood, unit, age), and `rates` has lanes too.
    """
    due, escaped = np.empty((stock.ages.max() + 1, LANES)), np.empty((stock.ages.size, LANES))
    parents, expected, recruits, whole = np.empty(LANES), np.empty(LANES), np.empty(LANES), np.ones(LANES)
    for unit in range(spawners.shape[1]):
        due[:] = 0.0
        for year in range(spawners.shape[0]):
            step.take_run(due, year, spawners[year, unit])
            if year >= effects.shape[0]:
                continue
            for lane in range(LANES):
                parents[lane] = elementary.clamp(spawners[year, unit, lane], 0.0, np.inf)
            if year < stock.start.shape[0]:
                parents[:] = stock.start[year, unit]
            step.recruit(stock.shapes, unit, log_productivity[unit], stock.beta[unit], parents, expected)
            for age in range(stock.ages.size):
                for lane in range(LANES):
                    recruits[lane] = expected[lane] * effects[year, unit, age] + residuals[year, unit, age]
                step.harvest(recruits, rates[year, unit, age], -np.inf, escaped[age])
            step.schedule(due, year, stock.ages, whole, escaped)
