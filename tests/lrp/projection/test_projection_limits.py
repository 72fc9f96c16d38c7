"""A projection says what the toolkit cannot do, and what it leaves out."""

import pytest
from support import pick, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho

PROJECTION = {"trials": 200, "exploitation": {"mean": 0.2}}


def smu(folder, benchmarks, spawners=None, **projection):
    broods = simulated_broods(["A"])
    return write_smu(folder, spawners, broods, generation=4, benchmarks=benchmarks, projection=PROJECTION | projection)


@pytest.mark.parametrize("command", [("lrp", "projection"), ("retro", "--method", "projection")])
@pytest.mark.parametrize("model", [{"residuals": "ar1"}, {"curve": "beverton_holt"}, {"depensation": 100.0}])
def test_an_unsupported_model_is_refused_before_sampling_as_the_toolkits_limit(tmp_path, monkeypatch, model, command):
    monkeypatch.delattr("coho_toolkit.engines.context.Context.stan")
    output = run(*command, smu(tmp_path, ricker(**model)), "--out", tmp_path / "out", status=2).output
    assert "limit of the toolkit" in output and next(iter(model)) in output
    assert "data cannot" not in output


def test_beside_a_supported_model_it_is_left_out_and_not_sampled(tmp_path):
    results = coho.projection_lrps(smu(tmp_path, ricker() | {"ar1": ricker(residuals="ar1")["ricker"]}))
    assert pick(results["lrp"], benchmark="ar1")["note"].str.contains("limit of the toolkit").all()
    assert set(pick(results["diagnostics"], method="stock_recruit")["benchmark"]) == {"ricker"}


@pytest.mark.parametrize(
    ("years", "projection", "expected"),
    [(25, {}, None), (28, {}, "Years left out: 3."), (25, {"warm_up": 40}, "starts from a warm-up")],
)
def test_a_projection_that_leaves_out_the_latest_spawners_says_so(tmp_path, years, projection, expected):
    results = coho.projection_lrps(smu(tmp_path, ricker(), {"A": [3000] * years}, **projection))
    found = [warning for warning in results.warnings if "latest observed spawners" in warning]
    assert [expected in each for each in found] == ([True] if expected else [])
