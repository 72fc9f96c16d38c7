"""state_space.stan against the model as it is published: by brood, in fish, with its Jacobian found numerically."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from returning import published
from scipy import stats
from scipy.special import expit

from coho_toolkit.engines.embedded import Density
from coho_toolkit.inputs.settings.state_space import StateSpace
from coho_toolkit.recruitment.state_space.returns import Returns
from coho_toolkit.recruitment.state_space.sampling import UnitModel
from coho_toolkit.recruitment.state_space.walk import draw_walk

AGES, YEARS, EARLY, BROODS = (2, 3, 4), 8, 4, 6
# A missing count, a missing catch, a catch of zero, a year with no ages, and fractional ages.
RETURNS = Returns(
    name="A",
    years=2000 + np.arange(YEARS),
    step=1,
    spawners=np.array([900, 1500, np.nan, 700, 2100, 1200, 400, 1000]),
    spawners_cv=np.array([0.3, 0.01, 0.0, 0.5, 0.2, 0.2, 0.1, 0.3]),
    catch=np.array([500, 800, 300, np.nan, 0, 900, 200, 450]),
    catch_cv=np.array([0.1, 0.1, 0.2, 0.0, 0.1, 0.4, 0.1, 0.1]),
    ages=AGES,
    age_counts=np.array([[5, 20, 9], [0, 0, 0], [2.5, 7, 0], [9, 9, 9], [1, 30, 4], [6, 12, 3], [0, 8, 8], [3, 9, 2]]),
)
FISHED = RETURNS.catch != 0
MEAN_COUNT = np.nanmean(RETURNS.spawners)
MEAN_RUN = np.mean(
    [1400, 2300, np.sqrt(1500 * 700) + 300, 700 + 300 ** (2 / 3) * 900 ** (1 / 3), 2100, 2100, 600, 1450]
)
# SciPy takes a millisecond to make each distribution, and a Jacobian asks for thousands.
beta, gamma, halfnorm, invgamma, lognorm, norm, uniform = map(
    cache, (stats.beta, stats.gamma, stats.halfnorm, stats.invgamma, stats.lognorm, stats.norm, stats.uniform)
)
FLAT = uniform(-1e6, 2e6)


def unknowns(model, point):
    """The published model's unknowns at one of Stan's points."""
    coordinates, draws = model.coordinates, {name: values[None] for name, values in point.items()}
    fish = coordinates.fish(draws)
    run = fish.spawners[0] + fish.catch[0]
    outside = iter(MEAN_COUNT * np.exp(coordinates.outside_centre + 0.5 * point["outside"]))
    cells = np.empty((EARLY + BROODS, len(AGES)))
    for k, age in enumerate(AGES):
        for brood, year in enumerate(np.arange(-EARLY, BROODS) + age):
            cells[brood, k] = run[year] * fish.run_shares[0, year, k] if 0 <= year < YEARS else next(outside)
    sampled = {name: each[0] for name, each in model.scalars.values(draws["scalars"]).items()}
    return SimpleNamespace(
        a=sampled.get("log_alpha"),
        beta=np.exp(sampled["beta"]) / MEAN_COUNT,
        sigma=np.exp(sampled["sigma"]),
        phi=np.tanh(sampled.get("phi", 0.0)),
        w=np.exp(sampled.get("walk_sd", -np.inf)),
        m0=sampled["early_mean"] + np.log(MEAN_COUNT),
        s0=np.exp(sampled["early_sd"]),
        d=np.exp(sampled["concentration"]),
        pi=coordinates.maturity(draws)[0],
        pooling=expit(point["harvest"]),
        log_r=np.log(cells.sum(axis=1)),
        p=cells / cells.sum(axis=1, keepdims=True),
        u=fish.catch[0] / run,
    )


def log_density_of_fish(x, productivity):
    """All but the priors. `productivity` is the distribution of every brood's a + v."""
    cells = np.exp(x.log_r)[:, None] * x.p
    by_age = np.array([[cells[EARLY + year - age, k] for k, age in enumerate(AGES)] for year in range(YEARS)])
    run = by_age.sum(axis=1)
    spawners = ((1 - x.u) * run)[:BROODS]
    total = productivity.logpdf(x.log_r[EARLY:] - np.log(spawners) + x.beta * spawners)
    total += stats.norm(x.m0, x.s0).logpdf(x.log_r[:EARLY]).sum()
    total += stats.dirichlet(x.d * x.pi).logpdf(x.p.T).sum()
    total += (RETURNS.age_counts * np.log(by_age / run[:, None])).sum()
    for observed, cv, true in (
        (RETURNS.spawners, RETURNS.spawners_cv, (1 - x.u) * run),
        (RETURNS.catch, RETURNS.catch_cv, x.u * run),
    ):
        seen = observed > 0
        total += stats.norm.logpdf(np.log(observed[seen]), np.log(true[seen]), np.sqrt(np.log1p(cv[seen] ** 2))).sum()
    return total


