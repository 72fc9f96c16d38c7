"""The columns of this analysis's result files."""

import polars as pl

SCHEMAS = {
    "crosscheck": pl.Schema(
        {
            "benchmark": pl.String,
            "quantity": pl.String,
            "cu": pl.String,
            "year": pl.Int64,
            "ours": pl.Float64,
            "reference": pl.Float64,
            "relative_difference": pl.Float64,
            "passed": pl.Boolean,
            "note": pl.String,
            "probability": pl.Float64,
            "tolerance": pl.Float64,
        }
    ),
}
