"""The metapopulation model, against closed forms and a plain NumPy statement of its equations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from coho_toolkit.analyses.meta.draws import regional_draws
from coho_toolkit.analyses.policies import metapopulation
from coho_toolkit.analyses.policies.inputs import PolicyScenario
from coho_toolkit.analyses.policies.model import draw_populations, evaluate, yearly_totals
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.settings.regional import Policies
from coho_toolkit.simulation import streams

PAPER = {"mu_alpha": 4.25, "sigma_alpha": 0.49, "mu_beta": 7.34, "sigma_beta": 0.67, "sigma": 0.42}
RULES = {
    "fixed": {"kind": "fixed", "rate": 0.3},
    "ramp": {"kind": "ramp", "r_min": 7200, "r_max": 73000, "h_min": 0.1, "h_max": 0.6},
    "stepped": {"kind": "stepped", "breaks": [24000, 48000], "rates": [0.1, 0.3, 0.6]},
    "quota": {"kind": "quota", "breaks": [24000, 48000], "quotas": [2000, 9000, 58000]},
}
NO_NOISE = dict.fromkeys(("sigma_marine", "sigma_forecast", "sigma_harvest_mean", "sigma_harvest_population"), 0)
shares, seeds = st.floats(0, 1), st.integers(0, 2**31 - 1)


def scenario(generation=3, **keys):
    base = {"total_km": 1200, "initial_spawners": 19400, "marine_survival": 0.04, "trials": 64}
    settings = Policies.model_validate({**base, "recruitment": PAPER, "rules": RULES, **keys})
    return PolicyScenario(settings, regional_draws(settings.recruitment, None), generation)


def totals(seed=1, **keys):
    return np.moveaxis(yearly_totals(scenario(**keys), seed), -1, 0)


@given(shares, st.floats(0.01, 500), st.integers(1, 12), seeds)
def test_straying_conserves_fish(rate, half_density, populations, seed):
    straying = {"max_stray_rate": rate, "stray_half_density": half_density, "populations": populations}
    recruits, catch, spawners = totals(seed, extirpation_limit=0, min_spawners=0, **straying)
    assert_allclose(catch + spawners, recruits, rtol=1e-12, atol=1e-200)


@given(shares, st.floats(0, 2), st.floats(0, 20), st.floats(0.005, 0.3), seeds)
def test_catch_and_spawners_never_exceed_recruits(rate, error, limit, survival, seed):
    rules = {**RULES, "fixed": {"kind": "fixed", "rate": rate}}
    keys = {"sigma_harvest_mean": error, "extirpation_limit": limit, "marine_survival": survival}
    recruits, catch, spawners = totals(seed, rules=rules, **keys)
    assert (catch >= 0).all() and (spawners >= 0).all()
    assert (catch + spawners <= recruits * (1 + 1e-12)).all()


@given(st.floats(60, 200), st.floats(500, 4000), st.floats(0.06, 0.2), st.floats(0, 0.5), shares, st.integers(1, 5))
def test_without_noise_it_settles_at_its_equilibrium(alpha, beta, survival, rate, straying, generation):
    alike = dict.fromkeys(PAPER, 0) | {"mu_alpha": float(np.log(alpha)), "mu_beta": float(np.log(beta))}
    keys = {"marine_survival": survival, "max_stray_rate": straying, "generation": generation, "min_spawners": 0}
    rules = {"fixed": {"kind": "fixed", "rate": rate}}
    _, catch, spawners = totals(recruitment=alike, rules=rules, years=250, **keys, **NO_NOISE)
    equilibrium = 1200 * beta * (survival * (1 - rate) - 1 / alpha)
    assert_allclose(spawners[..., -1], equilibrium, rtol=1e-8)
    assert_allclose(catch[..., -1], equilibrium * rate / (1 - rate), rtol=1e-8, atol=1e-9)


def plain_measures(case, seed, target_rate):
    """Equations 1 to 15 in fish, one array operation each, on the kernel's random numbers."""
    p, n = case.settings, case.settings.populations
    alpha, beta, sigma, km = (each[0] for each in draw_populations(case, seed, range(1)))

    def normals(stream, year, rows):
        return streams.variates(seed, 0, 1, stream, year, rows, True)[0]

    def deviation(sd, shared, weight, own):
        return np.exp(sd * (weight * shared + np.sqrt(1 - weight**2) * own) - sd**2 / 2)

    spawners, catches, runs = [p.initial_spawners * km / p.total_km] * 3, [], []
    rho = np.array([[p.rho_year_freshwater], [p.rho_year_marine]])
    trend = normals(metapopulation.SHARED, 0, 4)[:2]
    for year in range(p.years):
        z = normals(metapopulation.SHARED, year, 4)
        trend = rho * trend + np.sqrt(1 - rho**2) * z[:2] if year else trend
        recruits = p.marine_survival * spawners[-3] / (1 / alpha + spawners[-3] / km / beta)
        recruits *= deviation(sigma, trend[0], p.rho_population_freshwater, normals(metapopulation.FRESHWATER, year, n))
        recruits *= deviation(
            p.sigma_marine, trend[1], p.rho_population_marine, normals(metapopulation.MARINE, year, n)
        )
        run = recruits.sum(axis=0)
        rate = target_rate(run * deviation(p.sigma_forecast, 0, 0, z[2]), np.maximum(run, 1e-9))
        rate = rate * deviation(p.sigma_harvest_mean, 0, 0, z[3])
        rate = np.minimum(
            1, rate * deviation(p.sigma_harvest_population, 0, 0, normals(metapopulation.HARVEST, year, n))
        )
        left = recruits * (1 - rate)
        strays = left * p.max_stray_rate * left / (left + p.stray_half_density * km)
        home = left - strays + km / p.total_km * strays.sum(axis=0)
        spawners.append(np.where((home / km < p.extirpation_limit) | (home < p.min_spawners), 0, home))
        catches.append((recruits * rate).sum(axis=0))
        runs.append(run)
    fish, catch, runs = np.array(spawners[3:]), np.array(catches), np.array(runs)
    return [
        catch.mean(axis=0),
        catch.std(axis=0, ddof=1) / catch.mean(axis=0),
        fish.sum(axis=1).mean(axis=0),
        (fish / km < p.conservation_limit).mean(axis=(0, 1)),
        (fish[2:] + fish[1:-1] + fish[:-2] == 0).any(axis=0).mean(axis=0),
        np.nanmean(catch / np.where(runs > 0, runs, np.nan), axis=0),
    ]


