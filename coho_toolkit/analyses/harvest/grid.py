"""Forward simulation over exploitation rates and survivals (Res. Doc. 2019/001)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from coho_toolkit.analyses.harvest.models import Model
from coho_toolkit.analyses.harvest.objectives import Target
from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.harvest import Harvest
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.observed import observed_shares
from coho_toolkit.simulation import streams
from coho_toolkit.simulation.compiling import LANES, blocks
from coho_toolkit.simulation.scoring import require_numbers

_SURVIVAL_MULTIPLES = (0.25, 0.5, 0.75, 1, 1.5, 2, 3)  # of the reference survival, where the file gives no values


@dataclass(frozen=True)
class GridPlan:
    model: Model
    settings: Harvest
    targets: Mapping[str, Target]
    survival: FloatArray  # one NaN for a model without survival
    start: FloatArray  # (year, unit): the last observed spawners
    ages: list[int]  # in steps
    steps: int  # years, or the years of a pink line
    generation: int
    seed: int


class Limit(NamedTuple):
    band: str | None
    survival_low: float
    survival_high: float
    probability: float
    exploitation: float
    note: str | None


def plan_grid(smu: Smu, model: Model, settings: Harvest, targets: Mapping[str, Target], context: Context) -> GridPlan:
    reference = np.exp(model.draws.reference_log_survival[0].mean())
    survival = settings.survival or [min(1.0, float(f"{reference * each:.2g}")) for each in _SURVIVAL_MULTIPLES]
    if not model.fitted[0].log_relative_survival.size:
        survival = [np.nan]
        context.warn(
            say(
                "harvest.no_survival",
                "Benchmark {benchmark} has no survival term, so its grid is over exploitation alone.",
                benchmark=model.name,
            )
        )
    series, step = smu.harvest_start or smu.spawners, smu.spawners.step
    generation, ages = model.population.counts_in_generation(), [age // step for age in model.population.ages]
    needed = max(generation - 1, *ages)
    start = series.counts[smu.spawners.units[0].spawns_in(series.years)][-needed:]
    if settings.years < step:
        raise InputError("harvest.years: no year of the pink line is left to count. Raise it.")
    if series.names != smu.spawners.names or len(start) < needed or np.isnan(start).any():
        raise InputError(
            f"harvest: the simulation starts from every CU's spawners in the last {needed * step} years. Fill them in, or set last_year."
        )
    if not all(observed_shares(each.broods).size for each in model.fitted):
        raise InputError("harvest: a CU has no recruits by age. Give them for every CU, or for none.")
    steps, seed = settings.years // step, context.seed_for("harvest")
    return GridPlan(model, settings, targets, np.unique(survival), start, ages, steps, generation, seed)


def residual_moments(residuals: FloatArray) -> tuple[FloatArray, ...]:
    """From (trial, brood year, unit): the mean and SD of the yearly average over units, each unit's own mean and SD,
    and its correlation with that average. Each is (trial, unit) or (trial, 1).
    """
    average = np.nanmean(residuals, axis=2, keepdims=True)
    paired = np.where(np.isnan(residuals), np.nan, average)
    x, y = (each - np.nanmean(each, axis=1, keepdims=True) for each in (residuals, paired))
    rho = np.nansum(x * y, axis=1) / np.sqrt(np.nansum(x**2, axis=1) * np.nansum(y**2, axis=1))
    return (
        average.mean(axis=1),
        average.std(axis=1, ddof=1),
        np.nanmean(residuals, axis=1),
        np.nanstd(residuals, axis=1, ddof=1),
        rho,
    )


def simulate_block(plan: GridPlan, block: int) -> FloatArray:
    """For LANES trials, the share of years that meet each objective, as (objective, rate, survival, trial).

    Every cell of the grid uses the same draws and deviations. Arrays are (unit, rate, survival, trial).
    """
    population, settings = plan.model.population, plan.settings
    units, ages = len(population.names), plan.ages
    drawn = plan.model.draws[streams.pick_draws(plan.seed, block, 1, len(plan.model.draws.beta))[0]]
    by_unit = {
        name: replace(population.recruitment[name], draws=drawn[:, unit]).residual_draws()
        for unit, name in enumerate(population.names)
    }
    residuals = population.by_brood_year(by_unit, population.names)
    shared_mean, shared_sd, own_mean, own_sd, rho = (each.T[:, None, None] for each in residual_moments(residuals))
    curves = drawn.map(lambda values: values.T[:, None, None])
    change = np.nan_to_num(np.log(plan.survival)[:, None] - curves.reference_log_survival)
    curves = replace(curves, log_alpha=curves.log_alpha + curves.gamma * change)
    shares = np.array([observed_shares(each.broods).mean(axis=0) for each in plan.model.fitted]).T[
        ..., None, None, None
    ]
    rates, sd = np.array(settings.exploitation)[:, None, None], settings.implementation_sd

    shape = (units, len(rates), len(plan.survival), LANES)
    due = {
        step: np.broadcast_to(counts[:, None, None, None], shape)
        for step, counts in enumerate(plan.start, -len(plan.start))
    }
    recent: list[FloatArray] = []
    met = np.zeros((len(plan.targets), *shape[1:]))
    for step in range(-len(plan.start), plan.steps):
        spawners = due.pop(step)
        normals = streams.variates(plan.seed, block, 1, streams.HARVEST, step, 1 + 2 * units, True)[0, :, None, None]
        deviation = rho * (shared_mean + shared_sd * normals[0]) + np.sqrt(np.maximum(1 - rho**2, 0)) * (
            own_mean + own_sd * normals[1 : 1 + units]
        )
        escaping = 1 - np.minimum(rates * np.exp(sd * normals[1 + units :] - sd**2 / 2), 1)
        survivors = np.minimum(
            curves.median_recruits(spawners) * (np.exp(deviation) * escaping), 1e14
        )  # keeps products finite
        for age, share in zip(ages, shares, strict=True):
            if step + age >= 0:
                due[step + age] = due.get(step + age, 0) + survivors * share
        recent = [*recent, spawners][-plan.generation :]
        if step >= 0:
            met += [_meets(recent, target) for target in plan.targets.values()]
    require_numbers(spawners)
    return met / plan.steps


def _meets(recent: list[FloatArray], target: Target) -> FloatArray:
    """Whether the geometric mean reaches the target: compared as products, to spare the logarithms."""
    product = np.ones(1)
    for spawners in recent:
        product = product * (spawners.sum(axis=0, keepdims=True) if target.whole_smu else spawners)
    return np.asarray((product >= target.spawners[:, None, None, None] ** len(recent)).all(axis=0))


def run_grid(plan: GridPlan, context: Context) -> FloatArray:
    """The mean and the 10th and 90th percentiles over trials, as (objective, statistic, rate, survival)."""
    parts = []
    with context.progress(f"Simulating {plan.model.name}", blocks(plan.settings.trials)) as advance:
        for part in context.executor.map(
            simulate_block, ((plan, block) for block in range(blocks(plan.settings.trials)))
        ):
            parts.append(part)
            advance(1)
    shares = np.concatenate(parts, axis=-1)[..., : plan.settings.trials]
    return np.stack([shares.mean(axis=-1), *np.quantile(shares, [0.1, 0.9], axis=-1)], axis=1)


def highest_rates(means: FloatArray, survival: FloatArray, settings: Harvest) -> Iterator[Limit]:
    """From (rate, survival): for each band, the highest rate up to which its mean meets each probability."""
    bands: list[tuple[str | None, list[float]]] = (
        list(settings.survival_bands.items()) if np.isfinite(survival).all() else []
    )
    for band, (low, high) in bands or [(None, [each, each]) for each in survival.tolist()]:
        inside = ((survival >= low) & (survival <= high)) | np.isnan(survival)
        if not inside.any():
            raise InputError(
                f"harvest.survival_bands.{band}: no value of harvest.survival lies in it. Add one, or widen the band."
            )
        for probability in settings.probabilities:
            passing = int(np.cumprod(means[:, inside].mean(axis=1) >= probability).sum())
            rate = settings.exploitation[passing - 1] if passing else np.nan
            yield Limit(band, low, high, probability, rate, _limit_note(passing, len(means)))


def _limit_note(passing: int, tried: int) -> Message | None:
    if passing == 0:
        return say("harvest.never_met", "Not met even at the lowest rate.")
    if passing == tried:
        return say("harvest.always_met", "Still met at the highest rate tried.")
    return None
