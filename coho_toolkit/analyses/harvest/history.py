"""What spawners would have been under other exploitation rates, with the recruitment luck that there was."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from coho_toolkit.analyses.harvest.kernels import Stock, replay_broods
from coho_toolkit.analyses.harvest.models import Model
from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.harvest import Harvest
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.population import FittedBroods
from coho_toolkit.simulation.compiling import LANES

_MOST_DRAWS = 4000


@dataclass(frozen=True)
class History:
    years: IntArray
    spawners: dict[str, FloatArray]  # by scenario, (year, unit)


def _common_broods(model: Model, ages: IntArray, step: int) -> IntArray:
    """The latest unbroken run of brood years that every unit has, with their age shares."""
    aged = [each.broods.years[np.isfinite(each.broods.age_shares).all(axis=1)] for each in model.fitted]
    common = reduce(np.intersect1d, aged)
    run = common[np.flatnonzero(np.diff(common, prepend=-3) > step).max(initial=0) :]
    if len(run) <= max(ages):
        raise InputError(
            f"harvest history: it needs more than {max(ages)} broods in a row for every CU, and has {len(run)}. Fill the gaps."
        )
    return run


def _residuals_in_fish(fitted: FittedBroods, draws: Curves) -> FloatArray:
    """Recruits at each age less their posterior mean, as (brood, age)."""
    broods, draws = fitted.broods, draws[:: -(-len(draws.beta) // _MOST_DRAWS)]
    predicted = draws[:, None].median_recruits(broods.spawners)[..., None] * fitted.survival_effects(draws)
    return np.asarray(broods.recruits[:, None] * broods.age_shares - predicted.mean(axis=0))


def replay(model: Model, settings: Harvest) -> History:
    """Recruits at each age are the prediction at the posterior means, plus that brood's residual in fish.

    Such residuals can give a negative count. It is kept, as in Res. Doc. 2019/001, and has no recruits of its own.
    """
    series = model.population.spawners
    ages = np.array(model.population.ages, dtype=np.int64) // series.step
    brood_years = _common_broods(model, ages, series.step)
    scored = np.arange(ages.max(), len(brood_years) + ages.min())
    years = brood_years[0] + series.step * scored

    rates: dict[str, FloatArray | float] = {}
    past_rates = _in_years(model, brood_years, [each.broods.exploitation for each in model.fitted])
    if past_rates.shape[2] in (1, len(ages)):
        rates["historical_er"] = past_rates
    rates.update({f"er_{rate:g}": rate for rate in settings.history_rates})

    spawners = {"observed": series.in_years(years)}
    for name, replayed in zip(rates, _replayed(model, brood_years, ages, list(rates.values())), strict=True):
        spawners[name] = replayed[scored]
    return History(years, spawners)


def _in_years(model: Model, brood_years: IntArray, by_unit: list[FloatArray]) -> FloatArray:
    """From each unit's (fitted brood, ...) to (brood of these years, unit, ...)."""
    kept = [values[np.isin(each.broods.years, brood_years)] for each, values in zip(model.fitted, by_unit, strict=True)]
    return np.ascontiguousarray(np.stack(kept, axis=1))


def _replayed(
    model: Model, brood_years: IntArray, ages: IntArray, scenarios: list[FloatArray | float]
) -> Iterator[FloatArray]:
    """Spawners (year, unit) under each scenario's rates, which are one number or (brood, unit, age)."""
    mean, units = model.draws.at_means(), list(enumerate(model.fitted))
    residuals = _in_years(model, brood_years, [_residuals_in_fish(each, model.draws[:, unit]) for unit, each in units])
    effects = _in_years(model, brood_years, [each.survival_effects(mean[unit]) for unit, each in units])
    observed = _in_years(model, brood_years, [each.broods.spawners for each in model.fitted])
    in_lanes = mean.map(lambda values: np.repeat(values[:, None], LANES, axis=1))
    stock = Stock(model.shapes, ages, in_lanes.beta, observed[: ages.max()])
    for first in range(0, len(scenarios), LANES):
        block = scenarios[first : first + LANES]
        rates = np.zeros((*effects.shape, LANES))
        for lane, each in enumerate(block):
            rates[..., lane] = each
        spawners = np.empty((len(brood_years) + ages.max(), len(units), LANES))
        replay_broods(stock, in_lanes.median_log_alpha, effects, residuals, rates, spawners)
        yield from (spawners[..., lane] for lane in range(len(block)))
