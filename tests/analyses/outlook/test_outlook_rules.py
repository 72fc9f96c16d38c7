"""Harvest rules and their errors, on runs that do not vary."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from outlooks import curves, look_at_steady_runs, write_outlook
from pytest import approx
from scipy import stats
from support import problems_of, read, reference

from coho_toolkit.analyses.outlook.strategies import harvest_rule, rates_at
from coho_toolkit.inputs.settings.outlook import Rule
from coho_toolkit.simulation import rules as kernel_rules

TABLE = [[1000, 0.1], [3000, 0.5]]


@pytest.mark.parametrize(
    ("run", "expected"),
    [
        (500, {"rate": 0.1, "catch": 0.1, "step": 0.1, "goal": 0.2, "capped": 0.15}),
        (2000, {"rate": 0.3, "catch": 0.4, "step": 0.1, "goal": 0.25, "capped": 0.15}),
        (6000, {"rate": 0.5, "catch": 0.5, "step": 0.5, "goal": 0.75, "capped": 0.15}),
    ],
)
def test_each_part_of_a_rule(tmp_path, run, expected):
    rules = {how: {"table": TABLE, "interpolate": how} for how in ("rate", "catch", "step")}
    rules |= {"goal": {"goal": 1500, "incidental": 100}, "capped": {"goal": 1500, "incidental": 100, "cap": 0.15}}
    found = look_at_steady_runs(tmp_path, {"A": run}, rules=rules)
    assert {rule: found.path("rate", rule)[0] for rule in rules} == approx(expected)
    assert found.estimate("closures", "goal") == (run < 1500)
    assert found.estimate("closures") == 1


def test_a_schedule_changes_rules_in_its_years(tmp_path):
    rules = {
        "early": {"rate": 0.1, "from": 2022},
        "middle": {"rate": 0.2, "from": 2024, "before": "early"},
        "late": {"rate": [0.3], "from": 2027, "before": "middle"},
    }
    found = look_at_steady_runs(tmp_path, {"A": 1000}, rules=rules)
    assert found.path("rate", "late rate=0.3") == approx([0, 0.1, 0.1, 0.2, 0.2, 0.2, 0.3, 0.3])
    assert found.results.record["settings"]["outlook"]["rules"]["late"]["from"] == 2027


def test_a_rule_may_watch_some_cus_and_fish_them_unequally(tmp_path):
    rules = {"all": {"goal": 800}, "one": {"goal": 800, "watch": ["a"]}, "own": {"rate": 0.2, "cu_multiplier": 2}}
    found = look_at_steady_runs(tmp_path, {"A": 1000, "B": 3000}, rules=rules, cu_multiplier={"B": 0.5})
    rates = {rule: [found.path("rate", rule, cu)[0] for cu in ("A", "B", None)] for rule in rules}
    assert rates == {"all": approx([0.8, 0.4, 0.5]), "one": approx([0.2, 0.1, 0.125]), "own": approx([0.4] * 3)}


def test_forecast_error_misleads_the_rule_and_leaves_the_run_alone(tmp_path):
    found = look_at_steady_runs(tmp_path, {"A": 2000}, rules={"goal": {"goal": 1000}}, forecast_sd=0.6, trials=8000)
    assert found.path("run", "goal", column="upper") == approx(2000)
    assert found.path("rate", "goal").mean() == approx(0.5, abs=0.005)
    assert found.path("rate", "goal", column="upper").mean() == approx(1 - 0.5 / np.exp(1.96 * 0.6), abs=0.005)
    closures = found.row("closures", "goal")
    chance = stats.norm.cdf(np.log(0.5) / 0.6)
    assert closures["estimate"] == approx(chance, abs=0.005)
    assert closures["monte_carlo_se"] == approx(np.sqrt(chance * (1 - chance) / 8 / 8000), rel=0.05)


@pytest.mark.parametrize(
    ("keys", "rate", "is_shared"),
    [
        ({"outcome_cv": 0.1}, stats.norm(0.3, 0.03), True),
        ({"cu_multiplier_sd": 0.2}, stats.norm(0.3, 0.06), False),
        ({"outcome_sd": 0.1}, stats.beta(6, 14), False),
    ],
)
def test_outcome_errors(tmp_path, keys, rate, is_shared):
    found = look_at_steady_runs(tmp_path, {"A": 1000, "B": 1000}, rules={"r": {"rate": 0.3}}, trials=8000, **keys)
    limits = [found.path("rate", "r", "A", column).mean() for column in ("mean", "lower", "upper")]
    assert limits == approx([0.3, *rate.ppf([0.025, 0.975])], abs=0.003)
    assert (found.path("rate", "r", column="upper").mean() == approx(limits[2])) == is_shared
    assert found.path("catch", column="upper").max() == 0


def test_a_table_from_a_file_in_a_french_spreadsheets_form(tmp_path):
    tmp_path.joinpath("plan.csv").write_text("Run size;Harvest rate\n3 000;50 %\n1 000;10 %\n", encoding="utf-8")
    found = look_at_steady_runs(tmp_path, {"A": 2000}, rules={"plan": {"table": "plan.csv"}})
    assert found.path("rate", "plan") == approx(0.3)
    assert "plan.csv" in found.results.record["inputs"]


def test_the_somass_plans_two_odd_rows_are_its_neighbours_interpolated_in_catch(tmp_path):
    plan = read(reference("barkley-sockeye-outlook/rule-tables.csv"))
    plan.filter(~pl.col("run").is_in([210_000, 280_000])).write_csv(tmp_path / "plan.csv")
    rules = {"plan": {"table": {"file": "plan.csv"}, "interpolate": "catch"}}
    found = look_at_steady_runs(tmp_path, {"A": 210_000}, rules=rules, scenarios={"more": {"recruit_cap": 280_000}})
    assert found.path("rate", "plan")[0] == approx(plan.filter(run=210_000)["rate"][0])
    assert found.path("rate", "plan", scenario="more")[0] == approx(plan.filter(run=280_000)["rate"][0])


@given(
    runs=st.lists(st.integers(0, 50), min_size=1, max_size=5, unique=True),
    rates=st.lists(st.floats(0, 1), min_size=5, max_size=5),
    how=st.sampled_from(["rate", "catch", "step"]),
    goal=st.none() | st.floats(0, 60),
    cap=st.floats(0, 1),
    incidental=st.floats(0, 5),
)
def test_the_rule_that_is_drawn_is_the_rule_that_is_run(runs, rates, how, goal, cap, incidental):
    table = [[float(run), rate] for run, rate in zip(sorted(runs), rates, strict=False)]
    rule = Rule(table=table, interpolate=how, goal=goal, cap=cap, incidental=incidental)
    forecasts, found = np.arange(1.0, 65), np.empty(64)
    kernel_rules.target_rate(kernel_rules.as_arrays([harvest_rule(rule)]), 0, forecasts, found)
    assert found == approx(rates_at(rule, forecasts), abs=1e-9)


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({"rules": {"r": {"rate": 20}}}, "outlook.rules.r.rate: 20 does not fit"),
        ({"rules": {"r": {"table": [[0, 15]]}}}, "a rate is above 1"),
        ({"rules": {"r": {"table": [[5, 0.1], [1, 0.2]]}}}, "in order of rising run"),
        ({"rules": {"r": {"table": "absent.csv"}}}, "absent.csv"),
        ({"rules": {"r": {"cap": 0.3}}}, "a cap alone catches nothing"),
        ({"rules": {"r": {"rate": 0.1, "form": 2025}}}, 'Did you mean "from"'),
        ({"rules": {"r": {"rate": 0.1, "from": 2025, "before": "r"}}}, '"r" does not begin before 2025'),
        ({"rules": {"r": {"rate": 0.1, "from": 2025, "before": "old"}}}, 'there is no rule "old"'),
        ({"rules": {"r": {"rate": 0.1, "from": 2050}}}, "the outlook ends in 2028"),
        ({"rules": {"r": {"rate": 0.1, "watch": ["C"]}}}, '"C" is not in the data'),
        ({"rules": {"no_fishing": {"rate": 0.1}}}, "this name is kept"),
        ({"benchmark": "owm"}, 'Did you mean "own"'),
        ({"scenarios": {"s": {"scored_by": "x"}}}, 'scenario "s", outlook.scored_by: there is no benchmark "x"'),
        ({"measures": {"m": {"quantity": "catch", "statistic": "share"}}}, "needs a threshold"),
        ({"measures": {"m": {"quantity": "catch", "years": [2025, 2040]}}}, "runs from 2021 to 2028"),
        ({"measures": {"m": {"quantity": "rate", "above": "smsy"}}}, "rate is not in fish"),
        ({"rebuilding": {"target": {"smys": 0.8}}}, 'Did you mean "smsy"'),
    ],
)
def test_bad_settings_name_their_place_and_cure(tmp_path, keys, problem):
    assert problem in problems_of(write_outlook(tmp_path, curves({"A": 2}), **keys))
