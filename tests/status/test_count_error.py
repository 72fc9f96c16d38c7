"""The chance of red allows for the error in the counts."""

import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import fixed, one, pick, write_smu

import coho_toolkit as coho
from coho_toolkit.status.tree import Metrics, classify, red_without_benchmark

CV = 0.3
SD = np.sqrt(np.log(1 + CV**2))


def status(folder, spawners, cv=CV, **settings):
    return coho.assess_status(write_smu(folder, spawners, **{"spawners.spawners_cv": cv}, **settings))


def test_a_fixed_benchmark_gets_the_chance_of_a_lognormal_generational_mean(tmp_path):
    results = status(tmp_path, {"A": [1200] * 4, "B": [900] * 4}, generation=4, benchmarks=fixed(1000))
    each = stats.norm.cdf(np.log(1000 / np.array([1200, 900])) / (SD / 2))
    assert pick(results["cu_status"], year=2003)["p_below"].to_list() == approx(each, abs=0.02)
    assert one(results["smu_status"], year=2003)["p_below"] == approx(1 - np.prod(1 - each), abs=0.02)


def test_errors_of_the_count_and_of_the_benchmark_add_up(tmp_path):
    habitat = {"method": "habitat", "log_alpha": {"mean": 1}, "srep": {"A": {"estimate": 1000, "log_sd": 0.4}}}
    count = 193.17 * np.exp(0.5)  # Sgen is 193.17
    row = one(status(tmp_path, {"A": [count]}, benchmarks={"h": habitat})["cu_status"])
    assert row["p_below"] == approx(stats.norm.cdf(-0.5 / np.hypot(SD, 0.4)), abs=0.02)


def test_a_cu_with_exact_counts_still_has_no_chance(tmp_path):
    results = status(tmp_path, {"A": [1200], "B": [1200]}, cv={"A": CV, "B": 0.0}, benchmarks=fixed(1000))
    assert results["cu_status"]["p_below"].is_null().to_list() == [False, True]
    assert "takes the status of B as certain" in one(results["smu_status"])["chance_note"]


def test_rapid_status_has_a_chance_where_the_absolute_abundance_decides(tmp_path):
    results = status(tmp_path, {"A": [1400, 1700]}, benchmarks=fixed(100, 200), rapid_status={})
    rapid = pick(results["cu_status"], method="rapid")
    assert rapid["status"].to_list() == ["red", "amber"]
    assert rapid["p_below"].to_list() == approx(stats.norm.cdf(np.log(1500 / np.array([1400, 1700])) / SD), abs=0.02)


def test_rapid_status_has_a_chance_where_the_trend_decides(tmp_path):
    counts = [50_000.0] * 19 + [42_000.0]
    row = one(status(tmp_path, {"A": counts}, rapid_status={"percent_change": False})["cu_status"], year=2019)
    # The log trend is the last log count less the mean of all 20, and is red once it rounds to under 79.
    centre, sd = 0.95 * np.log(42 / 50), SD * np.sqrt(0.95)
    assert row["p_below"] == approx(stats.norm.cdf((np.log(0.785) - centre) / sd), abs=0.02)


def test_the_distribution_method_has_the_chance_that_too_few_parts_reach_the_threshold(tmp_path):
    table = pl.DataFrame({"cu": "A", "subpopulation": ["x", "y"], "year": 2000, "spawners": [1000.0, 1000.0]})
    results = status(tmp_path, table, benchmarks={"d": {"method": "distribution", "threshold": 1000, "share": 0.5}})
    assert one(results["cu_status"])["p_below"] == approx(0.25, abs=0.02)


def test_count_error_widens_a_percentiles_chance_and_an_expert_removes_it(tmp_path):
    counts = [*np.random.default_rng(1).lognormal(8, 0.2, 40).tolist(), 3500.0]
    benchmarks = {"p": {"method": "percentile", "lower": 25}}
    exact, noisy = (
        one(status(tmp_path, {"A": counts}, cv, benchmarks=benchmarks)["cu_status"], year=2040) for cv in (0.0, CV)
    )
    assert exact["p_below"] < 0.01
    assert noisy["p_below"] == approx(stats.norm.cdf(np.log(noisy["lower_benchmark"] / 3500) / SD), abs=0.04)
    expert = {"expert": [{"cu": "A", "year": 2040, "status": "green"}]}
    judged = coho.assess_status(coho.load_smu(tmp_path, {"status": expert}))
    assert one(judged["cu_status"], year=2040)["p_below"] is None


def maybe(values):
    return st.one_of(st.just(np.nan), st.sampled_from(values))


@given(maybe([1400.0, 5000.0, 20_000.0]), maybe([500.0]), maybe([78.0, 79.0, 300.0]), maybe([-80.0, -70.0, 0.0]))
def test_the_tree_for_arrays_is_red_where_the_tree_is(absolute, relative, trend, change):
    leaf = classify(Metrics(absolute, relative, 100, 200, trend, change))
    assert red_without_benchmark(*np.array([absolute, relative, trend, change])) == (leaf.zone == "red")
