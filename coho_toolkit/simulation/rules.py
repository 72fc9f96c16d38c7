"""Harvest rules: from a forecast of the run to a target rate.

rate = min(cap, max(table(forecast), 1 - goal / forecast, incidental / forecast))
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.simulation import elementary
from coho_toolkit.simulation.compiling import LANES, part

Point = tuple[float, float]  # a forecast, and the table's level there

_FEWEST_FISH = 1e-100


@dataclass(frozen=True)
class HarvestRule:
    """One rule; by default, no fishing. Its table is straight between its points, and level beyond them."""

    table: Sequence[Point] = ((0.0, 0.0),)
    in_fish: bool = False  # the table's levels are catches, and not rates
    goal: float = np.inf
    cap: float = 1.0
    incidental: float = 0.0


def stepped(rows: Sequence[Point]) -> list[Point]:
    """The points of a table in which each row's level holds up to the next row."""
    points = [rows[0]]
    for (_, before), (run, level) in pairwise(rows):
        points += [(run, before), (run, level)]
    return points


class Rules(NamedTuple):
    """Harvest rules as a kernel takes them: (rule,), and (rule, point) for the tables."""

    runs: FloatArray
    levels: FloatArray
    in_fish: BoolArray
    goal: FloatArray
    cap: FloatArray
    incidental: FloatArray


def as_arrays(rules: Sequence[HarvestRule]) -> Rules:
    """Shorter tables repeat their last point."""
    longest = max(len(rule.table) for rule in rules)
    tables = np.array([[*rule.table, *[rule.table[-1]] * (longest - len(rule.table))] for rule in rules], dtype=float)
    return Rules(
        runs=np.array(tables[..., 0], order="C"),
        levels=np.array(tables[..., 1], order="C"),
        in_fish=np.array([rule.in_fish for rule in rules]),
        goal=np.array([rule.goal for rule in rules], dtype=float),
        cap=np.array([rule.cap for rule in rules], dtype=float),
        incidental=np.array([rule.incidental for rule in rules], dtype=float),
    )


@part
def follow_table(rules: Rules, rule: int, forecast: FloatArray, level: FloatArray) -> None:
    """The level of the rule's table at each forecast."""
    level[:] = rules.levels[rule, 0]
    for point in range(1, rules.runs.shape[1]):
        start, end = rules.runs[rule, point - 1], rules.runs[rule, point]
        low, high = rules.levels[rule, point - 1], rules.levels[rule, point]
        slope = (high - low) / (end - start) if end > start else 0.0
        for lane in range(LANES):
            on_the_way = low + slope * (forecast[lane] - start) if forecast[lane] > start else level[lane]
            level[lane] = high if forecast[lane] >= end else on_the_way


@part
def as_rate(catch: float, run: float) -> float:
    return catch / (run if run > _FEWEST_FISH else _FEWEST_FISH)


@part
def directed_rate(rules: Rules, rule: int, forecast: FloatArray, rate: FloatArray) -> None:
    """The rule's rate at each forecast, without incidental catch. Beyond a table of catches, the rates at its ends hold."""
    follow_table(rules, rule, forecast, rate)
    if rules.in_fish[rule]:
        first, last = rules.runs[rule, 0], rules.runs[rule, -1]
        for lane in range(LANES):
            rate[lane] = as_rate(rate[lane], elementary.clamp(forecast[lane], first, last))
    goal, cap = rules.goal[rule], rules.cap[rule]
    for lane in range(LANES):
        above_goal = 1 - as_rate(goal, forecast[lane])
        rate[lane] = min(cap, max(rate[lane], above_goal))


@part
def add_incidental(rules: Rules, rule: int, forecast: FloatArray, rate: FloatArray) -> None:
    """Raise the directed rate to that of the catch which is taken even in a closure."""
    cap, incidental = rules.cap[rule], rules.incidental[rule]
    for lane in range(LANES):
        rate[lane] = min(cap, max(rate[lane], as_rate(incidental, forecast[lane])))


@part
def target_rate(rules: Rules, rule: int, forecast: FloatArray, rate: FloatArray) -> None:
    directed_rate(rules, rule, forecast, rate)
    add_incidental(rules, rule, forecast, rate)
