"""The equilibrium trade-off and the profiles, against exact cases and two published analyses."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import fixed, one, pick, read, reference, run, write_smu

import coho_toolkit as coho
from coho_toolkit.recruitment.curves import Curves, Form


def from_draws(folder, draws, **settings):
    """The trade-off of a user's own draws, from {CU: (log_alpha, beta)}."""
    frames = [
        pl.DataFrame({"log_alpha": np.atleast_1d(log_alpha)}).with_columns(
            beta=pl.Series(np.broadcast_to(beta, np.shape(np.atleast_1d(log_alpha)))), sigma=0.0, cu=pl.lit(cu)
        )
        for cu, (log_alpha, beta) in draws.items()
    ]
    projection = {"draws": {"own": {"file": "draws.csv"}}, "exploitation": {"mean": 0.1}}
    write_smu(folder, {cu: [1000] for cu in draws}, projection=projection, **settings)
    pl.concat(frames).write_csv(folder / "draws.csv")
    return coho.harvest_tradeoff(folder)


def at_peak(results, *quantities):
    return [one(results["tradeoff_peak"], quantity=quantity)["estimate"] for quantity in quantities]


def test_the_highest_catch_of_a_strong_and_a_weak_cu_loses_the_weak_one(tmp_path):
    results = from_draws(tmp_path, {"Strong": (np.log(6), 1e-4), "Weak": (np.log(2), 1e-4)})
    at = {rate: dict(pick(results["tradeoff"], rate=rate).select("quantity", "median").rows()) for rate in (0.4, 0.5)}
    assert [at[0.4]["spawners"], at[0.4]["catch"]] == approx([12_809.338 + 1_823.216, 9_755.036], abs=0.002)
    # The weak CU's Umsy is 0.315, and its Sgen 1,895.
    assert [at[0.4][f"share_{each}"] for each in ("overfished", "below_lower", "lost")] == [0.5, 0.5, 0]
    assert at[0.5]["share_lost"] == 0.5
    assert at_peak(results, "umsy", "smsy", "msy", "share_lost") == approx(
        [0.67324, 6_732.376, 13_870.898, 0.5], rel=1e-4
    )


@given(
    st.sampled_from(["ricker", "beverton_holt", "deriso", "hockey_stick", "power"]),
    st.sampled_from([0.0, 50.0]),
    st.floats(0.2, 3),
    st.floats(0, 0.95),
)
def test_at_equilibrium_what_escapes_replaces_the_spawners(curve, depensation, log_alpha, rate):
    beta = 0.4 if curve == "power" else 1e-4
    curves = Curves(*np.array([[log_alpha], [beta], [0], [0], [0]]), form=Form(curve, depensation=depensation))
    spawners = curves.equilibrium(rate)
    assert curves.recruits(spawners) * (1 - rate) == approx(spawners, rel=1e-6)
    if not spawners.any():
        tried = np.geomspace(1, 1e6, 200)
        assert (curves.recruits(tried) * (1 - rate) <= tried * (1 + 1e-9)).all()


def test_one_known_curve_has_profiles_that_step_where_its_yield_crosses_the_fraction(tmp_path):
    settings = {"fractions": [0.5], "goal_fraction": 0.9, "spawner_step": 20, "goals": {"A": [1000, 5000]}}
    results = from_draws(tmp_path, {"A": (np.log(4), 1e-4)}, tradeoff=settings)
    spawners = np.arange(20.0, 20_000, 20)
    recruits = 4 * spawners * np.exp(-1e-4 * spawners)
    good = spawners[recruits - spawners > 0.9 * (recruits - spawners).max()]
    assert pick(results["goals"], goal="candidate")["spawners"].to_list() == [good[0], good[-1]]
    assert pick(results["goals"], goal="given").select("optimal_yield", "overfishing").rows() == [(0, 1), (1, 0)]
    half = pick(results["profiles"], fraction=0.5, optimal_recruitment=1.0)["spawners"]
    assert half[0] == spawners[recruits > 0.5 * 4e4 / np.e][0]


