"""The columns of this analysis's result files."""

import polars as pl

from coho_toolkit.results.schemas import UNIT

SCHEMAS = {
    "diff": pl.Schema(
        {
            "section": pl.String,
            "benchmark": pl.String,
            "method": pl.String,
            "probability": pl.Float64,
            "scenario": pl.String,
            **UNIT,
            "quantity": pl.String,
            "year": pl.Int64,
            "old": pl.Float64,
            "new": pl.Float64,
            "relative_change": pl.Float64,
            "old_text": pl.String,
            "new_text": pl.String,
            "from_new_years": pl.Float64,
            "from_revised_values": pl.Float64,
            "from_settings": pl.Float64,
            "from_version": pl.Float64,
            "note": pl.String,
        }
    ),
}
