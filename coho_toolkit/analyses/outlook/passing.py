"""Which trials of the outlook pass each level in each year: out of the red zone, in the green one, and at the target."""

import numpy as np

from coho_toolkit.analyses.outlook.measures import SMU, bar_above, bar_to_reach, is_above
from coho_toolkit.analyses.outlook.planning import Plan
from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.inputs.settings.outlook import SERIES
from coho_toolkit.simulation.compiling import kernel


def bars_of(lower: FloatArray, upper: FloatArray, target: FloatArray) -> FloatArray:
    """What a value must exceed to be above each benchmark, and reach to be at the target. NaN is never passed."""
    return np.array([bar_above(lower), bar_above(upper), bar_to_reach(target)])


def passing(plan: Plan, paths: FloatArray, bars: FloatArray) -> BoolArray:
    """As (level, unit and then the SMU, year, trial). The SMU passes when all of its units that have the level do."""
    means = paths[SERIES.index("generational_mean")]
    passed = np.empty((3, *means.shape), dtype=np.bool_)
    _judge_units(means, paths[SERIES.index(plan.settings.rebuilding.quantity)], bars, passed)
    for each, has_level in zip(passed, plan.scores.existing, strict=True):
        each[SMU] = each[:SMU][has_level].all(axis=0)
    if plan.scores.lrp is not None:
        passed[0, SMU] = is_above(means[SMU], plan.scores.lrp)
    return passed


@kernel
def _judge_units(means: FloatArray, rebuilt: FloatArray, bars: FloatArray, passed: BoolArray) -> None:
    _, units, trials = bars.shape
    for unit in range(units):
        lower, upper, target = bars[0, unit], bars[1, unit], bars[2, unit]
        for year in range(means.shape[1]):
            mean, value = means[unit, year], rebuilt[unit, year]
            not_red, green, at_target = passed[0, unit, year], passed[1, unit, year], passed[2, unit, year]
            for trial in range(trials):
                not_red[trial] = mean[trial] > lower[trial]
            for trial in range(trials):
                green[trial] = not_red[trial] & (mean[trial] > upper[trial])
            for trial in range(trials):
                at_target[trial] = value[trial] >= target[trial]


def smu_quantities(plan: Plan, passed: BoolArray) -> dict[str, FloatArray | BoolArray]:
    """Those of its status, as (year, trial)."""
    not_red, green = passed[:2, :SMU].sum(axis=1, dtype=np.int16)
    return {
        "above_lrp": passed[0, SMU],
        "below_lrp": ~passed[0, SMU],
        "red_cus": np.int16(plan.scores.existing[0].sum()) - not_red,
        "amber_cus": not_red - green,
        "green_cus": green,
    }
