"""The columns of this analysis's result files."""

import polars as pl

from coho_toolkit.results.schemas import ESTIMATE

_PROFILES = {"optimal_yield": pl.Float64, "overfishing": pl.Float64, "optimal_recruitment": pl.Float64}

SCHEMAS = {
    "tradeoff": pl.Schema(
        {
            "benchmark": pl.String,
            "rate": pl.Float64,
            "quantity": pl.String,
            "median": pl.Float64,
            "lower": pl.Float64,
            "upper": pl.Float64,
            "mean": pl.Float64,
        }
    ),
    "tradeoff_peak": pl.Schema({"benchmark": pl.String, "quantity": pl.String, **ESTIMATE, "note": pl.String}),
    "profiles": pl.Schema(
        {"benchmark": pl.String, "cu": pl.String, "spawners": pl.Float64, "fraction": pl.Float64, **_PROFILES}
    ),
    "goals": pl.Schema(
        {
            "benchmark": pl.String,
            "cu": pl.String,
            "goal": pl.String,
            "end": pl.String,
            "spawners": pl.Float64,
            "fraction": pl.Float64,
            **_PROFILES,
            "note": pl.String,
        }
    ),
}
