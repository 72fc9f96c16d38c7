"""What is left to chance, the scenarios that change it, and the properties that every outlook has."""

import numpy as np
import polars as pl
import pytest
from outlooks import Outlook, curves, look, ricker, write_outlook
from polars.testing import assert_frame_equal
from pytest import approx
from support import pick

import coho_toolkit as coho

FLAT = {"beta": 1e-14}  # no density dependence, so that log runs are sums of residuals
NOISY = {
    "trials": 5000,
    "ages": [3, 4],
    "age_shares": [0.4, 0.6],
    "age_tau": 0.5,
    "correlation": 0.5,
    "forecast_sd": 0.5,
    "outcome_cv": 0.2,
    "rules": {"goal": {"goal": 3000, "cap": 0.6}, "fixed": {"rate": 0.3}},
}
TWO = curves({"A": [3, 5], "B": [2, 4]}, sigma=0.6, phi=0.4)


def log_sd(found, year=0, **which):
    lower, upper = (found.path("run", column=end, **which)[year] for end in ("lower", "upper"))
    return np.log(upper / lower) / (2 * 1.96)


def test_catch_plus_spawners_is_the_run_and_the_smu_is_the_sum(tmp_path):
    found = look(tmp_path, TWO, **NOISY)
    for rule in ("goal", "fixed"):
        run, catch, spawners = (found.path(each, rule, column="mean") for each in ("run", "catch", "spawners"))
        assert catch.min() > 0 and catch + spawners == approx(run, rel=1e-12)
        assert sum(found.path("catch", rule, cu, "mean") for cu in "AB") == approx(catch, rel=1e-12)


def test_results_depend_neither_on_threads_nor_on_the_other_rules_and_scenarios(tmp_path):
    folder = write_outlook(tmp_path, TWO, **NOISY)
    one, three = (coho.outlook(folder, jobs=jobs) for jobs in (1, 3))
    alone = {"outlook.rules": {"fixed": {"rate": 0.3}}, "outlook.scenarios.same.outcome_cv": 0.2}
    fewer = coho.outlook(coho.load_smu(folder, alone))
    for table in ("outlook", "performance", "rebuilding", "outlook_status"):
        assert_frame_equal(one[table], three[table], check_exact=True)
        same = pick(fewer[table], rule="fixed", scenario="same").drop("scenario")
        assert_frame_equal(pick(one[table], rule="fixed").drop("scenario"), same, check_exact=True)
    assert not coho.outlook(folder, seed=2)["outlook"].equals(one["outlook"])


@pytest.mark.parametrize("corrected", [True, False])
def test_the_bias_convention(tmp_path, corrected):
    draws = curves({"A": 2}, sigma=0.4, phi=0.6, **FLAT)
    found = look(tmp_path, draws, generation=1, trials=40_000, bias_correction=corrected)
    assert found.path("run", column="mean" if corrected else "median")[0] == approx(1000, rel=0.01)
    assert log_sd(found) == approx(0.4 / 0.8, rel=0.02)


def test_residuals_go_on_from_the_last_one_with_the_innovation_sd(tmp_path):
    draws = curves({"A": 1}, sigma=0.4, phi=0.6, last_residual=-1, **FLAT)
    found = look(tmp_path, draws, generation=1, trials=20_000)
    assert found.path("run")[:2] == approx(500 * np.exp([-0.6, -0.6 - 0.36]), rel=0.02)
    assert [log_sd(found, year) for year in (0, 1)] == approx([0.4, 0.4 * np.hypot(1.6, 1)], rel=0.03)


def test_correlation_widens_the_total(tmp_path):
    draws = curves({"A": 1, "B": 1}, sigma=0.1, **FLAT)
    found = look(tmp_path, draws, generation=1, trials=20_000, scenarios={"together": {"correlation": 0.8}})
    assert [log_sd(found, scenario=each) for each in ("default", "together")] == approx(
        0.1 * np.sqrt([0.5, 0.9]), rel=0.03
    )
    assert "so they vary independently" in " ".join(found.results.warnings)


def test_count_error_reaches_the_first_returns(tmp_path):
    found = look(tmp_path, curves({"A": 2}, **FLAT), trials=20_000, smu={"spawners.spawners_cv": 0.3})
    assert log_sd(found) == approx(np.sqrt(np.log(1.09)), rel=0.03)


