"""Rapid status from files, for 100 and for 1,000 CUs of 70 years."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

import coho_toolkit as coho
from perf.measuring import Finding, best


def seconds_for(cus: int, scratch: Path) -> float:
    cu, year = np.indices((cus, 70)).reshape(2, -1)
    counts = np.random.default_rng(1).lognormal(9, 1, cu.size).round()
    pl.DataFrame({"CU_ID": cu, "Year": 1950 + year, "SpnForAbd_Wild": counts, "SpnForTrend_Wild": counts}).write_csv(
        scratch / "data.csv"
    )
    lower = [5000 if each % 2 else None for each in range(cus)]
    pl.DataFrame({"CU_ID": range(cus), "Avg_Gen": 4, "RelAbd_LBM": lower, "RelAbd_UBM": 20_000}).write_csv(
        scratch / "specs.csv"
    )
    return best(lambda: coho.rapid_status_from_files(scratch / "data.csv", scratch / "specs.csv"), repeats=3)


def measure(scratch: Path) -> Iterator[Finding]:
    small, large = seconds_for(100, scratch), seconds_for(1000, scratch)
    yield Finding(
        "Rapid status, CPU for 1,000 CUs over that for 100", large / small, "<= 13", f"{large:.1f} s for 1,000"
    )
