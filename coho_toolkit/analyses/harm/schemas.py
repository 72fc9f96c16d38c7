"""The columns of this analysis's result files."""

import polars as pl

SCHEMAS = {
    "allowable_harm": pl.Schema(
        {
            "scenario": pl.String,
            "years": pl.Int64,
            "exploitation": pl.Float64,
            "p_survival": pl.Float64,
            "p_recovery": pl.Float64,
            "p_interval_recovery": pl.Float64,
        }
    ),
    "smolt_fits": pl.Schema(
        {
            "curve": pl.String,
            "alpha": pl.Float64,
            "one_over_beta": pl.Float64,
            "most_smolts": pl.Float64,
            "sum_of_squares": pl.Float64,
            "r2": pl.Float64,
            "sigma": pl.Float64,
        }
    ),
    "smolt_curve": pl.Schema({"curve": pl.String, "spawners": pl.Float64, "smolts": pl.Float64}),
    "trends": pl.Schema(
        {
            "cu": pl.String,
            "first_year": pl.Int64,
            "last_year": pl.Int64,
            "end_points": pl.Float64,
            "log_linear": pl.Float64,
            "smoothed": pl.Float64,
        }
    ),
}
