import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import expit, logit, ndtr
from scipy.stats import binom
from support import fixed, one, pick, write_smu

import coho_toolkit as coho
from coho_toolkit.lrp.logistic.diagnostics import lag_one_correlation

TOTALS = 1000.0 * np.arange(10, 30)


def logistic(folder, totals, outcomes, generation=1, **settings):
    """A small CU is above its benchmark in the years with outcome 1; a large one makes up the total."""
    small = np.where(outcomes, 20, 5)
    return coho.logistic_lrps(
        write_smu(
            folder, {"A": small, "B": totals - small}, generation=generation, benchmarks=fixed(10), logistic=settings
        )
    )


def published(results):
    return pick(results["lrp"], method="logistic")


@pytest.mark.parametrize(
    ("outcomes", "reason"),
    [
        ([0] * 10 + [1] * 10, "Complete separation"),
        ([1] * 20, "No contrast: in every year"),
        ([0] * 20, "No contrast: in no year"),
        ([1] * 10 + [0] * 10, "slope is not positive"),
        ([1] * 8 + [0, 1, 0, 1] + [0] * 8, "slope is not positive"),
        ([1, 0, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1], "limit is below zero"),
        ([0, 1, 0, 1], "Too few years"),
    ],
)
def test_no_estimate_comes_with_its_reason(tmp_path, outcomes, reason):
    results = logistic(tmp_path, TOTALS[: len(outcomes)], outcomes)
    row = one(published(results), probability=0.5)
    assert (row["estimate"], row["lower"], row["upper"]) == (None, None, None)
    assert reason in row["note"]
    assert set(pick(results["smu_status"], method="logistic", probability=0.5)["status"]) == {"unknown"}


MIXED = [0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 1, 1, 0, 1, 1]


@pytest.mark.parametrize("model", ["bernoulli", "binomial"])
def test_the_estimate_maximises_the_likelihood(tmp_path, model):
    successes, trials = (np.array(MIXED), 1) if model == "bernoulli" else (np.array(MIXED) + 1, 2)

    def cost(b):
        p = expit(b[0] + b[1] * TOTALS / 1e4)
        return -(successes * np.log(p) + (trials - successes) * np.log1p(-p)).sum()

    intercept, slope = minimize(cost, [0, 0], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12}).x
    row = one(published(logistic(tmp_path, TOTALS, MIXED, model=model)), probability=0.9)
    assert row["estimate"] == approx(1e4 * (logit(0.9) - intercept) / slope, rel=1e-6)


# From R's glm(MIXED ~ TOTALS, binomial): the LRP and its 95% delta-method limits at each p, and the fit itself.
R_LRPS = {0.5: (20_627.91, 16_690.09, 24_565.72), 0.9: (28_409.61, 20_420.68, 36_398.54)}
R_COEFFICIENTS = np.array([-5.82445254, 2.82357866e-4])
R_COVARIANCE = np.array([[6.50088029, -3.05306373e-4], [-3.05306373e-4, 1.50797754e-8]])


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """With a generation of four years, which must not smooth what the regression is fitted to."""
    return logistic(tmp_path_factory.mktemp("mixed"), TOTALS, MIXED, generation=4)


@pytest.mark.parametrize("p", R_LRPS)
def test_the_lrp_and_its_95_percent_limits_are_those_of_r(mixed, p):
    row = one(published(mixed), probability=p)
    assert (row["estimate"], row["lower"], row["upper"]) == approx(R_LRPS[p], rel=1e-5)


def test_the_curve_and_its_95_percent_band_are_those_of_r(mixed):
    curve = pick(mixed["logistic_curve"], method="logistic")
    design = np.column_stack([np.ones(curve.height), curve["aggregate"]])
    se = np.sqrt(np.diag(design @ R_COVARIANCE @ design.T))
    for column, z in (("probability", 0), ("lower", -1.959964), ("upper", 1.959964)):
        assert curve[column].to_list() == approx(expit(design @ R_COEFFICIENTS + z * se), rel=1e-4)


