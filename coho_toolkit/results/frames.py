"""Result tables, built from pieces and held to their schemas."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from coho_toolkit.messages import Message
from coho_toolkit.resources import analysis_modules
from coho_toolkit.results.schemas import SCHEMAS
from coho_toolkit.results.stored_messages import by_english

Piece = Mapping[str, Any]  # column -> one value, or a list or array of them
Named = Iterable[tuple[str, Piece]]  # pieces, each with the name of its table

_MESSAGES = "_coho_messages"


@cache
def _schemas() -> dict[str, pl.Schema]:
    """Those of the main job, and of every analysis."""
    found = dict(SCHEMAS)
    for module in analysis_modules("schemas"):
        found.update(module.SCHEMAS)
    return found


def schema(name: str) -> pl.Schema:
    return _schemas()[name]


def is_table(name: str) -> bool:
    return name in _schemas()


def frame(name: str, pieces: Iterable[Piece] = ()) -> pl.DataFrame:
    """A result table from pieces of it. Single values repeat down their piece; what is absent or NaN is null."""
    types = schema(name)
    columns: dict[str, list[Any]] = {column: [] for column in types}
    for piece in pieces:
        if unknown := piece.keys() - types.keys():
            raise KeyError(f"{name}.csv has no columns {unknown}")
        lists = {
            key: value.tolist() if isinstance(value, np.ndarray | np.generic) else value for key, value in piece.items()
        }
        length = next((len(value) for value in lists.values() if isinstance(value, list)), 1)
        for column, values in columns.items():
            value = lists.get(column)
            values.extend(value if isinstance(value, list) else [value] * length)
    series = [pl.Series(column, values, types[column], strict=False) for column, values in columns.items()]
    table = pl.DataFrame(series).with_columns(pl.col(pl.Float64).fill_nan(None))
    texts = [text for column, values in columns.items() if types[column] == pl.String for text in values]
    setattr(table, _MESSAGES, by_english(texts))
    return table


def messages_in(table: pl.DataFrame) -> Mapping[str, Message]:
    """The messages that `frame` put in this table, where they became plain text. A table derived from it has none."""
    return getattr(table, _MESSAGES, {})


def tables_of(pieces: Named) -> dict[str, pl.DataFrame]:
    by_table: dict[str, list[Piece]] = {}
    for name, piece in pieces:
        by_table.setdefault(name, []).append(piece)
    return {name: frame(name, each) for name, each in by_table.items()}
