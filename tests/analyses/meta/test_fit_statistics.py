"""The statistics of a spawner-to-smolt fit, worked out again from its table of fitted values."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import lognorm
from support import ROOT, one

import coho_toolkit as coho


@pytest.fixture(scope="module")
def results():
    short = {"meta.models": ["depensatory"], "meta.sampling": {"chains": 2, "warmup": 100, "draws": 100}}
    return coho.meta_analysis(ROOT / "data" / "spawner-smolt", overrides=short, engine="embedded")


def statistic(results, quantity):
    return one(results["meta"], stream=None, quantity=quantity)["estimate"]


def test_chi_squared_is_that_of_log_smolts(results):
    observed, fitted = np.log(results["meta_fit"].select("smolts_per_km", "fitted").to_numpy()).T
    assert statistic(results, "chi_squared") == approx(((observed - fitted) ** 2 / fitted).sum())


def test_the_mean_deviance_lies_a_little_above_that_of_the_best_draw(results):
    """Even the best possible fit lies only about one unit for each effective parameter below the mean."""
    observed, fitted, residual = results["meta_fit"].select("smolts_per_km", "fitted", "residual").to_numpy().T
    sigma = np.log(fitted / observed) / residual
    best = -2 * lognorm.logpdf(observed, sigma, scale=fitted).sum()
    p_d = statistic(results, "pd")
    assert best < statistic(results, "dic") - p_d < best + 2 * p_d
