"""Draws of the benchmarks for logistic_bayes, with what the CUs of one fit say about each other.

A stock-recruit fit takes each CU alone: a flat prior on its beta, and residuals of its own. That suits one CU's
benchmark, but an LRP follows the weakest of several, so it collects all their long tails and overlooks that their errors
move together. Here the fit's draws are resampled to the posterior of a model that has neither fault.

A CU's density dependence is beta times its mean spawners, which is free of the unit.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from coho_toolkit.arrays import FloatArray, IntArray, unit_free
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.messages import say
from coho_toolkit.recruitment.correlation import correlate, residual_correlation
from coho_toolkit.recruitment.population import Population
from coho_toolkit.recruitment.support import BENCHMARK_RULES, Use

_MOST_SOURCE_DRAWS = 10_000
_UNITS_KEPT = 12  # each unit's weights take 5 MB; with more units they are worked out twice
_HIGHEST_CORRELATION = 0.9  # beyond it the grid of the shared error is too coarse
_SHARED_ERROR, _LEVEL = np.linspace(-3.5, 3.5, 21), np.linspace(-4, 4, 41)  # in standard deviations


class Pooling(NamedTuple):
    """The prior on the CUs' density dependence. `python -m perf.study --tune` compares other values."""

    median: float = 0.7  # of the SMU's level, which is lognormal
    log_sd: float = 0.5
    among_cus: float = 0.3  # the SD of a CU's log about that level
    # Short series seldom reveal a CU that is far more depleted than the rest, and it is the one that sets the LRP.
    weak_share: float = 0.15
    weak_factor: float = 4.0  # how many times lower the level of such a CU is
    weak_log_sd: float = 0.45
    correlated: bool = True


# A prior on capacity, or a hierarchy, that the user chose is left as it is.
POOLING = Use(
    say("use.pooling", "Pooling"),
    needs=Feature.FITTED_BROODS,
    supports=BENCHMARK_RULES
    | {
        Feature.CURVE,
        Feature.DEPENSATION,
        Feature.AUTOCORRELATION,
        Feature.CHANGING_PRODUCTIVITY,
        Feature.OTHER_PRIORS,
    },
)


def _groups(population: Population) -> list[Sequence[str]]:
    """The units that can be pooled: those of each fit that has a posterior under a flat prior on beta."""
    return [
        names
        for names in population.joint
        if POOLING.accepts(population.models[names[0]]) and population.recruitment[names[0]].draws is not None
    ]


def _density_dependence(population: Population, names: Sequence[str]) -> FloatArray:
    """Each unit's beta times its mean spawners, as (draw, unit)."""
    columns = []
    for name in names:
        own = population.recruitment[name]
        assert own.draws is not None and own.fitted is not None
        columns.append(own.draws.beta * own.fitted.broods.spawners.mean())
    return unit_free(np.column_stack(columns))


def _share_cut_off(draws: FloatArray) -> FloatArray:
    """For each column, the share of a normal likelihood that the bound at zero removed, found from the draws' CV."""
    bound = np.linspace(-6, 2, 161)
    mean = np.exp(-0.5 * bound**2) / np.sqrt(2 * np.pi) / ndtr(-bound)
    cv = np.sqrt(1 + bound * mean - mean**2) / (mean - bound)
    return np.asarray(ndtr(np.interp(draws.std(axis=0) / draws.mean(axis=0), cv, bound)))


def chance_of_no_density_dependence(population: Population) -> dict[str, float]:
    """For each pooled unit, the probability from its own data that beta is not positive."""
    return {
        name: float(chance)
        for names in _groups(population)
        for name, chance in zip(names, _share_cut_off(_density_dependence(population, names)), strict=True)
    }


def error_correlation(population: Population, names: Sequence[str]) -> float:
    """The correlation between two units' estimates of beta, on average.

    For least-squares slopes it is the correlation of the residuals times that of the spawners. What the draws already
    share, through the survival coefficient, is added.
    """
    pairs = np.triu_indices(len(names), 1)
    if not pairs[0].size:
        return 0.0

    def on_average(matrix: FloatArray) -> float:
        return float(max(np.nan_to_num(matrix[pairs]).mean(), 0))

    spawners = {name: population.fitted()[name].broods.spawners for name in names}
    of_spawners = correlate(population.by_brood_year(spawners, names))
    missed = on_average(residual_correlation(population, names) * of_spawners)
    known = on_average(correlate(_density_dependence(population, names)))
    return min(known + (1 - known) * missed, _HIGHEST_CORRELATION)


