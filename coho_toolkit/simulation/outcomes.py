"""Realized harvest rates that are Beta about a target which changes from year to year, from a table of quantiles."""

from functools import lru_cache

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.simulation import elementary
from coho_toolkit.simulation.compiling import part

_TARGETS, _SCORES = 201, 129
_REACH = 4.5  # in standard deviations; rarer outcomes are held there
_LEAST_SHAPES = 0.2  # the sum of the Beta's two, where a target near 0 or 1 cannot have the SD


@lru_cache(maxsize=8)
def beta_table(sd: float) -> FloatArray:
    """Rates with this SD on a grid of (target, normal score). Each row's mean is its target."""
    from scipy.special import betaincinv, ndtr

    targets = np.linspace(0, 1, _TARGETS)[1:-1, None]
    shapes = np.maximum(targets * (1 - targets) / sd**2 - 1, _LEAST_SHAPES)
    rates = betaincinv(targets * shapes, (1 - targets) * shapes, ndtr(np.linspace(-_REACH, _REACH, _SCORES)))
    return np.vstack([np.zeros(_SCORES), rates, np.ones(_SCORES)])


@part
def beta_rate(table: FloatArray, target: float, score: float) -> float:
    """Bilinear interpolation in a `beta_table`."""
    down = elementary.table_share(target) * (_TARGETS - 1)
    across = elementary.table_share(score / (2 * _REACH) + 0.5) * (_SCORES - 1)
    row, column = int(down), int(across)
    near = table[row, column] + (across - column) * (table[row, column + 1] - table[row, column])
    far = table[row + 1, column] + (across - column) * (table[row + 1, column + 1] - table[row + 1, column])
    return float(near + (down - row) * (far - near))
