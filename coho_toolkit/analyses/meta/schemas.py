"""The columns of this analysis's result files."""

import polars as pl

from coho_toolkit.results.schemas import ESTIMATE

SCHEMAS = {
    "meta": pl.Schema({"model": pl.String, "stream": pl.String, "quantity": pl.String, **ESTIMATE, "note": pl.String}),
    "meta_fit": pl.Schema(
        {
            "model": pl.String,
            "stream": pl.String,
            "brood_year": pl.Int64,
            "spawners_per_km": pl.Float64,
            "smolts_per_km": pl.Float64,
            "fitted": pl.Float64,
            "residual": pl.Float64,
        }
    ),
    "meta_curve": pl.Schema({"model": pl.String, "stream": pl.String, "spawners_per_km": pl.Float64, **ESTIMATE}),
    "meta_draws": pl.Schema(
        {
            "model": pl.String,
            "mu_alpha": pl.Float64,
            "sigma_alpha": pl.Float64,
            "mu_beta": pl.Float64,
            "sigma_beta": pl.Float64,
            "sigma": pl.Float64,
            "trusted": pl.Boolean,
        }
    ),
    "meta_predictive": pl.Schema(
        {
            "model": pl.String,
            "quantity": pl.String,
            "survival": pl.Float64,
            "bin_start": pl.Float64,
            "bin_end": pl.Float64,
            "share": pl.Float64,
        }
    ),
    "meta_reference_points": pl.Schema(
        {"model": pl.String, "survival": pl.Float64, "quantity": pl.String, **ESTIMATE, "note": pl.String}
    ),
    "meta_capacity": pl.Schema(
        {
            "model": pl.String,
            "region": pl.String,
            "km": pl.Float64,
            "quantity": pl.String,
            "survival": pl.Float64,
            **ESTIMATE,
            "note": pl.String,
        }
    ),
    "meta_indices": pl.Schema(
        {
            "index": pl.String,
            "brood_year": pl.Int64,
            "return_year": pl.Int64,
            "survival": pl.Float64,
            "basis": pl.String,
            "exploitation": pl.Float64,
        }
    ),
    "meta_hindcast": pl.Schema(
        {
            "hindcast": pl.String,
            "streams": pl.Int64,
            "year": pl.Int64,
            "observed": pl.Float64,
            **ESTIMATE,
            "p25": pl.Float64,
            "p75": pl.Float64,
            "note": pl.String,
        }
    ),
}