@pytest.mark.parametrize(
    ("rule", "target_rate"),
    list(
        enumerate(
            [
                lambda forecast, run: 0.3,
                lambda forecast, run: np.interp(forecast, [7200, 73000], [0.1, 0.6]),
                lambda forecast, run: np.array([0.1, 0.3, 0.6])[np.digitize(forecast, [24000, 48000])],
                lambda forecast, run: np.array([2000, 9000, 58000])[np.digitize(forecast, [24000, 48000])] / run,
            ]
        )
    ),
    ids=list(RULES),
)
def test_the_kernel_follows_the_equations(rule, target_rate):
    case, context = scenario(populations=7, sigma_harvest_mean=0.15, min_spawners=30), Context(jobs=1)
    ((_, measures),) = evaluate({"default": case}, context)
    assert_allclose(measures[:, rule].T, plain_measures(case, context.seed_for("policies"), target_rate), rtol=1e-6)


def test_a_trial_does_not_depend_on_workers_other_rules_or_other_trials():
    ((_, many),) = evaluate({"a": scenario(trials=1100)}, Context(jobs=2))
    _, (_, few) = evaluate({"b": scenario(), "c": scenario(trials=600, rules={"r": RULES["ramp"]})}, Context(jobs=1))
    assert_array_equal(few[:, 0], many[:600, 1])
    assert len(np.unique(many[:, 0, 0])) == 1100
