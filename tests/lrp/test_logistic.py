import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import expit, logit
from support import fixed, one, pick, write_smu

import coho_toolkit as coho
from coho_toolkit.lrp.logistic_diagnostics import lag_one_correlation

TOTALS = 1000.0 * np.arange(10, 30)


def logistic(folder, totals, outcomes, **settings):
    """A small CU is above its benchmark in the years with outcome 1; a large one makes up the total."""
    small = np.where(outcomes, 20, 5)
    return coho.logistic_lrps(
        write_smu(folder, {"A": small, "B": totals - small}, benchmarks=fixed(10), logistic=settings)
    )


def published(results):
    return pick(results["lrp"], method="logistic")


@pytest.mark.parametrize(
    ("outcomes", "reason"),
    [
        ([0] * 10 + [1] * 10, "Complete separation"),
        ([1] * 20, "No contrast: in every year"),
        ([0] * 20, "No contrast: in no year"),
        ([1] * 10 + [0] * 10, "slope is not positive"),
        ([1] * 8 + [0, 1, 0, 1] + [0] * 8, "slope is not positive"),
        ([1, 0, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1], "limit is below zero"),
        ([0, 1, 0, 1], "Too few years"),
    ],
)
def test_no_estimate_comes_with_its_reason(tmp_path, outcomes, reason):
    results = logistic(tmp_path, TOTALS[: len(outcomes)], outcomes)
    row = one(published(results), probability=0.5)
    assert (row["estimate"], row["lower"], row["upper"]) == (None, None, None)
    assert reason in row["note"]
    assert set(pick(results["smu_status"], method="logistic", probability=0.5)["status"]) == {"unknown"}


MIXED = [0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 1, 1, 0, 1, 1]


@pytest.mark.parametrize("model", ["bernoulli", "binomial"])
def test_the_estimate_maximises_the_likelihood(tmp_path, model):
    successes, trials = (np.array(MIXED), 1) if model == "bernoulli" else (np.array(MIXED) + 1, 2)

    def cost(b):
        p = expit(b[0] + b[1] * TOTALS / 1e4)
        return -(successes * np.log(p) + (trials - successes) * np.log1p(-p)).sum()

    intercept, slope = minimize(cost, [0, 0], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12}).x
    row = one(published(logistic(tmp_path, TOTALS, MIXED, model=model)), probability=0.9)
    assert row["estimate"] == approx(1e4 * (logit(0.9) - intercept) / slope, rel=1e-6)


def test_flags_go_wherever_the_estimate_does(tmp_path):
    results = logistic(tmp_path, TOTALS, MIXED)
    assert "outside the observed range" in one(published(results), probability=0.99)["note"]
    assert (
        "outside the observed range"
        in one(results["smu_status"], method="logistic", probability=0.99, year=2019)["note"]
    )
    assert results["logistic_fit"]["leverage"].sum() == approx(2)


def test_years_across_a_gap_are_not_neighbours():
    assert lag_one_correlation(np.array([1, 2, 5, 6]), np.array([1.0, 1, -1, -1])) == 0.5
