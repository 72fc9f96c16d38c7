"""Scans simulation output that may be larger than memory: samSim's projLRPDat files, or our own trajectories."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.tables.decoding import require_file
from coho_toolkit.inputs.tables.grid import split_text
from coho_toolkit.inputs.tables.roles import Roles, assign
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.messages import Message
from coho_toolkit.text import listed

ROLES = Roles(
    ("year", "trial", "aggregate", "share_above", "exploitation", "scenario", "batch"),
    spellings={
        "trial": ("trial iteration",),
        "aggregate": ("aggregate sag",),
        "share_above": ("shareabove ppncuslowerbm",),
        "exploitation": ("exprate",),
    },
)
_NEEDED = {"year": "year", "trial": "iteration", "aggregate": "sAg", "share_above": "ppnCUsLowerBM"}
_HEAD_BYTES = 4096
_STREAM_FROM = 2 * 2**20  # bytes


@contextmanager
def polars_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, OSError) as error:
        cause = str(error).strip().splitlines()[0]
        raise InputError(
            f"{path.name}: not readable as simulation output ({cause}). Mend it, or write it again."
        ) from error


def scan_simulations(path: Path, notices: list[Message]) -> pl.LazyFrame:
    """The file's columns under our names. Large files must be as a program writes them; others may have been saved by hand."""
    with polars_faults(path):
        require_file(path)
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if head.startswith(b"PAR1"):
            frame = pl.scan_parquet(path, glob=False)
            headings = frame.collect_schema().names()
            return frame.select(**{role: pl.nth(column) for role, column in _columns(headings, path).items()})
        first_line = head.partition(b"\n")[0]
        is_plain = (
            first_line.isascii() and b"\0" not in head and len(first_line) < len(head) and b"year" in first_line.lower()
        )
        if path.stat().st_size < _STREAM_FROM or not is_plain:
            return _read_whole(path, notices).lazy()
        rows, separator = split_text(
            first_line.decode().strip(), path.name, lambda cell: ROLES.recognise(cell) is not None
        )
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


def _read_whole(path: Path, notices: list[Message]) -> pl.DataFrame:
    table = read_table(TableFile(file=path.name), ROLES, Reading(path.parent, notices=notices))
    _columns(table.grid.headings, path)
    columns = {
        role: pl.Series(table.cells(role)) if role == "scenario" else pl.Series(table.numbers(role), nan_to_null=True)
        for role in table.columns
    }
    table.problems.raise_any()
    return pl.DataFrame(columns)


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
