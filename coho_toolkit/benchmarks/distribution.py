"""A target for how spawners spread among a CU's sub-populations (Res. Doc. 2023/010, section 3.3)."""

from math import ceil

from coho_toolkit.benchmarks.types import DistributionRule, Estimate, UnitBenchmark
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.benchmarks import Distribution
from coho_toolkit.messages import say
from coho_toolkit.recruitment.population import Population


def how_many(share: float, total: int) -> int:
    """The fewest that make at least this share of the total."""
    return max(1, ceil(share * total - 1e-9))


def distribution(population: Population, unit: Unit, settings: Distribution) -> UnitBenchmark:
    parts = population.subpopulation_counts(unit.cu).shape[1]
    rule = say(
        "distribution.rule",
        "For each sub-population, not for the CU: at least {needed} of its {parts} must reach it.",
        needed=how_many(settings.share, parts),
        parts=parts,
    )
    rows = [
        Estimate("lower_benchmark", "fixed", settings.threshold, note=rule),
        Estimate("upper_benchmark", "fixed", note=say("distribution.no_upper", "The distribution method has none.")),
    ]
    return UnitBenchmark(DistributionRule(settings.threshold, settings.share), rows)
