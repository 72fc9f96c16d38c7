"""Res. Doc. 2019/001, from the bundled examples."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support import EXAMPLE, ROOT, by_cu, estimates, one, pick, read, reference, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.recruitment.curves import Curves, Form


def published(name):
    return read(reference(f"tables-2019-001/published/{name}.csv"))


def load(*names, **overrides):
    benchmarks = coho.load_smu(EXAMPLE / "harvest.toml").document["benchmarks"]
    base = benchmarks["ricker"]
    priors = {key: value for key, value in base["priors"].items() if key != "log_beta"}
    benchmarks |= {
        "no_survival": base | {"survival": False},
        "flat": base | {"survival": False, "curve": "density_independent", "priors": priors},
    }
    return coho.load_smu(
        EXAMPLE / "harvest.toml", {"benchmarks": {name: benchmarks[name] for name in names}, **overrides}
    )


@pytest.fixture(scope="module")
def compared():
    return coho.compare_models(load("ricker", "ricker_prior_cap", "ricker_dep", "no_survival", "flat"))


def test_recruits_from_returns_with_the_age_model():
    ours = coho.make_brood_table(EXAMPLE / "returns.csv", age_model=EXAMPLE / "age_model.csv", first_year=1998)[
        "brood_table"
    ]
    both = read(EXAMPLE / "recruits.csv").join(ours, on=["cu", "brood_year"])
    assert both.height == 75
    assert both["recruits_right"].to_list() == approx(both["recruits"].to_list(), abs=2)


def test_the_base_models_parameters_match_table_7(compared):
    theirs, ours = pick(published("parameters"), model="ricker"), pick(compared["benchmarks"], benchmark="ricker")

    def at_means(quantity):
        return np.array(by_cu(ours, theirs["cu"], quantity=quantity, estimator="posterior_mean"))

    gamma = one(ours, cu="Fraser Canyon", quantity="gamma", estimator="posterior")
    assert gamma["estimate"] == approx(0.52, abs=0.03)
    assert (gamma["lower"], gamma["upper"]) == approx((0.31, 0.75), abs=0.06)
    assert one(ours, cu="Fraser Canyon", quantity="mu_alpha")["estimate"] == approx(3.15, abs=0.12)
    assert at_means("log_alpha") - at_means("gamma") * np.log(0.01156) == approx(theirs["alpha"].to_numpy(), abs=0.12)
    assert np.exp(at_means("log_alpha")) == approx(theirs["productivity"].to_numpy(), rel=0.03)
    assert at_means("umsy") == approx(theirs["u_msy"].to_numpy(), abs=0.015)
    assert (
        approx(theirs.select("s_msy", "s_eq").to_numpy(), rel=0.02) == np.array([at_means("smsy"), at_means("srep")]).T
    )
    assert at_means("sgen") == approx(theirs["s_gen"].replace(2670, 2512).to_numpy(), rel=0.04)  # 2,670 is a misprint


@pytest.mark.parametrize("model", ["ricker_prior_cap", "ricker_dep"])
def test_smsy_under_the_capacity_priors(compared, model):
    theirs = pick(published("parameters"), model=model)
    ours = by_cu(compared["benchmarks"], theirs["cu"], benchmark=model, quantity="smsy", estimator="posterior_mean")
    assert ours == approx(theirs["s_msy"].to_list(), rel=0.10)


def test_dic_matches_the_published_values(compared):
    dic = dict(compared["comparison"].select("benchmark", "dic").rows())
    assert (dic["ricker"], dic["no_survival"], dic["flat"]) == (
        approx(170.8, abs=1),
        approx(188.7, abs=2),
        approx(213.9, abs=1),
    )
    assert one(compared["comparison"], benchmark="ricker")["p_d"] == approx(14.2, abs=0.7)


def test_residuals_and_r2_match_the_published_ones(compared):
    for table, theirs, column, tolerance, count in (
        ("comparison_broods", published("residuals"), "residual", 0.05, 75),
        ("comparison_r2", pick(published("r_squared"), model="ricker"), "r2", 0.06, 5),
    ):
        both = pick(compared[table], benchmark="ricker").join(
            theirs, on=[key for key in ("cu", "brood_year") if key in theirs.columns]
        )
        assert both.height == count
        assert both[column].to_list() == approx(both[f"{column}_right"].to_list(), abs=tolerance)


def test_spawners_under_other_past_rates_match_table_10():
    results = coho.harvest_history(load("ricker"))
    years = results["harvest_history_years"].filter(pl.col("cu").is_null(), pl.col("year") >= 2013)
    assert [pick(years, scenario=f"er_{rate}")["spawners"].mean() for rate in (0.1, 0.2, 0.3)] == approx(
        [31_016, 26_849, 22_176], rel=0.01
    )
    ours = results["harvest_history"].with_columns(pl.col("cu").fill_null("MU"), objective=pl.col("target").cast(int))
    both = published("historical_simulation").join(ours, on=["scenario", "cu", "objective"])
    misses = ((both["proportion_of_years"] - both["proportion_of_years_right"]) * 14).round().abs()
    assert (both.height, misses.max() <= 1, (misses > 0).sum() <= 2) == (30, True, True)


@pytest.fixture(scope="module")
def grid():
    return coho.harvest_grid(load("ricker", **{"harvest.survival_bands": {"low": [0, 0.005], "high": [0.02, 0.03]}}))


def test_the_grid_of_rates_and_survivals_matches_tables_11a_to_13a(grid):
    both = grid["harvest_grid"].join(
        pick(published("forward_grids"), model="ricker"), on=["objective", "exploitation", "survival"]
    )
    errors = (both["mean"] - both["mean_right"]).abs()
    assert (both.height, errors.mean() < 0.015, errors.max() < 0.07) == (450, True, True)


def test_the_highest_rate_is_the_last_that_meets_the_objective(grid):
    limit = one(grid["harvest_limits"], objective="mu_20000", band="high", probability=0.75)["exploitation"]
    band = pick(grid["harvest_grid"], objective="mu_20000").filter(pl.col("survival").is_between(0.02, 0.03))
    assert (
        pick(band, exploitation=limit)["mean"].mean()
        >= 0.75
        > pick(band, exploitation=round(limit + 0.05, 2))["mean"].mean()
    )
    assert "Not met" in one(grid["harvest_limits"], objective="mu_40000", band="low", probability=0.75)["note"]


def test_the_black_creek_fit_matches_the_published_one():
    results = coho.compare_models(ROOT / "data" / "black-creek")
    value = dict(
        pick(results["benchmarks"], benchmark="ricker", estimator="posterior_mean")
        .select("quantity", "estimate")
        .rows()
    )
    assert (value["gamma"], np.exp(value["log_alpha"]), value["smsy"]) == (
        approx(0.43, abs=0.04),
        approx(2.90, rel=0.04),
        approx(2505, rel=0.03),
    )
    assert [one(results["comparison"], benchmark=name)["dic"] for name in ("ricker", "ricker_no_survival")] == approx(
        [62.4, 68.4], abs=2.5
    )


@pytest.mark.parametrize(
    ("curve", "productivity", "beta", "smsy"), [("deriso", 3.99, 0.0007, 1339), ("power", 77.33, 0.49983, 1490)]
)
def test_black_creek_smsy_from_the_printed_parameters(curve, productivity, beta, smsy):
    printed = Curves(*np.array([np.log(productivity), beta, 0, 0, 0]), form=Form(curve=curve))
    assert printed.reference_points()["smsy"] == approx(smsy, rel=0.01)


def test_any_smu_gets_a_grid_whatever_the_jobs(tmp_path):
    folder = write_smu(
        tmp_path,
        None,
        simulated_broods(),
        generation=4,
        benchmarks=ricker(curve="beverton_holt"),
        harvest={"trials": 100},
    )
    first, second = (coho.harvest_grid(folder, jobs=jobs, cache=False)["harvest_grid"] for jobs in (1, 3))
    assert first.equals(second)
    assert first["mean"].is_sorted(descending=True)
    assert first["mean"][0] > first["mean"][-1]


def test_objectives_from_subpopulations_are_those_of_a_logistic_regression():
    """With a probability of 0.5, the whole SMU's objective is the published logistic LRP of the distribution rule."""
    rule = {"threshold": 1000, "share": 0.5}
    objectives = {
        "whole": {"subpopulations": rule | {"level": "smu", "probability": 0.5}},
        "each": {"subpopulations": rule},
    }
    smu = coho.load_smu(
        reference("interior-fraser-coho"),
        {"first_year": 2000, "benchmarks": ricker(), "harvest.objectives": objectives},
    )
    table = coho.harvest_history(smu)["objectives"].rename({"spawners": "estimate"})
    assert estimates(table, objective="whole") == approx([17_515], abs=1)
    assert estimates(table, cu="Fraser_Canyon") == [1000]
    assert min(estimates(table, objective="each")) >= 1000


def test_replicated_recruits_have_limits_at_the_interval(tmp_path):
    smu = write_smu(tmp_path, recruits=simulated_broods(("A",), years=80), benchmarks=ricker(), interval=0.5)
    broods = coho.compare_models(smu, engine="embedded")["comparison_broods"]
    # The middle half of a normal distribution is 1.349 SDs wide, and these broods have an SD near 0.27.
    assert (broods["upper"] / broods["lower"]).log().mean() == approx(1.349 * broods["residual"].std(), rel=0.1)
    assert broods["predicted"].is_between(broods["lower"], broods["upper"]).all()
