"""Small look-ups in result tables."""

from collections.abc import Iterator
from typing import Any

import polars as pl

Row = dict[str, Any]


def where(table: pl.DataFrame, **values: Any) -> pl.DataFrame:
    return table.filter(*(pl.col(column).eq_missing(value) for column, value in values.items()))


def rows(table: pl.DataFrame) -> Iterator[Row]:
    return table.iter_rows(named=True)


def first_row(table: pl.DataFrame, **values: Any) -> Row | None:
    return next(rows(where(table, **values) if values else table), None)
