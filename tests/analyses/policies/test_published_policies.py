"""Res. Doc. 2014/090, from the bundled example. Its values are round numbers from the text."""

import numpy as np
import pytest
from pytest import approx
from support import ROOT, one, pick

import coho_toolkit as coho


@pytest.fixture(scope="module")
def table():
    extra = {"policies.scenarios.low": {"marine_survival": 0.02}}
    return coho.harvest_policies(ROOT / "data" / "metapopulation", extra)["policies"]


@pytest.mark.parametrize("scenario", ["default", "low", "M3"])
def test_a_fixed_rate_of_30_or_40_percent_gives_the_most_catch(table, scenario):
    assert pick(table, scenario=scenario, kind="fixed").sort("catch")["policy"][-1] in ("fixed_0.3", "fixed_0.4")


@pytest.mark.parametrize(
    ("scenario", "policy", "measure", "low", "high"),
    [
        ("default", "fixed_0.3", "catch", 7000, 9200),
        ("default", "fixed_0.4", "catch", 7000, 9200),
        ("default", "fixed_0.3", "failure", 0.32, 0.48),
        ("default", "fixed_0.4", "failure", 0.52, 0.68),
        ("default", "fixed_0.3", "extirpation", 0, 0.25),
        ("default", "fixed_0.4", "extirpation", 0.375, 0.625),
        ("default", "ramp_7.2_73", "failure", 0.3, 0.5),
        ("M3", "fixed_0.3", "failure", 0, 0.1),
        ("M3", "ramp_7.2_73", "failure", 0.15, 0.25),
        ("default", "stepped_quota", "extirpation", 1, 1),
    ],
)
def test_median_performance_lies_in_the_published_range(table, scenario, policy, measure, low, high):
    assert low <= one(table, scenario=scenario, policy=policy)[measure] <= high


def test_the_gentlest_ramp_has_the_highest_catch(table):
    assert pick(table, scenario="default").sort("catch")["policy"][-1] == "ramp_7.2_73"


def test_no_rule_saves_a_population_at_the_lowest_survival(table):
    assert pick(table, scenario="M1")["extirpation"].to_list() == [1] * 16


def test_conservation_measures_move_together(table):
    fixed = pick(table, scenario="default", kind="fixed").select("escapement", "failure", "extirpation").to_numpy()
    assert (np.corrcoef(fixed.T) ** 2)[np.triu_indices(3, 1)] == approx([0.97, 0.90, 0.97], abs=0.05)


def test_each_scenario_moves_failure_in_the_published_direction(table):
    failure = dict(pick(table, policy="fixed_0.3").select("scenario", "failure").rows())
    assert min(failure[code] for code in ("C1", "V2", "E5")) > failure["default"] + 0.1
    assert [failure[code] for code in ("P2", "P3", "P4", "V3", "V4", "E4")] == approx(
        [failure["default"]] * 6, abs=0.05
    )
    assert failure["S1"] > failure["P3"] > max(failure["S3"], failure["S4"])


def test_forecast_error_changes_only_rules_that_use_the_forecast(table):
    default, noisy = (pick(table, scenario=name).drop("scenario") for name in ("default", "E3"))
    assert pick(default, kind="fixed").equals(pick(noisy, kind="fixed"))
    assert (pick(default, kind="ramp")["catch"] != pick(noisy, kind="ramp")["catch"]).all()
