"""Forward simulation over exploitation rates and survivals (Res. Doc. 2019/001)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coho_toolkit.analyses.harvest.deviations import Moments, residual_moments
from coho_toolkit.analyses.harvest.kernels import Stock, simulate_cell
from coho_toolkit.analyses.harvest.models import Model
from coho_toolkit.analyses.harvest.objectives import Target
from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.series import Series
from coho_toolkit.inputs.settings.harvest import Harvest
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import say
from coho_toolkit.recruitment.curves import Curves, Form
from coho_toolkit.recruitment.observed import observed_shares
from coho_toolkit.recruitment.population import Population
from coho_toolkit.recruitment.state_space.estimated import with_ages
from coho_toolkit.simulation import streams
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.compiling import LANES, blocks
from coho_toolkit.simulation.maturity import chosen_ages, shares_and_tau
from coho_toolkit.simulation.scoring import require_numbers

_SURVIVAL_MULTIPLES = (0.25, 0.5, 0.75, 1, 1.5, 2, 3)  # of the reference survival, where the file gives no values


@dataclass(frozen=True)
class GridPlan:
    model: Model
    settings: Harvest
    targets: Mapping[str, Target]
    survival: FloatArray  # one NaN for a model without survival
    moments: Moments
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
    ages, age_shares = _maturity(smu, population, context)
    start = _last_spawners(population, smu.harvest_start, max(generation - 1, *ages))
    return GridPlan(
        model=model,
        settings=settings,
        targets=targets,
        survival=survival,
        moments=_moments(model, context),
        start=start,
        ages=ages,
        age_shares=age_shares,
        steps=settings.years // step,
        generation=generation,
        seed=context.seed_for("harvest"),
    )


def _survivals(model: Model, settings: Harvest, context: Context) -> FloatArray:
    with_survival = model.draws.gamma.any(axis=0)
    if not with_survival.any():
        context.warn(
            say(
                "harvest.no_survival",
                "Benchmark {benchmark} has no survival term, so its grid is over exploitation alone.",
                benchmark=model.name,
            )
        )
        return np.array([np.nan])
    reference = np.exp(model.draws.reference_log_survival[0, with_survival].mean())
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


def _moments(model: Model, context: Context) -> Moments:
    names, fitted = model.population.names, model.population.fitted()
    if len(names) > 1 and (unfitted := [name for name in names if name not in fitted]):
        note = say(
            "harvest.independent",
            "With no fitted broods, {units} vary independently, which narrows the spread of the total.",
            units=unfitted,
        )
        context.warn(say("warning.benchmark", "Benchmark {benchmark}: {note}", benchmark=model.name, note=note))
    return residual_moments(model.population, model.draws)


def _maturity(smu: Smu, population: Population, context: Context) -> tuple[IntArray, FloatArray]:
    """Ages in steps, and mean shares (unit, age): of the fitted broods, or else as a projection would take them."""
    fitted, step = population.fitted(), population.spawners.step
    if len(fitted) < len(population.names):
        choices = Choices(population, smu.settings.projection or Projection())
        try:
            ages = chosen_ages(choices)
            shares = [shares_and_tau(choices, name, ages)[0] for name in population.names]
        except CannotError as error:
            raise InputError(f"harvest: {error.reason}") from error
        for warning in choices.warnings:
            context.warn(None if warning.says("projection.fixed_ages") else warning)
        return np.array(ages, dtype=np.int64) // step, np.array(shares)
    observed = [observed_shares(with_ages(fitted[name].broods, population.ages)) for name in population.names]
    if not all(each.size for each in observed):
        raise InputError("harvest: a CU has no recruits by age. Give them for every CU, or for none.")
    return np.array(population.ages, dtype=np.int64) // step, np.array([each.mean(axis=0) for each in observed])


def simulate_block(plan: GridPlan, block: int) -> FloatArray:
    """For LANES trials, the share of years that meet each objective, as (objective, rate, survival, trial).

    Every cell of the grid uses the same draws and deviations.
    """
    picks = streams.pick_draws(plan.seed, block, 1, len(plan.model.draws.beta))[0]
    deviations, outcome_errors = _luck(plan, block, Moments._make(each[:, picks] for each in plan.moments))
    curves = plan.model.draws[picks].map(lambda values: np.ascontiguousarray(values.T))  # (unit, trial)
    stock = Stock(plan.model.shapes, plan.ages, curves.beta, plan.start)
    shares = np.repeat(plan.age_shares[..., None], LANES, axis=-1)

    spawners = np.empty(deviations.shape)
    met = np.empty((len(plan.targets), len(plan.settings.exploitation), len(plan.survival), LANES))
    for row, rate in enumerate(plan.settings.exploitation):
        rates = np.minimum(rate * outcome_errors, 1)
        for column, survival in enumerate(plan.survival):
            simulate_cell(
                stock, _log_productivity(curves, plan.model.forms, survival) + deviations, shares, rates, spawners
            )
            require_numbers(spawners[-1])
            met[:, row, column] = [_share_met(plan, spawners, target) for target in plan.targets.values()]
    return met


def _luck(plan: GridPlan, block: int, moments: Moments) -> tuple[FloatArray, FloatArray]:
    """Each brood's log deviation, and the factor with a mean of one on its rate, as (year, unit, trial)."""
    units, sd = len(plan.age_shares), plan.settings.implementation_sd
    years = range(-len(plan.start), plan.steps)
    scores = np.concatenate(
        [streams.variates(plan.seed, block, 1, streams.HARVEST, year, 1 + 2 * units, True) for year in years]
    )
    shared, own, outcome = np.split(scores, [1, 1 + units], axis=1)
    deviations = moments.deviations(shared, own)
    return np.ascontiguousarray(deviations), np.exp(sd * outcome - sd**2 / 2)


def _log_productivity(curves: Curves, forms: list[Form], survival: float) -> FloatArray:
    """Median log recruits per spawner at low density. A survival of NaN leaves it at the reference."""
    log_relative_survival = np.nan_to_num(np.log(survival) - curves.reference_log_survival)
    correction = np.array([form.bias_corrected for form in forms])[:, None] * curves.variance / 2
    return np.asarray(curves.log_alpha - correction + curves.gamma * log_relative_survival)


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
