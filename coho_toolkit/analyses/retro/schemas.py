"""The columns of this analysis's result files."""

import polars as pl

from coho_toolkit.results.schemas import ESTIMATE, UNIT

SCHEMAS = {
    "retro": pl.Schema(
        {
            "benchmark": pl.String,
            "method": pl.String,
            "probability": pl.Float64,
            "year": pl.Int64,
            "dropped": pl.String,
            **ESTIMATE,
            "status_ratio": pl.Float64,
            "note": pl.String,
            "ratio_lower": pl.Float64,
            "ratio_upper": pl.Float64,
            "generational_mean": pl.Float64,
        }
    ),
    "retro_benchmarks": pl.Schema(
        {
            "benchmark": pl.String,
            **UNIT,
            "year": pl.Int64,
            "dropped": pl.String,
            "quantity": pl.String,
            "estimator": pl.String,
            **ESTIMATE,
            "note": pl.String,
            "se": pl.Float64,
        }
    ),
}
