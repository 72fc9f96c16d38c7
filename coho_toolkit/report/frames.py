"""Small look-ups in result tables."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from coho_toolkit.arrays import FloatArray
from coho_toolkit.messages import phrase
from coho_toolkit.report.language import Language
from coho_toolkit.results.lookups import Row as Row
from coho_toolkit.results.lookups import first_row as first_row
from coho_toolkit.results.lookups import rows as rows
from coho_toolkit.results.lookups import where as where

METHODS = {
    "benchmark": phrase("CU status"),
    "rapid": phrase("Rapid status"),
    "logistic": phrase("Logistic"),
    "logistic_bayes": phrase("Logistic (Bayesian)"),
    "projection": phrase("Projection"),
}


def groups(table: pl.DataFrame, *columns: str) -> Iterator[tuple[Any, pl.DataFrame]]:
    """In order of appearance; the key is a tuple if there are several columns."""
    for key, part in table.group_by(*columns, maintain_order=True):
        yield key if len(columns) > 1 else key[0], part


def distinct(table: pl.DataFrame, column: str) -> list[Any]:
    return table[column].unique(maintain_order=True).to_list()


def values(table: pl.DataFrame, column: str) -> FloatArray:
    """With NaN for empty cells."""
    return table[column].cast(pl.Float64).to_numpy()


def with_unit(table: pl.DataFrame) -> pl.DataFrame:
    """Adds `unit`: the CU's name, with that of the sub-population where there is one."""
    return table.with_columns(unit=pl.concat_str("cu", "subpopulation", separator=": ", ignore_nulls=True))


def method_label(t: Language, method: str, probability: float | None = None) -> str:
    if probability is None:
        return t(METHODS[method])
    return f"{t(METHODS[method])}, " + t.unbroken(f"p = {t.number(probability)}")
