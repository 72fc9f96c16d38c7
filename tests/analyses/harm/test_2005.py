"""Res. Doc. 2005/093, from the bundled example."""

import numpy as np
import pytest
from pytest import approx
from support import ROOT, one, pick

import coho_toolkit as coho
from coho_toolkit.analyses.harm.smolt_curves import fit_curve


@pytest.fixture(scope="module")
def harm():
    return coho.allowable_harm(ROOT / "data" / "allowable-harm")


@pytest.mark.parametrize(
    ("curve", "published", "tolerance"),
    [
        ("ricker", {"alpha": 45, "one_over_beta": 76_600, "r2": 0.39, "sum_of_squares": 3.14}, 0.025),
        ("beverton_holt", {"most_smolts": 1.7e6, "one_over_beta": 26_000, "sum_of_squares": 3.01}, 0.02),
        ("hockey_stick", {"alpha": 30, "one_over_beta": 45_500, "sum_of_squares": 3.56}, 0.025),
    ],
)
def test_each_smolt_curve_matches_the_published_fit(harm, curve, published, tolerance):
    row = one(harm["smolt_fits"], curve=curve)
    assert {key: row[key] for key in published} == approx(published, rel=tolerance)


def test_the_survival_scenarios_have_the_published_centres_and_autocorrelation(harm):
    _, recent, full = harm.record["estimated_settings"]["survival"]
    assert full["autocorrelation"] == approx(0.71, abs=0.01)
    assert (recent["centre"], full["centre"]) == approx((0.048, 0.068), abs=0.001)


def test_chances_of_survival_and_recovery_match_table_6a(harm):
    short = pick(harm["allowable_harm"], scenario="last_year", years=2)
    assert short["p_survival"][:7].to_list() == approx([0.95, 0.92, 0.92, 0.91, 0.91, 0.90, 0.90], abs=0.02)
    assert [one(short, exploitation=rate)["p_recovery"] for rate in (0.13, 0.2)] == approx([0.62, 0.52], abs=0.035)


def test_the_long_horizon_and_trends_match_an_independent_implementation_not_the_paper(harm):
    long = pick(harm["allowable_harm"], scenario="recent", years=9)
    assert [one(long, exploitation=rate)["p_survival"] for rate in (0, 0.13, 0.25)] == approx(
        [0.89, 0.81, 0.68], abs=0.02
    )
    assert (long["p_interval_recovery"] <= long["p_recovery"]).all()
    south = one(harm["trends"], cu="South Thompson")
    assert [south[key] for key in ("end_points", "log_linear", "smoothed")] == approx([149.7, 215, 396], abs=1)


@pytest.mark.parametrize(
    ("curve", "ratio"),
    [("beverton_holt", lambda s: 50 / (1 + s / 3000)), ("hockey_stick", lambda s: 50 * np.minimum(1, 3000 / s))],
)
def test_exact_curves_are_recovered(curve, ratio):
    spawners = np.linspace(500, 9000, 15)
    fit = fit_curve(curve, spawners, np.log(ratio(spawners))[None])
    assert (np.exp(fit.log_alpha[0]), 1 / fit.beta[0]) == approx((50, 3000), rel=2e-3)
