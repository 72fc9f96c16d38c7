import os

import numpy as np
import pytest
from pytest import approx
from returning import BRIEF, ONE_AGE, SIMULATED, posterior, state_space, surveyed
from support import EXAMPLE, one, pick, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.engines import cmdstan, embedded
from coho_toolkit.engines.embedded import Density, EmbeddedEngine
from coho_toolkit.engines.stan import FitError, chain_starts
from coho_toolkit.inputs.settings.benchmarks import Sampling, StockRecruit
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.starts import least_squares_start
from perf.returns.stocks import Survey


@pytest.fixture
def with_cmdstan(monkeypatch):
    if "COHO_TEST_CMDSTAN" in os.environ:
        monkeypatch.setenv("CMDSTAN", os.environ["COHO_TEST_CMDSTAN"])
    try:
        return cmdstan.CmdStanEngine()
    except coho.MissingComponentError:
        pytest.skip("CmdStan is not installed, nor its stand-in from ../shared")


def coho_data():
    return FitData(coho.load_smu(EXAMPLE).broods, StockRecruit())


def test_both_optimisers_find_the_same_mode_before_any_refining(with_cmdstan):
    arguments = "stock_recruit", coho_data().for_stan(posterior=False), least_squares_start(coho_data())
    compiled, ours = with_cmdstan.optimize(*arguments), EmbeddedEngine().optimize(*arguments)
    assert np.concatenate(list(compiled.values())) == approx(np.concatenate(list(ours.values())), abs=1e-3)
    assert compiled["gamma"] != approx(arguments[2]["gamma"], abs=0.1)


def test_the_engines_agree_on_a_whole_assessment(with_cmdstan, example):
    results = coho.assess(EXAMPLE, engine="auto")
    assert results.record["engine"] == "cmdstan"
    assert pick(results["diagnostics"], method="stock_recruit")["passed"].all()
    for table, key, tolerance in (
        ("benchmarks", {"estimator": "mle"}, 1e-6),
        ("lrp", {"method": "logistic"}, 1e-6),
    ):
        assert pick(results[table], **key)["estimate"].to_list() == approx(
            pick(example[table], **key)["estimate"].to_list(), rel=tolerance
        )
    ours, theirs = (pick(each["benchmarks"], estimator="posterior") for each in (example, results))
    effective_draws = pick(example["diagnostics"], method="stock_recruit", name="min_ess")["value"].min()
    error_of_a_median = 1.25 * (ours["upper"] - ours["lower"]) / 3.92 / effective_draws**0.5
    assert ((ours["estimate"] - theirs["estimate"]).abs() < 4 * 2**0.5 * error_of_a_median).all()


def test_the_engines_agree_on_regimes_under_stated_priors(with_cmdstan, tmp_path):
    priors = {"smax": {"max": {"A": 9000}}, "sigma": {"mean": 0, "sd": 1}}
    benchmarks = ricker(productivity="regimes", priors=priors)
    write_smu(tmp_path, None, simulated_broods()[:-3], benchmarks=benchmarks)
    compiled, ours = (
        pick(coho.estimate_benchmarks(tmp_path, engine=engine)["benchmarks"], quantity="smsy")["estimate"].to_list()
        for engine in ("cmdstan", "embedded")
    )
    assert compiled == approx(ours, rel=0.03)


def test_the_engines_agree_on_state_space_fits(with_cmdstan, tmp_path):
    """With several ages and AR(1); and with one age and a walk, where most of the program's arrays are empty."""
    sampling = {**BRIEF, "draws": 1500}
    walk = {"fit": state_space(productivity="random_walk", sampling=sampling)}
    one_age = write_smu(tmp_path, surveyed(ONE_AGE, Survey()).spawners, ages={"age": 3}, benchmarks=walk)
    several = coho.load_smu(SIMULATED, {"cus": ["Weir"], "benchmarks.state_space.sampling": sampling})
    for smu in (one_age, several):
        compiled, ours = (coho.estimate_benchmarks(smu, engine=engine) for engine in ("cmdstan", "embedded"))
        assert compiled.record["engine"] == "cmdstan"
        for quantity in ("log_alpha", "sigma", "smsy"):
            median, lower, upper = posterior(ours, quantity)
            assert posterior(compiled, quantity)[0] == approx(median, abs=0.06 * (upper - lower))
        assert compiled["abundance"]["estimate"].to_list() == approx(ours["abundance"]["estimate"].to_list(), rel=0.1)


