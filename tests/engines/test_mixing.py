"""R-hat, effective sample sizes and power-scaling against ArviZ."""

import numpy as np
from arviz_stats.base import array_stats
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.signal import lfilter

from coho_toolkit.engines.mixing import bulk_ess, rhat, tail_ess
from coho_toolkit.recruitment.sensitivity import power_scaling_sensitivity

SEEDS = st.integers(0, 10_000)


@given(SEEDS, st.integers(2, 5), st.integers(100, 400), st.floats(-0.8, 0.999), st.sampled_from([0, 0.3, 10]))
def test_the_checks_of_chains_are_those_of_arviz(seed, count, draws, phi, astray):
    noise = np.random.default_rng(seed).standard_t(4, size=(count, draws))
    chains = lfilter([1], [1, -phi], noise).round(2)  # with ties, as rejected proposals give
    chains[0] += astray
    assert rhat(chains) == approx(array_stats.rhat(chains), rel=1e-9)
    assert bulk_ess(chains) == approx(array_stats.ess(chains, method="bulk"), rel=1e-9)
    assert tail_ess(chains) == approx(array_stats.ess(chains, method="tail", prob=(0.05, 0.95)), rel=1e-9)


def test_so_are_those_of_a_chain_that_sticks_at_the_highest_value():
    chains = np.random.default_rng(1).normal(size=(2, 200))
    chains[0, :50] = 10
    assert tail_ess(chains) == approx(array_stats.ess(chains, method="tail", prob=(0.05, 0.95)), rel=1e-9)


@given(SEEDS, st.floats(-3, 3), st.floats(0.3, 10))
def test_power_scaling_is_that_of_arviz(seed, mean, sd):
    parameter, other = np.random.default_rng(seed).normal(size=(2, 500))
    draws, log_prior = np.exp(parameter / 2) + other, -0.5 * ((parameter - mean) / sd) ** 2
    powers = 1 / 1.01, 1.01
    weights = [np.exp((power - 1) * log_prior)[None] for power in powers]
    expected = array_stats.power_scale_sense(draws[None], *weights, *powers)
    assert power_scaling_sensitivity(draws, log_prior) == approx(expected, rel=1e-3)
