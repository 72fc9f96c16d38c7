"""Allowable harm as result tables."""

import numpy as np

from coho_toolkit.analyses.harm import model as harm
from coho_toolkit.analyses.harm.smolt_curves import CURVES, fit_curve
from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.smolts import Smolts
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results.frames import Named

_CURVE_POINTS = 80


def allowable_harm(smu: Smu, smolts: Smolts, plan: harm.HarmPlan, found: FloatArray) -> Named:
    for scenario, horizon in np.ndindex(found.shape[:2]):
        case = {
            "scenario": plan.scenarios[scenario].name,
            "years": plan.settings.years[horizon],
            "exploitation": plan.settings.exploitation,
        }
        yield "allowable_harm", {**case, **dict(zip(harm.MEASURES, found[scenario, horizon].T, strict=True))}
    ratios, grid = (
        np.log(smolts.smolts / smolts.spawners),
        np.linspace(1e-6, 1.15, _CURVE_POINTS) * smolts.spawners.max(),
    )
    yield "smolt_curve", {"curve": "observed", "spawners": smolts.spawners, "smolts": smolts.smolts}
    for curve in CURVES:
        fit = fit_curve(curve, smolts.spawners, ratios[None])
        alpha, scale = np.exp(fit.log_alpha[0]), 1 / fit.beta[0] if fit.beta[0] > 0 else np.nan
        quality = {
            "sum_of_squares": fit.sum_of_squares,
            "r2": 1 - fit.sum_of_squares / (len(ratios) * ratios.var()),
            "sigma": fit.sigma,
        }
        most = alpha * scale / (np.e if curve == "ricker" else 1)
        yield "smolt_fits", {"curve": curve, "alpha": alpha, "one_over_beta": scale, "most_smolts": most, **quality}
        yield "smolt_curve", {"curve": curve, "spawners": grid, "smolts": grid * np.exp(fit.log_ratio(grid))}
    series, generation = smu.spawners, Population.counted(smu).counts_in_generation()
    last = series.years[-1]
    within = series.within(plan.settings.trend_years or [last - 3 * generation * series.step - 1, last])
    within &= series.units[0].spawns_in(series.years)
    period = {"first_year": series.years[within].min(), "last_year": series.years[within].max()}
    for cu, counts in (*zip(series.names, series.counts.T, strict=True), (None, series.aggregate)):
        yield "trends", {"cu": cu, **period, **harm.trends(counts[within], generation)}
