"""Counts simulated years from files, streaming, so that memory does not grow with their size."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.scenarios import BASE
from coho_toolkit.inputs.settings.projection import Binning
from coho_toolkit.inputs.simulations import polars_faults, scan_simulations
from coho_toolkit.lrp.binning import BATCHES, MOST_BINS, Counts, pool, read_off
from coho_toolkit.lrp.results import ProjectionResult
from coho_toolkit.text import listed

PAPER_BIN_WIDTH = 200.0
_SHARE_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Stack:
    """The records of one scenario or exploitation rate."""

    counts: Counts
    first_year: int
    last_year: int


def _count_file(path: Path, settings: Binning, after_year: int | None) -> dict[str, _Stack]:
    frame, width = scan_simulations(path), settings.bin_width or PAPER_BIN_WIDTH
    with polars_faults(path):
        stacked_by = next((name for name in ("scenario", "exploitation") if name in frame.collect_schema()), None)
        share, aggregate, year = pl.col("share_above"), pl.col("aggregate"), pl.col("year")
        frame = frame.filter(share.is_not_null() if after_year is None else share.is_not_null() & (year > after_year))
        # One small integer for bin, batch and outcome. Bin -1 holds the years with no fish.
        bins = (
            pl.when(aggregate >= 0)
            .then(aggregate / width)
            .ceil()
            .clip(upper_bound=MOST_BINS + 1)
            .cast(pl.Int32, strict=False)
        )
        outcome = share >= settings.required_share - _SHARE_ROUNDING
        cell = (bins * BATCHES + (pl.col("trial").cast(pl.Int32) - 1 & BATCHES - 1)) * 2 + outcome
        totals: dict[object, _Totals] = {}
        for batch in frame.select(
            share, year, stack=pl.col(stacked_by) if stacked_by else pl.lit(False), cell=cell
        ).collect_batches():
            for part in [batch] if batch["stack"].min() == batch["stack"].max() else batch.partition_by("stack"):
                if part.height:
                    totals.setdefault(part["stack"][0], _Totals(path)).add(part)
    if not totals:
        raise InputError(f"{path.name}: no projected year is left. Lower --after-year, or check ppnCUsLowerBM.")
    return {_label(stacked_by, key): totals[key].stack(width) for key in totals}


def _label(stacked_by: str | None, value: object) -> str:
    return (
        BASE
        if stacked_by is None or value is None
        else f"expRate={value:g}"
        if stacked_by == "exploitation"
        else str(value)
    )


class _Totals:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.cells = np.zeros((MOST_BINS + 2) * BATCHES * 2, dtype=np.int64)
        self.years: list[float] = []

    def add(self, part: pl.DataFrame) -> None:
        shares, cells = part["share_above"].to_numpy(), part["cell"].to_numpy()
        if not 0 <= shares.min() <= shares.max() <= 1:
            raise InputError(
                f"{self.path.name}: a share of CUs above their benchmark is not between 0 and 1. Mend that column."
            )
        if part["cell"].has_nulls() or part["year"].has_nulls() or part["stack"].has_nulls():
            raise InputError(
                f"{self.path.name}: a projected row has an empty cell, or negative spawners. Mend or remove it."
            )
        counted, years = np.bincount(cells), part["year"].to_numpy()
        self.cells[: counted.size] += counted
        self.years = [min([years.min(), *self.years]), max([years.max(), *self.years])]

    def stack(self, width: float) -> _Stack:
        by_bin = self.cells.reshape(-1, BATCHES, 2)[1:]
        used = by_bin[: np.flatnonzero(by_bin.any(axis=(1, 2))).max(initial=-1) + 1]
        return _Stack(Counts(np.stack([used, np.zeros_like(used)], axis=2), width), *map(int, self.years))


def bin_files(
    paths: Sequence[Path], weights: Sequence[float] | None, settings: Binning, after_year: int | None
) -> list[ProjectionResult]:
    """One curve for each stacked scenario or exploitation rate, pooled over the files."""
    if weights is not None and (len(weights) != len(paths) or not all(0 < weight < np.inf for weight in weights)):
        raise InputError(f"--weight: give one positive weight for each of the {len(paths)} files, in their order.")
    files = [_count_file(path, settings, after_year) for path in paths]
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
