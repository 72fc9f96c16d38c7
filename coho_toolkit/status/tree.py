"""The decision tree of the Pacific Salmon Status Scanner (Res. Doc. 2023/010, figure 1).

From node k, "no" leads to node 2k and "yes" to node 2k + 1.
"""

from math import isnan
from typing import Literal, NamedTuple

import numpy as np

from coho_toolkit.arrays import TIE, BoolArray, FloatArray
from coho_toolkit.messages import Message
from coho_toolkit.status import reasons
from coho_toolkit.status.zones import Zone

CRITICAL_ABUNDANCE, SMALL_ABUNDANCE = 1_500, 10_000
LOW_TREND, HIGH_TREND = 79, 233
STEEP_DECLINE = -70
UPPER_BUFFER = 1.1
CRITICAL_NODE = 3  # red for having too few spawners, whatever the benchmarks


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
    reason: Message


def _below(value: float, limit: float) -> bool:
    return limit - value > TIE * abs(limit)


def classify(metrics: Metrics, by_dominant_year: bool = False) -> Leaf:
    """A year that is data deficient ends at the node that WSPMetrics names, with an unknown status."""
    absolute = metrics.absolute_abundance
    if _below(absolute, CRITICAL_ABUNDANCE):
        return Leaf(CRITICAL_NODE, "red", "high", reasons.critical(absolute, CRITICAL_ABUNDANCE))
    small = _below(absolute, SMALL_ABUNDANCE)
    if isnan(metrics.relative_abundance + metrics.lower_benchmark):
        return _by_trends(metrics, small)
    return _by_benchmarks(metrics, small, reasons.Compared(metrics.relative_abundance, by_dominant_year))


def _by_benchmarks(metrics: Metrics, small: bool, compared: reasons.Compared) -> Leaf:
    lower, upper = metrics.lower_benchmark, UPPER_BUFFER * metrics.upper_benchmark
    if _below(metrics.relative_abundance, lower):
        return Leaf(23 if small else 19, "red", "high", compared.below_lower(lower))
    if small:
        return Leaf(22, "amber", "high", compared.small(lower, SMALL_ABUNDANCE))
    if isnan(upper):
        return Leaf(18, "unknown", None, compared.no_upper())
    if _below(metrics.relative_abundance, upper):
        return Leaf(37, "amber", "high", compared.below_upper(upper, UPPER_BUFFER))
    return Leaf(36, "green", "high", compared.reaches_upper(upper, UPPER_BUFFER))


def _by_trends(metrics: Metrics, small: bool) -> Leaf:
    trend, change = metrics.long_term_trend, metrics.percent_change
    if isnan(trend):
        return Leaf(20 if small else 16, "unknown", None, reasons.NO_METRIC)
    if trend < LOW_TREND:
        return Leaf(21 if small else 17, "red", "moderate", reasons.low_trend(trend, LOW_TREND))
    if small:
        return Leaf(20, "amber", "moderate", reasons.small_with_trend(trend, LOW_TREND, SMALL_ABUNDANCE))
    if _below(change, STEEP_DECLINE):
        return Leaf(33, "red", "moderate", reasons.steep_decline(change, STEEP_DECLINE))
    if trend < HIGH_TREND:
        return Leaf(65, "amber", "low", reasons.middling_trend(trend, LOW_TREND, HIGH_TREND))
    return Leaf(64, "green", "low", reasons.high_trend(trend, HIGH_TREND))


def red_without_benchmark(
    absolute: FloatArray, relative: FloatArray, trend: FloatArray, change: FloatArray
) -> BoolArray:
    """For arrays of metrics, where the tree ends in red before or without meeting the lower benchmark."""
    small = absolute < SMALL_ABUNDANCE
    declining = np.isfinite(trend) & ~small & (change < STEEP_DECLINE)
    by_trends = np.isnan(relative) & ((trend < LOW_TREND) | declining)
    return np.asarray((absolute < CRITICAL_ABUNDANCE) | by_trends)
