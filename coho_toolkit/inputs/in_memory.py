"""An SMU from data frames and a dict. Each frame becomes the bytes of a CSV file, so it passes every check of a file."""

import csv
import io
import math
import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import polars as pl

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.loading import build_smu
from coho_toolkit.inputs.settings.parsing import Document, with_overrides
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables.numbers import doubtful_mark
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.text import file_names

if TYPE_CHECKING:
    import pandas as pd

Frame: TypeAlias = "pl.DataFrame | pd.DataFrame"

_SOURCE = "The settings"


def make_smu(
    settings: Mapping[str, Any],
    *,
    spawners: "Frame | None" = None,
    recruits: "Frame | None" = None,
    ages: "Frame | None" = None,
    sites: "Frame | None" = None,
) -> Smu:
    """Check an SMU that is held in pandas or polars frames. `settings` has the keys of smu.toml, nested or dotted.

    Any `file` in the settings may also be a frame. Raises InputError with every fault found.
    """
    if not isinstance(settings, Mapping):
        raise InputError(f"{_SOURCE} must be a dict of the keys of smu.toml. For a folder or a file, use load_smu.")
    frames = {"spawners": spawners, "recruits": recruits, "ages": ages, "sites": sites}
    for key, frame in frames.items():
        if frame is not None and not _is_frame(frame):
            raise InputError(f"{key}: give a pandas or polars DataFrame, not {type(frame).__name__}.")
    as_files = {f"{key}.file": frame for key, frame in frames.items() if frame is not None}
    document = with_overrides({}, {**_plain(settings, ()), **as_files})
    return build_smu(document, _SOURCE, Reading(Path(), _frames_as_files(document)))


def _is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has one of its frames has imported it
    return isinstance(value, pl.DataFrame) or (pandas is not None and isinstance(value, pandas.DataFrame))


def _plain(value: Any, keys: tuple[str, ...]) -> Any:
    """A copy in the types that TOML has, apart from frames. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        return {str(key): _plain(each, (*keys, str(key))) for key, each in value.items() if each is not None}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if _is_frame(value) and keys[-1].split(".")[-1] == "file":
        return value
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist(), keys)
    if isinstance(value, list | tuple | range):
        return [_plain(each, (*keys, str(number))) for number, each in enumerate(value, 1)]
    if isinstance(value, str | int | float):
        return value
    cure = 'Write it as {"file": frame}' if _is_frame(value) else "Give text, a number, a list or a dict"
    raise InputError(f"{_SOURCE}, {'.'.join(keys)}: {type(value).__name__} does not fit. {cure}.")


def _tables_with_a_file(table: Document, keys: tuple[str, ...] = ()) -> Iterator[tuple[str, Document]]:
    if "file" in table:
        yield "-".join(keys), table
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _tables_with_a_file(value, (*keys, key))


def _frames_as_files(document: Document) -> dict[str, bytes]:
    """Put a file's name in the place of each frame, and return those files."""
    tables = dict(_tables_with_a_file(document))
    on_disk = {table["file"] for table in tables.values() if isinstance(table["file"], str)}
    files = {}
    for place, stem in file_names(tables).items():
        table = tables[place]
        if _is_frame(table["file"]):
            name = f"{stem}.csv"
            while name in on_disk:
                name = f"_{name}"
            files[name] = _csv(_columns(table["file"], place), "," if table.get("decimal") == "," else ".")
            table["file"] = name
            table.pop("sheet", None)
    return files


def _columns(frame: Any, place: str) -> list[list[Any]]:
    """Each column's heading and values, with None where there is none. A pandas index counts if it has a name."""
    if isinstance(frame, pl.DataFrame):
        return [[column.name, *column.to_list()] for column in frame.iter_columns()]
    if frame.columns.nlevels > 1:
        raise InputError(f"{place}: its columns have several levels of headings. Give each column one name.")
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    columns = [*(frame.index.get_level_values(name) for name in named), *(column for _, column in frame.items())]
    return [
        [column.name, *(None if absent else value for value, absent in zip(column, column.isna(), strict=True))]
        for column in columns
    ]


def _csv(columns: list[list[Any]], decimal: str) -> bytes:
    text = io.StringIO()
    rows = zip(*columns, strict=True)
    csv.writer(text, lineterminator="\n").writerows([_cell(value, decimal) for value in row] for row in rows)
    return text.getvalue().encode()


def _cell(value: object, decimal: str) -> str:
    """Numbers keep every digit, and cannot be read in two ways."""
    if not isinstance(value, float | np.floating):
        return "" if value is None else str(value)
    if math.isnan(value):
        return ""
    digits = repr(float(value)).removesuffix(".0")
    return (f"{digits}0" if doubtful_mark(digits) else digits).replace(".", decimal)
