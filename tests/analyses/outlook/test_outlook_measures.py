"""Measures, status and rebuilding."""

import numpy as np
import pytest
from outlooks import curves, look, look_at_steady_runs
from pytest import approx
from support import fixed, ricker_sgen

COUNTS = {"A": (100,), "B": (1000,)}
DOUBLING = 100 * 2.0 ** np.arange(1, 9)  # A's spawners in 2021 to 2028, while B stays at 1,000


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ({"statistic": "mean"}, {None: DOUBLING.mean() + 1000}),
        ({"statistic": "median", "years": [2010, 2024], "cu": "A"}, {"A": 600}),
        ({"statistic": "stability", "cu": "each"}, {"A": 2400 / DOUBLING.std(ddof=1), "B": None}),
        ({"statistic": "stability", "centre": "mean", "cu": ["a"]}, {"A": DOUBLING.mean() / DOUBLING.std(ddof=1)}),
        ({"statistic": "change", "years": [2022, 2025], "cu": "each"}, {"A": 7, "B": 0}),
        ({"above": 900, "cu": "each"}, {"A": 5 / 8, "B": 1}),
        ({"below": 1500}, {None: 2 / 8}),
        ({"above": {"A": 300, "B": 1300}}, {None: 6 / 8}),
        ({"above": {"A": 300}}, {None: None}),
        ({"above": 900, "cu": "all"}, {None: 5 / 8}),
        ({"above": 900, "statistic": "count"}, {None: 13 / 8}),
        ({"below": 300, "statistic": "ever", "cu": "each"}, {"A": 1, "B": 0}),
        ({"above": 3000, "statistic": "first_year", "cu": "each"}, {"A": 2025, "B": None}),
    ],
)
def test_each_statistic(tmp_path, measure, expected):
    measures = {"mine": {"quantity": "spawners", **measure}}
    found = look(tmp_path, curves({"A": 2, "B": 1}, beta=1e-16), COUNTS, generation=1, measures=measures)
    rows = found.results["performance"].filter(measure="mine")
    assert dict(zip(rows["cu"], rows["estimate"], strict=True)) == approx(expected, abs=1e-3)
    assert rows.filter(rows["estimate"].is_null())["note"].null_count() == 0


def test_a_benchmark_of_the_smu_is_the_sum_of_the_cus(tmp_path):
    sgen = ricker_sgen(np.log(2), 1e-4)
    counts = {"A": (100,), "B": (200,)}
    measures = {"low": {"quantity": "spawners", "below": {"sgen": 2}}}
    found = look(tmp_path, curves({"A": 2, "B": 2}), counts, generation=1, measures=measures)
    assert found.estimate("low") == (found.path("spawners") < 4 * sgen).mean() == 5 / 8
    assert found.chances().tolist() == (found.path("spawners", cu="A") > sgen).tolist()
    assert [found.estimate(name) for name in ("above_lrp", "ever_below_lrp", "below_lrp_next_year")] == [0.5, 1, 1]


def test_a_statistic_that_most_trials_lack_has_no_estimate(tmp_path):
    measures = {"trend": {"quantity": "catch", "statistic": "change"}}
    keys = {"rules": {"goal": {"goal": 1000}}, "forecast_sd": 0.5, "trials": 2000, "measures": measures}
    row = look_at_steady_runs(tmp_path, {"A": 1500}, **keys).row("trend", "goal")
    assert row["estimate"] is None and "does not exist in 1," in row["note"]  # 1 - 0.79^8 of them have a closure


def given(lower, upper, **smu):
    return {"smu": {"benchmarks": fixed(lower, upper), **smu}, "scored_by": "given"}


def test_cus_by_zone(tmp_path):
    found = look_at_steady_runs(tmp_path, {"A": 1000, "B": 1400, "C": 3000, "D": 12_000}, **given(1000, 2000))
    assert [found.estimate(f"{zone}_cus") for zone in ("red", "amber", "green")] == [1, 1, 2]
    assert found.estimate("above_lrp_at_end") == 0


def test_rapid_status_brings_its_limits_of_abundance(tmp_path):
    runs, rapid = {"A": 1400, "B": 1400, "C": 3000, "D": 12_000}, {"absolute_abundance": {"B": False}}
    plain = {"plain": {"zones": "benchmark"}}
    found = look_at_steady_runs(tmp_path, runs, scenarios=plain, **given(1000, 2000, rapid_status=rapid))
    assert [found.chances(cu=cu)[-1] for cu in runs] == [0, 1, 1, 1]
    assert [found.chances("p_green", cu=cu)[-1] for cu in runs] == [0, 0, 0, 1]
    assert found.chances(scenario="plain")[-1] == 1


def test_an_aggregate_lrp_judges_the_total(tmp_path):
    scenarios = {"higher": {"lrp": 4100}}
    found = look_at_steady_runs(tmp_path, {"A": 500, "B": 3500}, lrp=3900, scenarios=scenarios, **given(1000, 2000))
    assert (found.chances()[-1], found.chances(scenario="higher")[-1]) == (1, 0)


def test_a_draw_that_does_not_replace_itself_is_red(tmp_path):
    found = look(tmp_path, curves({"A": [0.99, 2, 2, 2]}), {"A": (5000,)}, generation=1, years=1, trials=8000)
    row = found.row("above_lrp")
    assert row["monte_carlo_se"] == approx(np.sqrt(0.75 * 0.25 / 8000), rel=0.05)
    assert row["estimate"] == approx(0.75, abs=4 * row["monte_carlo_se"])


def test_all_cus_must_be_at_their_targets_in_the_same_trial(tmp_path):
    draws = curves({"A": [4, 4, 4, 0.5, 4], "B": [4, 4, 4, 4, 0.5]})
    rebuilding = {"target": {"A": 3000, "B": 1500}, "probability": 0.7}
    found = look(tmp_path, draws, generation=1, trials=4000, rebuilding=rebuilding)
    assert [found.rebuilding(cu=cu)["years"] for cu in ("A", "B", None)] == [2, 1, None]
    assert found.chances("p_at_target")[-1] == approx(0.6, abs=0.03)


def test_years_in_a_row_and_a_timeline(tmp_path):
    rebuilding = {"consecutive_years": 2, "timeline_multiple": 2}
    found = look(tmp_path, curves({"A": 2}), years=40, rules={"f": {"rate": [0.2, 0.3]}}, rebuilding=rebuilding)
    assert found.rebuilding()["years"] == 12
    assert found.rebuilding("f rate=0.2")["note"] == "That is within the timeline of 24 years."
    assert found.rebuilding("f rate=0.3")["note"] == "That misses the timeline of 24 years."


def test_a_target_that_is_lost_again_is_noted(tmp_path):
    found = look(tmp_path, curves({"A": 2}), {"A": (6000,)}, generation=1, rules={"hard": {"rate": 0.45}})
    assert found.rebuilding("hard")["year"] == 2021
    assert "falls below that level again in 2023" in found.rebuilding("hard")["note"]  # 3,622, 2,773, 2,312


def test_the_error_of_a_median_is_its_spread_among_seeds(tmp_path):
    measures = {"m": {"quantity": "spawners", "statistic": "median"}}
    draws = curves({"A": 3}, sigma=0.5)
    rows = [look(tmp_path, draws, trials=2500, measures=measures, smu={"seed": seed}).row("m") for seed in range(30)]
    spread = np.std([row["estimate"] for row in rows], ddof=1)
    assert np.mean([row["monte_carlo_se"] for row in rows]) == approx(spread, rel=0.35)
