"""One-step-ahead prediction, against the closed form of a regression and on stocks whose productivity changes."""

import numpy as np
import polars as pl
from pytest import approx
from scipy import stats
from support import QUICK, one, pick, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho

SHORT = {"chains": 2, "warmup": 100, "draws": 150}


def test_the_score_is_the_predictive_density_of_a_regression_on_the_earlier_broods(tmp_path):
    sst = np.random.default_rng(2).normal(np.linspace(8, 11, 16))
    broods = simulated_broods(["A"], 16).with_columns(pl.col("recruits") * np.exp(0.3 * (sst - 9)), sst=sst)
    broods = broods.with_columns(survival=0.01 + 0.01 * (pl.col("brood_year") % 4))
    model = ricker(covariates=["sst"], bias_correction=False, sampling=QUICK)
    found = coho.compare_models(write_smu(tmp_path, None, broods, benchmarks=model))["comparison_broods"]
    design = np.column_stack([np.ones(16), broods["spawners"] / 1e4, sst, np.log(broods["survival"])])
    ratios, expected, errors = np.log(broods["recruits"] / broods["spawners"]).to_numpy(), [], []
    for count in range(10, 16):
        coefficients, (squares,), *_ = np.linalg.lstsq(design[:count], ratios[:count])
        freedom = count - 4 + 0.2  # the precision has a Gamma(0.1, 0.1) prior
        leverage = design[count] @ np.linalg.solve(design[:count].T @ design[:count], design[count])
        errors.append(ratios[count] - design[count] @ coefficients)
        expected.append(stats.t.logpdf(errors[-1], freedom, scale=np.sqrt((squares + 0.2) / freedom * (1 + leverage))))
    assert found["elpd_lfo"][:10].null_count() == 10
    assert found["elpd_lfo"][10:].to_list() == approx(expected, abs=0.15)
    assert found["lfo_error"][10:].to_list() == approx(errors, abs=0.06)


def test_models_that_follow_a_fall_in_productivity_predict_better(tmp_path):
    broods = simulated_broods(["A"], 22, log_alpha=2.0, sigma=0.2).filter(pl.col("brood_year") != 2018)
    broods = broods.with_columns(pl.col("recruits") * pl.when(pl.col("brood_year") >= 2008).then(0.3).otherwise(1))
    varying = {"ar1": {"residuals": "ar1"}, "walk": {"productivity": "random_walk"}, "two": {"productivity": "regimes"}}
    models = {name: ricker(**keys, sampling=SHORT)["ricker"] for name, keys in {"constant": {}, **varying}.items()}
    table = coho.compare_models(write_smu(tmp_path, None, broods, benchmarks=models))["comparison"]
    constant = one(table, benchmark="constant")
    assert constant["lfo_difference"] < -2 * constant["lfo_difference_se"] and constant["lfo_broods"] == 11
    for name in varying:
        assert one(table, benchmark=name)["elpd_lfo"] > constant["elpd_lfo"] + 3
        assert one(table, benchmark=name)["lfo_rmse"] < 0.7 * constant["lfo_rmse"]


def test_a_model_that_cannot_predict_says_why(tmp_path):
    broods = simulated_broods(["A"], 12).with_columns(slide=(pl.col("brood_year") >= 2010).cast(pl.Float64))
    models = {"short": {"brood_years": [2000, 2009]}, "slide": {"covariates": ["slide"]}, "plain": {}}
    write_smu(tmp_path, None, broods, benchmarks={name: ricker(**keys)["ricker"] for name, keys in models.items()})
    shown = run("compare", tmp_path, "--out", tmp_path / "out").stdout
    table = coho.read_results(tmp_path / "out")["comparison"]
    assert "more than 10 broods" in one(table, benchmark="short")["note"]
    assert "cannot predict 2010:" in one(table, benchmark="slide")["note"]
    assert pick(table, lfo_difference=0.0)["benchmark"].to_list() == ["plain"] and "elpd LFO" in shown
