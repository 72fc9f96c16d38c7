"""Reading and auditing at ten times the usual size, one dimension at a time, with no fit."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np
import polars as pl

import coho_toolkit as coho
from perf.measuring import Finding, best

USUAL = {"CUs": 8, "years": 40, "streams": 15}
AGES = {"R1.2": 0.3, "R1.3": 0.4, "R2.2": 0.2, "R2.3": 0.1}

_folders = count()


def seconds_for(scratch: Path, sizes: dict[str, int]) -> float:
    """The CPU time of `coho init --from`, which runs every check, on stream counts and a brood table."""
    generator = np.random.default_rng(1)
    cu, year, stream = np.indices(list(sizes.values())).reshape(3, -1)
    fish = generator.lognormal(6, 1, cu.size).round()
    counts = pl.DataFrame({"CU": cu, "Year": 2020 - year, "Stream": stream, "Escapement": fish})
    counts.with_columns(Species=pl.lit("Sockeye"), Area=stream // 5).write_csv(scratch / "streams.csv")
    broods = counts.group_by("CU", BroodYear="Year", maintain_order=True).agg(pl.sum("Escapement"))
    recruits = broods["Escapement"].to_numpy() * generator.lognormal(0.5, 0.6, broods.height)
    by_age = {heading: (share * recruits).round() for heading, share in AGES.items()}
    broods.with_columns(**by_age, Recruits=recruits.round()).write_csv(scratch / "broods.csv")
    files = [scratch / "streams.csv", scratch / "broods.csv"]
    return best(lambda: coho.init_smu(scratch / str(next(_folders)), from_files=files), repeats=2)


def measure(scratch: Path) -> Iterator[Finding]:
    usual = seconds_for(scratch, USUAL)
    for dimension, size in USUAL.items():
        seconds = seconds_for(scratch, {**USUAL, dimension: 10 * size})
        yield Finding(
            f"`coho init --from`, ten times the {dimension}: CPU ratio", seconds / usual, "<= 13", f"{seconds:.1f} s"
        )
