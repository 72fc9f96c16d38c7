"""Res. Doc. 2023/010, section 4 and appendix D: West Coast Vancouver Island Chinook."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pytest import approx
from support import NO_PARAMETER_LIMITS, estimates, one, pick, reference

import coho_toolkit as coho

INLETS = ["Barkley", "Clayoquot", "Kyuquot", "Nootka/Esperanza", "Quatsino"]


def load(file="smu.toml", overrides=None):
    return coho.load_smu(reference(f"wcvi-chinook/{file}"), overrides)


def sgen(results, column="estimate"):
    return [one(results["benchmarks"], subpopulation=inlet, quantity="sgen")[column] for inlet in INLETS]


def test_habitat_benchmarks_and_the_status_in_2020_match_table_9():
    results = coho.assess(load())
    assert sgen(results) == approx([120, 1400, 1000, 220, 650], rel=0.05)
    assert sgen(results, "lower") == approx([28, 350, 240, 55, 160], rel=0.065)
    assert sgen(results, "upper") == approx([430, 4300, 3200, 760, 2100], rel=0.06)
    latest = one(results["smu_status"], method="benchmark", year=2020)
    assert (latest["status"], latest["note"]) == ("below", "Red: WCVI South (Clayoquot).")
    logistic = pick(results["lrp"], method="logistic")
    assert estimates(logistic) == [None] * 4
    assert "No contrast" in logistic["note"][0]


def test_from_streams_and_watershed_areas_without_the_enhanced_ones():
    smu = load(
        overrides={
            "spawners": {"file": "WCVIEsc.csv", "wide": "site"},
            "sites": {"file": "WCVIStocks.csv", "exclude": ["Cypre", "Little Zeballos"]},
            "benchmarks.habitat": {
                "method": "habitat",
                "log_alpha": {"mean": 1},
                "area_model": {"intercept": 2.6746, "slope": 1.01353},
            },
        }
    )
    assert sgen(coho.estimate_benchmarks(smu)) == approx([123, 1401, 1019, 229, 654], rel=0.005)
    assert_array_equal(smu.spawners.counts, load().spawners.counts)
    assert any("Somass (enhanced)" in notice for notice in smu.notices)


@pytest.fixture(scope="module")
def projected():
    scenarios = {f"{rate:.2f}": {"exploitation.mean": rate} for rate in np.arange(0.05, 0.46, 0.05).tolist()}
    scenarios |= {f"cv {cv}": {"exploitation.cv_cu": cv} for cv in (0, 0.17)}
    scenarios |= {f"k {k}": {"benchmarks.habitat.productivity_multiple": k} for k in (0.75, 1.5)}
    scenarios |= {f"scale {scale}": {"correlation_scale": scale} for scale in (0, 0.5)}
    scenarios["shared ages"] = {"shared_age_deviations": True}
    scenarios["table 9"] = {"lower_benchmark": dict(zip(INLETS, (120, 1400, 1000, 220, 650), strict=True))}
    scenarios["plain beta"] = {"benchmarks.habitat.bias_correction": False}
    return coho.projection_lrps(load("projection.toml", {"projection.scenarios": scenarios, **NO_PARAMETER_LIMITS}))[
        "lrp"
    ]


def at_half(table, *scenarios):
    return [one(table, scenario=scenario, probability=0.5)["estimate"] or np.inf for scenario in scenarios]


def test_the_projection_lrps_match_the_published_ones(projected):
    base = pick(projected, scenario="default")
    assert estimates(base) == [approx(11_300, rel=0.04), approx(18_700, rel=0.07), None, None]
    assert base["note"][2].startswith("Not reached")


def test_the_lrp_rises_with_exploitation_as_in_figures_34_and_35(projected):
    by_rate = at_half(projected, *(f"{0.05 * step:.2f}" for step in range(1, 10)))
    assert by_rate[:7] == approx([6300, 7300, 8300, 9100, 10_100, 11_300, 12_300], rel=0.07)
    assert by_rate[6] < by_rate[7] < by_rate[8]
    assert at_half(projected, "cv 0", "cv 0.17") == approx([11_300, 11_300], rel=0.04)
    poor, base, rich = at_half(projected, "k 0.75", "default", "k 1.5")
    assert poor > base > rich


def test_other_choices_as_in_an_independent_implementation(projected):
    assert at_half(projected, "scale 0", "scale 0.5", "shared ages", "table 9") == approx(
        [11_700, 11_500, 10_900, 7500], rel=0.04
    )
    assert at_half(projected, "plain beta")[0] < at_half(projected, "default")[0]


def test_appendix_d_sensitivity_to_exploitation_comes_from_productivity():
    def rise(log_alpha_sd, srep_sd):
        """The LRP at a rate of 0.45 over that at 0.05, for five copies of Quatsino."""
        habitat = {
            "method": "habitat",
            "log_alpha": {"mean": 1.5297, "sd": log_alpha_sd, "max": 2},
            "sigma": 0.6822,
            "draws": 20_000,
        }
        habitat["srep"] = {inlet: {"estimate": 3384, "log_sd": srep_sd} for inlet in INLETS}
        same = {"correlation": 0.7, "age_tau": 0.7, "initial_spawners": 3155.7, "recruit_cap": 31_557, "trials": 10_000}
        same |= {"age_shares": [0.024238, 0.153687, 0.466192, 0.355883], "grid.exploitation.mean": [0.05, 0.45]}
        smu = load(
            "projection.toml",
            {
                "benchmarks.habitat": habitat,
                **NO_PARAMETER_LIMITS,
                **{f"projection.{key}": value for key, value in same.items()},
            },
        )
        low, high = at_half(coho.projection_lrps(smu)["lrp"], "exploitation.mean=0.05", "exploitation.mean=0.45")
        return high / low

    both, only_productivity, only_capacity = rise(0.5, 0.32), rise(0.5, 0), rise(0, 0.32)
    assert both > only_productivity > 1 >= only_capacity
