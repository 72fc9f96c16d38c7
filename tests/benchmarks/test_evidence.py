"""Warnings that a benchmark rests on its priors or assumptions: where they should come, and how seldom elsewhere."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import EXAMPLE, QUICK, one, pick, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.benchmarks.evidence import autocorrelation_p, trend


def fitted(folder, broods, **model):
    return coho.estimate_benchmarks(write_smu(folder, None, broods, benchmarks=ricker(**model)))


def failures(results):
    return set(pick(results["diagnostics"], method="evidence", passed=False)["cu", "name"].rows())


def with_residuals(residuals):
    return simulated_broods(["A"], len(residuals), sigma=0.25).with_columns(pl.col("recruits") * np.exp(residuals))


def test_a_vague_prior_on_the_example_warns_and_the_flat_one_does_not():
    def of_example(**model):
        benchmarks = ricker(**model, sampling=QUICK | {"draws": 2000})
        smu = coho.load_smu(EXAMPLE, {"benchmarks": benchmarks, "projection.averages": {}})
        return coho.estimate_benchmarks(smu)

    vague, on_priors = of_example(priors={"log_beta": {"mean": -9, "sd": 3}}), {"near_zero_beta", "prior_sensitivity"}
    assert {name for cu, name in failures(vague) if cu == "South Thompson"} == on_priors
    assert sum("sensitive to the prior on log_beta" in each for each in vague.warnings) == 1
    row = one(vague["benchmarks"], cu="South Thompson", quantity="lower_benchmark", estimator="mle")
    assert "piles up near beta = 0" in row["note"]
    assert not on_priors & {name for _, name in failures(of_example())}


def test_well_informed_fits_seldom_warn(tmp_path):
    broods = simulated_broods([f"CU {number}" for number in range(40)], 30, sigma=0.5)
    results = fitted(tmp_path, broods, priors={"smax": {"median": 5000, "log_sd": 1.5}})
    assert pick(results["diagnostics"], name="prior_sensitivity").height == 40
    # Several CUs lie near the limit of sensitivity, so between 2 and 5 warn, according to the draws.
    assert len(failures(results)) < 40 / 5


def test_a_prior_counts_alike_on_smax_and_on_log_beta(tmp_path):
    forms = ({"smax": {"median": 2500, "log_sd": 0.2}}, {"log_beta": {"mean": -np.log(2500), "sd": 0.2}})
    found = [fitted(tmp_path, simulated_broods(["A"], 12), priors=each)["priors"] for each in forms]
    on_smax, on_log_beta = (one(each, parameter="beta")["sensitivity"] for each in found)
    assert on_smax == approx(on_log_beta, rel=0.2) and on_smax > 0.1


def test_little_contrast_warns(tmp_path):
    broods = simulated_broods(["Wide", "Narrow"], 60).filter(
        (pl.col("cu") == "Wide") | pl.col("spawners").is_between(3000, 9000)
    )
    assert failures(fitted(tmp_path, broods)) == {("Narrow", "spawner_contrast")}


@pytest.mark.parametrize(
    ("residuals", "advice", "cure"),
    [
        (np.linspace(0, np.log(0.4), 30), "trend down", {"productivity": "random_walk"}),
        (np.linspace(np.log(0.4), 0, 30), "trend up", {"productivity": "random_walk"}),
        (0.5 * np.cos(np.linspace(0, 6 * np.pi, 40)), 'Try residuals = "ar1"', {"residuals": "ar1"}),
    ],
)
def test_a_pattern_in_the_residuals_warns_until_the_model_allows_for_it(tmp_path, residuals, advice, cure):
    assert sum(advice in each for each in fitted(tmp_path, with_residuals(residuals)).warnings) == 1
    assert not [each for each in fitted(tmp_path, with_residuals(residuals), **cure).warnings if "residuals" in each]


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 2**31))
def test_the_trend_is_that_of_a_partial_regression(seed):
    generator, times = np.random.default_rng(seed), np.arange(20)
    spawners, residuals = generator.lognormal(8 - times / 20), generator.normal(times / 50)

    def apart_from_spawners(values):
        return values - np.polyval(np.polyfit(spawners, values, 1), spawners)

    line = stats.linregress(apart_from_spawners(times), apart_from_spawners(residuals))
    p = 2 * stats.t.sf(abs(line.slope / line.stderr) * np.sqrt(17 / 18), 17)
    assert trend(residuals, times, spawners, 0.0) == approx((line.slope, p))


@pytest.mark.parametrize("phi", [0.0, 0.7])
def test_the_tests_of_patterns_have_their_stated_size_across_gaps(phi):
    generator, times = np.random.default_rng(1), np.delete(np.arange(34), [4, 5, 6, 20])
    noise = generator.multivariate_normal(0.0 * times, phi ** np.abs(times[:, None] - times), 1000)
    by_trend = np.mean([trend(each, times, generator.lognormal(size=30), phi)[1] < 0.05 for each in noise])
    by_autocorrelation = np.mean([autocorrelation_p(each, times) < 0.05 for each in noise])
    assert by_trend == approx(0.05, abs=0.02)
    assert by_autocorrelation > 0.85 if phi else by_autocorrelation == approx(0.05, abs=0.02)
