"""Limits and chances from projecting one draw at a time."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from projecting import BETA, draws_of, write_projection
from pytest import approx
from support import one, pick, ricker_sgen, run, shows

import coho_toolkit as coho
from coho_toolkit.lrp.projection.drawn_lrps import lrps_of_records

# One CU is above its benchmark exactly when the total is, so each draw's LRP is its own Sgen.
SCALES = np.linspace(1, 3, 201)
NOISY = {
    "parameter_draws": 400,
    "trials": 4000,
    "years": 20,
    "exploitation": {"mean": 0.55, "cv_year": 0.0},
    "save_trajectories": False,
}


def projected(folder, draws=None, count=500, **keys):
    draws = draws_of(beta=BETA / SCALES, sigma=0.6) if draws is None else draws
    return write_projection(folder, draws, spawners={"A": (count, count)}, probabilities=[0.5], **NOISY | keys)


def test_the_limits_and_the_chance_are_those_of_the_draws_own_benchmarks(tmp_path):
    sgens = SCALES * ricker_sgen(1.2, BETA)
    results = coho.projection_lrps(
        coho.load_smu(projected(tmp_path, count=float(np.quantile(sgens, 0.7))), {"interval": 0.8})
    )
    lrp = one(results["lrp"])
    assert [lrp["parameter_lower"], lrp["parameter_upper"]] == approx(np.quantile(sgens, [0.1, 0.9]), rel=0.03)
    assert one(results["smu_status"], year=2001)["p_below"] == approx(0.3, abs=0.03)


def test_a_draw_that_never_reaches_p_is_above_every_abundance(tmp_path):
    draws = draws_of(log_alpha=[-0.1] * 10 + [1.2] * 90, sigma=0.6)
    run("lrp", "projection", projected(tmp_path, draws, count=1e6, initial_spawners=500), "--out", tmp_path / "out")
    results = coho.read_results(tmp_path / "out")
    assert one(results["lrp"])["parameter_upper"] == np.inf
    assert one(results["smu_status"], year=2001)["p_below"] == approx(0.1)
    assert "unbounded" in coho.write_report(tmp_path / "out").read_text(encoding="utf-8")


@shows("parameter_draws")
@pytest.mark.parametrize("keys", [{"parameter_draws": 0}, {"draws": draws_of(sigma=[0.6, 0.6])}])
def test_with_no_uncertain_parameters_there_is_no_chance(tmp_path, keys):
    results = coho.projection_lrps(projected(tmp_path, **keys))
    status = one(results["smu_status"], year=2001)
    assert (one(results["lrp"])["parameter_lower"], status["p_below"]) == (None, None)
    assert "Monte Carlo error" in status["chance_note"]


def test_the_estimate_does_not_depend_on_them(tmp_path):
    found = [coho.projection_lrps(projected(tmp_path, parameter_draws=draws))["lrp"] for draws in (0, 20)]
    assert found[0].select("estimate", "lower", "upper").equals(found[1].select("estimate", "lower", "upper"))


def test_monte_carlo_limits_cover_the_sampling_of_the_posterior(tmp_path):
    """Each run has its own 64 draws, and so many trials that they alone would give far narrower limits."""

    def lrp(seed):
        scales = np.random.default_rng(seed).lognormal(0, 0.5, 64)
        folder = projected(tmp_path, draws_of(beta=BETA / scales, sigma=0.6), parameter_draws=0, bin_width=5)
        return coho.projection_lrps(folder, seed=seed)["lrp"]

    lrps = pl.concat(map(lrp, range(25)))
    assert (lrps["upper"] - lrps["lower"]).mean() / 4 == approx(lrps["estimate"].std(), rel=0.35)


def test_the_example_has_the_chance_of_an_independent_prototype(example):
    """That gave 46% from 200 draws, with a standard error of 3.5%. An average mixes its models' draws."""
    latest = pick(example["smu_status"], method="projection", probability=0.5, year=2016)
    chance = dict(latest.select("benchmark", "p_below").rows())
    assert chance["ricker"] == approx(0.46, abs=0.09)
    assert chance["combined"] == approx((chance["ricker"] + chance["prior_cap"]) / 2)


@given(st.floats(0.1, 0.9), st.floats(1e-3, 1e6), st.integers(0, 99))
def test_a_sharp_threshold_is_found_in_any_unit(share, unit, seed):
    aggregate = unit * np.random.default_rng(seed).uniform(0, 1, 20_000)
    lrps, at_lowest = lrps_of_records(aggregate, aggregate > share * unit, np.array([0.5, 0.99]))
    assert lrps / unit == approx(share, abs=0.012)
    assert not at_lowest.any()
