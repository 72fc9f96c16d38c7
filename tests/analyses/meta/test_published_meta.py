"""Res. Doc. 2014/089, from the bundled example."""

import numpy as np
import pytest
from pytest import approx
from support import ROOT, estimates, one, pick, read, reference

import coho_toolkit as coho
from coho_toolkit.analyses.meta.curves import SmoltCurves
from coho_toolkit.analyses.meta.inputs import read_meta
from coho_toolkit.analyses.meta.statistics import deviance
from coho_toolkit.inputs.loading import read_document

FOLDER = ROOT / "data" / "spawner-smolt"
TOLERANCES = {"mu_alpha": 0.05, "sigma_alpha": 0.05, "mu_beta": 0.04, "sigma_beta": 0.04, "sigma": 0.01}


@pytest.fixture(scope="module")
def results():
    return coho.meta_analysis(FOLDER, engine="embedded")


def regional(results, model, quantity):
    return one(results["meta"], model=model, stream=None, quantity=quantity)["estimate"]


def table_3(model):
    return pick(read(reference("tables-2014-089/published/table3_stream_parameters.csv")), model=model).sort("stream")


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("beverton_holt", (4.25, 0.49, 7.34, 0.67, 0.42)),
        # The printed values of these two do not reproduce (docs/regional.md). These are an independent sampler's.
        ("ricker", (3.61, 0.33, 7.28, 0.67, 0.457)),
        ("hockey_stick", (3.92, 0.42, 7.07, 0.66, 0.424)),
    ],
)
def test_regional_parameters_match_the_published_ones(results, model, expected):
    for (quantity, tolerance), value in zip(TOLERANCES.items(), expected, strict=True):
        assert regional(results, model, quantity) == approx(value, abs=tolerance), quantity


@pytest.mark.parametrize(
    ("model", "quantity", "expected"),
    [
        ("beverton_holt", "exp_mu_alpha", approx(71, rel=0.05)),
        ("beverton_holt", "exp_mu_beta", approx(1564, rel=0.05)),
        ("beverton_holt", "dic", approx(3721.1, abs=5)),
        ("beverton_holt", "pd", approx(17.6, abs=3)),
        ("beverton_holt", "chi_squared", approx(6.34, abs=0.3)),
        ("beverton_holt", "mean_r_squared", approx(0.38, abs=0.02)),
        ("beverton_holt", "mean_sdr", approx(0.93, abs=0.1)),
        ("beverton_holt", "mean_mar", approx(0.62, abs=0.1)),
        ("beverton_holt", "predictive_beta", approx(2052, rel=0.06)),
        ("ricker", "dic", approx(3764.3, abs=5)),
        ("ricker", "delta_dic", approx(43.2, abs=4)),
        ("ricker", "chi_squared", approx(7.29, abs=0.4)),
        ("hockey_stick", "dic", approx(3729.6, abs=5)),  # the independent sampler's
        ("depensatory", "sigma", approx(0.42, abs=0.01)),
        ("depensatory", "dic", approx(3724.4, abs=5)),
    ],
)
def test_fit_statistics_match_the_published_ones(results, model, quantity, expected):
    assert regional(results, model, quantity) == expected


@pytest.mark.parametrize("quantity", ["alpha", "beta"])
def test_stream_parameters_but_for_nile(results, quantity):
    for row in table_3("beverton_holt").remove(stream="Nile").iter_rows(named=True):
        ours = estimates(results["meta"], model="beverton_holt", stream=row["stream"], quantity=quantity)
        assert ours == approx([row[quantity]], rel=0.1), row["stream"]


@pytest.mark.parametrize(
    ("model", "printed", "sigma", "dic", "pd"),
    [
        ("beverton_holt", "beverton_holt", 0.42, 3721.1, 17.6),
        ("hockey_stick", "logistic_hockey_stick", 0.48, 3791.7, 22.9),
    ],
)
def test_deviance_at_the_printed_parameters(model, printed, sigma, dic, pd):
    data, table = read_meta(*read_document(FOLDER, None)).meta.data, table_3(printed)
    curves = SmoltCurves(model, table["alpha"].to_numpy(), table["beta"].to_numpy(), np.zeros(16))
    assert len(data.smolts) == 251
    assert deviance(curves, np.array(sigma), data) == approx(dic - 2 * pd, abs=2)


def test_streams_without_data_get_the_published_harvest_rates(results):
    table = pick(results["meta_reference_points"], model="beverton_holt")
    assert estimates(table, quantity="modal_umsy") == [0.25, 0.45, 0.65]
    assert estimates(table, quantity="not_viable", survival=0.025) == approx([0.15], abs=0.04)


def test_regional_capacity_matches_the_published_one(results):
    table = pick(results["meta_capacity"], model="beverton_holt")
    assert estimates(table, region="GBW") == approx([2.74e6, 68_000, 137_000, 274_000], rel=0.06)
    assert estimates(table, region="Thompson") == approx([4.65e6, 116_000, 233_000, 465_000], rel=0.06)


def test_survival_indices_have_the_published_means_and_sources(results):
    table = results["meta_indices"]
    overlap = table.filter(table["brood_year"].is_between(1987, 2002))
    means = [pick(overlap, index=name)["survival"].mean() for name in ("GBW", "Thompson")]
    assert means == approx([0.060, 0.047], abs=0.002)  # Res. Doc. 2014/090, section 2.3
    early = pick(table, brood_year=1975)
    assert early["basis"].to_list() == ["hatchery", "reference"]
    hatchery = one(read(FOLDER / "marine_survival.csv"), population="Big Qualicum", brood_year=1975)["marine_survival"]
    assert early["survival"].to_list() == approx([1.5 * hatchery, 0.79 * 1.5 * hatchery])


def test_the_beverton_holt_fit_converges(results):
    checks = pick(results["diagnostics"], benchmark="beverton_holt")
    assert one(checks, name="divergences")["value"] == 0
    assert one(checks, name="max_rhat")["value"] < 1.01
    assert pick(results["meta_draws"], model="beverton_holt")["trusted"].all()
