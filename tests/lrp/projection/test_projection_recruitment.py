"""Recruitment residuals and marine survival, recovered from the trajectories and held to their distributions."""

from itertools import combinations

import numpy as np
import polars as pl
import pytest
from projecting import LOG_ALPHA, PLAIN, correlation, draws_of, project, run_projection
from pytest import approx
from scipy import stats
from support import one, ricker, ricker_sgen, shows, simulated_broods, write_smu

import coho_toolkit as coho

SIGMA = 0.4
MANY = {"trials": 2000, "years": 21}  # 40,000 residuals: their mean has a standard error of sigma / 200
LEVELS = [0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98]


@shows("bias_correction")
@pytest.mark.parametrize(("corrected", "mean"), [(None, -(SIGMA**2) / 2), (False, 0)])
def test_the_curve_is_the_mean_of_recruits_with_bias_correction_and_the_median_without(tmp_path, corrected, mean):
    residuals = project(tmp_path, draws_of(sigma=SIGMA), bias_correction=corrected, **MANY).residuals()
    assert np.quantile(residuals, LEVELS) == approx(stats.norm(mean, SIGMA).ppf(LEVELS), abs=0.02)
    assert correlation(residuals[:, 1:], residuals[:, :-1]) == approx(0, abs=0.02)


@shows("autocorrelation", "sigma_is")
@pytest.mark.parametrize(
    ("rho", "sigma_is", "sd"), [(0.6, None, SIGMA), (-0.6, "total", SIGMA), (0.6, "innovation", SIGMA / 0.8)]
)
def test_ar1_residuals_have_their_correlation_and_stationary_sd(tmp_path, rho, sigma_is, sd):
    residuals = project(tmp_path, draws_of(sigma=SIGMA), autocorrelation=rho, sigma_is=sigma_is, **MANY).residuals()
    assert correlation(residuals[:, 1:], residuals[:, :-1]) == approx(rho, abs=0.02)
    assert residuals.std() == approx(sd, rel=0.02)


def project_fit(folder, broods, model, **keys):
    """The mode of a Ricker fit, and the residuals of its projection about that mode, by CU."""
    projection = {key: value for key, value in (PLAIN | MANY | keys).items() if value is not None}
    write_smu(folder, None, broods, benchmarks=ricker(**model), projection=projection | {"parameters": "point"})
    table = coho.estimate_benchmarks(folder)["benchmarks"]
    projected = run_projection(folder, "ricker")
    mode, residuals = {}, {}
    for cu in broods["cu"].unique():
        mode[cu] = [
            one(table, cu=cu, quantity=name, estimator="mle")["estimate"] for name in ("log_alpha", "beta", "sigma")
        ]
        residuals[cu] = projected.residuals(cu, *mode[cu][:2])
    return mode, residuals


@pytest.mark.parametrize("corrected", [True, False])
def test_a_projection_corrects_for_bias_only_if_its_fit_did(tmp_path, corrected):
    mode, residuals = project_fit(tmp_path, simulated_broods(["A"], sigma=0.5), {"bias_correction": corrected})
    sigma = mode["A"][2]
    assert residuals["A"].std() == approx(sigma, rel=0.02)
    assert residuals["A"].mean() == approx(-(sigma**2) / 2 if corrected else 0, abs=0.01)


def test_the_point_curve_of_a_habitat_benchmark_settles_at_its_srep(tmp_path):
    habitat = {"method": "habitat", "log_alpha": {"mean": 1, "sd": 0.2}, "srep": {"A": 900}, "sigma": 1e-9}
    projection = PLAIN | {"parameters": "point", "initial_spawners": 100}
    write_smu(tmp_path, {"A": [500, 600, 700]}, benchmarks={"habitat": habitat}, projection=projection)
    assert run_projection(tmp_path, "habitat").spawners()[:, -1] == approx(900)


def pairs(projected):
    return [correlation(projected.residuals(a), projected.residuals(b)) for a, b in combinations("ABC", 2)]


MATRIX = {"cus": ["C", "A", "B"], "matrix": [[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]]}


