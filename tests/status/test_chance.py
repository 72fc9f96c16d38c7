"""A chance is given only where some uncertainty was modelled, and reads as it is."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import EXAMPLE, QUICK, ROOT, fixed, one, pick, run, write_smu

import coho_toolkit as coho
from coho_toolkit.benchmarks.sampling_error import SamplingError, effective_years
from coho_toolkit.report.language import Language
from coho_toolkit.status.chance import Chance

PERCENTILE = {"p": {"method": "percentile", "lower": 25, "upper": 50}}
HABITAT = {"method": "habitat", "log_alpha": {"mean": 1.5, "sd": 0.3}, "srep": {"A": 10_000}, "draws": 1000}


def latest(folder):
    results = coho.assess_status(folder)
    return results["smu_status"].row(-1, named=True)


@pytest.mark.parametrize(
    "settings",
    [
        {"benchmarks": fixed(10)},
        {"benchmarks": fixed(5000)},
        {"benchmarks": {"h": HABITAT | {"log_alpha": {"mean": 1.5}}}},
        {"benchmarks": {"h": HABITAT}, "status": {"expert": [{"cu": "A", "year": 2019, "status": "red"}]}},
        {"rapid_status": {}},
    ],
    ids=["fixed above", "fixed below", "habitat without a spread", "experts", "trends"],
)
def test_with_nothing_uncertain_there_is_no_chance_and_a_reason(tmp_path, settings):
    folder = write_smu(tmp_path, {"A": [2000.0] * 20}, **settings)
    results = coho.assess_status(folder)
    for table in ("smu_status", "cu_status"):
        row = one(results[table], year=2019)
        assert (row["status"] != "unknown", row["p_below"], row["likelihood"]) == (True, None, None)
        assert "no uncertainty was modelled" in row["chance_note"]
    printed = run("status", folder, "--out", tmp_path / "out").stdout
    assert "no uncertainty was modelled" in printed
    assert "certain " not in printed and "unlikely" not in printed


def test_an_exact_red_cu_withholds_the_chance_and_an_exact_green_one_is_named(tmp_path):
    parts = [HABITAT | {"cus": ["A"]}, {"method": "fixed", "lower": 100, "cus": ["B"]}]
    folder = write_smu(
        tmp_path, {"A": [1000, 1000], "B": [50, 500]}, benchmarks={"m": {"method": "mixed", "parts": parts}}
    )
    results = coho.assess_status(folder)
    red, green = results["smu_status"].iter_rows(named=True)
    assert (red["status"], red["p_below"]) == ("below", None)
    assert 0.1 < green["p_below"] == one(results["cu_status"], cu="A", year=2001)["p_below"] < 0.9
    assert "B as certain" in green["chance_note"]


def test_a_mean_just_above_a_percentile_of_a_short_series_could_well_be_red():
    assert 0.25 < latest(ROOT / "tests/cases/percentile-chance")["p_below"] < 0.75


def test_without_autocorrelation_the_chance_at_a_count_is_binomial(monkeypatch):
    monkeypatch.setattr("coho_toolkit.benchmarks.sampling_error.effective_years", lambda *unused: 20)
    counts = np.arange(1.0, 21)
    chance = SamplingError(counts, [counts > 0], 0.25, (1, 4)).chance_reaches(counts)
    assert chance == approx(stats.binom.sf(counts - 1, 20, 0.25), abs=1e-9)


def autocorrelated(generator, years, rho):
    values = generator.standard_normal(years)
    for year in range(1, years):
        values[year] = rho * values[year - 1] + np.sqrt(1 - rho**2) * values[year]
    return np.exp(8 + 0.6 * values)


@pytest.mark.parametrize("rho", [0, 0.7])
def test_the_true_percentile_lies_within_80_percent_limits_about_that_often(rho):
    generator, truth = np.random.default_rng(1), np.exp(8 + 0.6 * stats.norm.ppf([0.25]))
    series = [autocorrelated(generator, 30, rho) for _ in range(400)]
    chances = np.concatenate([SamplingError(each, [each > 0], 0.25, (1, 4)).chance_reaches(truth) for each in series])
    assert ((chances > 0.1) & (chances < 0.9)).mean() == approx(0.8, abs=0.08)


def test_a_cycle_of_one_generation_counts_as_autocorrelation():
    generator = np.random.default_rng(1)
    lines = np.column_stack([autocorrelated(generator, 100, 0.8) for _ in range(4)]).ravel()
    assert effective_years(lines, (1, 4)) < 0.3 * 400 < 0.6 * 400 < effective_years(lines, (1, 1))


@pytest.mark.parametrize("earlier_years_only", [False, True])
def test_the_lowest_and_highest_counts_are_not_certainties(tmp_path, earlier_years_only):
    counts = [*autocorrelated(np.random.default_rng(2), 12, 0).tolist(), 6500, 500]
    benchmarks = {"p": PERCENTILE["p"] | {"earlier_years_only": earlier_years_only}}
    high, low = coho.assess_status(write_smu(tmp_path, {"A": counts}, benchmarks=benchmarks))["cu_status"]["p_below"][
        -2:
    ]
    assert 0 < high < 0.05 and 0.8 < low < 1


def test_percentiles_of_several_cus_combine_as_independent(tmp_path):
    generator = np.random.default_rng(3)
    counts = {cu: [*autocorrelated(generator, 15, 0).tolist(), 2200] for cu in "AB"}
    results = coho.assess_status(write_smu(tmp_path, counts, benchmarks=PERCENTILE))
    first, second = pick(results["cu_status"], year=2015)["p_below"]
    assert one(results["smu_status"], year=2015)["p_below"] == approx(1 - (1 - first) * (1 - second))


@given(st.floats(-1e-12, 1 + 1e-12) | st.sampled_from([0.0049, 0.0051, 0.095, 0.3251, 0.6551, 0.8951, 0.9851, -0.0]))
def test_the_word_is_that_of_the_printed_chance(value):
    columns = Chance.without_notes(np.array([value])).columns()
    (stored,), (word,) = columns["p_below"], columns["likelihood"]
    printed = Language().chance(stored)
    percent = {"<1%": 0.5, ">99%": 99.5}.get(printed) or int(printed[:-1])
    scale = ["exceptionally unlikely", "very unlikely", "unlikely", "about as likely as not", "likely", "very likely"]
    assert 0 <= stored <= 1 and not np.signbit(stored) and 0 < percent < 100
    assert word == [*scale, "virtually certain"][np.searchsorted([1, 10, 33, 66, 90, 99], percent, "right")]


def test_few_draws_give_chances_within_0_and_1():
    sampling = {
        f"benchmarks.{name}.sampling": QUICK | {"draws": 150} for name in coho.load_smu(EXAMPLE).settings.benchmarks
    }
    table = coho.logistic_lrps(coho.load_smu(EXAMPLE, sampling))["smu_status"].drop_nulls("p_below")
    assert table["p_below"].is_between(0, 1).all() and table["likelihood"].null_count() == 0
