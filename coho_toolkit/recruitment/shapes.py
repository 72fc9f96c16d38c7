"""How recruits per spawner fall with density, for every curve. stan/include/curve_functions.stan is its twin."""

import numpy as np

from coho_toolkit.arrays import FloatArray

# Stan's code for each curve.
CODES = {
    "ricker": 1,
    "beverton_holt": 2,
    "deriso": 3,
    "hockey_stick": 4,
    "logistic_hockey_stick": 5,
    "power": 6,
    "density_independent": 7,
}
DERISO_SHAPE = 0.9  # Res. Doc. 2019/001


def log_density_effect(curve: str, beta: FloatArray, spawners: FloatArray, shape: float = DERISO_SHAPE) -> FloatArray:
    """log(R / S) - log_alpha, for positive spawners. `beta` is per spawner, except that in `power` it is the exponent.

    With a most recruits of K, beta is alpha / K for Beverton-Holt and both hockey sticks, and alpha / eK for Ricker.
    """
    x = beta * spawners
    match curve:
        case "ricker":
            return -x
        case "beverton_holt":
            return -np.log1p(x)
        case "deriso":
            return -np.log1p(shape * x) / shape
        case "hockey_stick":
            return -np.log(np.maximum(x, 1))
        case (
            "logistic_hockey_stick"
        ):  # Res. Doc. 2014/089, equations 3 and 4 with C = 1, in a form that cannot overflow
            q = np.logaddexp(0, 1)
            return np.asarray(np.log((1 - np.logaddexp(0, 1 - (1 + np.exp(-1)) * q * x) / q) / x))
        case "power":
            return np.asarray((beta - 1) * np.log(spawners))
        case "density_independent":
            return np.zeros_like(x)
    raise ValueError(f"no such curve: {curve}")
