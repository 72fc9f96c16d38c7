"""Res. Doc. 2023/010, section 3: Interior Fraser coho."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support import NO_PARAMETER_LIMITS, PAPER_ORDER, by_cu, estimates, one, pick, reference, years_with

import coho_toolkit as coho


def load(file="smu.toml", **overrides):
    return coho.load_smu(reference(f"interior-fraser-coho/{file}"), overrides)


@pytest.fixture(scope="module")
def assessed():
    return coho.assess(load(rapid_status={}))


def column(results, benchmark, quantity, estimator="mle", field="estimate"):
    return np.array(
        by_cu(results["benchmarks"], PAPER_ORDER, field, benchmark=benchmark, quantity=quantity, estimator=estimator)
    )


@pytest.mark.parametrize(
    ("benchmark", "sgen", "smsy", "gamma"),
    [
        (
            "ricker",
            [1541.43, 264.50, 1697.74, 2181.32, 2209.63],
            [3572.71, 1625.58, 4346.48, 6868.26, 5348.54],
            0.40557,
        ),
        (
            "prior_cap",
            [2138.14, 262.14, 2356.74, 2604.54, 3321.08],
            [4617.97, 1625.49, 5537.14, 7871.58, 7253.47],
            0.44111,
        ),
    ],
)
def test_the_mode_is_that_of_the_authors_tmb_code(assessed, benchmark, sgen, smsy, gamma):
    for quantity, expected in (("sgen", sgen), ("smsy", smsy), ("gamma", gamma)):
        assert column(assessed, benchmark, quantity) == approx(expected, rel=1e-4)


def test_the_authors_standard_errors_are_ours_plus_their_penalty_of_1000_fish(assessed):
    sgen, smsy, beta = (column(assessed, "ricker", quantity) for quantity in ("sgen", "smsy", "beta"))
    slope = smsy / sgen * (1 - beta * sgen)
    assert np.hypot(column(assessed, "ricker", "sgen", field="se"), 1000 / slope) == approx(
        [677, 223, 776, 652, 943], abs=1
    )


def test_posterior_sgen_matches_table_c1(assessed):
    assert column(assessed, "ricker", "sgen", "posterior") == approx([1576, 266, 1841, 2409, 2365], rel=0.12)
    assert pick(assessed["diagnostics"], method="stock_recruit")["passed"].to_list() == [True] * 8


@pytest.mark.parametrize(
    ("benchmark", "method", "years"),
    [
        ("ricker", "benchmark", [2000]),
        ("prior_cap", "benchmark", [2000, 2005, 2006]),
        ("ifcrt", "benchmark", [2006, 2015, 2016, 2017]),
        ("ricker", "rapid", [2000, 2015, 2016, 2017]),
    ],
)
def test_the_smu_is_below_its_lrp_in_the_published_years(assessed, benchmark, method, years):
    assert years_with(assessed["smu_status"], benchmark=benchmark, method=method, status="below") == years
    assert one(assessed["aggregate"], year=2020)["generational_mean"] == approx(44_916, abs=0.5)


@pytest.mark.parametrize(
    ("benchmark", "years", "lrps", "limits"),
    [
        ("ricker", [1998, 2020], [20_651, 22_484, 26_721, 33_346], (16_673, 24_630)),
        ("prior_cap", [1998, 2020], [24_094, 26_414, 31_778, 40_162], (18_875, 29_314)),
        ("ricker", [1998, 2016], [21_190, 23_289, 28_145, 35_737], (16_383, 25_996)),
        ("prior_cap", [1998, 2016], [23_245, 25_547, 30_874, 39_200], (17_456, 29_034)),
        ("ifcrt", [2000, 2020], [17_515, 21_396, 30_372, 44_403], (9_695, 25_336)),
    ],
)
def test_logistic_lrps_match_the_authors_code_and_table_3(benchmark, years, lrps, limits):
    smu = load(logistic={"years": years}, benchmarks={benchmark: load().document["benchmarks"][benchmark]})
    table = pick(coho.logistic_lrps(smu)["lrp"], method="logistic")
    assert estimates(table) == approx(lrps, rel=1e-3)
    assert table.select("lower", "upper").row(0) == approx(limits, rel=1e-3)


@pytest.mark.parametrize(
    ("benchmark", "checks", "fit_p", "hits"),
    [
        ("ricker", [0.456, 1.977, -0.070, 0.071, 0.598], 3.9e-5, [0.87, 0.83, 0.74, 0.70]),
        ("prior_cap", [0.942, 1.812, -0.090, 0.057, 0.612], 1.4e-5, [0.83, 0.83, 0.83, 0.74]),
        ("ifcrt", [0.789, 1.660, 0.046, 0.081, 0.405], 0.0023, [0.76, 0.71, 0.76, 0.52]),
    ],
)
def test_logistic_diagnostics_match_table_4(assessed, benchmark, checks, fit_p, hits):
    results = coho.logistic_lrps(load(logistic={"years": [2000, 2020]})) if benchmark == "ifcrt" else assessed
    found = dict(pick(results["diagnostics"], benchmark=benchmark, method="logistic").select("name", "value").rows())
    assert [found[name] for name in ("box_tidwell_p", "max_deviance_residual", "ar1", "wald_p", "pseudo_r2")] == approx(
        checks, abs=6e-4
    )
    assert found["fit_p"] == approx(fit_p, rel=0.04)
    assert [found[f"loo_hit_ratio_{p}"] for p in (50, 66, 90, 99)] == approx(hits, abs=0.005)


# Each scenario's settings, and its LRPs at p = 0.5 and 0.66 in an independent implementation. That one sampled the
# authors' posterior, of which only 400 draws are at hand, so the ratios to the base case are compared.
CHOICES = {
    "default": ({}, 21_100, 25_700),
    "no survival shift": ({"survival.shift": False}, 18_900, 22_700),
    "no bias correction": ({"bias_correction": False}, 19_700, 23_300),
    "60 years": ({"years": 60}, 23_100, 29_100),
    "no correlation": ({"correlation": 0.0}, 23_300, 28_900),
    "independent ages": ({"shared_age_deviations": False}, 23_900, 30_100),
}
# These left that implementation's LRPs where they were.
MINOR_CHOICES = {
    "no cap": {"recruit_cap": "none"},
    "cap at 3 Srep": {"recruit_cap": "srep"},
    "survival truncated": {"survival.bounds": "truncate"},
    "ranks redrawn": {"exploitation.redraw_cu_rank": True},
}
NO_CHANGE = {"no change": {"exploitation.redraw_cu_rank": False}}
GAMMA_SD = 0.084  # of its posterior
SENSITIVITIES = {
    "gamma 0.5": ({"gamma_sd": 0.5 * GAMMA_SD}, 23_000),
    "gamma 0.75": ({"gamma_sd": 0.75 * GAMMA_SD}, 26_000),
    "gamma 1": ({"gamma_sd": GAMMA_SD}, 31_000),
    "rate 0.025": ({"gamma_sd": 0.021, "exploitation.mean": 0.025}, 19_700),
    "rate 0.325": ({"gamma_sd": 0.021, "exploitation.mean": 0.325}, 24_000),
}


@pytest.fixture(scope="module")
def projected():
    scenarios = {"means": {"generational_means": True}, "log residuals": {"correlation": "log_residuals"}}
    scenarios |= {"one Sgen": {"lower_benchmark": "point"}, "mode": {"parameters": "point"}}
    return coho.projection_lrps(load("projection.toml", **{"projection.scenarios": scenarios}, **NO_PARAMETER_LIMITS))


def lrps(projected, scenario, benchmark="ricker"):
    return estimates(projected["lrp"], benchmark=benchmark, scenario=scenario)


@pytest.mark.parametrize(
    ("benchmark", "published"),
    [
        ("ricker", [20_100, 24_900, 41_100]),
        ("prior_cap", [32_700, 40_100, 68_900]),
        ("combined", [26_500, 33_500, 65_300]),
    ],
)
def test_projection_lrps_match_table_6(projected, benchmark, published):
    found = lrps(projected, "default", benchmark)
    assert found[:2] == approx(published[:2], rel=0.10)
    assert found[2] == approx(published[2], rel=0.15)


def test_survival_caps_and_correlations_from_the_data_match_table_5(projected):
    used = projected.record["estimated_settings"]["projection"]["default"]["ricker"]
    assert list(used["survival"].values()) == approx([-4.8258, 1.2114, -9.2103, -3.3242], abs=1e-4)
    assert [used["recruit_cap"][cu] for cu in PAPER_ORDER] == [26_502, 13_368, 31_164, 53_500, 35_238]
    order = [used["correlation"]["cus"].index(cu) for cu in PAPER_ORDER]
    expected = np.loadtxt(reference("samsim/run/corrMat.csv"), delimiter=",")
    assert np.array(used["correlation"]["matrix"])[np.ix_(order, order)] == approx(expected, abs=1e-4)


def project_draws(draws, folder, **settings):
    """With the authors' correlations, since there is no fit to give residuals."""
    draws.write_csv(folder / "draws.csv")
    matrix = np.loadtxt(reference("samsim/run/corrMat.csv"), delimiter=",").tolist()
    settings |= {
        "draws.ricker.file": str(folder / "draws.csv"),
        "averages": {},
        "correlation": {"cus": PAPER_ORDER, "matrix": matrix},
    }
    return coho.projection_lrps(
        load(
            "projection.toml",
            benchmarks={},
            **NO_PARAMETER_LIMITS,
            **{f"projection.{key}": value for key, value in settings.items()},
        )
    )


