"""Result tables as pandas frames. The conversion in polars would need pyarrow."""

import pandas as pd
import polars as pl


def as_pandas(table: pl.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({column.name: _series(column) for column in table.iter_columns()})


def _series(column: pl.Series) -> pd.Series:
    if column.dtype.is_integer():
        return pd.Series(column.to_list(), dtype="Int64")  # unlike int64 and bool, these two can hold a missing value
    if column.dtype == pl.Boolean:
        return pd.Series(column.to_list(), dtype="boolean")
    return pd.Series(column.to_numpy(), copy=True)
