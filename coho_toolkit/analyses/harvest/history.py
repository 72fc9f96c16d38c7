"""What spawners would have been under other exploitation rates, with the recruitment luck that there was."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.analyses.harvest.models import Model
from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.harvest import Harvest
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.recruitment.fit import median_recruits, survival_effects

_MOST_DRAWS = 4000


@dataclass(frozen=True)
class History:
    years: IntArray
    spawners: dict[str, FloatArray]  # by scenario, (year, unit)


def _common_broods(model: Model, ages: IntArray, step: int) -> IntArray:
    """The rows of the fit, as (brood year, unit), for the latest unbroken run of years that every unit has."""
    data = model.data
    years, aged = data.column("years"), np.isfinite(data.column("age_shares")).all(axis=1)
    common = np.array(
        sorted(set.intersection(*(set(years[(data.unit == unit) & aged].tolist()) for unit in range(len(data.names)))))
    )
    run = common[np.flatnonzero(np.diff(common, prepend=-3) > step).max(initial=0) :]
    if len(run) <= max(ages):
        raise InputError(
            f"harvest history: it needs more than {max(ages)} broods in a row for every CU, and has {len(run)}. Fill the gaps."
        )
    return np.column_stack(
        [np.flatnonzero((data.unit == unit) & np.isin(years, run)) for unit in range(len(data.names))]
    )


def replay(smu: Smu, model: Model, settings: Harvest) -> History:
    """Recruits at each age are the prediction at the posterior means, plus that brood's residual in fish.

    Such residuals can give a negative count. It is kept, as in Res. Doc. 2019/001, and has no recruits of its own.
    """
    data, mean, step = model.data, model.posterior.mean, smu.spawners.step
    ages = np.array(smu.ages) // step
    rows = _common_broods(model, ages, step)
    first = int(data.column("years")[rows[0, 0]])
    drawn = model.posterior.curves[:: -(-len(model.posterior.curves.beta) // _MOST_DRAWS)]
    predicted = (
        median_recruits(data, drawn[:, data.unit], data.column("spawners"))[..., None] * survival_effects(data, drawn)
    ).mean(axis=0)
    residuals = (data.column("recruits")[:, None] * data.column("age_shares") - predicted)[rows]
    effects, observed = survival_effects(data, mean)[rows], data.column("spawners")[rows]
    scored = np.arange(ages.max(), len(rows) + ages.min())

    def escapement(rates: FloatArray | float) -> FloatArray:
        spawners, escaping = (
            np.zeros((len(rows) + ages.max(), rows.shape[1])),
            np.broadcast_to(1 - rates, effects.shape),
        )
        for brood in range(len(rows)):
            parents = observed[brood] if brood < ages.max() else spawners[brood]
            recruits = median_recruits(data, mean, parents)[:, None] * effects[brood] + residuals[brood]
            spawners[brood + ages] += (recruits * escaping[brood]).T
        return spawners[scored]

    counts = dict(zip(smu.spawners.years.tolist(), smu.spawners.counts, strict=True))
    scenarios = {
        "observed": np.array(
            [counts.get(year, np.full(rows.shape[1], np.nan)) for year in (first + step * scored).tolist()]
        )
    }
    if data.column("exploitation").shape[1] in (1, len(ages)):
        scenarios["historical_er"] = escapement(data.column("exploitation")[rows])
    return History(
        first + step * scored, scenarios | {f"er_{rate:g}": escapement(rate) for rate in settings.history_rates}
    )
