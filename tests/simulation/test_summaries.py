"""Quantiles that are found by counting are those of a sort, exactly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from coho_toolkit.simulation.summaries import summarise

TIED = st.sampled_from([0.0, -0.0, 5e-324, 0.6, np.nextafter(0.6, 1), 1e14])


def assert_as_sorted(rows, size):
    found = summarise(rows, size, np.arange(size))
    assert found[0] == approx(rows[:, :size].mean(axis=1), rel=1e-12)
    assert (np.sort(rows[:, :size]) == found[1:].T).all()


@given(arrays(float, (3, 40), elements=TIED | st.floats(0, 1e14)), st.integers(1, 40))
def test_every_place_of_any_row_is_found_whatever_its_ties(rows, size):
    assert_as_sorted(rows, size)


def test_so_is_that_of_long_rows_with_closures_caps_and_collapses():
    generator = np.random.default_rng(1)
    runs = generator.lognormal(8, 2, (6, 1000))
    collapsing = runs ** -generator.uniform(0, 30, runs.shape)
    rows = [runs, np.maximum(runs - 5000, 0), np.clip(1 - 1000 / runs, 0, 0.6), 0 * runs, collapsing, runs.round(-3)]
    assert_as_sorted(np.concatenate(rows), 999)


@pytest.mark.parametrize("fault", [np.nan, np.inf])
def test_a_value_that_is_no_number_shows_in_its_own_row_alone(fault):
    found = summarise(np.array([[1, fault, 3], [1, 2, 6]]), 3, np.arange(3))
    assert not np.isfinite(found[:, 0]).any()
    assert found[:, 1].tolist() == [3, 1, 2, 6]
