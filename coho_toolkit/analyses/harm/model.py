"""Allowable harm: the chance of survival and of recovery at each exploitation rate (Res. Doc. 2005/093)."""

from collections import deque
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
    """Marine survival like that of the last brood, of the recent ones, and of all."""
    survival = smolts.survival
    logit_sd = settings.last_year_logit_sd
    if logit_sd is None:
        logit_sd = float(np.diff(logit(survival)).std(ddof=1))
    yield SurvivalScenario("last_year", float(survival[-1]), logit_sd, 0.0)

    rho = settings.autocorrelation
    if rho is None:
        rho = lag_one_correlation(smolts.years // step, survival) if np.ptp(survival) else 0.0
    periods = {"recent": survival[-settings.recent_broods :], "full": survival}
    for name, values in periods.items():
        logs = np.log(values)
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
    log_ratios = np.log(smolts.smolts / smolts.spawners)
    fits = bootstrap(settings.curve, smolts.spawners, log_ratios, settings.bootstraps, context.seed_for("bootstrap"))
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


def _scores(plan: HarmPlan, which: int, stream: int) -> FloatArray:
    """Standard normal numbers for one bootstrap fit, as (year, trajectory)."""
    count, years = plan.settings.trajectories, max(plan.settings.years)
    first_block = which * blocks(count)
    return streams.by_trial(streams.variates(plan.seed, first_block, blocks(count), stream, 0, years, True), count).T


def _generational_means(
    plan: HarmPlan, which: int, residuals: FloatArray, survival: FloatArray
) -> Iterator[FloatArray]:
    """Each year's generational mean of log spawners, as (rate, trajectory). All fish return after one generation."""
    rates = np.array(plan.settings.exploitation)[:, None]
    log_escaping = np.log(np.maximum(1 - rates, 1e-12))
    shape = (len(rates), plan.settings.trajectories)
    generation = deque((np.full(shape, each) for each in np.log(plan.start)), maxlen=len(plan.start))
    for year in range(len(survival)):
        log_parents = generation[0]
        log_smolts = log_parents + plan.fits.log_ratio(np.exp(log_parents), which) + residuals[year]
        log_spawners = log_smolts + np.log(survival[year]) + log_escaping
        generation.append(np.clip(log_spawners, -100, 100))
        yield np.asarray(sum(generation) / len(generation))


def _chances(plan: HarmPlan, means: Iterator[FloatArray]) -> FloatArray:
    """The share of trajectories that meet each of MEASURES, as (rate, measure)."""
    last = lowest = next(means)
    for last in means:
        lowest = np.minimum(lowest, last)
    today = np.log(plan.start).mean()
    survives = last >= np.log(plan.settings.threshold)
    recovers = last >= today
    never_declines = lowest >= today
    return np.column_stack([met.mean(axis=1) for met in (survives, recovers, never_declines)])


def simulate_fit(plan: HarmPlan, which: int) -> FloatArray:
    """The chances under one bootstrap fit, as (scenario, horizon, rate, measure)."""
    settings = plan.settings
    residuals = plan.fits.sigma[which] * _scores(plan, which, streams.RESIDUALS)
    survival_scores = _scores(plan, which, streams.SURVIVAL)
    chances = np.empty((len(plan.scenarios), len(settings.years), len(settings.exploitation), len(MEASURES)))
    for row, scenario in enumerate(plan.scenarios):
        for column, horizon in enumerate(settings.years):
            spawnings = horizon // plan.step
            survival = _survivals(scenario, survival_scores[:spawnings], persistent=spawnings > len(plan.start))
            chances[row, column] = _chances(plan, _generational_means(plan, which, residuals, survival))
    return chances


def run_harm(plan: HarmPlan, context: Context) -> FloatArray:
    """The mean chances over all bootstrap fits."""
    tasks = ((plan, which) for which in range(plan.settings.bootstraps))
    by_fit = list(context.executor.map(simulate_fit, tasks))
    return np.asarray(np.mean(by_fit, axis=0))


def trends(counts: FloatArray, generation: int) -> dict[str, float]:
    """Percent change over a run of years, three ways; NaN with a gap or a zero."""
    logs = np.log(np.where(counts > 0, counts, np.nan))
    span = len(counts) - 1
    smooth = np.log(generational_mean(np.exp(logs), generation))[generation - 1 :]

    def slope(values: FloatArray) -> float:
        centred = np.arange(len(values)) - (len(values) - 1) / 2
        return float(centred @ values / (centred @ centred)) if len(values) > 1 else np.nan

    return {
        "end_points": float(100 * np.expm1(logs[-1] - logs[0])),
        "log_linear": float(100 * np.expm1(span * slope(logs))),
        "smoothed": float(100 * np.expm1(span * slope(smooth))),
    }
