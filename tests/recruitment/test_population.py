"""What a model hands on, and which models each use of it takes."""

import re

import numpy as np
import pytest
from pytest import approx
from support import ROOT, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.benchmarks import Fixed, StockRecruit
from coho_toolkit.inputs.settings.features import Feature, Model
from coho_toolkit.lrp.projection.support import PROJECTION
from coho_toolkit.recruitment.codes import Curve, Density
from coho_toolkit.recruitment.support import PUBLISHED_FIT, Use


@pytest.mark.parametrize("corrected", [True, False])
def test_each_draws_residuals_follow_from_its_curve_and_bias_convention(tmp_path, corrected):
    broods = simulated_broods(["A"], 20)
    smu = coho.load_smu(write_smu(tmp_path, None, broods, benchmarks=ricker(bias_correction=corrected)))
    population = compute_benchmark(smu, "r", smu.settings.benchmarks["ricker"], Context(engine="embedded")).population
    own, spawners, recruits = population.recruitment["A"], broods["spawners"].to_numpy(), broods["recruits"].to_numpy()
    log_alpha, beta, sigma = (each[:, None] for each in (own.draws.log_alpha, own.draws.beta, own.draws.sigma))
    expected = np.log(recruits / spawners) - log_alpha + beta * spawners + corrected * sigma**2 / 2
    assert own.residual_draws() == approx(expected)
    assert own.residuals().mean() == approx(0, abs=1e-6)  # the normal equations hold at the mode
    assert population.spawners_of("A") == approx(spawners)


def test_a_use_refuses_by_name_what_it_does_not_list():
    use = Use(PROJECTION.name, needs=Feature.CURVE, supports=frozenset())
    with pytest.raises(CannotError, match=r"A projection cannot use new = true\. That is a limit of the toolkit"):
        use.require([Model("new", {Feature.CURVE: "", Feature.HIERARCHY: "new = true"})])
    with pytest.raises(CannotError, match=r"needs stock-recruit parameters.*method = fixed"):
        use.require([Fixed(method="fixed", lower=1.0).model])


def test_a_models_features_are_named_as_its_settings_are():
    model = StockRecruit(curve="deriso", residuals="ar1", lower={"smsy": 0.4}).model
    assert PUBLISHED_FIT.unsupported(model) == ["curve = deriso", "residuals = ar1", "lower"]
    assert PUBLISHED_FIT.accepts(StockRecruit(bias_correction=False).model)


def test_stan_and_python_give_their_choices_the_same_numbers():
    in_stan = re.findall(r"int (\w+)\(\) \{ return (\d+); \}", (ROOT / "stan/include/codes.stan").read_text("utf-8"))
    assert {name: int(code) for name, code in in_stan} == {each.name: each for each in (*Curve, *Density)}
