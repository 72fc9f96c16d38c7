"""Compares versions of logistic_bayes in SMUs drawn at random, on seeds that the report does not use."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.lrp.bayes.estimate import posterior_of
from coho_toolkit.lrp.bayes.margins import find_margins
from coho_toolkit.lrp.bayes.pooling import Pooling, pooled_draws
from coho_toolkit.lrp.bayes.prior import Widths, year_weight
from perf.study.scores import MEASURES, covers, row, summary, with_error
from perf.study.world import SETTINGS, Scenario, study

SEED = 2000
_DRAWS = 400
_PER_KIND = 10


class Version(NamedTuple):
    pooling: Pooling | None = Pooling()
    widths: Widths = Widths()
    discounts_runs: bool = True


VERSIONS = {
    "As shipped": Version(),
    "No pooling": Version(pooling=None),
    "No allowance for a weak CU": Version(Pooling(weak_share=0)),
    "A third of that allowance": Version(Pooling(weak_share=0.05)),
    "CUs' errors independent": Version(Pooling(correlated=False)),
    "A vaguer level": Version(Pooling(log_sd=0.8)),
    "CUs less alike": Version(Pooling(among_cus=0.5)),
    "Years independent": Version(discounts_runs=False),
    "A symmetric prior on the LRP": Version(widths=Widths(below=0.8)),
}

KINDS = {
    "coho curves": lambda scenario, _: scenario,
    "random curves": lambda scenario, generator: replace(scenario, curves=_random_curves(scenario.cus, generator)),
    "one weak CU": lambda scenario, generator: replace(
        scenario, curves=_random_curves(scenario.cus, generator), weak_surplus=generator.uniform(0.15, 0.4)
    ),
    "Sgen known": lambda scenario, generator: replace(
        scenario, curves=_random_curves(scenario.cus, generator), known_sgen=True
    ),
}


def _random_curves(cus: int, generator: np.random.Generator) -> tuple[tuple[float, ...], ...]:
    log_alpha = generator.normal(generator.uniform(1, 1.7), generator.uniform(0.1, 0.45), cus).clip(0.9, 2.3)
    return tuple(zip(log_alpha, generator.lognormal(-2, 0.7, cus), generator.uniform(0.35, 0.8, cus), strict=True))


def _scenarios(kind: str, generator: np.random.Generator) -> Iterator[Scenario]:
    """Where nearly all years end alike, even the long run does not define an LRP. Those SMUs are passed over."""
    while True:
        years, cus = generator.integers((13, 2), (46, 10)).tolist()
        scenario = KINDS[kind](Scenario(years, cus, *generator.uniform((0.1, 0.15), (0.9, 0.55))), generator)
        if 0.015 < scenario.failure_share < 0.9 and scenario.truth()[0] > scenario.sgen.sum() / 2:
            yield scenario


def all_versions(scenario: Scenario, count: int, seed: int) -> FloatArray:
    """(version, series, estimate and limits) at p = 0.5, over the truth."""
    found = []
    for benchmark, context in scenario.fitted(count, seed):
        for pooling, widths, discounts_runs in VERSIONS.values():
            draws = pooled_draws(benchmark, pooling, _DRAWS, context.seed) if pooling else benchmark.joint_draws(_DRAWS)
            margins = find_margins(benchmark, draws, SETTINGS.logistic)
            weight = year_weight(margins, SETTINGS.generation) if discounts_runs else 1.0
            found.append(posterior_of(margins, widths, weight).limits(0.5))
    return np.reshape(found, (count, -1, 3)).swapaxes(0, 1) / scenario.truth()[0]


def tune(count: int = 50) -> None:
    generator = np.random.default_rng(SEED)
    scenarios = [each for kind in KINDS for each in islice(_scenarios(kind, generator), _PER_KIND)]
    results = study(all_versions, scenarios, count, SEED).swapaxes(0, 1)
    row("Version", *(f"Coverage, {kind}" for kind in KINDS), *(f"{each}, coho curves" for each in MEASURES[2:]))
    for name, found in zip(VERSIONS, results, strict=True):
        by_kind = found.reshape(len(KINDS), -1, 3)
        row(name, *(with_error(covers(each), np.mean, ".0%") for each in by_kind), *summary(by_kind[0])[2:])