def test_survival_moves_the_run_of_its_year(tmp_path):
    draws = curves({"A": 200, "B": 200}, gamma=1.0, **FLAT)
    survival = {"log_mean": np.log(0.01).item(), "log_sd": 0.1}
    scenarios = {"poor": {"survival": {"log_mean": np.log(0.005).item()}}, "apart": {"survival": {"shared": False}}}
    ages = {"ages": [3, 4], "age_shares": [0.5, 0.5], "age_tau": 0}
    found = look(tmp_path, draws, trials=20_000, survival=survival, scenarios=scenarios, **ages)
    assert found.path("run", cu="A")[0] == approx(1000, rel=0.01)
    assert found.path("run", scenario="poor")[0] == approx(found.path("run")[0] / 2)
    assert [log_sd(found), log_sd(found, scenario="apart")] == approx([0.1, 0.1 / np.sqrt(2)], rel=0.03)


def test_a_shift_and_a_tail_are_scored_by_the_unchanged_benchmarks_unless_asked(tmp_path):
    scenarios = {
        "shift": {"productivity_shift": np.log(0.5).item()},
        "tail": {"tail": 0.25},
        "own": {"tail": 0.25, "scoring": "scenario"},
        "point": {"tail": 0.25, "scoring": "point"},
    }
    draws = curves({"A": [8, 1.2, 8, 8]})
    found = look(tmp_path, draws, {"A": (1800,)}, generation=1, years=1, trials=4000, scenarios=scenarios)
    assert found.path("run", scenario="shift") == approx(ricker(1800, 4))
    assert found.path("run", column="upper", scenario="tail") == approx(ricker(1800, 1.2))
    green = [found.chances("p_green", scenario=each)[0] for each in ("tail", "own", "point")]
    assert green == approx([0.25, 1, 0], abs=0.03)
    assert "worked out again" in pick(found.results["outlook_scenarios"], scenario="own")["scoring"][0]


@pytest.mark.parametrize(
    ("keys", "level"),
    [({}, -0.5), ({"recent_statistic": "median"}, -0.4), ({"recent_years": [2011, 2012]}, 0.3)],
)
def test_recent_productivity_of_a_constant_curve_is_its_recent_residual(tmp_path, keys, level):
    residuals = np.array([0.2, 0.4, 0, -0.2, -0.9, -0.4])
    broods = pl.DataFrame({"cu": "A", "brood_year": 2011 + np.arange(6), "spawners": 500.0})
    broods = broods.with_columns(recruits=ricker(500, 2) * np.exp(residuals))
    found = look(tmp_path, curves({"A": 2}), recruits=broods, generation=3, productivity="recent", **keys)
    assert found.path("run")[0] == approx(ricker(500, 2) * np.exp(level))


def test_ages_come_from_the_samples_or_from_the_projections_table(tmp_path):
    counts = {"A": (0, 0, 1000, 0)}
    tmp_path.joinpath("ages.csv").write_text("year,age,count\n2019,3,30\n2019,4,70\n", encoding="utf-8")
    folder = write_outlook(tmp_path, curves({"A": 2}, **FLAT), counts, smu={"ages.file": "ages.csv"})
    assert Outlook(coho.outlook(folder)).path("run")[:3] == approx([0, 600, 1400])
    at_three = Outlook(coho.outlook(coho.load_smu(folder, {"ages": {"age": 3}})))
    assert at_three.path("run")[:3] == approx([0, 2000, 0])
    projection = {"ages": [2, 3], "age_shares": [0.1, 0.9], "exploitation": {"mean": 0.1}}
    found = Outlook(coho.outlook(coho.load_smu(folder, {"projection": projection})))
    assert found.path("run")[:2] == approx([200, 1800])


@pytest.mark.parametrize("own", [{"age_tau": 0.1}, {"age_shares": [0.9, 0.1]}])
def test_shared_age_deviations_leave_each_cu_its_own_ages(tmp_path, own):
    usual = {"age_tau": 0.8, "age_shares": [0.4, 0.6]}
    by_cu = {key: {"A": value, "B": value, "C": (usual | own)[key]} for key, value in usual.items()}
    counts = dict.fromkeys("ABC", (300, 3000, 600, 1500))
    outlook = look(tmp_path, curves(dict.fromkeys("ABC", 4)), counts, ages=[3, 4], **by_cu)
    a, b, c = (outlook.path("run", cu=cu, column="upper") for cu in "ABC")
    assert a == approx(b)
    assert a != approx(c, rel=0.05)
