"""Time and memory at ten times the usual size, one dimension at a time. Start-up is taken off both."""

import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

import coho_toolkit as coho
from perf.measuring import Finding, best

USUAL = {"CUs": 8, "years": 40, "streams": 15}
SMU = """name = "Sizes"
generation = 4
spawners.file = "{file}"
recruits.file = "recruits.csv"
benchmarks.ricker = {{ method = "stock_recruit", sampling = {{ chains = 2, warmup = 300, draws = 500 }} }}
[rapid_status]
[logistic]
"""


def cost(folder: Path, file: str, sizes: dict[str, int]) -> tuple[float, float]:
    """CPU seconds, and the peak of Python's and NumPy's memory."""
    generator = np.random.default_rng(1)
    cu, year, stream = np.indices(list(sizes.values())).reshape(3, -1)
    counts = pl.DataFrame(
        {"cu": cu, "year": 1600 + year, "site": stream, "spawners": generator.lognormal(5, 1.5, cu.size).round()}
    )
    counts.write_excel(folder / file) if file.endswith("xlsx") else counts.write_csv(folder / file)
    broods = counts.group_by("cu", brood_year="year", maintain_order=True).agg(pl.sum("spawners"))
    spawners = broods["spawners"].to_numpy()
    recruits = spawners * np.exp(1.5 - spawners / spawners.mean() + generator.normal(0, 0.5, spawners.size))
    broods.with_columns(recruits=recruits).write_csv(folder / "recruits.csv")
    (folder / "smu.toml").write_text(SMU.format(file=file), encoding="utf-8")
    seconds = best(lambda: coho.assess(folder, jobs=1, engine="embedded"), time.process_time, repeats=1)
    tracemalloc.start()
    coho.assess(folder, jobs=1, engine="embedded")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def measure(scratch: Path) -> Iterator[Finding]:
    usual = {file: cost(scratch, file, USUAL) for file in ("spawners.csv", "spawners.xlsx")}
    for file, dimension in (
        ("spawners.csv", "CUs"),
        ("spawners.csv", "years"),
        ("spawners.csv", "streams"),
        ("spawners.xlsx", "streams"),
    ):
        seconds, peak = cost(scratch, file, {**USUAL, dimension: 10 * USUAL[dimension]})
        what = f"Ten times the {dimension} in {file}"
        yield Finding(f"{what}: CPU ratio", seconds / usual[file][0], "<= 13", f"{seconds:.1f} s")
        yield Finding(f"{what}: memory ratio", peak / usual[file][1], "<= 13", f"{peak / 2**20:.0f} MB")
