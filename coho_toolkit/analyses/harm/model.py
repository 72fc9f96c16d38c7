"""Allowable harm: the chance of survival and of recovery at each exploitation rate (Res. Doc. 2005/093)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from coho_toolkit.analyses.harm.smolt_curves import SmoltFits, bootstrap
from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.settings.harvest import Harm
from coho_toolkit.inputs.smolts import Smolts
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.logistic.diagnostics import lag_one_correlation
from coho_toolkit.recruitment.population import Population
from coho_toolkit.simulation import streams
from coho_toolkit.simulation.compiling import blocks
from coho_toolkit.status.means import generational_mean

MEASURES = ("p_survival", "p_recovery", "p_interval_recovery")


class SurvivalScenario(NamedTuple):
    """`last_year` varies on the logit scale, the others on the log scale."""

    name: str
    centre: float
    sd: float
    autocorrelation: float


@dataclass(frozen=True)
class HarmPlan:
    fits: SmoltFits
    scenarios: list[SurvivalScenario]
    start: FloatArray  # the last generation's spawners
    settings: Harm
    seed: int
    step: int = 1  # the years from one spawning to the next


def survival_scenarios(smolts: Smolts, settings: Harm, step: int = 1) -> Iterator[SurvivalScenario]:
    survival, given = smolts.survival, settings.last_year_logit_sd
    yield SurvivalScenario(
        "last_year", float(survival[-1]), float(np.diff(logit(survival)).std(ddof=1)) if given is None else given, 0.0
    )
    rho = settings.autocorrelation
    if rho is None:
        rho = lag_one_correlation(smolts.years // step, survival) if np.ptp(survival) else 0.0
    for name, logs in (("recent", np.log(survival[-settings.recent_broods :])), ("full", np.log(survival))):
        yield SurvivalScenario(name, float(np.exp(logs.mean())), float(logs.std(ddof=1)), rho)


def plan_harm(smu: Smu, smolts: Smolts, settings: Harm, context: Context) -> HarmPlan:
    population = Population.counted(smu)
    try:
        population.require_one_calendar()
    except CannotError as error:
        raise InputError(f"{smu.source}: {error}") from error
    generation, step = population.counts_in_generation(), population.spawners.step
    if min(settings.years) < step:
        raise InputError("harm.years: a pink line does not spawn again within one year. Give 2 or more.")
    start = population.spawners.aggregate[-generation:]
    if len(start) < generation or not (start > 0).all():
        raise InputError(
            f"harm: the simulation starts from the SMU's spawners in the last {generation} years. Fill them in, or set last_year."
        )
    fits = bootstrap(
        settings.curve,
        smolts.spawners,
        np.log(smolts.smolts / smolts.spawners),
        settings.bootstraps,
        context.seed_for("bootstrap"),
    )
    scenarios = list(survival_scenarios(smolts, settings, step))
    return HarmPlan(fits, scenarios, start, settings, context.seed_for("harm"), step)


def _survivals(scenario: SurvivalScenario, scores: FloatArray, persistent: bool) -> FloatArray:
    """(year, trajectory). Horizons within one generation draw their years independently, as in the paper."""
    deviations = scenario.sd * scores
    if scenario.name == "last_year":
        return np.asarray(expit(logit(scenario.centre) + deviations))
    if persistent:
        deviations[0] /= np.sqrt(1 - scenario.autocorrelation**2)
        for year in range(1, len(deviations)):
            deviations[year] += scenario.autocorrelation * deviations[year - 1]
    return np.asarray(np.minimum(scenario.centre * np.exp(deviations), 1))


def simulate_fit(plan: HarmPlan, which: int) -> FloatArray:
    """One bootstrap fit's trajectories, as (scenario, horizon, rate, measure). All fish return after one generation."""
    settings, generation = plan.settings, len(plan.start)
    count, longest = settings.trajectories, max(settings.years)
    smolt_scores, survival_scores = (
        streams.by_trial(
            streams.variates(plan.seed, which * blocks(count), blocks(count), stream, 0, longest, True), count
        ).T
        for stream in (streams.RESIDUALS, streams.SURVIVAL)
    )
    escaping = 1 - np.array(settings.exploitation)[:, None]
    starting_mean = np.log(plan.start).mean()
    found = np.empty((len(plan.scenarios), len(settings.years), len(escaping), len(MEASURES)))
    for index in np.ndindex(found.shape[:2]):
        years = settings.years[index[1]] // plan.step
        survival = _survivals(plan.scenarios[index[0]], survival_scores[:years], years > generation)
        logs = [np.full((len(escaping), count), each) for each in np.log(plan.start)]
        lowest = np.full_like(logs[0], np.inf)
        for year in range(years):
            luck = (
                plan.fits.sigma[which] * smolt_scores[year]
                + np.log(survival[year])
                + np.log(np.maximum(escaping, 1e-12))
            )
            logs.append(np.clip(logs[year] + plan.fits.log_ratio(np.exp(logs[year]), which) + luck, -100, 100))
            mean = sum(logs[-generation:]) / generation
            lowest = np.minimum(lowest, mean)
        found[index] = np.mean(
            [mean >= np.log(settings.threshold), mean >= starting_mean, lowest >= starting_mean], axis=2
        ).T
    return found


def run_harm(plan: HarmPlan, context: Context) -> FloatArray:
    return np.asarray(
        np.mean(
            list(context.executor.map(simulate_fit, ((plan, which) for which in range(plan.settings.bootstraps)))),
            axis=0,
        )
    )


def trends(counts: FloatArray, generation: int) -> dict[str, float]:
    """Percent change over a run of years, three ways; NaN with a gap or a zero."""
    logs, span = np.log(np.where(counts > 0, counts, np.nan)), len(counts) - 1
    smooth = np.log(generational_mean(np.exp(logs), generation))[generation - 1 :]

    def slope(values: FloatArray) -> float:
        centred = np.arange(len(values)) - (len(values) - 1) / 2
        return float(centred @ values / (centred @ centred)) if len(values) > 1 else np.nan

    return {
        "end_points": float(100 * np.expm1(logs[-1] - logs[0])),
        "log_linear": float(100 * np.expm1(span * slope(logs))),
        "smoothed": float(100 * np.expm1(span * slope(smooth))),
    }