def _log_prior(density: FloatArray, prior: Pooling) -> FloatArray:
    """Of one unit's draws at each level of the SMU, as (level, draw)."""
    distance = np.log(density / prior.median) - prior.log_sd * _LEVEL[:, None]
    usual = -0.5 * (distance / prior.among_cus) ** 2
    weak = -0.5 * ((distance + np.log(prior.weak_factor)) / prior.weak_log_sd) ** 2
    with np.errstate(divide="ignore"):
        odds = np.log(prior.weak_share / (1 - prior.weak_share) * prior.among_cus / prior.weak_log_sd)
    return np.asarray(np.logaddexp(usual, weak + odds) - np.log(density))


def _log_copula(density: FloatArray, correlation: float) -> FloatArray:
    """What each value of the error that all units share does to the weights of one unit's draws, as (error, draw)."""
    cut_off, ranks = _share_cut_off(density), density.argsort(kind="stable").argsort()
    scores = ndtri(cut_off + (1 - cut_off) * (ranks + 0.5) / len(ranks))
    own = scores - np.sqrt(correlation) * _SHARED_ERROR[:, None]
    return np.asarray(0.5 * (scores**2 - own**2 / (1 - correlation)))


def resample(
    density: FloatArray, correlation: float, prior: Pooling, count: int, generator: np.random.Generator
) -> IntArray:
    """`count` joint draws of the pooled posterior, as rows of `density` (draw, unit), which came from flat priors.

    Given the shared error and the SMU's level, the units are independent. So those two are drawn first, from a grid,
    and then each unit by itself: weights on whole draws would degenerate with many units.
    """

    @lru_cache(_UNITS_KEPT)
    def weights(column: int) -> list[FloatArray]:
        unit = density[:, column]
        return [np.exp(each - each.max()) for each in (_log_copula(unit, correlation), _log_prior(unit, prior))]

    columns = range(density.shape[1])
    log_grid = -0.5 * np.add.outer(_SHARED_ERROR**2, _LEVEL**2)
    for by_error, by_level in map(weights, columns):
        log_grid += np.log(by_error @ by_level.T + np.finfo(float).tiny)
    cells = _pick(np.exp(log_grid - log_grid.max()).ravel(), (np.arange(count) + 0.5) / count)
    places = {cell: np.flatnonzero(cells == cell) for cell in np.unique(cells)}
    rows = np.empty((count, density.shape[1]), dtype=np.int64)
    for column, (by_error, by_level) in enumerate(map(weights, columns)):
        uniform = generator.random(count)
        for cell, where in places.items():
            error, level = divmod(cell, len(_LEVEL))
            rows[where, column] = _pick(by_error[error] * by_level[level], uniform[where])
    return generator.permutation(rows)


def _pick(weights: FloatArray, uniform: FloatArray) -> IntArray:
    totals = np.cumsum(weights)
    return np.asarray(np.searchsorted(totals, uniform * totals[-1]))


def pooled_places(benchmark: Benchmark, prior: Pooling, count: int, seed: int) -> dict[str, IntArray]:
    """For each unit that can be pooled, which of its own draws make up the pooled posterior."""
    draws, generator = benchmark.joint_draws(count), np.random.default_rng(seed)
    places: dict[str, IntArray] = {}
    for names in _groups(benchmark.population):
        density = _density_dependence(benchmark.population, names)
        step = -(-len(density) // _MOST_SOURCE_DRAWS)
        correlation = error_correlation(benchmark.population, names) if prior.correlated else 0.0
        rows = step * resample(density[::step], correlation, prior, len(draws[names[0]]), generator)
        places.update(zip(names, rows.T, strict=True))
    return places


def draws_at(benchmark: Benchmark, places: Mapping[str, IntArray], count: int) -> dict[str, FloatArray]:
    """Equally many joint draws of each uncertain lower benchmark, at most `count`; pooled where there are places."""
    draws = benchmark.joint_draws(count)
    for name, chosen in places.items():
        lower = benchmark.units[name].lower_draws
        assert lower is not None
        draws[name] = lower[chosen]
    return draws


def pooled_draws(benchmark: Benchmark, prior: Pooling, count: int, seed: int) -> dict[str, FloatArray]:
    return draws_at(benchmark, pooled_places(benchmark, prior, count, seed), count)
