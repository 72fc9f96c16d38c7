"""The trajectories of projections, as Parquet files."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.projection.results import ProjectionResult
from coho_toolkit.results.parquet import write_parquet
from coho_toolkit.results.record import Content
from coho_toolkit.text import file_names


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
    from coho_toolkit.lrp.projection.trials import batches_of, trajectories

    columns = ["aggregate", "share_above", *(f"spawners_{unit}" for unit in units)]
    schema = {"scenario": pl.String, "trial": pl.Int32, "year": pl.Int16, **dict.fromkeys(columns, pl.Float64)}
    schema["batch"] = pl.Int16

    def pieces() -> Iterator[pl.DataFrame]:
        for result in results:
            assert result.plan and result.trials
            first = 1
            for spawners, aggregate, above in trajectories(result.plan, result.trials):
                trial, year = np.indices(aggregate.shape).reshape(2, -1)
                values = [aggregate.ravel(), above.ravel() / len(units), *spawners.reshape(-1, len(units)).T]
                keys = {"scenario": result.scenario, "trial": trial + first, "year": result.plan.kept_years[year]}
                batch = 1 + batches_of(result.plan, range(first - 1, first - 1 + len(aggregate)))[trial]
                yield pl.DataFrame({**keys, **dict(zip(columns, values, strict=True)), "batch": batch}, schema=schema)
                first += len(aggregate)

    write_parquet(pieces(), pl.Schema(schema), path)