def authors_draws():
    draws = pl.read_csv(reference("samsim/run/Ricker_mcmc.csv")).rename({"stk": "cu", "alpha": "log_alpha"})
    return draws.with_columns(pl.col("cu").replace_strict(dict(enumerate(PAPER_ORDER, 1))))


@pytest.fixture(scope="module")
def from_authors_draws(tmp_path_factory):
    """Like with like: our own posterior responds less to a long horizon or a varying gamma."""
    scenarios = {name: each[0] for name, each in (CHOICES | SENSITIVITIES).items() if each[0]}
    scenarios |= MINOR_CHOICES | NO_CHANGE
    return project_draws(authors_draws(), tmp_path_factory.mktemp("authors"), trials=100_000, scenarios=scenarios)


def curve(projected, scenario):
    return pick(projected["projection_curve"], benchmark="ricker", scenario=scenario).drop("scenario")


def test_the_scale_of_the_residuals_changes_the_years_but_hardly_the_lrp(projected):
    assert not curve(projected, "log residuals").equals(curve(projected, "default"))
    assert lrps(projected, "log residuals")[:2] == approx(lrps(projected, "default")[:2], rel=0.05)


@pytest.mark.parametrize("name", list(CHOICES)[1:])
def test_each_choice_moves_the_lrp_as_in_an_independent_implementation(from_authors_draws, name):
    ratios = np.divide(lrps(from_authors_draws, name)[:2], lrps(from_authors_draws, "default")[:2])
    assert ratios == approx(np.divide(CHOICES[name][1:], CHOICES["default"][1:]), abs=0.05)


