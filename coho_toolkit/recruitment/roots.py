"""Reference points of any curve, by a root finder."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from coho_toolkit.arrays import FloatArray

# From log spawners, log_alpha and beta.
LogRatio = Callable[[FloatArray, FloatArray, FloatArray], FloatArray]

_STEP = 1e-6
_REACH = 14.0  # how far the search goes on either side of the curve's own scale, in log spawners


def numerical_points(
    log_ratio: LogRatio, log_alpha: FloatArray, beta: FloatArray, log_scale: FloatArray, log_stretch: FloatArray
) -> dict[str, FloatArray]:
    """Sgen, Smsy, Srep and Umsy, for a log(R/S) with at most one peak.

    With depensation the curve crosses replacement twice; Srep is the upper, stable crossing.
    `log_stretch` is how far beyond its scale a very productive curve may still be above replacement.
    """

    def elasticity(at: FloatArray, *curve: FloatArray) -> FloatArray:
        return 1 + (log_ratio(at + _STEP, *curve) - log_ratio(at - _STEP, *curve)) / (2 * _STEP)

    def root(function: Callable[..., FloatArray], low: FloatArray, high: FloatArray, *more: FloatArray) -> FloatArray:
        found = find_root(function, (low, high), args=(log_alpha, beta, *more), tolerances={"xatol": 1e-12, "xrtol": 0})
        return np.where(found.success, found.x, np.nan)

    with np.errstate(all="ignore"):
        low, high = log_scale - _REACH, log_scale + _REACH + log_stretch
        peak = root(lambda *at: elasticity(*at) - 1 - 1e-8, low, high)
        peak = np.where(np.isnan(peak), low, peak)
        srep = root(log_ratio, peak, high)
        smsy = root(lambda *at: elasticity(*at) - np.exp(-log_ratio(*at)), peak, srep)
        lowest = low - 4 * _REACH - log_stretch
        sgen = root(lambda at, a, b, target: at + log_ratio(at, a, b) - target, lowest, smsy, smsy)
        umsy = -np.expm1(-log_ratio(smsy, log_alpha, beta))
    return {"sgen": np.exp(sgen), "smsy": np.exp(smsy), "srep": np.exp(srep), "umsy": umsy}
