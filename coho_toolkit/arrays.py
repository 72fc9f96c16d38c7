"""Array types, and the little array arithmetic that every layer needs."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
AnyArray = TypeVar("AnyArray", bound=NDArray[Any])

# Means of logs miss an exact tie by a few units in the last place.
TIE = 1e-12


def frozen(values: AnyArray) -> AnyArray:
    """The same array, made read-only."""
    values.flags.writeable = False
    return values


def exceeds(values: FloatArray | float, limit: FloatArray | float) -> BoolArray:
    """Where `values` is above `limit` by more than rounding error. False where either is NaN."""
    return np.asarray(np.subtract(values, limit) > TIE * np.abs(limit))


def geometric_mean(values: FloatArray) -> float:
    """Geometric mean of the positive values; NaN if there are none."""
    positive = values[values > 0]
    return float(np.exp(np.log(positive).mean())) if positive.size else np.nan


def unit_free(ratios: FloatArray) -> FloatArray:
    """Ratios cut to single precision's digits plus three.

    A change of unit moves a ratio's last bit, and a Markov chain would grow that into different draws.
    """
    mantissa, exponent = np.frexp(ratios)
    return np.asarray(np.ldexp(np.round(mantissa * 2.0**34) / 2.0**34, exponent))


def evenly(size: int, count: int) -> IntArray:
    """`count` places spread evenly through a sample. Samples of one size get the same ones, so joint draws stay so."""
    return (2 * np.arange(count) + 1) * size // (2 * count)
