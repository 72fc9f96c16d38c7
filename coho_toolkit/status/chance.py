"""Status as a probability. Counts are taken as exact, so it reflects only the uncertainty of benchmarks and LRPs."""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
from scipy.special import ndtr

from coho_toolkit.arrays import BoolArray, FloatArray, exceeds
from coho_toolkit.status.zones import UnitStatus
from coho_toolkit.verdicts import Z95, Lrp

MOST_DRAWS = 10_000

# The IPCC's scale (Mastrandrea et al. 2010), which Res. Doc. 2023/010 uses.
_WORDS = (
    (0.99, "virtually certain"),
    (0.90, "very likely"),
    (0.66, "likely"),
    (0.33, "about as likely as not"),
    (0.10, "unlikely"),
    (0.01, "very unlikely"),
    (0.0, "exceptionally unlikely"),
)


def likelihood(probability: float) -> str | None:
    return next((word for least, word in _WORDS if probability >= least), None)


def chance_columns(chance: FloatArray) -> dict[str, object]:
    return {"p_below": chance, "likelihood": [likelihood(each) for each in chance.tolist()]}


def _red_draws(status: UnitStatus, lower: FloatArray | None) -> BoolArray:
    """(draw, year), or one row where nothing is uncertain. A draw in which no benchmark exists counts as red."""
    red = np.array(status.zones) == "red"
    if lower is None or status.compared is None:
        return np.asarray(red[None])
    return np.where(np.isnan(status.compared), red, ~exceeds(status.compared, lower[:, None]))


def chance_of_red(units: Sequence[UnitStatus], draws: Mapping[str, FloatArray], skip_unknown: bool) -> FloatArray:
    """By year, the probability that at least one of these units is red; NaN where an unknown one could change it."""
    any_red = reduce(np.logical_or, (_red_draws(each, draws.get(each.unit.name)) for each in units))
    chance, unknown = any_red.mean(axis=0), np.array([each.zones for each in units]) == "unknown"
    return np.where(unknown.all(axis=0) if skip_unknown else unknown.any(axis=0) & (chance < 1), np.nan, chance)


def chance_below(means: FloatArray, lrp: Lrp) -> FloatArray:
    """By year, the probability that the LRP lies above the generational mean, from its limits as a normal distribution."""
    se = max((lrp.upper - lrp.lower) / (2 * Z95), 1e-12 * lrp.estimate)
    return np.asarray(ndtr((lrp.estimate - means) / se))