def test_a_choice_that_changes_nothing_gives_the_very_same_curve(from_authors_draws):
    assert curve(from_authors_draws, "no change").equals(curve(from_authors_draws, "default"))


@pytest.mark.parametrize("name", MINOR_CHOICES)
def test_each_minor_choice_changes_the_years_but_hardly_the_lrp(from_authors_draws, name):
    assert not curve(from_authors_draws, name).equals(curve(from_authors_draws, "default"))
    assert lrps(from_authors_draws, name)[:2] == approx(lrps(from_authors_draws, "default")[:2], rel=0.05)


def test_dropping_undefined_draws_gives_the_curve_of_the_others_alone(tmp_path):
    """All of the authors' draws have a benchmark, so some that do not are added."""
    defined = authors_draws()
    mixed = pl.concat([defined, defined.with_columns(log_alpha=-0.1)])
    keys = {"trials": 2000, "bin_width": 2000}
    alone = curve(project_draws(defined, tmp_path, **keys), "default")
    projected = project_draws(mixed, tmp_path, scenarios={"dropped": {"drop_undefined_draws": True}}, **keys)
    assert curve(projected, "dropped").equals(alone)
    assert not curve(projected, "default").equals(alone)


def test_smoothing_or_leaving_out_parameter_uncertainty_lowers_the_lrp(projected):
    assert lrps(projected, "means")[1] < lrps(projected, "default")[1]
    assert lrps(projected, "mode")[1] < lrps(projected, "one Sgen")[1] < lrps(projected, "default")[1]


@pytest.mark.parametrize("name", SENSITIVITIES)
def test_the_lrp_responds_to_gamma_and_exploitation_as_in_figures_19_and_20(from_authors_draws, name):
    assert lrps(from_authors_draws, name)[0] == approx(SENSITIVITIES[name][1], rel=0.10)


def test_a_projection_at_fixed_parameters(tmp_path):
    draws = {
        "cu": PAPER_ORDER,
        "log_alpha": [2.8189, 3.7047, 2.9036, 3.1062, 2.8584],
        "beta": np.array([0.12442, 0.43437, 0.10985, 0.07872, 0.08584]) / 1000,
        "sigma": [0.4111, 0.6904, 0.5391, 0.3748, 0.5179],
        "gamma": 0.40557,
    }
    results = project_draws(pl.DataFrame(draws), tmp_path, save_trajectories=True)
    coho.save_results(results, tmp_path / "out")
    years = pl.read_parquet(tmp_path / "out" / "trajectories_ricker.parquet")
    assert years["aggregate"].log().mean() == approx(9.962, abs=0.008)
    assert (years["share_above"] == 1).mean() == approx(0.659, abs=0.007)
    assert estimates(results["lrp"])[:2] == approx([15_900, 17_900], abs=400)
    assert estimates(results["lrp"])[2] == approx(24_200, abs=700)