def test_the_diagnostics_are_those_of_r_with_two_sided_tests(mixed):
    expected = {
        "wald_p": 0.02148586,
        "box_tidwell_p": 0.4241709,
        "fit_p": 0.003987841,
        "pseudo_r2": 0.3011508,
        "max_deviance_residual": 1.976006,
        "ar1": -0.3766903,
        "max_leverage": 0.1227108,
        "max_cooks_distance": 0.481897,
        "hit_ratio_50": 0.8,
        "loo_hit_ratio_50": 0.75,
        "hit_ratio_90": 0.6,
        "loo_hit_ratio_90": 0.55,
        "min_sample_size": 10 / (9 / 20),
    }
    checks = pick(mixed["diagnostics"], method="logistic")
    assert {name: one(checks, name=name)["value"] for name in expected} == approx(expected, rel=1e-4)
    assert pick(checks, passed=False)["name"].to_list() == ["min_sample_size"]


def test_the_generational_mean_and_not_the_years_total_is_compared_with_the_lrp(mixed):
    """The total passes the LRP in 2011, and its mean over four years only in 2013."""
    means = np.array([TOTALS[end - 4 : end].prod() ** 0.25 for end in range(4, 21)])
    estimate, lower, _ = R_LRPS[0.5]
    status = pick(mixed["smu_status"], method="logistic", probability=0.5)
    assert mixed["aggregate"]["generational_mean"][3:].to_list() == approx(means)
    assert status["status"].to_list() == ["unknown"] * 3 + ["below"] * 10 + ["above"] * 7
    assert status["p_below"][3:].to_list() == approx(ndtr(1.959964 * (estimate - means) / (estimate - lower)), abs=1e-4)


def test_only_the_chosen_years_are_fitted_and_min_years_of_them_are_enough(tmp_path):
    totals = np.array([40_000, *TOTALS, 5000])
    results = logistic(tmp_path, totals, [0, *MIXED, 1], years=[2001, 2020], min_years=20)
    assert one(published(results), probability=0.5)["estimate"] == approx(R_LRPS[0.5][0], rel=1e-5)
    one_short = logistic(tmp_path, totals, [0, *MIXED, 1], years=[2001, 2020], min_years=21)
    assert "Too few years" in one(published(one_short), probability=0.5)["note"]


def test_outcomes_that_meet_only_at_one_total_are_still_separated(tmp_path):
    totals = np.sort([*TOTALS, 19_000])
    row = one(published(logistic(tmp_path, totals, [0] * 10 + [1] * 11)), probability=0.5)
    assert row["estimate"] is None
    assert "Complete separation" in row["note"]


def test_binomial_residuals_are_the_roots_of_each_years_deviance(tmp_path):
    table = logistic(tmp_path, TOTALS, MIXED, model="binomial")["logistic_fit"]
    above, fitted = 1 + np.array(MIXED), table["fitted"].to_numpy()
    deviance = 2 * (binom.logpmf(above, 2, above / 2) - binom.logpmf(above, 2, fitted))
    assert table["deviance_residual"].to_list() == approx(np.sign(above / 2 - fitted) * np.sqrt(deviance))


def test_the_bayesian_curve_and_its_band_cross_one_half_at_the_lrp_and_its_limits(tmp_path):
    results = logistic(tmp_path, np.tile(TOTALS, 4), MIXED * 4)
    curve = pick(results["logistic_curve"], method="logistic_bayes")
    row = one(results["lrp"], method="logistic_bayes", probability=0.5)
    for line, limit in (("probability", "estimate"), ("upper", "lower"), ("lower", "upper")):
        assert np.interp(row[limit], curve["aggregate"], curve[line]) == approx(0.5, abs=0.02)


def test_flags_go_wherever_the_estimate_does(tmp_path):
    results = logistic(tmp_path, TOTALS, MIXED)
    assert "outside the observed range" in one(published(results), probability=0.99)["note"]
    assert (
        "outside the observed range"
        in one(results["smu_status"], method="logistic", probability=0.99, year=2019)["note"]
    )
    assert results["logistic_fit"]["leverage"].sum() == approx(2)


def test_years_across_a_gap_are_not_neighbours():
    assert lag_one_correlation(np.array([1, 2, 5, 6]), np.array([1.0, 1, -1, -1])) == 0.5