def ar1(x, mean, first_variance=None):
    brood = np.arange(BROODS)
    from_shocks = np.tril(x.phi ** np.abs(np.subtract.outer(brood, brood)))
    variances = [first_variance or x.sigma**2 / (1 - x.phi**2), *[x.sigma**2] * (BROODS - 1)]
    return stats.multivariate_normal(np.full(BROODS, mean), from_shocks * variances @ from_shocks.T)


def walk(x, first_mean, first_sd):
    steps = np.minimum.outer(np.arange(BROODS), np.arange(BROODS))
    covariance = first_sd**2 + x.w**2 * steps + x.sigma**2 * np.eye(BROODS)
    return stats.multivariate_normal(np.full(BROODS, first_mean), covariance)


def recommended(x):
    """Each quantity that has a prior, with that prior. Shares are flat on the simplex."""
    return {
        "a": (x.a, norm(1.5, 1.5)),
        "beta": (np.log(x.beta * MEAN_COUNT), norm(0, 1.5)),
        "sigma": (x.sigma, halfnorm()),
        "phi": (np.arctanh(x.phi), norm()),
        "m0": (x.m0, norm(np.log(MEAN_RUN), 2)),
        "s0": (x.s0, invgamma(2)),
        "d": (np.log(x.d), norm(np.log(30), 1)),
        "pi": (x.pi[1:], FLAT),
        "u": (x.u[FISHED], uniform()),
    }


def defaults(x):
    return ar1(x, x.a), recommended(x)


def fraser_pink(x):
    log_beta = norm(-np.log(0.75 * 2100) - np.log(2) / 2, np.sqrt(np.log(2)))
    return ar1(x, x.a, x.sigma**2 + 400 * x.phi**2), recommended(x) | {
        "a": (x.a, norm(1, 2)),
        "beta": (np.log(x.beta), log_beta),
        "sigma": (np.sqrt(2 * x.sigma), norm(1, 2)),
        "phi": (x.phi, FLAT),
        "m0": (x.m0, FLAT),
    }


def yukon_chinook(x):
    productivity, priors = fraser_pink(x)
    return productivity, priors | {
        "beta": (x.beta, FLAT),
        "sigma": (np.sqrt(2 * x.sigma), halfnorm(scale=2)),
        "m0": (x.m0, norm(0, 20)),
        "d": (x.d**-0.5, uniform()),
        "pi": ([x.pi[0], x.pi[1] / (1 - x.pi[0])], uniform()),
    }


def adfg(x):
    mean, size = x.pooling[0], x.pooling[1] ** -2
    return ar1(x, x.a), recommended(x) | {
        "a": (x.a, FLAT),
        "beta": (x.beta, FLAT),
        "sigma": (x.sigma**-2, gamma(0.001, scale=1000)),
        "s0": (x.s0**-2, gamma(0.1, scale=10)),
        "u": (x.u[FISHED], beta(mean * size, (1 - mean) * size)),
        "mean": (mean, beta(0.1, 0.1)),
        "size": (size**-0.5, uniform()),
    }


