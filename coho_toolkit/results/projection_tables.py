"""Projections as result tables."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from coho_toolkit.lrp.projection.results import ProjectionResult
from coho_toolkit.recruitment.correlation import spawner_correlation
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results.frames import Piece
from coho_toolkit.verdicts import USUAL_INTERVAL, Interval


def _whose(result: ProjectionResult) -> Piece:
    return {"benchmark": result.benchmark, "scenario": result.scenario}


def lrps(results: Sequence[ProjectionResult], interval: Interval = USUAL_INTERVAL) -> Iterator[Piece]:
    for result in results:
        start, end = result.horizon or (None, None)
        shared = {
            **_whose(result),
            "method": "projection",
            "horizon_start": start,
            "horizon_end": end,
            "trials": result.trials,
        }
        for column, lrp in enumerate(result.lrps):
            lower = upper = None
            if result.by_draw and np.isfinite(lrp.estimate):
                lower, upper = result.by_draw.limits(column, interval)
            yield {**shared, **lrp._asdict(), "parameter_lower": lower, "parameter_upper": upper}


def diagnostics(results: Sequence[ProjectionResult]) -> Iterator[Piece]:
    return (
        {**_whose(each), "method": "projection", **check._asdict()} for each in results for check in each.diagnostics
    )


def curves(results: Sequence[ProjectionResult]) -> Iterator[Piece]:
    for result in results:
        if curve := result.curve:
            yield {**_whose(result), **vars(curve), "probability": curve.probability, "monotone": curve.monotone}


def correlations(population: Population, results: Sequence[ProjectionResult]) -> Iterator[Piece]:
    """Of spawners, for each pair of units."""
    observed, names = spawner_correlation(population), population.names
    for result in results:
        for pair in combinations(range(len(names)), 2) if result.correlation is not None else ():
            values = {"observed": observed[pair], "projected": np.asarray(result.correlation)[pair]}
            yield {**_whose(result), "first": names[pair[0]], "second": names[pair[1]], **values}
