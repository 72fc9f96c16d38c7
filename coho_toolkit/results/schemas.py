"""The columns of the main job's result files. A later release may add columns and files, and never renames or drops one."""

import polars as pl

UNIT = {"cu": pl.String, "subpopulation": pl.String}
ESTIMATE = {"estimate": pl.Float64, "lower": pl.Float64, "upper": pl.Float64}

SCHEMAS = {
    "answer": pl.Schema(
        {
            "year": pl.Int64,
            "benchmark": pl.String,
            "method": pl.String,
            "status": pl.String,
            "p_below": pl.Float64,
            "certainty": pl.String,
            "red_cus": pl.String,
            "note": pl.String,
            "probability": pl.Float64,
            "count_error": pl.Boolean,
        }
    ),
    "reference_points": pl.Schema({"quantity": pl.String, **ESTIMATE, "source": pl.String, "note": pl.String}),
    "benchmarks": pl.Schema(
        {
            "benchmark": pl.String,
            **UNIT,
            "quantity": pl.String,
            "estimator": pl.String,
            **ESTIMATE,
            "note": pl.String,
            "se": pl.Float64,
            "in_use": pl.Boolean,
        }
    ),
    "cu_status": pl.Schema(
        {
            "benchmark": pl.String,
            "method": pl.String,
            **UNIT,
            "year": pl.Int64,
            "spawners": pl.Float64,
            "generational_mean": pl.Float64,
            "status": pl.String,
            "note": pl.String,
            "node": pl.Int64,
            "confidence": pl.String,
            "lower_benchmark": pl.Float64,
            "upper_benchmark": pl.Float64,
            "absolute_abundance": pl.Float64,
            "relative_abundance": pl.Float64,
            "long_term_trend": pl.Float64,
            "percent_change": pl.Float64,
            "p_below": pl.Float64,
            "likelihood": pl.String,
            "chance_note": pl.String,
            "estimated": pl.Boolean,
            "line": pl.String,
            "years_in_mean": pl.Int64,
        }
    ),
    "smu_status": pl.Schema(
        {
            "benchmark": pl.String,
            "method": pl.String,
            "probability": pl.Float64,
            "year": pl.Int64,
            "status": pl.String,
            "note": pl.String,
            "p_below": pl.Float64,
            "likelihood": pl.String,
            "chance_note": pl.String,
        }
    ),
    "lrp": pl.Schema(
        {
            "benchmark": pl.String,
            "method": pl.String,
            "probability": pl.Float64,
            **ESTIMATE,
            "note": pl.String,
            "scenario": pl.String,
            "horizon_start": pl.Int64,
            "horizon_end": pl.Int64,
            "trials": pl.Int64,
            "parameter_lower": pl.Float64,
            "parameter_upper": pl.Float64,
        }
    ),
    "diagnostics": pl.Schema(
        {
            "benchmark": pl.String,
            "method": pl.String,
            "name": pl.String,
            "value": pl.Float64,
            "passed": pl.Boolean,
            "note": pl.String,
            "scenario": pl.String,
            "cu": pl.String,
        }
    ),
    "abundance": pl.Schema(
        {"benchmark": pl.String, **UNIT, "year": pl.Int64, "quantity": pl.String, "observed": pl.Float64, **ESTIMATE}
    ),
    "age_fit": pl.Schema(
        {
            "benchmark": pl.String,
            **UNIT,
            "year": pl.Int64,
            "age": pl.Int64,
            "sample_size": pl.Float64,
            "observed": pl.Float64,
            **ESTIMATE,
        }
    ),
    "aggregate": pl.Schema(
        {
            "year": pl.Int64,
            "spawners": pl.Float64,
            "generational_mean": pl.Float64,
            "catch": pl.Float64,
            "exploitation": pl.Float64,
            "recruits": pl.Float64,
            "years_in_mean": pl.Int64,
        }
    ),
    "recruitment_fit": pl.Schema(
        {
            "benchmark": pl.String,
            **UNIT,
            "brood_year": pl.Int64,
            "spawners": pl.Float64,
            "recruits": pl.Float64,
            "fitted": pl.Float64,
            "residual": pl.Float64,
            "productivity": pl.Float64,
            "productivity_lower": pl.Float64,
            "productivity_upper": pl.Float64,
            "realised_productivity": pl.Float64,
        }
    ),
    "priors": pl.Schema(
        {
            "benchmark": pl.String,
            **UNIT,
            "parameter": pl.String,
            "quantity": pl.String,
            "qualifier": pl.String,
            "prior": pl.String,
            "family": pl.String,
            "first": pl.Float64,
            "second": pl.Float64,
            "min": pl.Float64,
            "max": pl.Float64,
            "is_default": pl.Boolean,
            "is_shared": pl.Boolean,
            "sensitivity": pl.Float64,
        }
    ),
    "posterior_density": pl.Schema(
        {"benchmark": pl.String, **UNIT, "parameter": pl.String, "value": pl.Float64, "density": pl.Float64}
    ),
    "recruitment_curve": pl.Schema(
        {
            "benchmark": pl.String,
            **UNIT,
            "spawners": pl.Float64,
            "recruits": pl.Float64,
            "lower": pl.Float64,
            "upper": pl.Float64,
        }
    ),
    "logistic_fit": pl.Schema(
        {
            "benchmark": pl.String,
            "year": pl.Int64,
            "aggregate": pl.Float64,
            "outcome": pl.Float64,
            "fitted": pl.Float64,
            "deviance_residual": pl.Float64,
            "leverage": pl.Float64,
            "cooks_distance": pl.Float64,
        }
    ),
    "logistic_curve": pl.Schema(
        {
            "benchmark": pl.String,
            "method": pl.String,
            "aggregate": pl.Float64,
            "probability": pl.Float64,
            "lower": pl.Float64,
            "upper": pl.Float64,
        }
    ),
    "projection_curve": pl.Schema(
        {
            "benchmark": pl.String,
            "scenario": pl.String,
            "aggregate": pl.Float64,
            "records": pl.Float64,
            "successes": pl.Float64,
            "probability": pl.Float64,
            "monotone": pl.Float64,
        }
    ),
    "projection_correlation": pl.Schema(
        {
            "benchmark": pl.String,
            "scenario": pl.String,
            "first": pl.String,
            "second": pl.String,
            "observed": pl.Float64,
            "projected": pl.Float64,
        }
    ),
    "infilled_spawners": pl.Schema(
        {
            "cu": pl.String,
            "year": pl.Int64,
            "spawners": pl.Float64,
            "counted": pl.Float64,
            "infilled": pl.String,
            "cu_infilled": pl.Boolean,
        }
    ),
    "infilled_streams": pl.Schema(
        {"cu": pl.String, "site": pl.String, "year": pl.Int64, "spawners": pl.Float64, "infilled": pl.String}
    ),
    "brood_table": pl.Schema(
        {"cu": pl.String, "brood_year": pl.Int64, "spawners": pl.Float64, "recruits": pl.Float64, "note": pl.String}
    ),
}