@shows("correlation.cus", "correlation.matrix", "correlation_scale")
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"correlation": 0.7}, [0.7] * 3),
        ({"correlation": MATRIX}, [0.2, 0.6, -0.3]),
        ({"correlation": MATRIX, "correlation_scale": 0.5}, [0.1, 0.3, -0.15]),
    ],
)
def test_residuals_have_the_given_correlations_among_cus(tmp_path, keys, expected):
    projected = project(tmp_path, draws_of("ABC", sigma=SIGMA), **keys, **MANY)
    assert pairs(projected) == approx(expected, abs=0.02)
    assert [projected.residuals(cu).std() for cu in "ABC"] == approx([SIGMA] * 3, rel=0.02)


@shows("repair_correlation")
def test_an_impossible_correlation_becomes_the_nearest_possible_or_is_refused(tmp_path):
    draws = draws_of("ABC", sigma=SIGMA)
    repaired = project(tmp_path, draws, correlation=-0.9, **MANY)
    assert pairs(repaired) == approx([-0.5] * 3, abs=0.02)
    assert any("moved one value by 0.4." in warning for warning in repaired.results.warnings)
    with pytest.raises(coho.InputError, match="not positive definite"):
        project(tmp_path, draws, correlation=-0.9, repair_correlation=False)


@pytest.mark.parametrize("choice", [None, "spawners"])
def test_without_a_fit_the_correlation_is_that_of_the_spawners(tmp_path, choice):
    spawners = {"A": [100, 300, 200, 900, 400, 150], "B": [50, 40, 90, 100, 80, 70]}
    projected = project(tmp_path, draws_of("AB", sigma=SIGMA), spawners=spawners, correlation=choice, **MANY)
    expected = np.corrcoef(spawners["A"], spawners["B"])[0, 1]
    assert correlation(projected.residuals("A"), projected.residuals("B")) == approx(expected, abs=0.02)


@pytest.mark.parametrize(("choice", "scale"), [(None, np.asarray), ("log_residuals", np.log)])
def test_with_a_fit_the_correlation_is_that_of_its_residuals_in_fish_or_in_logs(tmp_path, choice, scale):
    """A year that was bad for both CUs counts for far more in logs than in fish."""
    crash = pl.when(pl.col("brood_year") == 2010).then(0.1).otherwise(1)
    broods = simulated_broods().with_columns(pl.col("recruits") * crash)
    _, residuals = project_fit(tmp_path, broods, {"bias_correction": False}, correlation=choice)
    observed = []
    for own in broods.partition_by("cu"):
        spawners, recruits = own["spawners"].to_numpy(), own["recruits"].to_numpy()
        line = np.polyfit(spawners, np.log(recruits / spawners), 1)
        observed.append(scale(recruits) - scale(spawners * np.exp(np.polyval(line, spawners))))
    assert correlation(residuals["A"], residuals["B"]) == approx(correlation(*observed), abs=0.02)


GAMMA = 0.5
AT_FULL_SURVIVAL = LOG_ALPHA + 4 * GAMMA
SURVIVAL = {"log_mean": -4.0, "log_sd": 0.8}
BOUNDED = SURVIVAL | {"log_min": -5.0, "log_max": -3.6, "shift": False}


def log_survivals(folder, survival, **keys):
    """The log survival that each brood met, as (trial, year)."""
    draws = draws_of(log_alpha=AT_FULL_SURVIVAL, gamma=GAMMA)
    return project(folder, draws, survival=survival, **MANY, **keys).residuals("A", AT_FULL_SURVIVAL) / GAMMA


