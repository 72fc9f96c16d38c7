"""Where an SMU settles when all its CUs are fished at one rate, and the rate that gives the most catch."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, evenly
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.recruitment.curves import Curves

RATES = np.arange(100) / 100
MOST_DRAWS = 10_000
_MOST_SEARCHED_DRAWS = 200  # with depensation each equilibrium needs a root finder
_REFINEMENTS, _FINER = 4, 5  # each search is this many times finer than the last


class Equilibrium(NamedTuple):
    """The SMU's totals, as (rate, draw)."""

    spawners: FloatArray
    catch: FloatArray


class Peak(NamedTuple):
    """The SMU's Umsy, with draws of its spawners and catch at that rate."""

    rate: float
    spawners: FloatArray
    catch: FloatArray


def joint_curves(benchmark: Benchmark, most: int = MOST_DRAWS) -> dict[str, Curves]:
    """Equally many joint draws for each unit whose curve limits its growth."""
    found = {}
    for name, unit in benchmark.units.items():
        recruitment = benchmark.population.recruitment.get(name)
        draws = unit.curves if recruitment is None else recruitment.draws
        if draws is not None and unit.rule is not None:
            found[name] = draws
    if any(draws.form.depensation for draws in found.values()):
        most = min(most, _MOST_SEARCHED_DRAWS)
    count = min(most, max((draws.beta.size for draws in found.values()), default=0))
    return {name: draws[evenly(draws.beta.size, count)] for name, draws in found.items()}


def equilibrium(curves: Mapping[str, Curves], rates: FloatArray) -> Equilibrium:
    by_rate = rates[:, None]
    spawners = np.asarray(sum(draws.equilibrium(by_rate) for draws in curves.values()))
    return Equilibrium(spawners, spawners * by_rate / (1 - by_rate))


def peak(curves: Mapping[str, Curves]) -> Peak:
    """The highest median catch. The whole grid is searched first, because losing a weak CU can give a second peak."""
    rates, step = RATES, float(RATES[1])
    for _ in range(1 + _REFINEMENTS):
        found = equilibrium(curves, rates)
        best = int(np.median(found.catch, axis=1).argmax())
        highest = Peak(float(rates[best]), found.spawners[best], found.catch[best])
        step /= _FINER
        rates = np.clip(highest.rate + step * np.arange(-_FINER, _FINER + 1), 0, RATES[-1])
    return highest


def fates(curves: Mapping[str, Curves], rates: FloatArray) -> dict[str, FloatArray]:
    """The share of the units that are overfished, at or below their lower benchmark, or lost, as (rate, draw)."""
    by_rate = rates[:, None]
    counts: dict[str, FloatArray] = {}
    for draws in curves.values():
        spawners = draws.equilibrium(by_rate)
        points = draws.benchmarks(draws.reference_points())
        own = {
            "share_overfished": by_rate > np.nan_to_num(points["umsy"]),
            "share_below_lower": ~(spawners > points["lower_benchmark"]),  # a draw with no benchmark is below
            "share_lost": spawners == 0,
        }
        counts = {name: counts.get(name, 0.0) + happens for name, happens in own.items()}
    return {name: count / len(curves) for name, count in counts.items()}
