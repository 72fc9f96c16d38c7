"""The columns of this analysis's result files."""

import polars as pl

SCHEMAS = {
    "comparison": pl.Schema(
        {
            "benchmark": pl.String,
            "dic": pl.Float64,
            "p_d": pl.Float64,
            "delta_dic": pl.Float64,
            "elpd_loo": pl.Float64,
            "elpd_loo_se": pl.Float64,
            "p_loo": pl.Float64,
            "elpd_difference": pl.Float64,
            "difference_se": pl.Float64,
            "max_pareto_k": pl.Float64,
            "broods": pl.Int64,
            "note": pl.String,
            "elpd_lfo": pl.Float64,
            "lfo_difference": pl.Float64,
            "lfo_difference_se": pl.Float64,
            "lfo_rmse": pl.Float64,
            "lfo_broods": pl.Int64,
        }
    ),
    "comparison_broods": pl.Schema(
        {
            "benchmark": pl.String,
            "cu": pl.String,
            "brood_year": pl.Int64,
            "recruits": pl.Float64,
            "residual": pl.Float64,
            "predicted": pl.Float64,
            "lower": pl.Float64,
            "upper": pl.Float64,
            "pareto_k": pl.Float64,
            "elpd_lfo": pl.Float64,
            "lfo_error": pl.Float64,
        }
    ),
    "comparison_r2": pl.Schema({"benchmark": pl.String, "cu": pl.String, "r2": pl.Float64}),
}
