"""Posteriors that are known exactly. Each prior is given on another scale than Stan's, so each needs its Jacobian."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats
from scipy.special import log_expit
from support import one, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.engines.embedded import Density

LEVELS = np.array([0.025, 0.5, 0.975])
LONG_CHAINS = {"chains": 2, "warmup": 500, "draws": 6000}


def known_sigma(sigma):
    """A prior so tight that it fixes the SD of the residuals."""
    return {"shape": 1e5, "rate": 1e5 * sigma**2}


def broods_with(log_ratios, years=None):
    """Broods with these values of log(R/S), by CU."""
    tables = []
    for cu, values in log_ratios.items():
        spawners = 1000.0 + 100 * np.arange(len(values))
        table = {"cu": cu, "brood_year": years or range(2000, 2000 + len(values)), "spawners": spawners}
        tables.append(pl.DataFrame(table | {"recruits": spawners * np.exp(values)}))
    return pl.concat(tables)


def fit(folder, broods, **model):
    benchmarks = ricker(bias_correction=False, sampling=LONG_CHAINS, **model)
    return coho.estimate_benchmarks(write_smu(folder, None, broods, benchmarks=benchmarks))["benchmarks"]


def limits(table, quantity, estimator="posterior"):
    row = one(table, cu="A", quantity=quantity, estimator=estimator)
    return np.array([row["lower"], row["estimate"], row["upper"]])


def test_a_regressions_precision_has_its_gamma_posterior_and_its_mode_no_jacobian(tmp_path):
    broods = simulated_broods(["A"], 10, sigma=0.2)
    squares = np.polyfit(broods["spawners"], np.log(broods["recruits"] / broods["spawners"]), 1, full=True)[1][0]
    rate = 0.1 + squares / 2
    table = fit(tmp_path, broods)
    precision = stats.gamma(0.1 + (10 - 2) / 2, scale=1 / rate)
    assert precision.sf(limits(table, "sigma") ** -2) == approx(LEVELS, abs=0.02)
    assert limits(table, "sigma", "mle")[1] ** -2 == approx((0.1 - 1 + 10 / 2) / rate)


def test_the_mean_of_a_hierarchy_of_known_productivities_has_its_t_posterior(tmp_path):
    log_alpha = np.array([0.6, 1.1, 1.9, 2.4])
    broods = broods_with({cu: [value] * 4 for cu, value in zip("ABCD", log_alpha, strict=True)})
    priors = {
        "precision": known_sigma(0.02),
        "among_cus": {"shape": 1, "rate": 0.5},
        "log_alpha": {"mean": 1, "sd": 99},
    }
    table = fit(tmp_path, broods, curve="density_independent", hierarchical=True, priors=priors)
    freedom = 2 * 1 + 4 - 1
    scale = np.sqrt((2 * 0.5 + 4 * log_alpha.var()) / (4 * freedom))
    assert stats.t(freedom, log_alpha.mean(), scale).cdf(limits(table, "mu_alpha")[::2]) == approx(
        LEVELS[::2], abs=0.008
    )


def test_a_random_walks_last_productivity_has_the_posterior_of_a_quadrature(tmp_path):
    """Given the SD of its steps the model is normal, so the posterior is a mixture of normals over that SD."""
    years, observed = [2000, 2001, 2005, 2006, 2012, 2021], np.array([1.9, 1.5, 1.8, 1.3, 1.4, 1.0])
    before_last = years[-1] - np.array(years)
    components = []
    for step_sd in np.arange(0.001, 1.5, 0.002):
        covariance = 0.3**2 * np.eye(6) + step_sd**2 * np.minimum.outer(before_last, before_last)
        pull = np.linalg.solve(covariance, np.ones(6))
        mean, sd = pull @ observed / pull.sum(), pull.sum() ** -0.5
        evidence = stats.multivariate_normal.pdf(observed - mean, cov=covariance) * sd
        components.append((evidence * stats.halfnorm.pdf(step_sd, scale=0.3), mean, sd))
    weights, means, sds = np.transpose(components)
    walk = {"productivity": "random_walk", "productivity_years": [2021, 2021]}
    priors = {"precision": known_sigma(0.3)}
    table = fit(tmp_path, broods_with({"A": observed}, years), curve="density_independent", priors=priors, **walk)
    shares = [np.average(stats.norm.cdf(each, means, sds), weights=weights) for each in limits(table, "log_alpha")]
    assert shares == approx(LEVELS, abs=0.02)


STREAM, SPAWNERS = np.array([0, 0, 1, 1, 1]), np.array([8.0, 30, 5, 12, 60])
LOG_SMOLTS, LOG_FEWEST = np.log([500.0, 1100, 300, 900, 1500]), np.log([8.0, 5])


def smolt_log_posterior(point):
    """The Beverton-Holt model of Res. Doc. 2014/089, with the Jacobian of each change to Stan's parameters."""
    mu, sd = point["mu"], np.exp(point["log_sd"])
    precision = sd[:3] ** -2
    terms = [
        stats.gamma.logpdf(precision, 0.001, scale=1000) + np.log(2 * precision),
        stats.norm.logpdf(mu[:2], [4.7, 7.3], 1000),
        stats.norm.logpdf(point["alpha_score"]),
        stats.norm.logpdf(point["log_beta"], mu[1], sd[2]),
    ]
    spawners = SPAWNERS
    if point["gamma_free"].size:
        room = (LOG_FEWEST - mu[2]) / sd[3] - point["gamma_free"]
        log_gamma = LOG_FEWEST - sd[3] * np.logaddexp(0, room)
        spawners = SPAWNERS - np.exp(log_gamma)[STREAM]
        terms.append(stats.norm.logpdf(mu[2], 1.9, 1))
        terms.append(stats.halfnorm.logpdf(sd[3]) + np.log(sd[3]))
        terms.append(stats.norm.logpdf(log_gamma, mu[2], sd[3]) + np.log(sd[3]) + log_expit(room))
    alpha, most = np.exp(mu[0] + sd[1] * point["alpha_score"])[STREAM], np.exp(point["log_beta"])[STREAM]
    terms.append(stats.norm.logpdf(LOG_SMOLTS, np.log(alpha * spawners / (1 + alpha * spawners / most)), sd[0]))
    return sum(np.sum(term) for term in terms)


@pytest.mark.parametrize("depensatory", [0, 1])
def test_the_spawner_smolt_program_has_the_density_of_its_model(depensatory):
    sizes = {"n_rows": 5, "n_streams": 2, "depensatory": depensatory, "curve": 2, "log_capacity_factor": 0.0}
    data = {"stream": STREAM + 1, "spawners": SPAWNERS, "log_smolts": LOG_SMOLTS, "log_fewest_spawners": LOG_FEWEST}
    program, generator = Density("spawner_smolt", sizes | data), np.random.default_rng(1)
    differences = []
    for _ in range(5):
        point = {
            "mu": generator.normal([4.5, 7.5, 1][: 2 + depensatory], 0.5),
            "log_sd": generator.normal(-0.5, 0.5, 3 + depensatory),
            "alpha_score": generator.normal(size=2),
            "log_beta": generator.normal(7.5, 0.5, 2),
            "gamma_free": generator.normal(size=2 * depensatory),
        }
        differences.append(program.with_gradient(program.unconstrain(point))[0] - smolt_log_posterior(point))
    assert np.ptp(differences) < 1e-8
