"""What a result folder holds, for programs in other languages."""

import polars as pl

from coho_toolkit.results.record import Results


def contents(results: Results) -> pl.DataFrame:
    """A row for each file that was read back: one for each column of a table, with its type."""
    rows: list[tuple[str, str | None, str | None]] = []
    for file in results.record["files"]:
        table = results.tables.get(file.removesuffix(".csv"))
        if table is None:
            rows.append((file, None, None))
        else:
            rows += [(file, column, _word_for(kind)) for column, kind in table.schema.items()]
    return pl.DataFrame(rows, schema=dict.fromkeys(("file", "column", "type"), pl.String), orient="row")


def _word_for(kind: pl.DataType) -> str:
    if kind.is_numeric():
        return "integer" if kind.is_integer() else "number"
    return "logical" if kind == pl.Boolean else "text"
