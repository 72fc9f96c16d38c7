"""The columns of this analysis's result files."""

import polars as pl

SCHEMAS = {
    "policies": pl.Schema(
        {
            "scenario": pl.String,
            "policy": pl.String,
            "catch": pl.Float64,
            "catch_cv": pl.Float64,
            "escapement": pl.Float64,
            "failure": pl.Float64,
            "extirpation": pl.Float64,
            "realized_rate": pl.Float64,
            "kind": pl.String,
            "trials": pl.Int64,
            "note": pl.String,
        }
    ),
    "policy_spread": pl.Schema(
        {
            "scenario": pl.String,
            "policy": pl.String,
            "measure": pl.String,
            "mean": pl.Float64,
            "p10": pl.Float64,
            "p25": pl.Float64,
            "p50": pl.Float64,
            "p75": pl.Float64,
            "p90": pl.Float64,
        }
    ),
}
