"""The fish that a model estimated, beside what was observed, as result tables."""

from collections.abc import Iterator, Mapping

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results.frames import Piece
from coho_toolkit.verdicts import Interval


def pieces(populations: Mapping[str, Population], interval: Interval) -> dict[str, list[Piece]]:
    """Those of abundance.csv and age_fit.csv, from each benchmark's Population. A table with no rows is left out."""
    found: dict[str, list[Piece]] = {"abundance": [], "age_fit": []}
    for benchmark, population in populations.items():
        for unit in population.units:
            if unit.name in population.abundance:
                place = {"benchmark": benchmark, "cu": unit.cu, "subpopulation": unit.subpopulation}
                found["abundance"] += [{**place, **each} for each in _abundance(population, unit.name, interval)]
                found["age_fit"] += [{**place, **each} for each in _ages(population, unit.name, interval)]
    return {table: each for table, each in found.items() if each}


def _summary(draws: FloatArray, interval: Interval) -> Piece:
    return dict(zip(("estimate", "lower", "upper"), np.quantile(draws, interval.quantiles, axis=0), strict=True))


def _abundance(population: Population, name: str, interval: Interval) -> Iterator[Piece]:
    """Recruits are by brood year. Those of the last broods include the fish that are still due."""
    own, fitted = population.abundance[name], population.fitted()[name]
    covered = np.isfinite(own.spawners[0])
    by_return_year = {
        "spawners": (own.observed_spawners, own.spawners),
        "catch": (own.observed_catch, own.catch),
        "run": (own.observed_spawners + own.observed_catch, own.spawners + own.catch),
    }
    for quantity, (observed, draws) in by_return_year.items():
        summary = _summary(draws[:, covered], interval)
        yield {"year": population.years[covered], "quantity": quantity, "observed": observed[covered], **summary}
    yield {"year": fitted.broods.years, "quantity": "recruits", **_summary(fitted.recruits, interval)}


def _ages(population: Population, name: str, interval: Interval) -> Iterator[Piece]:
    """Each age's share of the run."""
    own = population.abundance[name]
    samples, covered = own.samples, np.isfinite(own.spawners[0])
    if len(samples.ages) == 1:
        return
    years = population.years[covered]
    counts = np.full((len(years), len(samples.ages)), np.nan)
    counts[np.searchsorted(years, samples.years)] = samples.counts
    sizes = counts.sum(axis=1)
    for column, age in enumerate(samples.ages):
        summary = _summary(own.run_shares[:, covered, column], interval)
        yield {"year": years, "age": age, "sample_size": sizes, "observed": counts[:, column] / sizes, **summary}
