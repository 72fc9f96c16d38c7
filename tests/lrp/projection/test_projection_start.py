"""Where a projection starts, which curves it follows, and what bounds it. With no noise, each year is known exactly."""

import numpy as np
import polars as pl
import pytest
from projecting import BETA, SREP, draws_of, project, ricker_recruits, run_projection, write_projection
from pytest import approx
from support import problems_of, shows
from xlsxwriter import Workbook

import coho_toolkit as coho

HISTORY = pl.DataFrame(
    {
        "cu": "A",
        "brood_year": range(2000, 2005),
        "spawners": 500.0,
        "recruits_age2": [40.0, 100, 30, 120, 450],
        "recruits_age3": [60.0, 300, 170, 180, 50],
    }
)


def by_hand(earlier, years, shares=None, rate=0.0):
    """The spawners of the years that follow `earlier`, with these shares by age."""
    spawners = list(earlier)
    for _ in range(years):
        run = sum(share * ricker_recruits(spawners[-age]) for age, share in (shares or {1: 1}).items())
        spawners.append(run * (1 - rate))
    return spawners[-years:]


@shows("trials", "years", "discard")
def test_each_trial_keeps_the_years_after_those_discarded(tmp_path):
    projected = project(tmp_path, trials=70, years=5, discard=2, warm_up=1, initial_spawners=10, min_records=1)
    expected = [(trial, year) for trial in range(1, 71) for year in (3, 4, 5)]
    assert projected.trajectories.select("trial", "year").rows() == expected
    assert projected.spawners()[-1] == approx(by_hand([10], 5)[2:])
    assert projected.results["projection_curve"]["records"].sum() == 70 * 3
    assert set(projected.results["lrp"].select("trials", "horizon_start", "horizon_end").rows()) == {(70, 3, 5)}


@shows("warm_up", "initial_spawners")
@pytest.mark.parametrize(("warm_up", "free_years"), [(1, 0), (6, 0), (9, 3)])
def test_a_warm_up_holds_the_initial_spawners_for_six_years_and_then_lets_them_grow(tmp_path, warm_up, free_years):
    start = {"B": 40, "A": 2}
    projected = project(tmp_path, draws_of("AB"), warm_up=warm_up, initial_spawners=start, exploitation={"mean": 0.2})
    for cu, spawners in start.items():
        assert projected.spawners(cu)[0] == approx(by_hand([spawners], free_years + 8, rate=0.2)[free_years:])


def test_without_a_brood_table_the_warm_up_is_ten_times_the_oldest_age_from_srep(tmp_path):
    projected = project(tmp_path, ages=[2], exploitation={"mean": 0.8})
    assert projected.spawners()[0] == approx(by_hand([SREP] * 6, 14 + 8, {2: 1}, rate=0.8)[14:])


@shows("ages", "age_shares")
def test_a_brood_returns_at_each_age_in_its_share(tmp_path):
    """Shares that were rounded, as A's were, are scaled to add up to 1."""
    shares = {"A": [0.33, 0.66], "B": [0.9, 0.1]}
    projected = project(tmp_path, draws_of("AB"), ages=[2, 4], age_shares=shares, warm_up=4, initial_spawners=20)
    assert projected.spawners("A")[0] == approx(by_hand([20] * 4, 8, {2: 1 / 3, 4: 2 / 3}))
    assert projected.spawners("B")[0] == approx(by_hand([20] * 4, 8, {2: 0.9, 4: 0.1}))


def test_with_no_ages_all_fish_return_after_one_generation(tmp_path):
    projected = project(tmp_path, generation=3, warm_up=3, initial_spawners=20)
    assert projected.spawners()[0] == approx(by_hand([20] * 3, 8, {3: 1}))


def test_a_start_from_history_returns_the_last_broods_and_then_uses_their_mean_age_shares(tmp_path):
    spawners = project(tmp_path, recruits=HISTORY, discard=0, age_tau=0).spawners()[0]
    young = np.mean([0.4, 0.25, 0.15, 0.4, 0.9])
    assert spawners[:3] == approx([170 + 120, 180 + 450, 50 + young * ricker_recruits(290)])
    assert spawners[3:] == approx(by_hand(spawners[:3], 5, {2: young, 3: 1 - young}))


def test_a_start_from_history_discards_as_many_years_as_the_youngest_age(tmp_path):
    assert project(tmp_path, recruits=HISTORY).trajectories["year"].min() == 3


def test_a_missing_brood_starts_at_the_geometric_mean_of_the_others(tmp_path):
    recruits = HISTORY.filter(pl.col("brood_year") != 2003)
    projected = project(tmp_path, recruits=recruits, discard=0, age_shares=[0.5, 0.5], age_tau=0)
    filled = (100 * 400 * 200 * 500) ** 0.25
    assert projected.spawners()[0, :2] == approx([170 + filled / 2, filled / 2 + 450])
    assert any("A (2003)" in warning for warning in projected.results.warnings)


