"""`coho lrp bin` on 50 million Parquet rows, against a bare polars group-by of the same file."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

import coho_toolkit as coho
from perf.measuring import Finding, best, command

YEARS, TRIALS_A_PART, PARTS = 25, 100_000, 20


def write_file(scratch: Path) -> Path:
    generator = np.random.default_rng(1)
    for part in range(PARTS):
        trial, year = np.indices((TRIALS_A_PART, YEARS), dtype=np.int32).reshape(2, -1)
        aggregate = generator.lognormal(10, 0.6, trial.size)
        share = generator.binomial(5, aggregate / (aggregate + 3000)) / 5
        columns = {
            "year": year + 1,
            "iteration": trial + 1 + part * TRIALS_A_PART,
            "sAg": aggregate,
            "ppnCUsLowerBM": share,
        }
        pl.DataFrame(columns).write_parquet(scratch / f"part{part:02d}.parquet")
    pl.scan_parquet(scratch / "part*.parquet").sink_parquet(scratch / "all.parquet")
    return scratch / "all.parquet"


def measure(scratch: Path) -> Iterator[Finding]:
    file = write_file(scratch)
    grouped = pl.scan_parquet(file).group_by((pl.col("sAg") / 200).ceil().cast(pl.Int32))
    bare = best(grouped.agg(pl.len(), (pl.col("ppnCUsLowerBM") == 1).sum()).collect, time.perf_counter, 3)
    ours = best(lambda: coho.bin_simulations([file]), time.perf_counter, 3)
    yield Finding(
        "Binning 50 million rows, time over a bare group-by", ours / bare, "<= 1.5", f"{ours:.2f} s and {bare:.2f} s"
    )
    yield Finding(
        "Binning 50 million rows, peak MB", command("lrp", "bin", file, "--out", scratch / "out")[1], "<= 500"
    )
