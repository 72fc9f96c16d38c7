"""The pooled benchmarks behind logistic_bayes, set beside those that CU status uses."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import IntArray, exceeds
from coho_toolkit.benchmarks.types import Benchmark, Estimate, summarise
from coho_toolkit.messages import Message, say
from coho_toolkit.status.by_benchmark import thresholds_by_year
from coho_toolkit.status.means import generational_mean
from coho_toolkit.verdicts import Interval

ESTIMATOR = "pooled"


class PooledBenchmark(NamedTuple):
    estimates: list[Estimate]
    change: Message | None  # how the unit's latest status would differ


def pooled_benchmarks(
    benchmark: Benchmark, places: Mapping[str, IntArray], interval: Interval
) -> dict[str, PooledBenchmark]:
    """By unit. `places` are the draws that pooling chose."""
    found = {}
    for name, chosen in places.items():
        draws = benchmark.population.recruitment[name].draws
        assert draws is not None
        curves = draws[chosen]
        quantities = curves.benchmarks(curves.reference_points())
        wanted = {quantity: quantities[quantity] for quantity in ("lower_benchmark", "sgen")}
        lower, _ = summarise(wanted, ESTIMATOR, interval)
        change = _change_of_status(benchmark, name, lower.estimate)
        found[name] = PooledBenchmark(list(summarise(wanted, ESTIMATOR, interval, change)), change)
    return found


def _change_of_status(benchmark: Benchmark, name: str, pooled: float) -> Message | None:
    """In the latest year that has a generational mean."""
    population = benchmark.population
    window = population.counts_in_generation([population.unit(name)])
    means = generational_mean(population.spawners_of(name), window, population.min_years_in_mean)
    own = thresholds_by_year(benchmark.units[name], len(means))[0]
    judged = np.flatnonzero(np.isfinite(means + own + pooled))
    if not judged.size:
        return None
    last = judged[-1]
    year, mean = population.years[last], means[last]
    above_pooled, above_own = exceeds(mean, pooled), exceeds(mean, own[last])
    if above_own and not above_pooled:
        return say(
            "pooled.turns_red",
            "In {year} its generational mean, {mean:fish}, is above its own lower benchmark, {own:fish}, "
            "but not the pooled one that logistic_bayes uses, {pooled:fish}.",
            year=year,
            mean=mean,
            own=own[last],
            pooled=pooled,
        )
    if above_pooled and not above_own:
        return say(
            "pooled.leaves_red",
            "In {year} its generational mean, {mean:fish}, is not above its own lower benchmark, {own:fish}, "
            "but is above the pooled one that logistic_bayes uses, {pooled:fish}.",
            year=year,
            mean=mean,
            own=own[last],
            pooled=pooled,
        )
    return None
