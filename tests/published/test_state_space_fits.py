"""Fraser pink (Res. Doc. 2024/063) and Yukon Chinook, with the priors that their authors used."""

import numpy as np
import pytest
from pytest import approx
from returning import posterior, published
from support import one, pick, read, reference, write_smu

import coho_toolkit as coho

# For the median, and for the 80% limits: Monte Carlo error here and in the sources, and their rounding.
TOLERANCES = {
    "alpha": ({"rel": 0.06}, {"rel": 0.15}),
    "sigma": ({"rel": 0.03}, {"rel": 0.15}),
    "phi": ({"abs": 0.025}, {"abs": 0.04}),
    "sgen": ({"rel": 0.05}, {"rel": 0.15}),
    "smsy": ({"rel": 0.05}, {"rel": 0.15}),
    "umsy": ({"abs": 0.025}, {"abs": 0.04}),
    "srep": ({"rel": 0.05}, {"rel": 0.15}),
}


# These published values do not reproduce (see docs/validation.md). Their tests hold a separately written program's median.
NOT_REPRODUCED = {("Stewart", "sigma"), *(("Nordenskiold", quantity) for quantity in TOLERANCES)}


def fitted(scratch, folder, ages, names):
    settings = {"spawners.file": str(reference(f"{folder}/spawners.csv")), "ages": ages, "interval": 0.8}
    smu = write_smu(scratch, benchmarks={name: published(name) for name in names}, **settings)
    return coho.estimate_benchmarks(smu, engine="embedded")


@pytest.fixture(scope="module")
def pink(tmp_path_factory):
    return fitted(tmp_path_factory.mktemp("pink"), "fraser-pink", {"age": 2}, ["fraser_pink", "fraser_pink_walk"])


@pytest.fixture(scope="module")
def yukon(tmp_path_factory):
    ages = {"file": str(reference("yukon-chinook/ages.csv"))}
    return fitted(tmp_path_factory.mktemp("yukon"), "yukon-chinook", ages, ["yukon_chinook"])


def assert_reproduces(results, folder, benchmark, cu, quantity):
    theirs = one(read(reference(f"{folder}/published.csv")), cu=cu, model="ar1", quantity=quantity)
    where = {"benchmark": benchmark, "cu": cu}
    ours = (
        np.exp(posterior(results, "log_alpha", **where))
        if quantity == "alpha"
        else posterior(results, quantity, **where)
    )
    of_median, of_limits = TOLERANCES[quantity]
    if (cu, quantity) in NOT_REPRODUCED:
        assert ours[0] == approx(theirs["reproduced_median"], **of_median)
    else:
        assert ours[0] == approx(theirs["median"], **of_median)
        assert ours[1:] == approx([theirs["lower"], theirs["upper"]], **of_limits)


@pytest.mark.parametrize("quantity", TOLERANCES)
def test_fraser_pink(pink, quantity):
    assert_reproduces(pink, "fraser-pink", "fraser_pink", "Fraser", quantity)


@pytest.mark.parametrize("quantity", TOLERANCES)
@pytest.mark.parametrize("cu", ["Pelly", "Stewart", "Nordenskiold"])
def test_yukon_chinook(yukon, cu, quantity):
    assert_reproduces(yukon, "yukon-chinook", "yukon_chinook", cu, quantity)


def test_the_spawners_of_fraser_pink(pink):
    theirs = pick(read(reference("fraser-pink/published.csv")), quantity="spawners")
    ours = pick(pink["abundance"], benchmark="fraser_pink", quantity="spawners")
    assert ours["year"].to_list() == theirs["year"].to_list() == list(range(1959, 2024, 2))
    assert ours["estimate"].to_list() == approx(theirs["median"].to_list(), rel=0.04)
    assert ours.select("lower", "upper").to_numpy() == approx(theirs.select("lower", "upper").to_numpy(), rel=0.15)


def test_the_recent_productivity_of_fraser_pink(pink):
    recent = np.exp(posterior(pink, "log_alpha", benchmark="fraser_pink_walk"))
    assert recent[0] == approx(2.27, rel=0.06)
    assert recent[1:] == approx([1.44, 3.62], rel=0.15)


def test_the_year_with_one_spawner_is_pointed_out(yukon):
    assert "Spawners in 2013" in one(yukon["benchmarks"], cu="Nordenskiold", quantity="lower_benchmark")["note"]
