"""Result tables to and from CSV, with users' text kept as text in a spreadsheet."""

import io

import polars as pl

from coho_toolkit.results.frames import schema

# A spreadsheet would run a cell that starts so as a formula; after an apostrophe it shows it as text.
_RISKY = r"('*[=+\-@\t\r])"


def to_csv(table: pl.DataFrame) -> bytes:
    return table.with_columns(pl.col(pl.String).str.replace(f"^{_RISKY}", "'$1")).write_csv().encode()


def from_csv(name: str, content: bytes) -> pl.DataFrame:
    """Columns that an earlier release did not write come back empty."""
    types = schema(name)
    table = pl.read_csv(io.BytesIO(content), infer_schema=False)
    typed = [
        pl.lit(None, kind).alias(column)
        if column not in table.columns
        else pl.col(column) == "true"
        if kind == pl.Boolean
        else pl.col(column).cast(kind)
        for column, kind in types.items()
    ]
    others = [pl.col(column).cast(pl.Float64) for column in table.columns if column not in types]
    return table.with_columns(*typed, *others).with_columns(pl.col(pl.String).str.replace(f"^'{_RISKY}", "$1"))
