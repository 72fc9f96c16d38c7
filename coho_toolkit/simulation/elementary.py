"""exp, log, sine and cosine as plain arithmetic, good to 1e-10.

A call into the C library would stop the compiler from vectorising the loop around it.
"""

from math import factorial
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from coho_toolkit.arrays import FloatArray
from coho_toolkit.simulation.compiling import part

_LN2 = float(np.log(2))
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ONE = np.uint64(0x3FF << 52)
_MANTISSA = np.uint64(2**52 - 1)
_ROOT_HALF = np.float64(np.sqrt(0.5)).view(np.uint64)
_TWO_TO_52 = np.float64(2.0**52).view(np.uint64)

# Taylor coefficients, from the highest power.
_EXP = tuple(1 / factorial(power) for power in range(9, -1, -1))
_ATANH = tuple(1 / power for power in range(13, 0, -2))
_SINE = tuple((-1) ** (power // 2) / factorial(power) for power in range(15, 0, -2))
_COSINE = tuple((-1) ** (power // 2) / factorial(power) for power in range(14, -1, -2))


def _reinterpreter(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda typing_context, value: (target(source), generate))


_to_bits = _reinterpreter(types.float64, types.uint64)
_from_bits = _reinterpreter(types.uint64, types.float64)


def _chooser(comparison: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        promises = ("fast",)
        return builder.select(builder.fcmp_ordered(comparison, *arguments, flags=promises), *arguments, flags=promises)

    return intrinsic(lambda typing_context, first, second: (types.float64(types.float64, types.float64), generate))


# For finite numbers only. Unlike max and min, these can be vectorised as a running value in a loop.
larger, smaller = _chooser(">"), _chooser("<")


@part
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for index in range(1, len(coefficients)):
        total = total * x + coefficients[index]
    return total


@part
def clamp(x: float, low: float, high: float) -> float:
    """NaN stays NaN, so that a fault cannot pass for an extinction."""
    x = low if x < low else x
    return high if x > high else x


@part
def table_share(x: float) -> float:
    """A share from 0 to just under 1, even for NaN: an index that is made from it cannot leave its table."""
    x = x if x > 0 else 0.0
    return x if x < 1 - 1e-12 else 1 - 1e-12


@part
def exp(x: float) -> float:
    """Arguments beyond 300 either way are held there, so that products of two results stay finite."""
    x = clamp(x, -300.0, 300.0)
    shifted = x * (1 / _LN2) + _ROUNDER
    power_of_two: float = _from_bits((_to_bits(shifted) << np.uint64(52)) + _ONE)
    return _polynomial(_EXP, x - (shifted - _ROUNDER) * _LN2) * power_of_two


@part
def log(x: float) -> float:
    """For positive x. Zero gives about -709, and NaN gives NaN."""
    bits = _to_bits(x) + (_ONE - _ROOT_HALF)
    exponent: float = _from_bits((bits >> np.uint64(52)) | _TWO_TO_52) - (2.0**52 + 1023)
    mantissa: float = _from_bits((bits & _MANTISSA) + _ROOT_HALF)
    ratio = (mantissa - 1) / (mantissa + 1)
    return exponent * _LN2 + 2 * ratio * _polynomial(_ATANH, ratio * ratio) + 0 * x


@part
def sine_cosine(angle: float) -> tuple[float, float]:
    """For angles within a quarter turn of zero."""
    return angle * _polynomial(_SINE, angle * angle), _polynomial(_COSINE, angle * angle)


@part
def fraction(bits: np.uint64) -> float:
    """The low 32 bits as a number strictly between 0 and 1."""
    whole: float = _from_bits((bits & np.uint64(2**32 - 1)) | _TWO_TO_52) - 2.0**52
    return (whole + 0.5) * 2.0**-32


@part
def look_up(table: FloatArray, share: float) -> float:
    """Linear interpolation in a table whose entries lie evenly from share 0 to share 1."""
    place = table_share(share) * (table.size - 1)
    index = np.uint32(np.int32(place))
    below: float = table[index]
    return below + (place - index) * (float(table[index + np.uint32(1)]) - below)
