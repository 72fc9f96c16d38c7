"""A reference point that exists is never treated as undefined."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import ROOT, one, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.recruitment.curves import Curves, Form


def curve(log_alpha, beta, **model):
    return Curves(*np.array([log_alpha, beta, 0.5, 0, 0]), form=Form(**model))


def test_a_cu_far_above_a_share_of_smax_has_no_chance_of_red():
    table = coho.assess_status(ROOT / "tests/cases/smax-chance", engine="embedded")["cu_status"]
    row = table.row(-1, named=True)
    assert row["generational_mean"] > 3 * row["lower_benchmark"]
    assert row["p_below"] < 0.02


@given(st.floats(-2, 3), st.sampled_from(["ricker", "deriso"]), st.sampled_from([0, 50, 2000]))
def test_smax_gives_the_most_recruits_at_any_productivity(log_alpha, shape, depensation):
    spawners = np.geomspace(10, 1e6, 20_001)
    crowding = np.exp(-1e-3 * spawners) if shape == "ricker" else (1 + 0.9e-3 * spawners) ** (-1 / 0.9)
    recruits = spawners**2 / (spawners + depensation) * crowding
    found = curve(log_alpha, 1e-3, curve=shape, depensation=depensation).reference_points()["smax"]
    assert found == approx(spawners[recruits.argmax()], rel=1e-3)


@pytest.mark.parametrize("depensation", [0, 20])
def test_smax_of_a_hockey_stick_is_its_corner(depensation):
    assert curve(-0.2, 1e-3, curve="hockey_stick", depensation=depensation).reference_points()["smax"] == approx(1000)


def test_a_nearly_flat_power_curve_has_a_tiny_sgen():
    points = curve(8, 0.02, curve="power").reference_points()
    assert np.exp(8) * points["sgen"] ** 0.02 == approx(points["smsy"])
    assert 0.02 * np.exp(8) * points["smsy"] ** -0.98 == approx(1)
    assert np.exp(8) * points["srep"] ** 0.02 == approx(points["srep"])


def test_a_very_productive_beverton_holt_curve_has_its_reference_points():
    points = curve(16, 100, curve="beverton_holt").reference_points()
    assert points["srep"] == approx(np.expm1(16) / 100)
    assert points["smsy"] == approx(np.expm1(8) / 100, rel=1e-4)


def test_a_stock_that_does_not_replace_itself_keeps_its_smax_benchmarks_and_is_projected(tmp_path):
    settings = ricker(estimator="posterior", lower={"smax": 0.2}, upper={"smax": 0.4})
    projection = {"trials": 200, "years": 6, "exploitation": {"mean": 0.0}, "min_records": 5}
    broods = simulated_broods(["A"], log_alpha=-0.4, sigma=0.1)
    results = coho.assess(write_smu(tmp_path, None, broods, generation=4, benchmarks=settings, projection=projection))
    assert one(results["benchmarks"], quantity="lower_benchmark", in_use=True)["estimate"] == approx(1000, rel=0.2)
    assert one(results["benchmarks"], quantity="sgen", in_use=True)["estimate"] is None
    assert results.record["estimated_settings"]["projection"]["default"]["ricker"]["draws_without_a_benchmark"] == 0
