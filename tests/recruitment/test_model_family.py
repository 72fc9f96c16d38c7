"""Each model recovers known parameters from data simulated here, with its curve written out again."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import EXAMPLE, estimates, one, pick, problems_of, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.analyses.comparison.performance import log_likelihood, predict
from coho_toolkit.engines.embedded import Density
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.recruitment.curves import Curves, Form
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.fit import curves_at
from coho_toolkit.recruitment.starts import least_squares_start

A, B = 1.5, 2e-4
CURVES = {
    "beverton_holt": ({"curve": "beverton_holt"}, A, B, lambda s: s * np.exp(A) / (1 + B * s)),
    "deriso": ({"curve": "deriso"}, A, B, lambda s: s * np.exp(A) * (1 + 0.9 * B * s) ** (-1 / 0.9)),
    "hockey_stick": ({"curve": "hockey_stick"}, A, B, lambda s: np.exp(A) * np.minimum(s, 1 / B)),
    "power": ({"curve": "power"}, 5.0, 0.45, lambda s: np.exp(5) * s**0.45),
    "depensation": ({"depensation": 800}, A, B, lambda s: s / (s + 800) * s * np.exp(A - B * s)),
    "density_independent": ({"curve": "density_independent"}, A, 0, lambda s: s * np.exp(A)),
}


def curve(log_alpha, beta, **model):
    return Curves(*np.array([log_alpha, beta, 0, 0, 0]), form=Form(**model))


def fit(folder, broods, **model):
    return coho.estimate_benchmarks(write_smu(folder, None, broods, benchmarks=ricker(**model)))["benchmarks"]


def assert_recovered(table, cu="A", **truths):
    for quantity, truth in truths.items():
        rows = pick(table, cu=cu, quantity=quantity)
        assert rows.height
        assert ((rows["estimate"] - truth).abs() <= 0.8 * (rows["upper"] - rows["lower"])).all(), rows  # about 3 SE
        assert (rows["upper"] - rows["lower"]).max() <= 1.5 * abs(truth), rows


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("gamma", [0, 0.6])
def test_each_curve_is_recovered(tmp_path, name, gamma):
    model, log_alpha, beta, recruits = CURVES[name]
    generator = np.random.default_rng(1)
    spawners, survival = generator.uniform(300, 15_000, 120), generator.uniform(0.005, 0.06, 120)
    noise = (survival / 0.02) ** gamma * generator.lognormal(-0.02, 0.2, 120)
    table = {
        "cu": "A",
        "brood_year": range(1900, 2020),
        "spawners": spawners,
        "recruits": recruits(spawners) * noise,
        "survival": survival,
    }
    found = fit(tmp_path, pl.DataFrame(table), **model, survival=bool(gamma), reference_survival=0.02)
    assert_recovered(found, log_alpha=log_alpha, beta=beta, sigma=0.2, **({"gamma": gamma} if gamma else {}))


@pytest.mark.parametrize("name", list(CURVES)[:-1])
def test_the_root_finder_agrees_with_a_fine_search(name):
    model, log_alpha, beta, recruits = CURVES[name]
    points, grid = curve(log_alpha, beta, **model).reference_points(), np.arange(0.1, 40_000, 0.1)
    smsy = grid[(recruits(grid) - grid).argmax()]
    expected = [smsy, grid[recruits(grid) >= smsy][0], grid[recruits(grid) > grid][-1]]
    assert [points[key] for key in ("smsy", "sgen", "srep")] == approx(expected, abs=0.2)
    assert points["umsy"] == approx(1 - smsy / recruits(smsy), abs=1e-4)


@given(st.floats(0.05, 5), st.floats(-8, 1))
def test_the_root_finder_agrees_with_closed_forms(log_alpha, log_beta):
    beta = 10**log_beta
    assert curve(log_alpha, beta, curve="beverton_holt").reference_points()["smsy"] == approx(
        np.expm1(log_alpha / 2) / beta, rel=1e-6
    )
    nearly_ricker = curve(log_alpha, beta, depensation=1e-13 / beta).reference_points()
    for name, exact in curve(log_alpha, beta).reference_points().items():
        assert nearly_ricker[name] == approx(exact, rel=1e-5)


def test_a_stock_that_depensation_keeps_below_replacement_has_no_benchmark():
    assert "does not replace itself" in curve(0.3, 1e-3, depensation=2000).why_undefined()


def test_a_hierarchy_recovers_its_mean_and_pools_a_short_series(tmp_path):
    broods = pl.concat([simulated_broods(list("ABCDEF"), 30), simulated_broods(["G"], 5, seed=3, sigma=0.7)])
    pooled, apart = fit(tmp_path, broods, hierarchical=True), fit(tmp_path, broods)
    assert_recovered(pooled, mu_alpha=1.4, log_alpha=1.4, beta=2e-4)
    widths = [
        (row := one(table, cu="G", quantity="log_alpha", estimator="posterior"))["upper"] - row["lower"]
        for table in (pooled, apart)
    ]
    assert widths[0] < widths[1] / 2


def with_deviations(deviations):
    return simulated_broods(["A"], len(deviations), sigma=0).with_columns(pl.col("recruits") * np.exp(deviations))


def test_ar1_residuals_are_recovered_across_gaps(tmp_path):
    generator, residuals = np.random.default_rng(1), np.zeros(400)
    for year in range(1, 400):
        residuals[year] = 0.7 * residuals[year - 1] + generator.normal(0, 0.3)
    broods = with_deviations(residuals - 0.3**2 / (2 * (1 - 0.7**2))).filter(generator.random(400) < 0.7)
    realised = np.corrcoef(residuals[1:], residuals[:-1])[0, 1]
    assert_recovered(fit(tmp_path, broods, residuals="ar1"), phi=realised, sigma=0.3, log_alpha=1.4, beta=2e-4)


def test_a_random_walk_gives_the_benchmarks_of_the_chosen_period(tmp_path):
    broods = with_deviations(np.interp(range(60), [10, 50], [0.4, -0.6]) + np.random.default_rng(1).normal(0, 0.1, 60))
    assert_recovered(
        fit(tmp_path, broods, productivity="random_walk", productivity_years=[2000, 2009]), log_alpha=1.8, beta=2e-4
    )
    assert_recovered(fit(tmp_path, broods, productivity="random_walk"), log_alpha=0.8)


def ar1_case(tmp_path, broods):
    data = FitData(
        coho.load_smu(write_smu(tmp_path, None, broods, benchmarks=ricker())).broods, StockRecruit(residuals="ar1")
    )
    point = {
        "log_alpha": [1.5 + 0.352941],
        "density": 1e-5 * data.scale,
        "log_sigma": np.log([0.6]),
        "atanh_phi": np.arctanh([0.7]),
    }
    return data, least_squares_start(data) | {name: np.array(value) for name, value in point.items()}


def test_the_ar1_likelihood_has_the_right_correction_and_counts_the_gap(tmp_path):
    broods = simulated_broods(["A"], 10, beta=1e-5).filter(pl.col("brood_year") != 2004)
    data, point = ar1_case(tmp_path, broods)
    years, spawners, recruits = (broods[column].to_numpy() for column in ("brood_year", "spawners", "recruits"))
    joint = stats.multivariate_normal(1.5 - 1e-5 * spawners, 0.36 / 0.51 * 0.7 ** np.abs(years - years[:, None]))
    curves = curves_at(data, point)
    assert log_likelihood(np.log(recruits), predict(data.fitted_broods(0), curves[0])).sum() == approx(
        joint.logpdf(np.log(recruits / spawners)), abs=1e-5
    )
    assert [curves.reference_points()[key][0] for key in ("smsy", "sgen")] == approx([68_804.5, 12_184.6], abs=0.1)
    stan = Density("stock_recruit", data.for_stan(posterior=False))
    other = point | {"log_alpha": np.array([1.0])}
    change = np.subtract(*(stan.with_gradient(stan.unconstrain(each))[0] for each in (point, other)))
    assert change == approx(
        joint.logpdf(np.log(recruits / spawners))
        - log_likelihood(np.log(recruits), predict(data.fitted_broods(0), curves_at(data, other)[0])).sum(),
        abs=1e-5,
    )


def test_a_blank_row_is_the_same_gap_as_an_absent_one(tmp_path):
    broods = simulated_broods(["A"], 10)
    blank = broods.with_columns(pl.when(pl.col("brood_year") != 2004).then("recruits"))
    assert fit(tmp_path, blank, residuals="ar1").equals(fit(tmp_path, blank.drop_nulls(), residuals="ar1"))


def test_benchmarks_are_selectable_and_priors_take_effect(tmp_path):
    table = fit(
        tmp_path,
        simulated_broods(["A"]),
        lower={"smax": 0.2},
        upper="smsy",
        priors={"log_alpha": {"mean": 2, "sd": 0.001}},
    )
    value = {row["quantity"]: row["estimate"] for row in pick(table, estimator="mle").iter_rows(named=True)}
    assert (value["lower_benchmark"], value["upper_benchmark"]) == approx((0.2 / value["beta"], value["smsy"]))
    assert estimates(table, quantity="log_alpha") == approx([2, 2], abs=0.01)


def test_what_cannot_be_used_is_refused_by_name(tmp_path):
    key = "benchmarks.ricker."
    assert "hierarchical has no usable mode" in problems_of(
        EXAMPLE, {f"{key}hierarchical": True, f"{key}estimator": "mle"}
    )
    assert "power curve has no maximum" in problems_of(EXAMPLE, {f"{key}curve": "power", f"{key}lower": "smax"})
    folder = write_smu(
        tmp_path,
        None,
        simulated_broods(),
        benchmarks=ricker(residuals="ar1"),
    )
    assert "cannot use residuals = ar1" in run("harvest", "history", folder, status=2).stderr


def test_loo_matches_the_exact_leave_one_out_of_a_regression(tmp_path):
    broods = simulated_broods(["A"], 30)
    benchmarks = ricker(bias_correction=False, sampling={"draws": 2000}) | {
        "flat": ricker(curve="density_independent")["ricker"]
    }
    table = coho.compare_models(write_smu(tmp_path, None, broods, benchmarks=benchmarks))["comparison"]
    x, y = (
        np.column_stack([np.ones(30), broods["spawners"]]),
        np.log(broods["recruits"] / broods["spawners"]).to_numpy(),
    )
    exact = 0
    for out in range(30):
        rest_x, rest_y = np.delete(x, out, 0), np.delete(y, out)
        line, squares = np.linalg.lstsq(rest_x, rest_y)[:2]
        variance = (squares[0] + 0.2) / 27.2 * (1 + x[out] @ np.linalg.solve(rest_x.T @ rest_x, x[out]))
        exact += stats.t(27.2, x[out] @ line, np.sqrt(variance)).logpdf(y[out])
    assert one(table, benchmark="ricker")["elpd_loo"] == approx(exact, abs=0.2)
    assert one(table, benchmark="flat")["elpd_difference"] < -10