def test_a_goal_that_nothing_meets_is_empty_and_says_so(tmp_path):
    draws = {"A": ([1.5, 1.5], [1e-3, 1e-5])}
    assert "the best is 50%" in one(from_draws(tmp_path, draws)["goals"])["note"]
    lenient = from_draws(tmp_path, draws, tradeoff={"goal_probability": 0.5})
    assert lenient["goals"]["spawners"].null_count() == 0


def test_a_cu_with_no_curve_is_left_out_by_name_and_none_at_all_is_an_error(tmp_path):
    habitat = {"method": "habitat", "cus": ["A"], "log_alpha": {"mean": float(np.log(6))}, "srep": {"A": 17_917.595}}
    mixed = {"method": "mixed", "parts": [habitat, {"method": "fixed", "cus": ["B"], "lower": 10}]}
    folder = write_smu(tmp_path, {"A": [1], "B": [1]}, benchmarks={"mixed": mixed})
    assert "leave out B" in run("harvest", "tradeoff", folder, "--out", tmp_path / "out").stderr
    assert at_peak(coho.read_results(tmp_path / "out"), "smsy") == approx([6_732.376], rel=1e-4)
    folder = write_smu(tmp_path, {"A": [1]}, benchmarks=fixed(10))
    assert "needs stock-recruit curves" in run("harvest", "tradeoff", folder, status=2).stderr


def test_the_chilkat_profiles_and_goal(tmp_path):
    draws, published = (read(reference(f"chilkat-profiles/{name}.csv")) for name in ("draws", "published"))
    own = {"Chilkat": (draws["log_alpha_corrected"].to_numpy(), draws["beta"].to_numpy())}
    results = from_draws(tmp_path, own)
    both = published.cast({"spawners": pl.Float64}).join(results["profiles"], on=["cu", "spawners", "fraction"])
    assert both.height == published.height
    for profile in ("optimal_yield", "overfishing", "optimal_recruitment"):
        assert both[f"{profile}_right"].to_numpy() == approx(both[profile].to_numpy(), abs=0.001)
    assert from_draws(tmp_path, own, tradeoff={"spawner_step": 5000})["goals"]["spawners"].to_list() == [70e3, 120e3]


@pytest.fixture
def wcvi():
    return read(reference("wcvi-chinook-tradeoff/inputs.csv")), read(reference("wcvi-chinook-tradeoff/results.csv"))


def wcvi_habitat(tmp_path, inputs, spread):
    by_cu = {column: dict(inputs.select("cu", column).rows()) for column in inputs.columns[1:]}
    log_alpha = {"mean": by_cu["log_alpha_mean"], "sd": by_cu["log_alpha_sd"] if spread else 0.0}
    habitat = {"method": "habitat", "log_alpha": log_alpha, "srep": by_cu["srep_used"]}
    return coho.harvest_tradeoff(write_smu(tmp_path, {cu: [1] for cu in inputs["cu"]}, benchmarks={"h": habitat}))


def test_wcvi_chinook_at_point_values_and_with_independent_cus(tmp_path, wcvi):
    inputs, expected = wcvi
    point = one(expected, version="point_values")
    found = at_peak(wcvi_habitat(tmp_path, inputs, spread=False), "smsy", "umsy", "msy")
    assert found == approx([point["spawners"], point["rate"], point["catch"]], rel=1e-4)
    assert_near(
        wcvi_habitat(tmp_path, inputs, spread=True), one(expected, version="independent_floored", curve="median")
    )


def test_wcvi_chinook_as_published_pairs_the_cus_productivities_by_rank(tmp_path, wcvi):
    inputs, expected = wcvi
    scores = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    draws = {}
    for row in inputs.iter_rows(named=True):
        log_alpha = row["log_alpha_mean"] + row["log_alpha_sd"] * scores
        draws[row["cu"]] = log_alpha, np.abs(log_alpha) / row["srep_used"]
    assert_near(from_draws(tmp_path, draws), one(expected, version="published", curve="median"))


def assert_near(results, row):
    """Within 3 SD of the authors' 1,000 draws."""
    spawners, rate, catch = at_peak(results, "smsy", "umsy", "msy")
    assert (spawners, rate, catch) == (
        approx(row["spawners"], abs=700),
        approx(row["rate"], abs=0.015),
        approx(row["catch"], abs=1100),
    )
