"""Cases with no noise, whose answers were worked out by hand."""

import numpy as np
import polars as pl
import pytest
from outlooks import curves, look, ricker
from pytest import approx

RATES = {"fixed": {"rate": [0.2, 0.3, 0.4]}}
NAMES = ["no_fishing", "fixed rate=0.2", "fixed rate=0.3", "fixed rate=0.4"]


def test_rebuilding_times(tmp_path):
    single = {"rebuilding": {"quantity": "spawners"}}
    found = look(tmp_path, curves({"A": 2}), years=200, rules=RATES, scenarios={"single": single})
    assert found.path("spawners")[[0, 4, 8]] == approx([951.229, 1729.832, 2910.102], abs=1e-3)
    assert found.rebuilding(cu="A")["target"] == approx(2519.384, abs=1e-3)
    assert [found.rebuilding(rule)["years"] for rule in NAMES] == [11, 19, 32, None]
    assert [found.rebuilding(rule, scenario="single")["years"] for rule in NAMES] == [9, 17, 29, None]
    assert found.rebuilding()["year"] == 2031
    assert "not reached by 2220" in found.rebuilding(NAMES[-1])["note"]
    assert found.path("spawners", NAMES[-1])[-1] == approx(1823.216, rel=2e-4)  # it is still rising


def test_a_goal_with_a_cap_or_a_floor(tmp_path):
    rules = {"goal": {"goal": 5000}, "cap": {"goal": 5000, "cap": 0.4}, "floor": {"goal": 5000, "rate": 0.7}}
    found = look(tmp_path, curves({"A": 4}), generation=1, years=200, rules=rules)
    ends = [[found.path(quantity, rule)[-1] for quantity in ("spawners", "catch")] for rule in rules]
    assert np.array(ends) == approx(np.array([[5000, 7130.613], [8754.687, 5836.458], [1823.216, 4254.170]]), abs=1e-3)


def test_two_cus_at_a_common_rate(tmp_path):
    rules = {"fixed": {"rate": [0.4, 0.67324]}}
    found = look(tmp_path, curves({"Strong": 6, "Weak": 2}), generation=1, years=200, rules=rules)
    at_end = [found.path("spawners", "fixed rate=0.4", cu)[-1] for cu in ("Strong", "Weak")]
    assert at_end == approx([12_809.338, 1823.216], abs=1e-3)
    assert found.path("catch", "fixed rate=0.4")[-1] == approx(9755.036, abs=1e-3)
    assert found.path("catch", "fixed rate=0.67324")[-1] == approx(13_870.898, abs=1e-3)
    assert found.path("spawners", "fixed rate=0.67324", "Weak")[-1] == 0
    assert [found.estimate("red_cus", rule) for rule in ("no_fishing", "fixed rate=0.67324")] == [0, 1]


BROOD = pl.DataFrame({"cu": ["A"], "brood_year": [2017], "spawners": [1000.0], "recruits": [1626.279]})


@pytest.mark.parametrize(
    ("columns", "keys"),
    [({}, {"autocorrelation": 0.5}), ({"phi": 0.5}, {}), ({"phi": 0.5, "last_residual": -0.8}, {})],
)
def test_the_start_keeps_known_recruits_and_goes_on_from_their_residual(tmp_path, columns, keys):
    counts = {"A": (1000, 2000, 3000, 4000)}
    ages = {"ages": [3, 4], "age_shares": [0.25, 0.75], "age_tau": 0}
    found = look(tmp_path, curves({"A": 4}, **columns), counts, recruits=BROOD, **ages, **keys)
    assert found.path("run")[:3] == approx([2317.332, 5112.462, 7884.899], abs=2e-3)
    first = found.path("spawners")[0]
    assert found.path("generational_mean")[0] == approx((2000 * 3000 * 4000 * first) ** 0.25)


def test_a_pink_line_steps_by_two_years_and_fills_no_off_year(tmp_path):
    counts = {"A": (300, None, 400, None, 500)}
    found = look(tmp_path, curves({"A": 2}), counts, generation=2, years=7)
    assert found.results["outlook"]["year"].unique().sort().to_list() == [2022, 2024, 2026]
    assert found.path("generational_mean") == approx([951.229, 1729.832, 2910.102], abs=1e-3)
    assert found.rebuilding()["years"] == 6


def test_own_draws_may_each_have_their_last_spawners(tmp_path):
    found = look(tmp_path, curves({"A": 2}, last_spawners=[100, 900]), generation=1)
    assert [found.path("run", column=end)[0] for end in ("lower", "upper")] == approx(ricker([100, 900], 2))


def test_initial_spawners_take_the_place_of_the_counts_and_broods(tmp_path):
    found = look(tmp_path, curves({"A": 2}), recruits=BROOD, initial_spawners=800)
    assert found.path("run")[:4] == approx([ricker(800, 2)] * 4)


def test_a_missing_count_is_drawn_about_the_latest_ones_with_a_warning(tmp_path):
    counts = {"A": (100, 400, 100, 400, None, 200), "B": (500,) * 6}
    found = look(tmp_path, curves({"A": 2, "B": 2}, beta=1e-12), counts, trials=4000)
    assert "missing counts were drawn about the mean of the CU's latest ones: A (2019)" in found.results.warnings[-1]
    centre, sd = (400 * 100 * 400 * 200) ** 0.25, np.log([100, 400, 100, 400, 200]).std(ddof=1)
    assert found.path("run", cu="A")[2] == approx(2 * centre, rel=0.05)
    assert found.path("run", cu="A", column="upper")[2] == approx(2 * centre * np.exp(1.96 * sd), rel=0.1)


def test_spawners_below_the_extinction_threshold_are_lost(tmp_path):
    found = look(tmp_path, curves({"A": 0.5}), {"A": (400,)}, generation=1, extinction_threshold=50)
    assert found.path("spawners")[:4] == approx([ricker(400, 0.5), ricker(ricker(400, 0.5), 0.5), 0, 0])
