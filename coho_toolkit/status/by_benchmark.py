"""A unit's status on one metric: abundance against its benchmarks."""

import numpy as np

from coho_toolkit.arrays import FloatArray, exceeds
from coho_toolkit.benchmarks.distribution import how_many
from coho_toolkit.benchmarks.types import DistributionRule, Thresholds, UnitBenchmark
from coho_toolkit.inputs.lines import off_year_note
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.status.means import generational_mean
from coho_toolkit.status.zones import UnitStatus, Zone
from coho_toolkit.text import fish, sentences

NO_MEAN = "A year of this generation has no count."


def above_lower(smu: Smu, unit: Unit, benchmark: UnitBenchmark, window: int) -> FloatArray:
    """By year: 1 where the mean over `window` years is above the lower benchmark, 0 where not, NaN where unknown."""
    rule = benchmark.rule
    if isinstance(rule, DistributionRule):
        means = generational_mean(smu.subpopulation_counts(unit.cu), window)
        needed, uncounted = how_many(rule.share, means.shape[1]), np.isnan(means).sum(axis=1)
        reached = (np.isfinite(means) & ~exceeds(rule.threshold, means)).sum(axis=1)
        return np.where(reached >= needed, 1.0, np.where(reached + uncounted < needed, 0.0, np.nan))
    means = generational_mean(smu.spawners.counts[:, smu.spawners.column(unit.name)], window)
    lower = rule.lower if rule else np.nan
    return np.where(np.isnan(means + lower), np.nan, exceeds(means, lower))


def thresholds_by_year(benchmark: UnitBenchmark, years: int) -> tuple[FloatArray, FloatArray]:
    rule = benchmark.rule if isinstance(benchmark.rule, Thresholds) else Thresholds(np.nan)
    return np.zeros(years) + rule.lower, np.zeros(years) + rule.upper


def benchmark_status(smu: Smu, unit: Unit, benchmark: UnitBenchmark) -> UnitStatus:
    """Red at or below the lower benchmark, green above the upper, amber between."""
    counts = smu.spawners.counts[:, smu.spawners.column(unit.name)]
    window = smu.counts_in_generation([unit])
    means = generational_mean(counts, window)
    above = above_lower(smu, unit, benchmark, window)
    lower, upper = thresholds_by_year(benchmark, len(counts))
    verdicts = [_verdict(benchmark, *each) for each in zip(above, means, lower, upper, strict=True)]
    notes = [sentences(note, benchmark.note) for _, note in verdicts]
    if unit.line:
        for year in np.flatnonzero(~unit.spawns_in(smu.spawners.years)):
            notes[year] = off_year_note(unit.line)
    details = {"lower_benchmark": lower, "upper_benchmark": upper}
    return UnitStatus(
        unit, counts, means, [zone for zone, _ in verdicts], notes, details, np.where(np.isnan(lower), np.nan, means)
    )


def _verdict(benchmark: UnitBenchmark, above: float, mean: float, lower: float, upper: float) -> tuple[Zone, str]:
    if benchmark.rule is None:
        return "unknown", "It has no benchmark."
    if np.isnan(above):
        return "unknown", NO_MEAN if np.isnan(mean) else "Too few earlier years for a benchmark."
    if isinstance(benchmark.rule, DistributionRule):
        if above:
            return "amber", "Enough sub-populations reach the threshold. This method has no green zone."
        return "red", "Too few sub-populations reach the threshold."
    if not above:
        return "red", f"Generational mean {fish(mean)} is not above the lower benchmark, {fish(lower)}."
    if np.isnan(upper):
        return (
            "amber",
            f"Generational mean {fish(mean)} is above the lower benchmark, {fish(lower)}; there is no upper one.",
        )
    if exceeds(mean, upper):
        return "green", f"Generational mean {fish(mean)} is above the upper benchmark, {fish(upper)}."
    return "amber", f"Generational mean {fish(mean)} is between the benchmarks, {fish(lower)} and {fish(upper)}."
