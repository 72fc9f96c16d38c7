"""Projections as result tables, and their trajectories as Parquet."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.results import ProjectionResult
from coho_toolkit.results.record import Content
from coho_toolkit.results.schemas import Piece
from coho_toolkit.text import file_names


def _whose(result: ProjectionResult) -> Piece:
    return {"benchmark": result.benchmark, "scenario": result.scenario}


def lrps(results: Sequence[ProjectionResult]) -> Iterator[Piece]:
    for result in results:
        start, end = result.horizon or (None, None)
        shared = {
            **_whose(result),
            "method": "projection",
            "horizon_start": start,
            "horizon_end": end,
            "trials": result.trials,
        }
        yield from ({**shared, **lrp._asdict()} for lrp in result.lrps)


def diagnostics(results: Sequence[ProjectionResult]) -> Iterator[Piece]:
    return (
        {**_whose(each), "method": "projection", **check._asdict()} for each in results for check in each.diagnostics
    )


def curves(results: Sequence[ProjectionResult]) -> Iterator[Piece]:
    for result in results:
        if curve := result.curve:
            yield {**_whose(result), **vars(curve), "probability": curve.probability, "monotone": curve.monotone}


def correlations(smu: Smu, results: Sequence[ProjectionResult]) -> Iterator[Piece]:
    """Of spawners, for each pair of units."""
    from coho_toolkit.lrp.correlation import observed_correlation

    observed, names = observed_correlation(smu), smu.spawners.names
    for result in results:
        for pair in combinations(range(len(names)), 2) if result.correlation is not None else ():
            values = {"observed": observed[pair], "projected": np.asarray(result.correlation)[pair]}
            yield {**_whose(result), "first": names[pair[0]], "second": names[pair[1]], **values}


def trajectory_files(smu: Smu, results: Sequence[ProjectionResult]) -> dict[str, Content]:
    """One file for each benchmark, with its scenarios stacked. The trials are run again as the file is written."""
    by_benchmark: dict[str, list[ProjectionResult]] = {}
    for result in results:
        if result.plan is not None:
            by_benchmark.setdefault(result.benchmark, []).append(result)
    return {
        f"trajectories_{stem}.parquet": partial(_write_trajectories, smu.spawners.names, by_benchmark[name])
        for name, stem in file_names(by_benchmark).items()
    }


def _write_trajectories(units: list[str], results: list[ProjectionResult], path: Path) -> None:
    from polars.io.plugins import register_io_source

    from coho_toolkit.lrp.trials import trajectories

    columns = ["aggregate", "share_above", *(f"spawners_{unit}" for unit in units)]
    schema = {"scenario": pl.String, "trial": pl.Int32, "year": pl.Int16, **dict.fromkeys(columns, pl.Float64)}

    def pieces(*unused: Any) -> Iterator[pl.DataFrame]:
        for result in results:
            assert result.plan and result.trials
            first = 1
            for spawners, aggregate, above in trajectories(result.plan, result.trials):
                trial, year = np.indices(aggregate.shape).reshape(2, -1)
                values = [aggregate.ravel(), above.ravel() / len(units), *spawners.reshape(-1, len(units)).T]
                keys = {"scenario": result.scenario, "trial": trial + first, "year": year + result.plan.discard + 1}
                yield pl.DataFrame({**keys, **dict(zip(columns, values, strict=True))}, schema=schema)
                first += len(aggregate)

    register_io_source(pieces, schema=schema).sink_parquet(path)
