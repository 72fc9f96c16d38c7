"""Where the optimiser and the sampler start, on Stan's scale."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.codes import Density
from coho_toolkit.recruitment.data import FitData

_SMALL = 0.1  # near zero but not on it, where a bound or a symmetry would hold a parameter still
_PRECISION_SHAPE, _PRECISION_RATE = 0.1, 0.1  # the default prior, which keeps a perfect fit's variance above zero
_LOG_SD_AMONG_CUS = -1.0
_LOG_WALK_SD = -2.0
_REGIME_GAP, _STAY = 0.5, 0.7


class Regression(NamedTuple):
    """The Ricker curve as a straight line: log(R/S) = intercept - beta S."""

    intercept: float
    beta: float
    variance: float


def regression(spawners: FloatArray, log_ratios: FloatArray) -> Regression:
    """Least squares, with the variance at the mode of its posterior."""
    centred = spawners - spawners.mean()
    slope = np.dot(centred, log_ratios) / np.dot(centred, centred)
    intercept = log_ratios.mean() - slope * spawners.mean()
    residuals = log_ratios - log_ratios.mean() - slope * centred
    variance = (np.sum(residuals**2) + 2 * _PRECISION_RATE) / (len(spawners) - 2 * (1 - _PRECISION_SHAPE))
    return Regression(intercept, -slope, variance)


def _density(kind: Density, beta: FloatArray, prior_mean: FloatArray) -> FloatArray:
    match kind:
        case Density.BETA:
            return beta
        case Density.LOG_BETA:
            return np.asarray(np.log(np.maximum(beta, _SMALL)))
        case Density.LOGIT_BETA:
            return np.full(len(beta), -_SMALL)
        case Density.SREP:
            return prior_mean
        case Density.ABSENT:
            return np.empty(0)


def least_squares_start(data: FitData) -> dict[str, FloatArray]:
    """Each unit's regression of log(R/S) on S, and small values for what that does not estimate."""
    stan, units = data.for_stan(posterior=False), len(data.broods)
    log_ratios = stan["log_recruits_per_spawner"]
    lines = [regression(stan["spawners"][data.unit == unit], log_ratios[data.unit == unit]) for unit in range(units)]
    intercept, beta, variance = np.reshape(lines, (units, len(Regression._fields))).T.copy()
    log_alpha = intercept + data.settings.bias_correction * variance / 2
    log_alpha -= _SMALL * data.priors.sampled_below
    density = _density(data.priors.density_is, beta, stan["density_mean"])
    return {
        "log_alpha": log_alpha - stan["regimes"] * _REGIME_GAP / 2,
        "density": np.where(data.priors.plain, beta[: len(density)], density),
        "log_sigma": np.log(variance) / 2,
        "gamma": np.full(1 if data.with_survival else 0, _SMALL),
        "hyper": np.array([log_alpha.mean(), _LOG_SD_AMONG_CUS] if data.settings.hierarchical else []),
        "atanh_phi": np.full(units if stan["ar1"] else 0, _SMALL),
        "log_walk_sd": np.full(units if stan["n_steps"] else 0, _LOG_WALK_SD),
        "steps": np.zeros(stan["n_steps"]),
        "effects": np.zeros(stan["n_effects"]),
        "other_log_alpha": (log_alpha + _REGIME_GAP / 2)[: units * stan["regimes"]],
        "stay": np.full(2 * units * stan["regimes"], _STAY),
    }


def sampler_start(data: FitData) -> dict[str, FloatArray]:
    """The same, moved inside the bounds that only the posterior has."""
    start = least_squares_start(data)
    if data.priors.density_is == Density.BETA:
        start["log_alpha"] = np.maximum(start["log_alpha"], _SMALL)
    for parameter in data.priors.by_parameter:
        least, most = data.priors.bounds(parameter)
        margin = np.minimum(_SMALL, (most - least) / 4)
        start[parameter] = np.clip(start[parameter], least + margin, most - margin)
    return start
