"""Counts simulated years from files, streaming, so that memory does not grow with their size."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.foreign.simulations import polars_faults, scan_simulations
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.settings.projection import Binning
from coho_toolkit.lrp.projection.binning import BATCHES, MOST_BINS, Counts, pool, read_off
from coho_toolkit.lrp.projection.results import ProjectionResult
from coho_toolkit.messages import Message
from coho_toolkit.text import listed

PAPER_BIN_WIDTH = 200.0
_SHARE_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Stack:
    """The records of one scenario or exploitation rate."""

    counts: Counts
    first_year: int
    last_year: int


def _count_file(path: Path, settings: Binning, after_year: int | None, notices: list[Message]) -> dict[str, _Stack]:
    frame = scan_simulations(path, notices).drop_nulls("share_above")  # samSim leaves it empty before the projection
    totals: dict[object, _Totals] = {}
    with polars_faults(path):
        stacked_by = next((name for name in ("scenario", "exploitation") if name in frame.collect_schema()), None)
        if after_year is not None:
            frame = frame.filter(pl.col("year") > after_year)
        independent = "batch" if "batch" in frame.collect_schema() else "trial"  # ours group trials by their draws
        wanted = frame.select("year", independent, "aggregate", "share_above", *filter(None, [stacked_by]))
        for batch in wanted.collect_batches(maintain_order=False):
            for key, part in _by_stack(batch, stacked_by):
                if key not in totals:
                    totals[key] = _Totals(path, settings)
                totals[key].add(part)
    if not totals:
        raise InputError(f"{path.name}: no projected year is left. Lower --after-year, or check ppnCUsLowerBM.")
    return {_label(stacked_by, key): each.stack() for key, each in totals.items()}


def _by_stack(batch: pl.DataFrame, column: str | None) -> list[tuple[object, pl.DataFrame]]:
    if not batch.height or column is None:
        return [(None, batch)] * bool(batch.height)
    if batch[column].eq_missing(batch[column][0]).all():
        return [(batch[column][0], batch.drop(column))]
    return [(part[column][0], part.drop(column)) for part in batch.partition_by(column)]


def _label(stacked_by: str | None, value: object) -> str:
    return (
        BASE
        if stacked_by is None or value is None
        else f"expRate={value:g}"
        if stacked_by == "exploitation"
        else str(value)
    )


class _Totals:
    """Running counts. NumPy tallies each batch: a polars group-by on this many cells would cost as much as the read."""

    def __init__(self, path: Path, settings: Binning) -> None:
        self.name, self.width = path.name, settings.bin_width or PAPER_BIN_WIDTH
        self.least_share = settings.required_share - _SHARE_ROUNDING
        self.cells = np.zeros((MOST_BINS + 2) * BATCHES * 2, dtype=np.int64)  # the first bin holds years with no fish
        self.years: list[float] = []

    def add(self, part: pl.DataFrame) -> None:
        years, trials, aggregate, shares = (column.to_numpy() for column in part)
        if not 0 <= shares.min() <= shares.max() <= 1:
            raise InputError(
                f"{self.name}: a share of CUs above their benchmark is not between 0 and 1. Mend that column."
            )
        first, last = years.min(), years.max()
        if not (aggregate.min() >= 0 and np.isfinite([first, last, trials.min()]).all()):
            raise InputError(
                f"{self.name}: a projected row has an empty cell, or negative spawners. Mend or remove it."
            )
        self.years = [min([first, *self.years]), max([last, *self.years])]
        bins = aggregate / self.width
        np.minimum(np.ceil(bins, out=bins), MOST_BINS + 1, out=bins)
        cells = bins.astype(np.int32)
        cells *= BATCHES
        cells += (trials.astype(np.int32) - 1) & (BATCHES - 1)
        cells *= 2
        cells += shares >= self.least_share
        counted = np.bincount(cells)
        self.cells[: counted.size] += counted

    def stack(self) -> _Stack:
        by_bin = self.cells.reshape(-1, BATCHES, 2)[1:]
        used = by_bin[: np.flatnonzero(by_bin.any(axis=(1, 2))).max(initial=-1) + 1]
        return _Stack(Counts(np.stack([used, np.zeros_like(used)], axis=2), self.width), *map(int, self.years))


def bin_files(
    paths: Sequence[Path],
    weights: Sequence[float] | None,
    settings: Binning,
    after_year: int | None,
    notices: list[Message],
) -> list[ProjectionResult]:
    """One curve for each stacked scenario or exploitation rate, pooled over the files."""
    if weights is not None and (len(weights) != len(paths) or not all(0 < weight < np.inf for weight in weights)):
        raise InputError(f"--weight: give one positive weight for each of the {len(paths)} files, in their order.")
    files = [_count_file(path, settings, after_year, notices) for path in paths]
    labels = list(dict.fromkeys(label for file in files for label in sorted(file)))
    name = paths[0].stem.removeprefix("projLRPDat_").removeprefix("trajectories_") if len(paths) == 1 else "combined"
    results = []
    for label in labels:
        stacks = [file[label] for file in files if label in file]
        if weights is not None and len(stacks) < len(files):
            lacking = listed(path.name for path, file in zip(paths, files, strict=True) if label not in file)
            raise InputError(
                f"{lacking}: no records for {label}, so it cannot be averaged. Give files that stack the same runs."
            )
        binned = read_off(pool([stack.counts for stack in stacks], weights), settings)
        horizon = min(stack.first_year for stack in stacks), max(stack.last_year for stack in stacks)
        results.append(ProjectionResult(name, label, binned.lrps, binned.curve, horizon=horizon))
    return results
