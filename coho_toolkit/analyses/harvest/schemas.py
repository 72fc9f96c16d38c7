"""The columns of this analysis's result files."""

import polars as pl

SCHEMAS = {
    "objectives": pl.Schema(
        {"benchmark": pl.String, "objective": pl.String, "cu": pl.String, "spawners": pl.Float64, "note": pl.String}
    ),
    "harvest_grid": pl.Schema(
        {
            "benchmark": pl.String,
            "objective": pl.String,
            "exploitation": pl.Float64,
            "survival": pl.Float64,
            "mean": pl.Float64,
            "p10": pl.Float64,
            "p90": pl.Float64,
        }
    ),
    "harvest_limits": pl.Schema(
        {
            "benchmark": pl.String,
            "objective": pl.String,
            "band": pl.String,
            "survival_low": pl.Float64,
            "survival_high": pl.Float64,
            "probability": pl.Float64,
            "exploitation": pl.Float64,
            "note": pl.String,
        }
    ),
    "harvest_history": pl.Schema(
        {
            "benchmark": pl.String,
            "scenario": pl.String,
            "objective": pl.String,
            "cu": pl.String,
            "target": pl.Float64,
            "proportion_of_years": pl.Float64,
            "years": pl.Int64,
        }
    ),
    "harvest_history_years": pl.Schema(
        {"benchmark": pl.String, "scenario": pl.String, "cu": pl.String, "year": pl.Int64, "spawners": pl.Float64}
    ),
}