def of_the_mean_curve(x):
    """Bounds on both sides and on one, and priors by CU."""
    return ar1(x, x.a - x.sigma**2 / 2 / (1 - x.phi**2)), recommended(x) | {
        "a": (np.exp(x.a), lognorm(0.5, scale=4)),
        "beta": (1 / x.beta, uniform(0, 9000)),
        "phi": (x.phi, uniform(-0.5, 1.4)),
        "u": (x.u[FISHED], beta(2, 5)),
    }


def walking(x):
    priors = recommended(x) | {"w": (x.w, halfnorm(scale=0.3))}
    return walk(x, 1.5, 1.5), {name: each for name, each in priors.items() if name not in ("a", "phi")}


def walking_from_a_bounded_start(x):
    return walk(x, x.a - x.sigma**2 / 2, 0), walking(x)[1] | {"a": (x.a, norm(1, 2))}


MODELS = {
    defaults: {},
    fraser_pink: published("fraser_pink"),
    yukon_chinook: published("yukon_chinook"),
    adfg: published("adfg"),
    of_the_mean_curve: {
        "priors": {
            "alpha": {"A": {"median": 4, "log_sd": 0.5}},
            "smax": {"max": {"A": 9000, "B": 10}},
            "phi": {"min": -0.5, "max": 0.9},
            "maturity": {"B": "stick_breaking"},
            "harvest_rate": {"A": {"a": 2, "b": 5}, "B": "pooled"},
        }
    },
    walking: {"productivity": "random_walk"},
    walking_from_a_bounded_start: {
        "productivity": "random_walk",
        "priors": {"log_alpha": {"mean": 1, "sd": 2, "min": 0}},
    },
}


@pytest.mark.parametrize("stated", MODELS, ids=lambda each: each.__name__)
@settings(max_examples=2)
@given(seed=st.integers(0, 1000))
def test_the_sampled_density_is_the_published_one(stated, seed):
    model = UnitModel.of(RETURNS, StateSpace.model_validate(MODELS[stated]), seed=1)
    stan, start = Density("state_space", model.for_stan()), model.start()

    def at(vector):
        return unknowns(model, {name: vector[stan.positions(name)] for name in start})

    def flattened(vector):
        x = at(vector)
        return np.hstack([x.log_r, x.p[:, 1:].ravel(), *(value for value, _ in stated(x)[1].values())])

    def excess(vector):
        x = at(vector)
        productivity, priors = stated(x)
        expected = log_density_of_fish(x, productivity) + sum(np.sum(each.logpdf(v)) for v, each in priors.values())
        slopes = [(flattened(vector + step) - flattened(vector - step)) / 2e-5 for step in 1e-5 * np.eye(len(vector))]
        return stan.with_gradient(vector)[0] - expected - np.linalg.slogdet(slopes)[1]

    centre = stan.unconstrain(start)
    assert excess(centre + np.random.default_rng(seed).normal(0, 1, len(centre))) == approx(excess(centre), abs=1e-3)


def test_a_prior_on_the_median_curve_allows_a_stock_that_does_not_replace_itself():
    model = UnitModel.of(RETURNS, StateSpace(priors={"median_log_alpha": {"mean": 0, "sd": 1}}), seed=1)
    assert model.scalars.priors["log_alpha"].bounds().tolist() == [-np.inf, np.inf]


def test_the_walk_is_drawn_from_its_conditional_normal():
    seen, count = np.array([1.0, 2.0, 0.5, 0.2, 1.4, 0.0]), 40_000
    prior = walk(SimpleNamespace(w=0.3, sigma=0.0), 1.5, 0.8).cov
    gain = prior @ np.linalg.inv(prior + 0.5**2 * np.eye(BROODS))
    ones = np.ones(count)
    paths = draw_walk(np.tile(seen, (count, 1)), 1.5 * ones, 0.8, 0.3 * ones, 0.5 * ones, np.random.default_rng(1))
    assert paths.mean(axis=0) == approx(1.5 + gain @ (seen - 1.5), abs=0.008)
    assert np.cov(paths.T) == approx(prior - gain @ prior, abs=0.004)
