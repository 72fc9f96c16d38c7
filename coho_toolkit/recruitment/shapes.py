"""How recruits per spawner fall with density, for every curve. stan/include/curve_functions.stan is its twin."""

import numpy as np

from coho_toolkit.arrays import FloatArray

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


def smax(curve: str, beta: FloatArray, shape: float, depensation: float) -> FloatArray:
    """Spawners that give the most recruits, whatever the productivity; NaN where recruits rise without end.

    For the hockey stick it is the corner. The Ricker curve is Deriso's with a shape of zero.
    """
    beta = np.where(beta > 0, beta, np.nan)
    if curve == "hockey_stick":
        return np.asarray(1 / beta)
    if curve == "ricker":
        shape = 0.0
    elif curve != "deriso" or shape >= 1:
        return np.full(beta.shape, np.nan)
    if not depensation:
        return np.asarray(1 / ((1 - shape) * beta))
    # With x = beta S and d = beta x depensation, the slope is zero where (1 - shape) x^2 - b x - 2 d = 0.
    d = beta * depensation
    b = 1 + 2 * shape * d - d
    x = (b + np.sqrt(b**2 + 8 * d * (1 - shape))) / (2 * (1 - shape))
    return np.asarray(x / beta)


def power_points(log_alpha: FloatArray, beta: FloatArray) -> dict[str, FloatArray]:
    """The reference points of R = alpha S^beta, which exist for every alpha but may lie too far out for a search."""
    beta = np.where((beta > 0) & (beta < 1), beta, np.nan)
    log_srep = log_alpha / (1 - beta)
    log_smsy = log_srep + np.log(beta) / (1 - beta)
    log_sgen = (log_smsy - log_alpha) / beta
    with np.errstate(over="ignore"):
        return {"sgen": np.exp(log_sgen), "smsy": np.exp(log_smsy), "srep": np.exp(log_srep), "umsy": 1 - beta}


def replacement(curve: str, log_alpha: FloatArray, beta: FloatArray, shape: float) -> FloatArray:
    """Spawners that just replace themselves, without depensation; zero where the stock dies out.

    NaN where nothing would stop its growth.
    """
    beta = np.where(beta > 0, beta, np.nan)
    with np.errstate(over="ignore"):
        match curve:
            case "ricker":
                spawners = log_alpha / beta
            case "beverton_holt":
                spawners = np.expm1(log_alpha) / beta
            case "deriso":
                spawners = np.expm1(shape * log_alpha) / (shape * beta)
            case "hockey_stick":
                spawners = np.exp(log_alpha) / beta
            case "power":
                return np.asarray(np.exp(log_alpha / (1 - beta)))  # it rises without limit at low density
            case _:
                spawners = np.full(np.broadcast(log_alpha, beta).shape, np.nan)
    return np.where(log_alpha > 0, spawners, 0.0)
