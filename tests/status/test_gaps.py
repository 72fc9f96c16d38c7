"""Generational means of fewer years than a generation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import fixed, one, write_smu

import coho_toolkit as coho
from coho_toolkit.status.means import generational_mean

# The last generation of A has 400, a gap, 100 and 200: their geometric mean is 200.
A = [3000, 900, 1100, 200, 2500, 1200, 700, 400, 1800, 950, 1300, 600, 2200, 1500, 800, 1050, 400, None, 100, 200]
B = [
    3000,
    5000,
    2000,
    3500,
    4000,
    2500,
    3300,
    4400,
    2100,
    3900,
    2800,
    3600,
    2400,
    2000,
    4600,
    3100,
    3600,
    900,
    900,
    1800,
]


def assessed(folder, **settings):
    smu = write_smu(
        folder, {"A": A, "B": B}, generation=4, benchmarks=fixed(1000, 2000), rapid_status={}, logistic={}, **settings
    )
    return coho.assess(smu)


@given(st.lists(st.none() | st.integers(0, 10**6), min_size=1, max_size=12), st.integers(1, 5), st.integers(1, 6))
def test_a_mean_is_of_the_years_that_have_counts(counts, generation, min_years):
    known = [count for count in counts[-generation:] if count is not None]
    expected = np.prod(known, dtype=float) ** (1 / len(known)) if len(known) >= min(min_years, generation) else np.nan
    assert generational_mean(np.array(counts, dtype=float), generation, min_years)[-1] == approx(expected, nan_ok=True)


def test_by_default_a_gap_leaves_no_mean_and_the_setting_is_named(tmp_path):
    results = assessed(tmp_path)
    for method in ("benchmark", "rapid"):
        row = one(results["cu_status"], cu="A", year=2019, method=method)
        assert (row["status"], row["generational_mean"], row["years_in_mean"]) == ("unknown", None, None)
        assert "status.min_years_in_mean = 3" in row["note"]
    assert any("status.min_years_in_mean" in warning for warning in results.warnings)


@pytest.fixture(scope="module")
def lenient(tmp_path_factory):
    return assessed(tmp_path_factory.mktemp("gaps"), **{"status.min_years_in_mean": 3})


@pytest.mark.parametrize("method", ["benchmark", "rapid"])
def test_a_shorter_mean_is_used_and_marked(lenient, method):
    short, whole = (one(lenient["cu_status"], cu=cu, year=2019, method=method) for cu in "AB")
    assert (short["status"], short["generational_mean"], short["years_in_mean"]) == ("red", approx(200), 3)
    assert "only 3 of the generation's 4 years" in short["note"]
    assert whole["years_in_mean"] == 4 and "only" not in whole["note"]
    assert "less than a whole generation: A." in one(lenient["smu_status"], year=2019, method=method)["note"]


def test_the_long_term_trend_takes_the_shorter_mean(lenient):
    long_term = np.exp(np.mean(np.log([count for count in A if count])))
    assert one(lenient["cu_status"], cu="A", year=2019, method="rapid")["long_term_trend"] == round(
        100 * 200 / long_term
    )


def test_an_aggregate_lrp_takes_the_years_that_have_a_total(lenient):
    total = one(lenient["aggregate"], year=2019)
    assert (total["generational_mean"], total["years_in_mean"]) == (approx(2000), 3)  # of 4,000, 1,000 and 2,000
    row = one(lenient["smu_status"], year=2019, method="logistic", probability=0.5)
    assert row["status"] == "below" and row["p_below"] > 0.5 and "only 3 of" in row["note"]


def test_the_answer_names_the_shorter_means(lenient):
    assert "less than a whole generation: A." in one(lenient["answer"])["note"]
