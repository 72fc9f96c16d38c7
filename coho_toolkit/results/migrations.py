"""Fills in what the result folders of earlier releases did not store."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from coho_toolkit.text import fold

_FITTED = ("mle", "posterior", "posterior_mean")


def migrated(tables: Mapping[str, pl.DataFrame], record: Mapping[str, Any]) -> dict[str, pl.DataFrame]:
    """The tables as this release would have written them."""
    tables = dict(tables)
    if "benchmarks" in tables and tables["benchmarks"]["in_use"].is_null().all():
        settings = record["settings"].get("benchmarks", {})
        rows = tables["benchmarks"].iter_rows(named=True)
        in_use = [_was_in_use(row, settings.get(row["benchmark"], {})) for row in rows]
        tables["benchmarks"] = tables["benchmarks"].with_columns(in_use=pl.Series(in_use, dtype=pl.Boolean))
    return tables


def _was_in_use(row: Mapping[str, Any], benchmark: Mapping[str, Any]) -> bool:
    """Only a fit has several estimators, and the last part that names the unit says which one status used."""
    if row["estimator"] not in _FITTED:
        return True
    cu, part = row["cu"], row["subpopulation"]
    names = {fold(cu)} if part is None else {fold(cu), fold(part), fold(f"{cu}/{part}")}
    used = "mle"
    for each in benchmark.get("parts", [benchmark]):
        if not each.get("cus") or names & set(map(fold, each["cus"])):
            used = each.get("estimator", "mle")
    return bool(row["estimator"] == used)
