"""Priors of a stock_recruit fit, against the posterior on a grid, with each prior's density written out here."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats
from support import one, pick, problems_of, ricker, simulated_broods, write_smu

import coho_toolkit as coho

BROODS = simulated_broods(["A", "B"], 8, sigma=0.6)
A_ONLY = pick(BROODS, cu="A")
MOST = A_ONLY["spawners"].max()
CHAINS = {"chains": 2, "warmup": 300, "draws": 2500}
LEVELS = [0.1, 0.5, 0.9]


def usual_sigma(sigma):
    return stats.gamma.pdf(sigma**-2, 0.1, scale=10) / sigma**3


# Each case: its priors, and their joint density on log_alpha, beta and sigma.
CASES = {
    "Fraser pink": (
        {
            "log_alpha": {"mean": 1, "sd": 2, "min": 0},
            "smax": {"median": 0.75 * 2**0.5, "log_sd": np.log(2) ** 0.5, "times": "max_spawners"},
            "root_two_sigma": {"mean": 1, "sd": 2},
        },
        lambda a, beta, sigma: (
            stats.norm.pdf(a, 1, 2)
            * (a > 0)
            * stats.lognorm.pdf(beta, np.log(2) ** 0.5, scale=1 / (0.75 * MOST * 2**0.5))
            * stats.norm.pdf(np.sqrt(2 * sigma), 1, 2)
            / np.sqrt(sigma)
        ),
    ),
    "ADF&G": (
        {"log_alpha": {"min": 0, "max": 1.5}, "beta": "flat", "precision": {"shape": 0.001, "rate": 0.001}},
        lambda a, _, sigma: (a > 0) * (a < 1.5) * stats.gamma.pdf(sigma**-2, 0.001, scale=1000) / sigma**3,
    ),
    "flat on Smax, for one CU": (
        {"smax": {"max": {"A": 20_000}}, "sigma": {"A": {"mean": 0, "sd": 0.3}}},
        lambda _, beta, sigma: (beta > 1 / 20_000) / beta**2 * stats.norm.pdf(sigma, 0, 0.3),
    ),
    "for the other CU only": (
        {"smax": {"B": {"median": 900, "log_sd": 0.1}}, "alpha": {"B": {"median": 9, "log_sd": 0.1}}},
        lambda _, __, sigma: usual_sigma(sigma),
    ),
    "by CU": (
        {"log_alpha": {"mean": {"A": 0.8, "B": 2}, "sd": 0.2}, "variance": {"shape": 3, "scale": 2}},
        lambda a, _, sigma: stats.norm.pdf(a, 0.8, 0.2) * stats.invgamma.pdf(sigma**2, 3, scale=2) * sigma,
    ),
}


def fit(folder, broods=BROODS, **model):
    benchmarks = ricker(**{"bias_correction": False, "sampling": CHAINS, **model})
    return coho.estimate_benchmarks(write_smu(folder, None, broods, benchmarks=benchmarks, interval=0.8))


def limits(results, quantity, cu="A", estimator="posterior"):
    row = one(results["benchmarks"], cu=cu, quantity=quantity, estimator=estimator)
    return np.array([row["lower"], row["estimate"], row["upper"]])


@pytest.mark.parametrize("name", CASES)
def test_the_posterior_is_that_of_the_stated_priors(tmp_path, name):
    priors, density = CASES[name]
    edges = {"log_alpha": np.linspace(-1, 4, 101), "beta": np.linspace(0, 6e-4, 121), "sigma": np.linspace(0, 2.5, 101)}
    a, beta, sigma = np.ix_(*((each[1:] + each[:-1]) / 2 for each in edges.values()))
    squares = sum((np.log(r / s) - a + beta * s) ** 2 for s, r in A_ONLY["spawners", "recruits"].rows())
    grid = density(a, beta, sigma) * np.exp(-squares / (2 * sigma**2)) / sigma**A_ONLY.height
    results = fit(tmp_path, priors=priors)
    for axis, (quantity, along) in enumerate(edges.items()):
        below = np.cumsum([0, *np.moveaxis(grid, axis, 0).sum(axis=(1, 2))]) / grid.sum()
        assert np.interp(limits(results, quantity), along, below) == approx(LEVELS, abs=0.04), quantity


def test_a_lognormal_smax_has_the_mode_of_the_same_prior_on_log_beta(tmp_path):
    forms = ({"smax": {"median": 3000, "log_sd": 0.4}}, {"log_beta": {"mean": -np.log(3000), "sd": 0.4}}, {})
    short = {"chains": 2, "warmup": 100, "draws": 100}
    smax, log_beta, flat = (limits(fit(tmp_path, priors=each, sampling=short), "sgen", "A", "mle") for each in forms)
    assert smax == approx(log_beta, rel=1e-4)
    assert smax[1] != approx(flat[1], rel=0.1)


def test_no_result_depends_on_the_unit(tmp_path):
    def sgen(fish):
        broods = BROODS.with_columns(pl.col("spawners", "recruits") * fish)
        return limits(
            fit(tmp_path, broods, priors={"smax": {"mean": 4000 * fish, "sd": 2000 * fish, "max": 9000 * fish}}), "sgen"
        )

    assert sgen(1000) == approx(1000 * sgen(1))


def test_bounds_hold_every_kind_of_parameter(tmp_path):
    broods = BROODS.with_columns(survival=0.02 + 0.003 * (pl.col("brood_year") % 5), sst=pl.col("brood_year") % 3 * 50)
    priors = {
        "log_alpha": {"min": 3, "max": 3.02},
        "gamma": {"min": 0.4, "max": 0.41},
        "phi": {"min": -0.5, "max": -0.45},
    }
    covariates = {"sst": {"prior": {"min": 0.001, "max": 0.0011}}}
    sampling = {"chains": 2, "warmup": 100, "draws": 200}
    model = {"priors": priors, "covariates": covariates, "residuals": "ar1", "reference_survival": 0.02}
    for hierarchical in (False, True):
        results = fit(tmp_path, broods, **model, hierarchical=hierarchical, sampling=sampling)
        assert limits(results, "gamma") == approx(0.405, abs=0.005)
        assert limits(results, "phi") == approx(-0.475, abs=0.025)
        assert limits(results, "coefficient_sst", "B") == approx(0.00105, abs=0.00005)
        if hierarchical:
            assert limits(results, "mu_alpha") == approx(3.01, abs=0.01)
        else:  # the prior is at a survival of 1, and log_alpha at the reference
            assert limits(results, "log_alpha") == approx(3.01 + 0.405 * np.log(0.02), abs=0.03)
        assert set(results["benchmarks"]["estimator"]) == {"posterior"}


@pytest.mark.parametrize(
    ("model", "fault"),
    [
        ({"priors": {"smax": {"max": 9}}, "estimator": "mle"}, "priors.smax with a bound has no usable mode"),
        ({"priors": {"smax": {"max": {"C": 9}}}}, '"C" is not in the data'),
        ({"priors": {"smax": {"median": {"A": 9, "B": 9}, "log_sd": {"A": 1}}}}, "only one of its two numbers for B"),
        ({"priors": {"smax": {"max": 9}}, "curve": "beverton_holt"}, "not this curve's Smax"),
        ({"priors": {"smax": {"max": 9}}, "capacity_prior": {"mean": 9, "cv": 1}}, "priors.smax has no part"),
        ({"priors": {"phi": "flat"}}, "priors.phi has no part"),
        ({"priors": {"gamma": {"mean": {"A": 1}, "sd": 1}}}, "all CUs share"),
        ({"priors": {"log_alpha": {"A": "flat"}}, "hierarchical": True}, "all CUs share"),
        ({"priors": {"log_alpha": {"min": 0}}, "productivity": "regimes"}, "cannot be flat"),
    ],
)
def test_a_prior_that_does_not_fit_the_model_is_refused(tmp_path, model, fault):
    assert fault in problems_of(write_smu(tmp_path, None, BROODS, benchmarks=ricker(**model)))


def test_a_default_that_is_written_out_is_still_the_published_model(tmp_path):
    priors = {"gamma": {"mean": 0, "sd": 10}, "precision": {"shape": 0.1}, "among_cus": {}, "walk_sd": 0.3}
    benchmarks = ricker(priors=priors) | {"plain": ricker()["ricker"]}
    settings = coho.load_smu(write_smu(tmp_path, None, BROODS, benchmarks=benchmarks)).settings.benchmarks
    assert settings["ricker"].model == settings["plain"].model
