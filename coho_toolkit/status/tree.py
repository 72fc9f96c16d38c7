"""The decision tree of the Pacific Salmon Status Scanner (Res. Doc. 2023/010, figure 1).

From node k, "no" leads to node 2k and "yes" to node 2k + 1.
"""

from math import isnan
from typing import Literal, NamedTuple

from coho_toolkit.arrays import TIE
from coho_toolkit.status.zones import Zone
from coho_toolkit.text import fish

CRITICAL_ABUNDANCE, SMALL_ABUNDANCE = 1_500, 10_000
LOW_TREND, HIGH_TREND = 79, 233
STEEP_DECLINE = -70
UPPER_BUFFER = 1.1


class Metrics(NamedTuple):
    """One year's metrics; NaN where one is missing or switched off."""

    absolute_abundance: float
    relative_abundance: float  # the spawners to compare with the benchmarks
    lower_benchmark: float
    upper_benchmark: float
    long_term_trend: float
    percent_change: float


class Leaf(NamedTuple):
    node: int
    zone: Zone
    confidence: Literal["high", "moderate", "low"] | None
    reason: str


def _below(value: float, limit: float) -> bool:
    return limit - value > TIE * abs(limit)


def classify(metrics: Metrics, relative_label: str = "Generational mean") -> Leaf:
    """A year that is data deficient ends at the node that WSPMetrics names, with an unknown status."""
    absolute = metrics.absolute_abundance
    if _below(absolute, CRITICAL_ABUNDANCE):
        return Leaf(3, "red", "high", f"Generational mean {fish(absolute)} is below {CRITICAL_ABUNDANCE:,}.")
    small = _below(absolute, SMALL_ABUNDANCE)
    if isnan(metrics.relative_abundance + metrics.lower_benchmark):
        return _by_trends(metrics, small)
    return _by_benchmarks(metrics, small, f"{relative_label} {fish(metrics.relative_abundance)}")


def _by_benchmarks(metrics: Metrics, small: bool, subject: str) -> Leaf:
    lower, upper = metrics.lower_benchmark, UPPER_BUFFER * metrics.upper_benchmark
    if _below(metrics.relative_abundance, lower):
        return Leaf(23 if small else 19, "red", "high", f"{subject} is below the lower benchmark, {fish(lower)}.")
    if small:
        return Leaf(
            22,
            "amber",
            "high",
            f"{subject} reaches the lower benchmark, {fish(lower)}, but the CU is below {SMALL_ABUNDANCE:,}.",
        )
    if isnan(upper):
        return Leaf(
            18,
            "unknown",
            None,
            f"Data deficient: {subject.lower()} reaches the lower benchmark, but there is no upper one.",
        )
    if _below(metrics.relative_abundance, upper):
        return Leaf(
            37,
            "amber",
            "high",
            f"{subject} reaches the lower benchmark but is below 1.1 times the upper, {fish(upper)}.",
        )
    return Leaf(36, "green", "high", f"{subject} reaches 1.1 times the upper benchmark, {fish(upper)}.")


def _by_trends(metrics: Metrics, small: bool) -> Leaf:
    trend, change = metrics.long_term_trend, metrics.percent_change
    if isnan(trend):
        return Leaf(
            20 if small else 16,
            "unknown",
            None,
            "Data deficient: neither relative abundance nor a long-term trend is known.",
        )
    subject = f"The long-term trend, {trend:.0f}%,"
    if trend < LOW_TREND:
        return Leaf(21 if small else 17, "red", "moderate", f"{subject} is below {LOW_TREND}%.")
    if small:
        return Leaf(
            20, "amber", "moderate", f"{subject} reaches {LOW_TREND}%, but the CU is below {SMALL_ABUNDANCE:,}."
        )
    if _below(change, STEEP_DECLINE):
        return Leaf(
            33,
            "red",
            "moderate",
            f"Spawners fell by {-change:.0f}% in recent generations, more than {-STEEP_DECLINE}%.",
        )
    if trend < HIGH_TREND:
        return Leaf(65, "amber", "low", f"{subject} is between {LOW_TREND}% and {HIGH_TREND}%.")
    return Leaf(64, "green", "low", f"{subject} reaches {HIGH_TREND}%.")
