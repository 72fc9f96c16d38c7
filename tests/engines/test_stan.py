import os

import numpy as np
import pytest
from pytest import approx
from support import EXAMPLE, pick, run

import coho_toolkit as coho
from coho_toolkit.engines import cmdstan
from coho_toolkit.engines.embedded import Density, EmbeddedEngine
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.fit import least_squares_start


@pytest.fixture
def with_cmdstan(monkeypatch):
    if "COHO_TEST_CMDSTAN" in os.environ:
        monkeypatch.setenv("CMDSTAN", os.environ["COHO_TEST_CMDSTAN"])
    try:
        return cmdstan.CmdStanEngine()
    except coho.MissingComponentError:
        pytest.skip("CmdStan is not installed")


def coho_data():
    return FitData(coho.load_smu(EXAMPLE).broods, StockRecruit())


def test_both_optimisers_find_the_same_mode_before_any_refining(with_cmdstan):
    arguments = "stock_recruit", coho_data().for_stan(posterior=False), least_squares_start(coho_data())
    compiled, embedded = with_cmdstan.optimize(*arguments), EmbeddedEngine().optimize(*arguments)
    assert np.concatenate(list(compiled.values())) == approx(np.concatenate(list(embedded.values())), abs=1e-3)
    assert compiled["gamma"] != approx(arguments[2]["gamma"], abs=0.1)


def test_the_engines_agree_on_a_whole_assessment(with_cmdstan, example):
    results = coho.assess(EXAMPLE, engine="auto")
    assert results.record["engine"] == "cmdstan"
    assert pick(results["diagnostics"], method="stock_recruit")["passed"].all()
    for table, key, tolerance in (
        ("benchmarks", {"estimator": "mle"}, 1e-6),
        ("lrp", {"method": "logistic"}, 1e-6),
        ("benchmarks", {"estimator": "posterior"}, 0.04),
    ):
        assert pick(results[table], **key)["estimate"].to_list() == approx(
            pick(example[table], **key)["estimate"].to_list(), rel=tolerance
        )


def test_pitfall_16_an_edited_program_gets_a_new_executable(with_cmdstan, monkeypatch, tmp_path):
    monkeypatch.setenv("COHO_CACHE", str(tmp_path))
    before, text = with_cmdstan.executable("stock_recruit"), cmdstan.source("stock_recruit")
    monkeypatch.setattr(cmdstan, "source", lambda program: text + "// edited\n")
    assert with_cmdstan.executable("stock_recruit") != before


def test_asking_for_a_cmdstan_that_is_absent_exits_3_with_install_steps(monkeypatch, tmp_path):
    monkeypatch.setenv("CMDSTAN", str(tmp_path / "nothing"))
    assert "install_cmdstan" in run("status", EXAMPLE, "--engine", "cmdstan", "--out", tmp_path / "a", status=3).stderr
    assert "The embedded engine was used" in run("status", EXAMPLE, "--out", tmp_path / "b").stderr
    assert "--engine auto uses: embedded" in run("doctor").stdout


def test_a_transposed_matrix_is_refused():
    data = coho_data().for_stan(posterior=False)
    with pytest.raises(ValueError, match="age_share has shape"):
        Density("stock_recruit", {**data, "age_share": data["age_share"].T})
