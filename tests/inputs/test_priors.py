"""The forms in which a prior can be stated."""

import numpy as np
import pytest

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.parsing import validate
from coho_toolkit.inputs.settings.priors import CurvePriors

SPAWNERS = np.array([1000.0, np.nan, 3000.0])


def prior(parameter, name="A", **keys):
    return validate(CurvePriors, keys, "priors").of(parameter, name, SPAWNERS)


@pytest.mark.parametrize(
    ("parameter", "keys", "words"),
    [
        ("log_alpha", {"log_alpha": {"mean": 1, "sd": 2, "min": 0}}, "normal with mean 1 and SD 2, above 0"),
        ("beta", {"smax": {"max": 25000}}, "flat, from 0 to 25,000"),
        ("beta", {"smax": {"max": {"a": 25000}}}, "flat, from 0 to 25,000"),
        ("beta", {"smax": {"A": {"max": 2, "times": "max_spawners"}}, "beta": {"B": "flat"}}, "flat, from 0 to 6,000"),
        ("beta", {"smax": {"median": {"A": 900}, "log_sd": 0.5}}, "lognormal with median 900 and log SD 0.5"),
        ("sigma", {"precision": {"shape": 2}}, "gamma with shape 2 and rate 0.1"),
        ("phi", {"phi": "flat"}, "flat, from -1 to 1"),
        ("walk_sd", {"walk_sd": 0.3}, "normal with mean 0 and SD 0.3, above 0"),
    ],
)
def test_a_prior_says_itself_and_its_density_adds_up_to_one(parameter, keys, words):
    _, density = prior(parameter, **keys)
    assert density.in_words() == words
    positive = np.geomspace(1e-6, 1e6, 500_000)
    values = np.concatenate([-positive[::-1], positive])
    assert np.trapezoid(density.at(values), values) == pytest.approx(1, abs=1e-4)


def test_a_cu_that_is_left_out_keeps_the_default():
    assert prior("beta", "B", smax={"max": {"A": 100}}) is None
    assert prior("beta", "B", smax={"A": {"max": 100}}) is None


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"smax": {"median": 5}}, "give one of"),
        ({"smax": {"medain": 5, "log_sd": 1}}, "unknown key.*median"),
        ({"smax": "flat"}, "add max"),
        ({"phi": {"min": 2}}, "no possible value"),
        ({"smax": {"max": 5}, "beta": "flat"}, "same parameter"),
        ({"sigma": {"max": 5, "times": "max_spawners"}}, "cannot have times"),
    ],
)
def test_an_impossible_prior_is_refused(keys, fault):
    with pytest.raises(InputError, match=fault):
        prior("beta", **keys)
