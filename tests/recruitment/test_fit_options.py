"""Options of a stock-recruit fit, against least squares and other closed forms."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.special import digamma
from scipy.stats import gmean
from support import one, ricker, simulated_broods, write_smu

import coho_toolkit as coho

BROODS = simulated_broods(["A"])


def fit(folder, broods=BROODS, **model):
    return coho.estimate_benchmarks(write_smu(folder, None, broods, benchmarks=ricker(**model)))


def mode(results, quantity):
    return one(results["benchmarks"], quantity=quantity, estimator="mle")


def least_squares(broods):
    """The intercept and the slope of log(R/S) on S, and the sum of squares."""
    spawners, recruits = broods["spawners"], broods["recruits"]
    (slope, intercept), (squares,), *_ = np.polyfit(spawners, np.log(recruits / spawners), 1, full=True)
    return intercept, slope, squares


def test_only_the_chosen_brood_years_are_fitted(tmp_path):
    intercept, slope, _ = least_squares(BROODS.filter(pl.col("brood_year").is_between(2005, 2018)))
    results = fit(tmp_path, brood_years=[2005, 2018], bias_correction=False)
    assert (mode(results, "log_alpha")["estimate"], mode(results, "beta")["estimate"]) == approx((intercept, -slope))


def test_bias_correction_raises_log_alpha_and_leaves_the_fitted_recruits_on_the_regression(tmp_path):
    intercept, slope, _ = least_squares(BROODS)
    results = fit(tmp_path)
    assert mode(results, "log_alpha")["estimate"] == approx(intercept + mode(results, "sigma")["estimate"] ** 2 / 2)
    spawners = BROODS["spawners"].to_numpy()
    assert results["recruitment_fit"]["fitted"].to_list() == approx(spawners * np.exp(intercept + slope * spawners))


def test_limits_at_the_mode_are_the_normal_95_percent_limits(tmp_path):
    row = mode(fit(tmp_path), "sgen")
    assert (row["lower"], row["upper"]) == approx(row["estimate"] + np.array([-1.959964, 1.959964]) * row["se"])


def test_a_lower_limit_below_zero_is_flagged_for_spawners_and_not_for_a_parameter(tmp_path):
    assert mode(fit(tmp_path), "srep")["note"] is None
    spawners = np.linspace(4000, 6000, BROODS.height)
    noise = 0.4 * np.resize([1, -1, -1, 1], BROODS.height)
    vague = fit(
        tmp_path, BROODS.with_columns(spawners=spawners, recruits=spawners * np.exp(1 - 1e-4 * spawners + noise))
    )
    assert max(mode(vague, "srep")["lower"], mode(vague, "beta")["lower"]) < 0
    assert "lower limit is below zero" in mode(vague, "srep")["note"]
    assert mode(vague, "beta")["note"] is None


@pytest.mark.parametrize("model", [{}, {"productivity": "random_walk"}], ids=["with a mode", "without"])
def test_the_seed_chooses_the_posteriors_draws(tmp_path, model):
    benchmarks = ricker(sampling={"chains": 2, "warmup": 100, "draws": 100}, **model)

    def sgen(seed):
        results = coho.estimate_benchmarks(write_smu(tmp_path, None, BROODS, benchmarks=benchmarks, seed=seed))
        return one(results["benchmarks"], quantity="sgen", estimator="posterior")["estimate"]

    assert sgen(1) == sgen(1) != sgen(2)


def test_a_tight_capacity_prior_sets_srep_to_its_multiple_of_the_plain_fits(tmp_path):
    intercept, slope, _ = least_squares(BROODS)
    results = fit(tmp_path, capacity_prior={"multiple": 1.4, "cv": 0.001}, bias_correction=False)
    assert mode(results, "srep")["estimate"] == approx(1.4 * intercept / -slope, rel=1e-3)


def test_a_prior_on_log_beta_is_per_fish(tmp_path):
    results = fit(tmp_path, priors={"log_beta": {"mean": float(np.log(3e-4)), "sd": 0.001}})
    assert mode(results, "beta")["estimate"] == approx(3e-4, rel=1e-3)


SURVIVAL = np.random.default_rng(2).lognormal(-4, 0.7, BROODS.height)


@pytest.mark.parametrize(("choice", "level"), [("mean", SURVIVAL.mean()), ("geometric", gmean(SURVIVAL)), (0.05, 0.05)])
def test_productivity_is_that_at_the_reference_survival(tmp_path, choice, level):
    broods = simulated_broods(["A"], log_alpha=3.4, sigma=0)
    broods = broods.with_columns(pl.col("recruits") * SURVIVAL**0.5, survival=SURVIVAL)
    results = fit(tmp_path, broods, reference_survival=choice, bias_correction=False)
    assert mode(results, "log_alpha")["estimate"] == approx(3.4 + 0.5 * np.log(level), abs=1e-4)


def test_dic_is_that_of_a_regression(tmp_path):
    """The precision's posterior is a gamma, and each of the two coefficients adds 1 to the mean deviance."""
    count, squares = BROODS.height, least_squares(BROODS)[2]
    shape, rate = 0.1 + (count - 2) / 2, 0.1 + squares / 2
    at_means = count * np.log(2 * np.pi * rate / shape) + squares * shape / rate
    p_d = 2 + count * (np.log(shape) - digamma(shape))
    model = ricker(bias_correction=False, sampling={"chains": 2, "draws": 3000})
    row = one(
        coho.compare_models(write_smu(tmp_path, None, BROODS, benchmarks=model))["comparison"], benchmark="ricker"
    )
    assert (row["p_d"], row["dic"]) == approx((p_d, at_means + 2 * p_d), abs=0.4)
