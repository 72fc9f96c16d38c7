"""The columns of this analysis's result files."""

import polars as pl

from coho_toolkit.results.schemas import ESTIMATE

_KEYS = {"scenario": pl.String, "rule": pl.String}
_LIMITS = {"median": pl.Float64, "lower": pl.Float64, "upper": pl.Float64}

SCHEMAS = {
    "outlook": pl.Schema(
        {**_KEYS, "cu": pl.String, "year": pl.Int64, "quantity": pl.String, "mean": pl.Float64, **_LIMITS}
    ),
    "performance": pl.Schema(
        {
            **_KEYS,
            "measure": pl.String,
            "cu": pl.String,
            **ESTIMATE,
            "monte_carlo_se": pl.Float64,
            "quantity": pl.String,
            "statistic": pl.String,
            "first_year": pl.Int64,
            "last_year": pl.Int64,
            "built_in": pl.Boolean,
            "note": pl.String,
        }
    ),
    "rebuilding": pl.Schema(
        {
            **_KEYS,
            "cu": pl.String,
            "target": pl.Float64,
            "probability": pl.Float64,
            "year": pl.Int64,
            "years": pl.Int64,
            "note": pl.String,
        }
    ),
    "outlook_status": pl.Schema(
        {
            **_KEYS,
            "cu": pl.String,
            "year": pl.Int64,
            "p_above": pl.Float64,
            "p_green": pl.Float64,
            "p_at_target": pl.Float64,
            "monte_carlo_se": pl.Float64,
        }
    ),
    "outlook_scenarios": pl.Schema(
        {
            "scenario": pl.String,
            "benchmark": pl.String,
            "scored_by": pl.String,
            "zones": pl.String,
            "lrp": pl.Float64,
            "trials": pl.Int64,
            "conditions": pl.String,
            "scoring": pl.String,
            "target": pl.String,
            "note": pl.String,
        }
    ),
    "outlook_rules": pl.Schema({**_KEYS, "forecast": pl.Float64, "rate": pl.Float64, "first_year": pl.Int64}),
    "outlook_past": pl.Schema(
        {
            "scenario": pl.String,
            "cu": pl.String,
            "year": pl.Int64,
            "spawners": pl.Float64,
            "catch": pl.Float64,
            "red_below": pl.Float64,
        }
    ),
}
