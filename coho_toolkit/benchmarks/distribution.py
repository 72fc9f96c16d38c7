"""A target for how spawners spread among a CU's sub-populations (Res. Doc. 2023/010, section 3.3)."""

from math import ceil

from coho_toolkit.benchmarks.types import DistributionRule, Estimate, UnitBenchmark
from coho_toolkit.inputs.settings.benchmarks import Distribution


def how_many(share: float, total: int) -> int:
    """The fewest that make at least this share of the total."""
    return max(1, ceil(share * total - 1e-9))


def distribution(subpopulations: int, settings: Distribution) -> UnitBenchmark:
    needed = how_many(settings.share, subpopulations)
    rule = f"For each sub-population, not for the CU: at least {needed} of its {subpopulations} must reach it."
    rows = [
        Estimate("lower_benchmark", "fixed", settings.threshold, note=rule),
        Estimate("upper_benchmark", "fixed", note="The distribution method has none."),
    ]
    return UnitBenchmark(DistributionRule(settings.threshold, settings.share), rows)
