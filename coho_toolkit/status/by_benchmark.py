"""A unit's status on one metric: abundance against its benchmarks."""

import numpy as np

from coho_toolkit.arrays import FloatArray, exceeds
from coho_toolkit.benchmarks.distribution import how_many
from coho_toolkit.benchmarks.types import DistributionRule, Thresholds, UnitBenchmark
from coho_toolkit.inputs.lines import off_year_note
from coho_toolkit.inputs.series import Unit
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.count_error import JointDraws
from coho_toolkit.status.means import generational_mean
from coho_toolkit.status.zones import Drawn, UnitStatus, Zone, varying


def above_lower(population: Population, unit: Unit, benchmark: UnitBenchmark, window: int) -> FloatArray:
    """By year: 1 where the mean over `window` years is above the lower benchmark, 0 where not, NaN where unknown."""
    rule = benchmark.rule
    if isinstance(rule, DistributionRule):
        means = generational_mean(population.subpopulation_counts(unit.cu), window, population.min_years_in_mean)
        needed, uncounted = how_many(rule.share, means.shape[1]), np.isnan(means).sum(axis=1)
        reached = (np.isfinite(means) & ~exceeds(rule.threshold, means)).sum(axis=1)
        return np.where(reached >= needed, 1.0, np.where(reached + uncounted < needed, 0.0, np.nan))
    means = generational_mean(population.spawners_of(unit.name), window, population.min_years_in_mean)
    lower = rule.lower if rule else np.nan
    return np.where(np.isnan(means + lower), np.nan, exceeds(means, lower))


def thresholds_by_year(benchmark: UnitBenchmark, years: int) -> tuple[FloatArray, FloatArray]:
    rule = benchmark.rule if isinstance(benchmark.rule, Thresholds) else Thresholds(np.nan)
    return np.zeros(years) + rule.lower, np.zeros(years) + rule.upper


def benchmark_status(draws: JointDraws, unit: Unit, benchmark: UnitBenchmark) -> UnitStatus:
    """Red at or below the lower benchmark, green above the upper, amber between."""
    population = draws.population
    counts = population.spawners_of(unit.name)
    window = population.counts_in_generation([unit])
    means = generational_mean(counts, window, population.min_years_in_mean)
    above = above_lower(population, unit, benchmark, window)
    lower, upper = thresholds_by_year(benchmark, len(counts))
    verdicts = [_verdict(benchmark, *each) for each in zip(above, means, lower, upper, strict=True)]
    notes = [sentences(note, benchmark.note) for _, note in verdicts]
    for year in np.flatnonzero(~unit.spawns_in(population.years)):
        notes[year] = off_year_note(unit.line)
    details = {"lower_benchmark": lower, "upper_benchmark": upper}
    compared = np.where(np.isnan(lower), np.nan, means)
    drawn = _drawn(draws, unit, benchmark, window)
    return UnitStatus(unit, counts, means, [zone for zone, _ in verdicts], notes, details, compared, drawn, window)


def _drawn(draws: JointDraws, unit: Unit, benchmark: UnitBenchmark, window: int) -> Drawn | None:
    rule = benchmark.rule
    counts = draws.subpopulations(unit.cu) if isinstance(rule, DistributionRule) else draws.spawners(unit.name)
    if counts is None:
        return None
    means = generational_mean(counts, window, draws.population.min_years_in_mean)
    if not isinstance(rule, DistributionRule):
        return Drawn(means, np.zeros(means.shape, np.bool_), varying(means))
    red = (means >= rule.threshold).sum(axis=1) < how_many(rule.share, means.shape[1])
    all_counted = np.isfinite(means).all(axis=(1, 2))
    return Drawn(np.full(red.shape, np.nan), red, varying(means) & all_counted)


def _verdict(benchmark: UnitBenchmark, above: float, mean: float, lower: float, upper: float) -> tuple[Zone, Message]:
    if benchmark.rule is None:
        return "unknown", say("status.no_benchmark", "It has no benchmark.")
    if np.isnan(above) and np.isnan(mean):
        return "unknown", say("status.no_mean", "A year of this generation has no count.")
    if np.isnan(above):
        return "unknown", say("status.few_earlier_years", "Too few earlier years for a benchmark.")
    if not isinstance(benchmark.rule, DistributionRule):
        return _by_thresholds(bool(above), mean, lower, upper)
    if above:
        return "amber", say(
            "status.distributed", "Enough sub-populations reach the threshold. This method has no green zone."
        )
    return "red", say("status.not_distributed", "Too few sub-populations reach the threshold.")


def _by_thresholds(above: bool, mean: float, lower: float, upper: float) -> tuple[Zone, Message]:
    if not above:
        return "red", say(
            "status.red",
            "Generational mean {mean:fish} is not above the lower benchmark, {lower:fish}.",
            mean=mean,
            lower=lower,
        )
    if np.isnan(upper):
        return "amber", say(
            "status.no_upper",
            "Generational mean {mean:fish} is above the lower benchmark, {lower:fish}; there is no upper one.",
            mean=mean,
            lower=lower,
        )
    if exceeds(mean, upper):
        return "green", say(
            "status.green",
            "Generational mean {mean:fish} is above the upper benchmark, {upper:fish}.",
            mean=mean,
            upper=upper,
        )
    return "amber", say(
        "status.amber",
        "Generational mean {mean:fish} is between the benchmarks, {lower:fish} and {upper:fish}.",
        mean=mean,
        lower=lower,
        upper=upper,
    )