@pytest.mark.parametrize("keys", [{"warm_up": 2, "ages": [3]}, {"warm_up": 0}])
def test_a_warm_up_too_short_to_fill_the_first_years_is_refused(tmp_path, keys):
    with pytest.raises(coho.InputError, match=r"projection\.warm_up"):
        project(tmp_path, **keys)


@shows("parameters")
def test_each_trial_follows_one_joint_draw_or_all_follow_the_median(tmp_path):
    log_alpha = np.array([0.5, 0.7, 1.8])
    draws = pl.concat([draws_of("A", log_alpha=log_alpha), draws_of("B", log_alpha=log_alpha, beta=2 * BETA)])
    drawn = project(tmp_path, draws, trials=3000)
    levels, counts = np.unique(drawn.spawners("A").round(2), return_counts=True)
    assert levels == approx(log_alpha / BETA)
    assert counts / counts.sum() == approx([1 / 3] * 3, abs=0.03)
    assert drawn.spawners("B") == approx(drawn.spawners("A") / 2)
    assert project(tmp_path, draws, parameters="point").spawners("A") == approx(0.7 / BETA)


@shows("drop_undefined_draws")
@pytest.mark.parametrize(("drop", "failing"), [(False, 0.25), (True, 0)])
def test_a_draw_that_cannot_replace_itself_fails_every_year_unless_it_is_dropped(tmp_path, drop, failing):
    draws = draws_of(log_alpha=[1.2, -0.1, 1.2, 1.2])
    projected = project(tmp_path, draws, trials=3000, initial_spawners=SREP, drop_undefined_draws=drop)
    declining = projected.spawners() < SREP / 2
    assert declining.mean() == approx(failing, rel=0.1)
    assert (projected.values("share_above") == ~declining).all()


@shows("recruit_cap", "cap_multiple")
@pytest.mark.parametrize(
    ("keys", "cap"),
    [
        ({"recruit_cap": None}, 2 * 500),
        ({"recruit_cap": "observed", "cap_multiple": 1.5}, 1.5 * 500),
        ({"recruit_cap": "srep"}, 3 * 5000),
        ({"recruit_cap": "srep", "cap_multiple": 0.5}, 0.5 * 5000),
        ({"recruit_cap": None, "recruits": None}, 3 * 5000),
        ({"recruit_cap": 777}, 777),
        ({"recruit_cap": {"A": 888}}, 888),
        ({"recruit_cap": "none"}, 1000 * np.exp(5 - 1)),
    ],
)
def test_recruits_stop_at_the_cap(tmp_path, keys, cap):
    start = {"recruits": HISTORY, "ages": [1], "warm_up": 1, "initial_spawners": 1000, "years": 1}
    assert project(tmp_path, draws_of(log_alpha=5), **start | keys).spawners() == approx(cap)


@shows("extinction_threshold")
def test_a_cu_that_falls_below_the_extinction_threshold_is_gone_for_good(tmp_path):
    projected = project(tmp_path, warm_up=1, initial_spawners=100, exploitation={"mean": 0.8}, extinction_threshold=20)
    declining = np.array(by_hand([100], 8, rate=0.8))
    assert declining[0] > 20 > declining[-1]
    assert projected.spawners()[0] == approx(np.where(declining < 20, 0, declining))


@shows("draws.file", "draws.columns", "draws.keep", "draws.drop", "draws.decimal")
def test_own_draws_are_read_with_the_options_of_any_table(tmp_path):
    rows = ["cu;a;beta;sigma;model;chain", "A;0,500;0,001;0;new;1", "A;0,900;0,001;0;old;1", "A;1,500;0,001;0;new;2"]
    (tmp_path / "mine.csv").write_text("\n".join(rows), encoding="utf-8")
    own = {"file": "mine.csv", "columns": {"log_alpha": "a"}, "keep": {"model": "new"}, "drop": {"chain": 2}}
    write_projection(tmp_path, sources={"own": own | {"decimal": ","}})
    assert run_projection(tmp_path).spawners() == approx(500)
    assert "mine.csv" in problems_of(tmp_path, {"projection.draws.own.decimal": "."})


@shows("draws.sheet")
def test_own_draws_come_from_the_named_sheet(tmp_path):
    with Workbook(tmp_path / "draws.xlsx") as workbook:
        draws_of(log_alpha=0.5).write_excel(workbook, worksheet="Old")
        draws_of(log_alpha=0.9).write_excel(workbook, worksheet="New")
    assert project(tmp_path, sources={"own": {"file": "draws.xlsx", "sheet": "New"}}).spawners() == approx(900)


@shows("draws.missing")
def test_a_missing_code_in_own_draws_is_not_a_parameter(tmp_path):
    write_projection(tmp_path, draws_of(log_alpha=[1.2, 77]), sources={"own": {"file": "draws.csv", "missing": [77]}})
    assert "every draw needs a value" in problems_of(tmp_path)