def test_an_edited_program_gets_a_new_executable(with_cmdstan, monkeypatch, tmp_path):
    monkeypatch.setenv("COHO_CACHE", str(tmp_path))
    before, text = with_cmdstan.executable("stock_recruit"), cmdstan.source("stock_recruit")
    monkeypatch.setattr(cmdstan, "source", lambda program: text + "// edited\n")
    assert with_cmdstan.executable("stock_recruit") != before


def test_asking_for_a_cmdstan_that_is_absent_exits_3_with_install_steps(monkeypatch, tmp_path):
    monkeypatch.setenv("CMDSTAN", str(tmp_path / "nothing"))
    assert "install_cmdstan" in run("status", EXAMPLE, "--engine", "cmdstan", "--out", tmp_path / "a", status=3).stderr
    assert "The embedded engine was used" in run("status", EXAMPLE, "--out", tmp_path / "b").stderr
    assert "--engine auto uses: embedded" in run("doctor").stdout


@pytest.mark.parametrize("engine", ["embedded", "cmdstan"])
def test_tree_depth_hits_are_counted_and_reported(engine, request, monkeypatch, tmp_path):
    if engine == "cmdstan":
        request.getfixturevalue("with_cmdstan")
    smu = write_smu(tmp_path, {"A": [5000, 6000]}, simulated_broods(["A"]), benchmarks=ricker())

    def hits():
        return one(coho.estimate_benchmarks(smu, engine=engine)["diagnostics"], name="max_treedepth_hits")

    assert hits()["value"] == 0
    monkeypatch.setattr({"embedded": embedded, "cmdstan": cmdstan}[engine], "MAX_TREEDEPTH", 1)
    limited = hits()
    # Each of the 2 x 600 transitions reaches a depth of 1, unless its first step diverges.
    assert 1100 < limited["value"] <= 1200
    assert "greatest tree depth" in limited["note"]


def test_a_start_that_cmdstan_rejects_is_a_failed_fit_and_not_a_broken_cmdstan(with_cmdstan):
    start = least_squares_start(coho_data())
    start["log_sigma"] = np.full_like(start["log_sigma"], -1e6)
    with pytest.raises(FitError):
        with_cmdstan.optimize("stock_recruit", coho_data().for_stan(posterior=False), start)
    with pytest.raises(FitError):
        with_cmdstan.sample("stock_recruit", coho_data().for_stan(posterior=True), start, Sampling(), 1, 1)


def test_chains_start_apart_where_the_start_is_zero():
    starts = np.array([each["steps"] for each in chain_starts({"steps": np.zeros(3)}, 4, seed=1)])
    assert np.unique(starts).size == 12
    assert np.abs(starts).max() <= 0.3


def test_starts_that_are_not_zero_are_those_of_the_first_release():
    starts = chain_starts({"a": np.array([2.0, 0.0]), "b": np.array([-3.0])}, 2, seed=7)
    factors = np.exp(np.random.default_rng(7).uniform(-0.3, 0.3, (2, 3)))
    assert [each["a"][0] for each in starts] == approx(2 * factors[:, 0], rel=1e-14)
    assert [each["b"][0] for each in starts] == approx(-3 * factors[:, 2], rel=1e-14)


def test_leaving_out_infinite_bounds_changes_no_draw(monkeypatch, tmp_path):
    priors = {"log_alpha": {"mean": 1, "sd": 2, "min": 1.4}}
    smu = write_smu(tmp_path, None, simulated_broods(), benchmarks=ricker(priors=priors))
    faster = coho.estimate_benchmarks(smu, engine="embedded").draws("ricker")
    monkeypatch.setattr(embedded, "_without_idle_bounds", lambda text, data: text)
    as_written = coho.estimate_benchmarks(smu, engine="embedded").draws("ricker")
    assert faster["log_alpha[A]"].min() > 1.4
    np.testing.assert_equal(faster, as_written)


def test_a_transposed_matrix_is_refused():
    data = coho_data().for_stan(posterior=False)
    with pytest.raises(ValueError, match="age_share has shape"):
        Density("stock_recruit", {**data, "age_share": data["age_share"].T})
