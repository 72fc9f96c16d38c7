"""Allowable harm as result tables."""

import numpy as np

from coho_toolkit.analyses.harm import model as harm
from coho_toolkit.analyses.harm.smolt_curves import CURVES, fit_curve
from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.harvest import Harm
from coho_toolkit.inputs.smolts import Smolts
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results.frames import Named

_CURVE_POINTS = 80


def allowable_harm(smu: Smu, smolts: Smolts, plan: harm.HarmPlan, chances: FloatArray) -> Named:
    """From chances as (scenario, horizon, rate, measure)."""
    yield from _chances(plan, chances)
    yield from _curves(smolts)
    yield from _trends(smu, plan.settings)


def _chances(plan: harm.HarmPlan, chances: FloatArray) -> Named:
    for scenario, by_horizon in zip(plan.scenarios, chances, strict=True):
        for years, by_rate in zip(plan.settings.years, by_horizon, strict=True):
            case = {"scenario": scenario.name, "years": years, "exploitation": plan.settings.exploitation}
            measures = dict(zip(harm.MEASURES, by_rate.T, strict=True))
            yield "allowable_harm", {**case, **measures}


def _curves(smolts: Smolts) -> Named:
    ratios = np.log(smolts.smolts / smolts.spawners)
    total_squares = len(ratios) * ratios.var()
    spawners = np.linspace(1e-6, 1.15, _CURVE_POINTS) * smolts.spawners.max()
    yield "smolt_curve", {"curve": "observed", "spawners": smolts.spawners, "smolts": smolts.smolts}
    for curve in CURVES:
        fit = fit_curve(curve, smolts.spawners, ratios[None])
        alpha = np.exp(fit.log_alpha[0])
        one_over_beta = 1 / fit.beta[0] if fit.beta[0] > 0 else np.nan
        most_smolts = alpha * one_over_beta / (np.e if curve == "ricker" else 1)
        estimates = {"alpha": alpha, "one_over_beta": one_over_beta, "most_smolts": most_smolts, "sigma": fit.sigma}
        quality = {"sum_of_squares": fit.sum_of_squares, "r2": 1 - fit.sum_of_squares / total_squares}
        yield "smolt_fits", {"curve": curve, **estimates, **quality}
        fitted = spawners * np.exp(fit.log_ratio(spawners))
        yield "smolt_curve", {"curve": curve, "spawners": spawners, "smolts": fitted}


def _trends(smu: Smu, settings: Harm) -> Named:
    population = Population.counted(smu)
    series, generation = population.spawners, population.counts_in_generation()
    last = series.years[-1]
    three_generations = [last - 3 * generation * series.step - 1, last]
    within = series.within(settings.trend_years or three_generations) & series.units[0].spawns_in(series.years)
    period = {"first_year": series.years[within].min(), "last_year": series.years[within].max()}
    for cu, counts in zip(series.names, series.counts.T, strict=True):
        yield "trends", {"cu": cu, **period, **harm.trends(counts[within], generation)}
    yield "trends", {"cu": None, **period, **harm.trends(series.aggregate[within], generation)}
