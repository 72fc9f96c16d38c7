"""Exact reference points of the Ricker curve R = S exp(log_alpha - beta S)."""

import numpy as np
from scipy.special import lambertw, wrightomega

from coho_toolkit.arrays import FloatArray


def _where_defined(log_alpha: FloatArray, beta: FloatArray) -> FloatArray:
    return np.where((log_alpha > 0) & (beta > 0), log_alpha, np.nan)


def optimal_rate(log_alpha: FloatArray) -> FloatArray:
    """The root u of (1 - u) exp(log_alpha - u) = 1 (Scheuerell 2016); Umsy where log_alpha is positive."""
    return np.asarray(1 - wrightomega(1 - log_alpha))  # Wright's omega of x is Lambert's W of exp(x)


def umsy(log_alpha: FloatArray, beta: FloatArray) -> FloatArray:
    """The exploitation rate of maximum sustainable yield; NaN where log_alpha or beta is not positive."""
    return optimal_rate(_where_defined(log_alpha, beta))


def smsy(log_alpha: FloatArray, beta: FloatArray) -> FloatArray:
    """Spawners at maximum sustainable yield (Res. Doc. 2023/010, equation B.15)."""
    return np.asarray(umsy(log_alpha, beta) / beta)


def sgen(log_alpha: FloatArray, beta: FloatArray) -> FloatArray:
    """Spawners that rebuild to Smsy in one unfished generation; NaN where log_alpha or beta is not positive.

    Res. Doc. 2023/010, equation 17, solved with Lambert's W.
    """
    return _sgen_at(umsy(log_alpha, beta), log_alpha, beta)


def _sgen_at(rate: FloatArray, log_alpha: FloatArray, beta: FloatArray) -> FloatArray:
    return np.asarray(-lambertw(-rate * np.exp(-np.abs(log_alpha))).real / beta)


def srep(log_alpha: FloatArray, beta: FloatArray) -> FloatArray:
    """Spawners that just replace themselves."""
    return np.asarray(_where_defined(log_alpha, beta) / beta)


def yield_points(log_alpha: FloatArray, beta: FloatArray) -> dict[str, FloatArray]:
    """All four, with Umsy worked out once."""
    rate = umsy(log_alpha, beta)
    smsy = np.asarray(rate / beta)
    return {"sgen": _sgen_at(rate, log_alpha, beta), "smsy": smsy, "srep": srep(log_alpha, beta), "umsy": rate}
