import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import fixed, long_table, one, pick, write_smu

import coho_toolkit as coho
from coho_toolkit.status.means import generational_mean


def test_nothing_is_added_before_taking_logs():
    assert generational_mean(np.array([1.0, 2, 4, 8]), 4)[-1] == approx(2.8284, abs=1e-4)


@given(
    st.lists(st.one_of(st.floats(1e-3, 1e7), st.sampled_from([0, np.nan])), min_size=1, max_size=15), st.integers(1, 6)
)
def test_a_generational_mean_is_the_root_of_the_product(values, generation):
    expected = [
        np.prod(values[end - generation : end]) ** (1 / generation) if end >= generation else np.nan
        for end in range(1, len(values) + 1)
    ]
    assert generational_mean(np.array(values, dtype=float), generation) == approx(expected, nan_ok=True)


def test_a_tie_with_a_benchmark_falls_in_the_lower_zone(tmp_path):
    spawners = {name: [count] * 4 for name, count in zip("ABCDE", (0, 2000, 2001, 7000, 7001), strict=True)}
    table = coho.assess_status(write_smu(tmp_path, spawners, generation=4, benchmarks=fixed(2000, 7000)))["cu_status"]
    assert pick(table, year=2003)["status"].to_list() == ["red", "red", "amber", "amber", "green"]


def test_one_red_cu_decides_and_an_unknown_one_never_lets_it_be_above(tmp_path):
    folder = write_smu(tmp_path, {"A": [50, 5, 50, None, 50], "B": [50, None, None, None, 50]}, benchmarks=fixed(10))
    assert coho.assess_status(folder)["smu_status"]["status"].to_list() == [
        "above",
        "below",
        "unknown",
        "unknown",
        "above",
    ]
    partial = coho.assess_status(coho.load_smu(folder, {"status.skip_unknown_cus": True}))["smu_status"]
    assert partial["status"].to_list() == ["above", "below", "above", "unknown", "above"]
    assert one(partial, year=2002)["note"] == "Skipped, with no status: B."


def test_a_cu_is_red_when_one_of_its_subpopulations_is(tmp_path):
    spawners = "cu,subpopulation,year,spawners\nA,Upper,2000,5\nA,Lower,2000,500\nB,Upper,2000,50\n"
    benchmarks = fixed({"A/Upper": 10, "Lower": 10, "B/Upper": 10})
    results = coho.assess_status(write_smu(tmp_path, spawners, unit="subpopulation", benchmarks=benchmarks))
    assert pick(results["cu_status"], subpopulation=None)["status"].to_list() == ["red", "amber"]
    assert results["smu_status"]["note"].item() == "Red: A (A/Upper)."


def test_an_unknown_subpopulation_leaves_its_cu_unknown_unless_another_is_red(tmp_path):
    counts = {"Upper": [50, 5, 500, 500], "Lower": [None, None, 50, 500]}
    spawners = long_table(counts).rename({"cu": "subpopulation"}).with_columns(cu=pl.lit("A"))
    results = coho.assess_status(write_smu(tmp_path, spawners, unit="subpopulation", benchmarks=fixed(10, 100)))
    assert pick(results["cu_status"], subpopulation=None)["status"].to_list() == ["unknown", "red", "amber", "green"]
    assert results["smu_status"]["status"].to_list() == ["unknown", "below", "above", "above"]


def test_an_experts_status_replaces_only_that_of_its_cu_and_year(tmp_path):
    expert = {"expert": [{"cu": "B", "year": 2001, "status": "red"}]}
    folder = write_smu(tmp_path, {"A": [50] * 3, "B": [50] * 3}, benchmarks=fixed(10), status=expert)
    results = coho.assess_status(folder)
    assert pick(results["cu_status"], status="red").select("cu", "year").rows() == [("B", 2001)]
    assert results["smu_status"]["status"].to_list() == ["above", "below", "above"]
