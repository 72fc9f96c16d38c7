"""Scans simulation output that may be larger than memory: samSim's projLRPDat files, or our own trajectories."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.decoding import decode, require_file
from coho_toolkit.inputs.grid import split_text
from coho_toolkit.inputs.roles import Roles, assign
from coho_toolkit.text import listed

ROLES = Roles(
    ("year", "trial", "aggregate", "share_above", "exploitation", "scenario"),
    spellings={
        "trial": ("trial iteration",),
        "aggregate": ("aggregate sag",),
        "share_above": ("shareabove ppncuslowerbm",),
        "exploitation": ("exprate",),
    },
)
_NEEDED = {"year": "year", "trial": "iteration", "aggregate": "sAg", "share_above": "ppnCUsLowerBM"}
_HEAD_BYTES = 4096


@contextmanager
def polars_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, OSError) as error:
        cause = str(error).strip().splitlines()[0]
        raise InputError(
            f"{path.name}: not readable as simulation output ({cause}). Mend it, or write it again."
        ) from error


def scan_simulations(path: Path) -> pl.LazyFrame:
    """The file's columns under our names."""
    with polars_faults(path):
        require_file(path)
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if head.startswith(b"PAR1"):
            frame = pl.scan_parquet(path, glob=False)
            headings = frame.collect_schema().names()
            return frame.select(**{role: pl.nth(column) for role, column in _columns(headings, path).items()})
        if b"\0" in head or b"\n" not in head:
            raise InputError(
                f'{path.name}: simulation output must be Parquet, or "CSV UTF-8" with rows of data. Save it so.'
            )
        first_line = decode(head[: head.index(b"\n")], path.name, [])
        rows, separator = split_text(first_line, path.name, lambda cell: ROLES.recognise(cell) is not None)
        columns = _columns([cell.strip() for cell in rows[0]], path)
        numeric = {column for role, column in columns.items() if role != "scenario"}
        frame = pl.scan_csv(
            path,
            glob=False,
            separator=separator,
            decimal_comma=separator == ";" and b"," in head,
            schema_overrides=[pl.Float64 if column in numeric else pl.String for column in range(len(rows[0]))],
            null_values=["NA", ""],
            encoding="utf8-lossy",
        )
        return frame.select(**{role: pl.nth(column) for role, column in columns.items()})


def _columns(headings: list[str], path: Path) -> dict[str, int]:
    columns = assign(headings, ROLES, {}, path.name, [])
    if lacking := [
        f"{theirs} (or {ours})" if ours != theirs else ours for ours, theirs in _NEEDED.items() if ours not in columns
    ]:
        raise InputError(
            f"{path.name}: it has no column {listed(lacking)}. Give a projLRPDat file of samSim, or saved trajectories, "
            "with the headings in the first row."
        )
    return columns
