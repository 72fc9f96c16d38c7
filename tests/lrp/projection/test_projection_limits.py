"""A projection says what it leaves out."""

import pytest
from support import ricker, simulated_broods, write_smu

import coho_toolkit as coho

PROJECTION = {"trials": 200, "exploitation": {"mean": 0.2}}


def smu(folder, benchmarks, spawners=None, **projection):
    broods = simulated_broods(["A"])
    return write_smu(folder, spawners, broods, generation=4, benchmarks=benchmarks, projection=PROJECTION | projection)


@pytest.mark.parametrize(
    ("years", "projection", "expected"),
    [(25, {}, None), (28, {}, "Years left out: 3."), (25, {"warm_up": 40}, "starts from a warm-up")],
)
def test_a_projection_that_leaves_out_the_latest_spawners_says_so(tmp_path, years, projection, expected):
    results = coho.projection_lrps(smu(tmp_path, ricker(), {"A": [3000] * years}, **projection))
    found = [warning for warning in results.warnings if "latest observed spawners" in warning]
    assert [expected in each for each in found] == ([True] if expected else [])
