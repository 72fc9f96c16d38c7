"""Ricker benchmarks: exact, free of the unit, and absent where none exists."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq
from support import estimates, one, pick, read, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.recruitment import ricker as exact


def lone(tmp_path, spawners, recruits):
    pl.DataFrame({"spawners": spawners, "recruits": recruits}).write_csv(tmp_path / "stock.csv")
    result = run("benchmarks", tmp_path / "stock.csv", "--no-bias-correction", "--out", tmp_path / "out")
    return read(tmp_path / "out" / "benchmarks.csv"), result


def noiseless(log_alpha, beta):
    spawners = np.linspace(0.1, 2, 12) / beta
    return spawners, spawners * np.exp(log_alpha - beta * spawners)


def mle(table, *quantities):
    return [one(table, quantity=quantity, estimator="mle")["estimate"] for quantity in quantities]


@given(st.floats(0.01, 6), st.floats(-9, 2))
def test_closed_forms_solve_their_defining_equations(log_alpha, log_beta):
    a, b = np.array(log_alpha), np.array(10**log_beta)
    x = brentq(lambda x: (1 - x) * np.exp(a - x) - 1, 0, 1, xtol=1e-15)
    sgen = exact.sgen(a, b)
    assert exact.smsy(a, b) == approx(x / b, rel=1e-9)
    assert sgen * np.exp(a - b * sgen) == approx(x / b, rel=1e-9)
    assert 0 < sgen < exact.smsy(a, b) < exact.srep(a, b)


@pytest.mark.parametrize(("log_alpha", "beta"), [(-0.1, 1e-3), (0, 1e-3), (1, -1e-3), (1, 0), (-900, 1)])
def test_no_benchmark_where_none_exists(log_alpha, beta):
    assert np.isnan([each(np.array(log_alpha), np.array(beta)) for each in (exact.sgen, exact.smsy, exact.srep)]).all()


def test_a_fit_without_density_dependence_says_so(tmp_path):
    table, _ = lone(tmp_path, [100, 200, 300, 400, 500], [150, 340, 570, 840, 1150])
    assert mle(table, "beta") == approx([-1.066e-3], rel=1e-3)
    for row in table.filter(pl.col("quantity").is_in(["sgen", "smsy", "lower_benchmark"])).iter_rows(named=True):
        assert row["estimate"] is None
        assert "no density dependence" in row["note"]


def test_undefined_draws_are_counted(tmp_path):
    table, _ = lone(tmp_path, *noiseless(0.1, 1e-3))
    assert "of 10,000 draws" in one(table, quantity="sgen", estimator="posterior")["note"]


def test_smsy_is_exact(tmp_path):
    assert mle(lone(tmp_path, *noiseless(1.3, 5e-4))[0], "smsy", "sgen") == approx([1069.544, 346.649], abs=1e-3)


@pytest.mark.parametrize("unit", [1, 1000])
def test_the_unit_does_not_matter(tmp_path, unit):
    table, _ = lone(tmp_path, *noiseless(1.5, 1e-5 * unit))
    assert mle(table, "smsy", "sgen") == approx([59_532.6 / unit, 15_512.6 / unit], rel=5e-6)


def test_even_the_posterior_scales_with_the_unit(tmp_path):
    found = []
    for unit in (1, 1000):
        broods = simulated_broods().with_columns(pl.col("spawners", "recruits") / unit)
        folder = write_smu(
            tmp_path, None, broods, benchmarks=ricker(capacity_prior={"multiple": 1.3, "sd": 900 / unit})
        )
        found.append(np.array(estimates(coho.estimate_benchmarks(folder)["benchmarks"], quantity="sgen")) * unit)
    assert found[0] == approx(found[1], rel=1e-8)


def test_crossed_benchmarks_are_flagged_and_never_swapped(tmp_path):
    spawners, recruits = noiseless(0.3, 1e-3)
    broods = pl.DataFrame({"brood_year": range(2000, 2012), "spawners": spawners, "recruits": recruits})
    results = coho.assess(write_smu(tmp_path, {"A": [118, 121]}, broods, benchmarks=ricker(bias_correction=False)))
    assert mle(results["benchmarks"], "lower_benchmark", "upper_benchmark") == approx([120.543, 115.390], abs=1e-3)
    assert results["cu_status"]["status"].to_list() == ["red", "green"]
    assert any("not swapped" in warning for warning in results.warnings)


def test_a_zero_is_dropped_and_named(tmp_path):
    table, result = lone(tmp_path, [100, 200, 300, 400, 500, 600], [350, 560, 0, 700, 690, 640])
    assert mle(table, "log_alpha", "beta") == approx([1.4986, 2.36914e-3], rel=5e-5)
    assert "stock.csv, row 4: zero" in result.stderr


def test_unequal_gappy_series_recover_their_parameters(tmp_path):
    broods = pl.concat([simulated_broods(["A"], 200), simulated_broods(["B"], 90, 2)[::2], simulated_broods(["C"], 3)])
    table = coho.estimate_benchmarks(write_smu(tmp_path, None, broods, benchmarks=ricker()))["benchmarks"]
    for quantity, truth in (("log_alpha", 1.4), ("beta", 2e-4), ("sigma", 0.3)):
        rows = pick(table, quantity=quantity)
        assert rows.height == 4
        assert (
            (rows["estimate"] - truth).abs() < 0.75 * (rows["upper"] - rows["lower"])
        ).all()  # three standard errors
    assert "Only 3 broods" in one(table, cu="C", quantity="lower_benchmark")["note"]


def test_standard_errors_without_survival_are_those_of_a_regression(tmp_path):
    broods = simulated_broods(["A"])
    table, _ = lone(tmp_path, broods["spawners"], broods["recruits"])
    (sigma,) = mle(table, "sigma")
    assert one(table, quantity="beta", estimator="mle")["se"] == approx(
        sigma / np.sqrt(25 * broods["spawners"].var(0)), rel=1e-5
    )


def test_a_poor_sample_says_not_to_trust_it(tmp_path):
    folder = write_smu(tmp_path, None, simulated_broods(), benchmarks=ricker(sampling={"chains": 2, "draws": 100}))
    results = coho.estimate_benchmarks(folder)
    assert one(results["diagnostics"], name="min_ess")["passed"] is False
    assert "Do not trust" in one(results["benchmarks"], cu="A", quantity="sgen", estimator="posterior")["note"]


def test_a_lone_workbook_with_named_columns_and_one_cu(tmp_path):
    simulated_broods().rename({"spawners": "Parents", "recruits": "Kids"}).write_excel(
        tmp_path / "b.xlsx", worksheet="SR"
    )
    columns = ["--column", "spawners=Parents", "--column", "recruits=Kids"]
    run("benchmarks", tmp_path / "b.xlsx", *columns, "--cu", "B", "--sheet", "SR", "--out", tmp_path / "out")
    assert read(tmp_path / "out" / "benchmarks.csv")["cu"].unique().to_list() == ["B"]
