"""Spawner-to-smolt curves, their yields and the hindcast, against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from coho_toolkit.analyses.meta.curves import SHAPES, SmoltCurves, maximum_yield
from coho_toolkit.analyses.meta.draws import RegionalDraws
from coho_toolkit.analyses.meta.escapement import History
from coho_toolkit.analyses.meta.fit import MetaFit
from coho_toolkit.analyses.meta.hindcast import hindcast
from coho_toolkit.analyses.meta.statistics import fit_alone
from coho_toolkit.inputs.settings.regional import Hindcast

models, alphas, betas = st.sampled_from(list(SHAPES)), st.floats(10, 300), st.floats(200, 8000)


def curve(model, alpha, beta, gamma=0.0):
    return SmoltCurves(model, np.array([alpha]), np.array([beta]), np.array([gamma]))


@given(models, alphas, betas)
def test_alpha_is_the_first_slope_and_beta_the_most_smolts(model, alpha, beta):
    spawners = np.geomspace(1e-5, 1e5, 5000) * beta / alpha
    smolts = curve(model, alpha, beta).smolts(spawners)
    assert_allclose([smolts[0] / spawners[0], smolts.max()], [alpha, beta], rtol=1e-4)


@given(alphas, betas, st.floats(0.005, 0.3))
def test_beverton_holt_yield_has_its_closed_form(alpha, beta, survival):
    root = np.sqrt(alpha * survival)
    expected = [1 - 1 / root, beta * (root - 1) / alpha] if root > 1 else [np.nan, np.nan]
    assert_allclose(np.ravel(maximum_yield(curve("beverton_holt", alpha, beta), survival)), expected, atol=1e-9)


@given(models, alphas, betas, st.floats(0.005, 0.3), st.floats(0, 10))
def test_no_escapement_yields_more_than_smsy(model, alpha, beta, survival, gamma):
    own = curve(model, alpha, beta, gamma * (model == "depensatory"))
    spawners = np.linspace(0, survival * beta, 20_001)[1:]
    most = (survival * own.smolts(spawners) - spawners).max()
    (umsy,), (smsy,) = maximum_yield(own, survival)
    assert np.nan_to_num(smsy * umsy / (1 - umsy)) == pytest.approx(max(most, 0), abs=1e-4 * survival * beta)


@given(models, alphas, betas)
def test_a_stream_alone_recovers_an_exact_curve(model, alpha, beta):
    spawners = np.array([0.2, 0.5, 1, 2, 4]) * beta / alpha
    assert_allclose(fit_alone(model, spawners, curve(model, alpha, beta).smolts(spawners)), [alpha, beta], rtol=0.005)


def test_a_stream_alone_gives_no_number_that_its_data_do_not_bound():
    spawners = np.array([10.0, 20, 40, 80])
    assert_allclose(fit_alone("beverton_holt", spawners, 30 * spawners), [30, np.nan], rtol=0.005)
    assert_allclose(fit_alone("beverton_holt", spawners, np.full(4, 900.0)), [np.nan, 900], rtol=0.005)


def test_a_hindcast_without_noise_is_the_hand_calculation():
    regional = RegionalDraws(*np.array([[np.log(50)], [0], [np.log(1000)], [0], [0]]))
    fit = MetaFit(curve("beverton_holt", 50, 1000), regional, None, [])
    survival, exploitation = np.array([[9, 9, 0.1, 0.2, 0.05], [9, 9, 0.6, 0.5, 0]])
    history = History(np.arange(2000, 2005), np.array([100.0, 300, 1, 1, 1]), survival, exploitation)
    totals = hindcast(fit, history, Hindcast(file="a.csv", index="a", km=10), streams=4, generation=2, seed=1)
    # 20 spawners per km give 500 smolts per km.
    assert_allclose(totals.T, np.tile([200, 200, 200, 500, 250], (500, 1)))
