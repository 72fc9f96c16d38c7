"""Forward simulation over exploitation rates and survivals (Res. Doc. 2019/001)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coho_toolkit.analyses.harvest.deviations import residual_moments
from coho_toolkit.analyses.harvest.kernels import Stock, simulate_cell
from coho_toolkit.analyses.harvest.models import Model
from coho_toolkit.analyses.harvest.objectives import Target
from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.series import Series
from coho_toolkit.inputs.settings.harvest import Harvest
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import say
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.observed import observed_shares
from coho_toolkit.recruitment.population import Population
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
    ages: IntArray  # in steps
    age_shares: FloatArray  # (unit, age)
    steps: int  # years, or the years of a pink line
    generation: int
    seed: int


def plan_grid(smu: Smu, model: Model, settings: Harvest, targets: Mapping[str, Target], context: Context) -> GridPlan:
    population, step = model.population, model.population.spawners.step
    survival = _survivals(model, settings, context)
    if settings.years < step:
        raise InputError("harvest.years: no year of the pink line is left to count. Raise it.")
    generation = population.counts_in_generation()
    ages = np.array(population.ages, dtype=np.int64) // step
    start = _last_spawners(population, smu.harvest_start, max(generation - 1, *ages))
    return GridPlan(
        model=model,
        settings=settings,
        targets=targets,
        survival=survival,
        start=start,
        ages=ages,
        age_shares=_mean_age_shares(model),
        steps=settings.years // step,
        generation=generation,
        seed=context.seed_for("harvest"),
    )


def _survivals(model: Model, settings: Harvest, context: Context) -> FloatArray:
    if not model.fitted[0].log_relative_survival.size:
        context.warn(
            say(
                "harvest.no_survival",
                "Benchmark {benchmark} has no survival term, so its grid is over exploitation alone.",
                benchmark=model.name,
            )
        )
        return np.array([np.nan])
    reference = np.exp(model.draws.reference_log_survival[0].mean())
    around_reference = [min(1.0, float(f"{reference * multiple:.2g}")) for multiple in _SURVIVAL_MULTIPLES]
    return np.unique(settings.survival or around_reference)


def _last_spawners(population: Population, given: Series | None, steps: int) -> FloatArray:
    series = given or population.spawners
    start = series.counts[population.units[0].spawns_in(series.years)][-steps:]
    if series.names != population.names or len(start) < steps or np.isnan(start).any():
        years = steps * population.spawners.step
        raise InputError(
            f"harvest: the simulation starts from every CU's spawners in the last {years} years. Fill them in, or set last_year."
        )
    return np.array(start, order="C")


def _mean_age_shares(model: Model) -> FloatArray:
    observed = [observed_shares(each.broods) for each in model.fitted]
    if not all(each.size for each in observed):
        raise InputError("harvest: a CU has no recruits by age. Give them for every CU, or for none.")
    return np.array([each.mean(axis=0) for each in observed])


def simulate_block(plan: GridPlan, block: int) -> FloatArray:
    """For LANES trials, the share of years that meet each objective, as (objective, rate, survival, trial).

    Every cell of the grid uses the same draws and deviations.
    """
    drawn = plan.model.draws[streams.pick_draws(plan.seed, block, 1, len(plan.model.draws.beta))[0]]
    deviations, outcome_errors = _luck(plan, block, drawn)
    curves = drawn.map(lambda values: np.ascontiguousarray(values.T))  # (unit, trial)
    stock = Stock(plan.model.shapes, plan.ages, curves.beta, plan.start)
    shares = np.repeat(plan.age_shares[..., None], LANES, axis=-1)

    spawners = np.empty(deviations.shape)
    met = np.empty((len(plan.targets), len(plan.settings.exploitation), len(plan.survival), LANES))
    for row, rate in enumerate(plan.settings.exploitation):
        rates = np.minimum(rate * outcome_errors, 1)
        for column, survival in enumerate(plan.survival):
            simulate_cell(stock, _log_productivity(curves, survival) + deviations, shares, rates, spawners)
            require_numbers(spawners[-1])
            met[:, row, column] = [_share_met(plan, spawners, target) for target in plan.targets.values()]
    return met


def _luck(plan: GridPlan, block: int, drawn: Curves) -> tuple[FloatArray, FloatArray]:
    """Each brood's log deviation, and the factor with a mean of one on its rate, as (year, unit, trial)."""
    units, sd = len(plan.age_shares), plan.settings.implementation_sd
    years = range(-len(plan.start), plan.steps)
    scores = np.concatenate(
        [streams.variates(plan.seed, block, 1, streams.HARVEST, year, 1 + 2 * units, True) for year in years]
    )
    shared, own, outcome = np.split(scores, [1, 1 + units], axis=1)
    deviations = residual_moments(plan.model.population, drawn).deviations(shared, own)
    return np.ascontiguousarray(deviations), np.exp(sd * outcome - sd**2 / 2)


def _log_productivity(curves: Curves, survival: float) -> FloatArray:
    """Median log recruits per spawner at low density. A survival of NaN leaves it at the reference."""
    log_relative_survival = np.nan_to_num(np.log(survival) - curves.reference_log_survival)
    return np.asarray(curves.median_log_alpha + curves.gamma * log_relative_survival)


def _share_met(plan: GridPlan, spawners: FloatArray, target: Target) -> FloatArray:
    """Each trial's share of years in which the generational mean reaches the target; as products, to spare the logs."""
    if target.whole_smu:
        spawners = spawners.sum(axis=1, keepdims=True)
    first = len(plan.start)
    product = spawners[first:].copy()
    for lag in range(1, plan.generation):
        product *= spawners[first - lag : -lag]
    met = product >= target.spawners[:, None] ** plan.generation
    return np.asarray(met.all(axis=1).mean(axis=0))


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