@shows(*(f"survival.{key}" for key in ("log_mean", "log_sd", "log_min", "log_max", "shift", "bounds")))
@pytest.mark.parametrize(
    ("survival", "quantiles"),
    [
        (SURVIVAL, stats.norm(-4 - 0.8**2 / 2, 0.8).ppf(LEVELS)),
        (SURVIVAL | {"shift": False}, stats.norm(-4, 0.8).ppf(LEVELS)),
        (BOUNDED, stats.norm(-4, 0.8).ppf(LEVELS).clip(-5, -3.6)),
        (BOUNDED | {"bounds": "truncate"}, stats.truncnorm(-1 / 0.8, 0.4 / 0.8, -4, 0.8).ppf(LEVELS)),
        (BOUNDED | {"bounds": "none"}, stats.norm(-4, 0.8).ppf(LEVELS)),
    ],
    ids=["shifted", "not shifted", "clipped", "truncated", "unbounded"],
)
def test_log_survival_has_the_given_distribution(tmp_path, survival, quantiles):
    assert np.quantile(log_survivals(tmp_path, survival), LEVELS) == approx(quantiles, abs=0.04)


@pytest.mark.parametrize(("survival", "moved"), [({}, 0), ({"log_mean": -4.5}, -0.5)])
def test_survival_comes_from_the_brood_table_and_its_bounds_move_with_a_given_mean(tmp_path, survival, moved):
    observed = np.array([-5.2, -4.1, -3.7, -3.0])
    recruits = simulated_broods(["A"], 4, beta=1e-3).with_columns(survival=np.exp(observed))
    sd = observed.std(ddof=1)
    expected = stats.norm(-4 - sd**2 / 2, sd).ppf(LEVELS).clip(-5.2, -3.0) + moved
    assert np.quantile(log_survivals(tmp_path, survival, recruits=recruits), LEVELS) == approx(expected, abs=0.04)


def growth_at_two_ages(folder, survival):
    """Log returns per spawner by return year, of a CU that returns at age 1 and of one that returns at age 2."""
    draws = draws_of("AB", log_alpha=4.3 * GAMMA, gamma=GAMMA, beta=1e-15)
    keys = {"ages": [1, 2], "age_shares": {"A": [1, 0], "B": [0, 1]}, "initial_spawners": 1000, "warm_up": 2}
    projected = project(folder, draws, survival=survival, **keys)
    young, old = np.log(projected.spawners("A")), np.log(projected.spawners("B"))
    return young[:, 2:] - young[:, 1:-1], old[:, 2:] - old[:, :-2]


@shows("survival.lags")
def test_fish_of_one_return_year_share_their_survival_unless_the_lags_say_otherwise(tmp_path):
    young, old = growth_at_two_ages(tmp_path, SURVIVAL)
    assert young.std() == approx(GAMMA * 0.8, rel=0.15)
    assert young == approx(old, abs=1e-6)
    young, old = growth_at_two_ages(tmp_path, SURVIVAL | {"lags": [0, 0]})
    assert young[:, :-1] == approx(old[:, 1:], abs=1e-6)


@shows("gamma_sd")
def test_each_cu_keeps_its_own_survival_coefficient_for_a_whole_trial(tmp_path):
    draws = draws_of("AB", log_alpha=AT_FULL_SURVIVAL, gamma=GAMMA)
    projected = project(tmp_path, draws, survival=SURVIVAL | {"log_sd": 0.0}, gamma_sd=0.05, trials=4000, years=3)
    first, second = (projected.residuals(cu, AT_FULL_SURVIVAL) / -4 for cu in "AB")
    assert first[:, 0] == approx(first[:, 1])
    assert (first.mean(), first.std()) == approx((GAMMA, 0.05), abs=0.003)
    assert correlation(first, second) == approx(0, abs=0.06)


def test_a_trials_benchmark_follows_its_own_survival_coefficient(tmp_path):
    draws = draws_of(log_alpha=AT_FULL_SURVIVAL, gamma=GAMMA)
    start = {"warm_up": 1, "initial_spawners": 20, "trials": 200, "years": 4}
    projected = project(tmp_path, draws, survival=SURVIVAL | {"log_sd": 0.0}, gamma_sd=0.05, **start)
    own_log_alpha = LOG_ALPHA + projected.residuals()[:, 0]
    sgen = np.array([ricker_sgen(each, 1e-3) for each in own_log_alpha])
    assert (projected.values("share_above") == (projected.spawners() > sgen[:, None])).all()
