"""Covariates of productivity, against least squares."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support import estimates, one, pick, problems_of, ricker, ricker_sgen, simulated_broods, write_smu

import coho_toolkit as coho

EFFECTS = {"A": -0.4, "B": 0.2}


def broods_with_sst():
    broods = simulated_broods()
    sst = np.random.default_rng(2).normal(10, 1, len(broods))
    effect = np.array([EFFECTS[cu] for cu in broods["cu"]]) * (sst - 10)
    return broods.with_columns(sst=sst, recruits=broods["recruits"] * np.exp(effect))


def least_squares(broods, covariate):
    """log_alpha, beta, the coefficient, and the residuals."""
    design = np.column_stack([np.ones(len(broods)), -broods["spawners"], covariate])
    log_ratio = np.log(broods["recruits"] / broods["spawners"]).to_numpy()
    solution = np.linalg.lstsq(design, log_ratio)[0]
    return *solution, log_ratio - design @ solution


def fit(folder, broods, covariates):
    benchmarks = ricker(covariates=covariates, bias_correction=False)
    return coho.estimate_benchmarks(write_smu(folder, recruits=broods, benchmarks=benchmarks))


def mode(results, cu, quantity):
    return one(results["benchmarks"], cu=cu, quantity=quantity, estimator="mle")


def test_each_cu_gets_its_own_regression_with_benchmarks_at_the_mean(tmp_path):
    results = fit(tmp_path, broods_with_sst(), ["sst"])
    for cu in EFFECTS:
        own = pick(broods_with_sst(), cu=cu)
        log_alpha, beta, coefficient, residuals = least_squares(own, own["sst"] - own["sst"].mean())
        assert mode(results, cu, "coefficient_sst")["estimate"] == approx(coefficient, rel=1e-5)
        assert f"sst is {own['sst'].mean():.4g}." in mode(results, cu, "coefficient_sst")["note"]
        assert mode(results, cu, "sgen")["estimate"] == approx(ricker_sgen(log_alpha, beta), rel=1e-5)
        assert pick(results["recruitment_fit"], cu=cu)["residual"].to_numpy() == approx(residuals, abs=1e-5)
        drawn = estimates(results["benchmarks"], cu=cu, quantity="coefficient_sst", estimator="posterior")
        assert drawn == approx([coefficient], abs=0.02)


def test_benchmarks_hold_at_the_reference_of_a_logged_column(tmp_path):
    heat = {"column": "SST", "log": True, "reference": {"A": 11, "B": 9}}
    results = fit(tmp_path, broods_with_sst(), {"heat": heat})
    for cu, reference in heat["reference"].items():
        own = pick(broods_with_sst(), cu=cu)
        log_alpha, _, coefficient, _ = least_squares(own, np.log(own["sst"] / reference))
        assert mode(results, cu, "log_alpha")["estimate"] == approx(log_alpha, rel=1e-5)
        assert mode(results, cu, "coefficient_heat")["estimate"] == approx(coefficient, rel=1e-5)


def test_a_shared_coefficient_is_the_weighted_regression_of_all_cus(tmp_path):
    broods = broods_with_sst()
    results = fit(tmp_path, broods, {"sst": {"shared": True}})
    in_cu = np.column_stack([broods["cu"] == cu for cu in EFFECTS])
    weights = in_cu @ [1 / mode(results, cu, "sigma")["estimate"] for cu in EFFECTS]
    design = np.column_stack([broods["sst"], in_cu, in_cu * broods["spawners"].to_numpy()[:, None]])
    log_ratio = np.log(broods["recruits"] / broods["spawners"]).to_numpy()
    expected = np.linalg.lstsq(design * weights[:, None], log_ratio * weights)[0][0]
    assert [mode(results, cu, "coefficient_sst")["estimate"] for cu in EFFECTS] == approx([expected] * 2, rel=1e-4)


def test_the_unit_of_a_covariate_changes_only_its_coefficient(tmp_path):
    broods = broods_with_sst()
    celsius = fit(tmp_path / "c", broods, ["sst"])["benchmarks"]
    fahrenheit = fit(tmp_path / "f", broods.with_columns(pl.col("sst") * 1.8 + 32), ["sst"])["benchmarks"]
    assert estimates(fahrenheit, quantity="sgen") == approx(estimates(celsius, quantity="sgen"))
    per_degree = np.array(estimates(celsius, quantity="coefficient_sst"))
    assert estimates(fahrenheit, quantity="coefficient_sst") == approx(per_degree / 1.8)


def test_broods_without_the_covariate_are_left_out_and_named(tmp_path):
    broods = broods_with_sst().with_columns(sst=pl.when(pl.col("brood_year") != 2003).then("sst"))
    results = fit(tmp_path, broods, ["sst"])
    assert 2003 not in results["recruitment_fit"]["brood_year"]
    assert "that covariate leave these broods out: A (2003), B (2003)" in str(results.record)


def test_a_constant_covariate_gives_no_benchmark(tmp_path):
    broods = broods_with_sst().with_columns(sst=pl.when(cu="A").then(0.1).otherwise("sst"))
    results = fit(tmp_path, broods, ["sst"])
    assert "sst is constant" in mode(results, "A", "lower_benchmark")["note"]
    assert mode(results, "B", "lower_benchmark")["estimate"] > 0


@pytest.mark.parametrize(
    ("covariates", "problem"),
    [
        (["sts"], 'no column "sts"'),
        ("sst", "give a list of headings"),
        (["cu"], 'row 2, column "cu": "A" is not a number'),
        ({"anomaly": {"log": True}}, "not above zero for A"),
        ({"sst": {"reference": {"A": 10}}}, "no value for B"),
        ({"sst": {"log": True, "reference": -1}}, "must be above zero"),
    ],
)
def test_a_covariate_that_cannot_be_used_is_refused(tmp_path, covariates, problem):
    broods = broods_with_sst().with_columns(anomaly=pl.col("sst") - 10)
    assert problem in problems_of(write_smu(tmp_path, recruits=broods, benchmarks=ricker(covariates=covariates)))
