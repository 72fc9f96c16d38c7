"""The outlook against the plain loop in R, for each kind of model."""

import polars as pl
import pytest
from every_model import MODELS, broods, write_models
from outlooks import curves, write_outlook
from support import ROOT, pick

import coho_toolkit as coho
from coho_toolkit.analyses.crosscheck import outlooks
from coho_toolkit.analyses.outlook import start
from coho_toolkit.engines.r import R

RULES = {"goal": {"goal": 4000, "cap": 0.6, "incidental": 100}}
OUTLOOK = {"years": 6, "trials": 4000, "forecast_sd": 0.4, "outcome_cv": 0.2, "rules": RULES}


@pytest.fixture(autouse=True)
def few_trials_in_r(monkeypatch):
    try:
        R.find()
    except coho.MissingComponentError as error:
        pytest.skip(str(error))
    monkeypatch.setattr(outlooks, "_MOST_TRIALS", 800)


def compared(smu):
    return coho.cross_check(smu)["crosscheck"].filter(pl.col("quantity").str.starts_with("outlook"))


def assert_agrees(table, runs):
    assert table.filter(~pl.col("passed").fill_null(False)).select("quantity", "ours", "reference", "note").rows() == []
    assert table.height == 10 * runs


@pytest.mark.parametrize("model", MODELS)
def test_each_kind_of_model(tmp_path, model):
    keys = {"correlation": 0.3} if model in ("habitat", "mixed") else {}
    outlook = OUTLOOK | keys | {"scenarios": {"recent": {"productivity": "recent"}}}
    assert_agrees(compared(write_models(tmp_path, [model], outlook=outlook)), runs=2)


def test_a_state_space_model():
    assert_agrees(compared(coho.load_smu(ROOT / "data" / "simulated-chinook", {"outlook": OUTLOOK})), runs=1)


def test_other_rules_and_errors(tmp_path):
    rules = {
        "steps": {"table": [[0, 0], [4000, 0.2], [8000, 0.5]], "interpolate": "step", "watch": ["A"]},
        "later": {"table": [[3000, 0.1], [9000, 0.6]], "interpolate": "catch", "from": 2024, "before": "steps"},
    }
    keys = {"ages": [3, 4], "age_shares": [0.3, 0.7], "age_tau": 0.6, "shared_age_deviations": False}
    keys |= {"autocorrelation": 0.5, "correlation": -0.4, "recruit_cap": 9000, "cu_multiplier": {"B": 1.3}}
    keys |= {"rules": rules, "trials": 4000, "cu_multiplier_sd": 0.2, "extinction_threshold": 300}
    keys |= {"scenarios": {"beta": {"cu_multiplier_sd": 0, "outcome_sd": 0.15, "productivity_shift": -0.3}}}
    counts = {"A": (900, 2500, 1200, None, 2000, 3000), "B": (800,) * 6}
    draws = curves({"A": [3, 5], "B": [2, 4]}, sigma=0.5)
    assert_agrees(compared(write_outlook(tmp_path, draws, counts, smu={"spawners.spawners_cv": 0.3}, **keys)), runs=4)


def test_a_planner_that_starts_a_year_early_is_caught(tmp_path, monkeypatch):
    true = start._spawners
    monkeypatch.setattr(start, "_spawners", lambda choices, name, years: true(choices, name, years - 1))
    table = broods().with_columns(spawners=pl.when(brood_year=2018).then(300.0).otherwise("spawners"))
    failed = pick(compared(write_models(tmp_path, ["ar1"], table, outlook=OUTLOOK)), passed=False)
    assert "outlook_first_run_below_median" in set(failed["quantity"])


def test_what_r_lacks_is_named(tmp_path):
    folder = write_outlook(tmp_path, curves({"A": [3, 5]}, sigma=0.5), scenarios={"low": {"tail": 0.5}})
    assert pick(compared(folder), passed=None)["note"].to_list() == [
        "Not compared: the R reference does not have tail."
    ]
