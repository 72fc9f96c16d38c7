"""The checks of a posterior, on chains made up so that exactly one thing is wrong."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter
from support import one, pick, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.catalogues.french import French
from coho_toolkit.engines.convergence import convergence, distrust
from coho_toolkit.engines.stan import Draws


def independent(draws=2000, seed=1):
    return np.random.default_rng(seed).normal(size=(4, draws, 3))


def checks_of(chains, divergences=0, hits=0):
    """The checks by name, with sound parameters before and after the given ones."""
    draws = chains.shape[1]
    values = {"before": independent(draws, 2), "given": chains, "after": independent(draws, 3)}
    return {check.name: check for check in convergence(Draws(values, divergences, hits))}


def failed(checks):
    return [name for name, check in checks.items() if check.passed is False]


def test_independent_draws_pass_every_check():
    checks = checks_of(independent())
    assert [check.passed for check in checks.values()] == [True] * 4
    assert checks["max_rhat"].value == approx(1, abs=0.005)
    assert checks["min_ess"].value == approx(8000, rel=0.2)
    assert distrust(list(checks.values())) is None


def test_one_chain_astray_in_one_parameter_sets_the_r_hat():
    chains = independent()
    chains[0, :, 1] += 0.5
    checks = checks_of(chains)
    between = np.var([0.5, 0.5, 0, 0, 0, 0, 0, 0], ddof=1)  # of the means of the half chains
    assert checks["max_rhat"].value == approx(np.sqrt(1 + between), abs=0.006)
    assert "max_rhat" in failed(checks)
    assert "The chains disagree" in distrust(list(checks.values()))


def test_one_autocorrelated_parameter_sets_the_effective_sample_size():
    chains, phi = independent(), 0.95
    chains[..., 1] = lfilter([1], [1, -phi], chains[..., 1], axis=1)
    checks = checks_of(chains)
    assert checks["min_ess"].value == approx(8000 * (1 - phi) / (1 + phi), rel=0.35)
    assert "min_ess" in failed(checks)
    assert "effective draws" in distrust(list(checks.values()))


def test_a_tail_that_is_visited_in_one_stretch_fails_though_the_bulk_mixes():
    from arviz_stats.base import array_stats

    chains = independent()
    for chain in chains[..., 1]:
        lowest = np.argsort(chain)[:100]
        chain[:] = np.insert(np.delete(chain, lowest), 950, chain[lowest])
    bulk = array_stats.ess(chains[..., 1], method="bulk")
    assert checks_of(chains)["min_ess"].value < min(400, bulk / 2)


@pytest.mark.parametrize("count", [1, 50])
def test_any_divergence_makes_a_posterior_untrusted(count):
    checks = checks_of(independent(), divergences=count)
    assert failed(checks) == ["divergences"]
    assert checks["divergences"].value == count
    assert distrust(list(checks.values())).startswith(f"Do not trust this posterior. {count} transitions diverged")


def test_draws_that_are_not_numbers_do_not_pass():
    chains = independent()
    chains[2, 10, 1] = np.nan
    assert failed(checks_of(chains)) == ["max_rhat", "min_ess"]


def test_tree_depth_hits_are_reported_without_distrust():
    checks = checks_of(independent(), hits=12)
    hits = checks["max_treedepth_hits"]
    assert (hits.value, hits.passed) == (12, None)
    assert French().message(hits.note).startswith("12 transitions ont atteint")
    assert distrust(list(checks.values())) is None


def test_a_sampler_that_diverges_is_flagged_in_the_results(tmp_path):
    careless = ricker(sampling={"chains": 2, "warmup": 200, "draws": 300, "adapt_delta": 0.05})
    smu = write_smu(tmp_path, {"A": [5000, 6000]}, simulated_broods(["A"]), benchmarks=careless)
    results = coho.estimate_benchmarks(smu, engine="embedded")
    divergences = one(pick(results["diagnostics"], method="stock_recruit"), name="divergences")
    assert divergences["value"] > 0
    assert divergences["passed"] is False
    assert any("transitions diverged" in warning for warning in results.record["warnings"])
