"""What spawners would have been under other exploitation rates, with the recruitment luck that there was."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from coho_toolkit.analyses.harvest.models import Model
from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.harvest import Harvest
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.population import FittedBroods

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
    population, mean = model.population, model.draws.at_means()
    step = population.spawners.step
    ages = np.array(population.ages) // step
    years = _common_broods(model, ages, step)
    first = int(years[0])

    def common(by_unit: list[FloatArray]) -> FloatArray:
        """From each unit's (brood, ...) to (common brood, unit, ...)."""
        kept = [values[np.isin(each.broods.years, years)] for each, values in zip(model.fitted, by_unit, strict=True)]
        return np.stack(kept, axis=1)

    residuals = common([_residuals_in_fish(each, model.draws[:, unit]) for unit, each in enumerate(model.fitted)])
    effects = common([each.survival_effects(mean[unit]) for unit, each in enumerate(model.fitted)])
    observed = common([each.broods.spawners for each in model.fitted])
    past_rates = common([each.broods.exploitation for each in model.fitted])
    scored = np.arange(ages.max(), len(years) + ages.min())

    def escapement(rates: FloatArray | float) -> FloatArray:
        spawners, escaping = (
            np.zeros((len(years) + ages.max(), len(model.fitted))),
            np.broadcast_to(1 - rates, effects.shape),
        )
        for brood in range(len(years)):
            parents = observed[brood] if brood < ages.max() else spawners[brood]
            recruits = mean.median_recruits(parents)[:, None] * effects[brood] + residuals[brood]
            spawners[brood + ages] += (recruits * escaping[brood]).T
        return spawners[scored]

    counts = dict(zip(population.spawners.years.tolist(), population.spawners.counts, strict=True))
    scenarios = {
        "observed": np.array(
            [counts.get(year, np.full(len(model.fitted), np.nan)) for year in (first + step * scored).tolist()]
        )
    }
    if past_rates.shape[2] in (1, len(ages)):
        scenarios["historical_er"] = escapement(past_rates)
    return History(
        first + step * scored, scenarios | {f"er_{rate:g}": escapement(rate) for rate in settings.history_rates}
    )
