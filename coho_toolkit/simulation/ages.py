"""Age at return: multivariate logistic variation (Schnute and Richards 1995)."""

import json

import numpy as np
from scipy.special import ndtri

from coho_toolkit.arrays import FloatArray
from coho_toolkit.resources import cached_text
from coho_toolkit.simulation import elementary
from coho_toolkit.simulation.compiling import LANES, part

_TAU_GRID = np.arange(31) / 10
_TAU_DRAWS = 1024


@part
def vary_shares(mean: FloatArray, tau: float, normals: FloatArray, total: FloatArray, out: FloatArray) -> None:
    """Shares (age, lane) proportional to mean x exp(tau z)."""
    for lane in range(LANES):
        out[0, lane] = total[lane] = mean[0]
    for age in range(1, mean.size):
        share, row = mean[age], out[age]
        for lane in range(LANES):
            row[lane] = share * elementary.exp(tau * (normals[age, lane] - normals[0, lane]))
        for lane in range(LANES):
            total[lane] += row[lane]
    for lane in range(LANES):
        total[lane] = 1 / total[lane]
    for age in range(mean.size):
        for lane in range(LANES):
            out[age, lane] *= total[lane]


def estimate_tau(shares: FloatArray) -> float:
    """The tau, on a grid of 0.1, whose SDs of the age shares come closest to those of the (brood, age) observed."""
    if len(shares) < 3 or shares.shape[1] == 1:
        return 0.0
    scores = ndtri(_sobol_points(shares.shape[1]) + 0.5 / _TAU_DRAWS)
    weights = shares.mean(axis=0)[:, None] * np.exp(_TAU_GRID[:, None, None] * np.ascontiguousarray(scores.T))
    simulated = (weights / weights.sum(axis=1, keepdims=True)).std(axis=2)
    return float(_TAU_GRID[((simulated - shares.std(axis=0, ddof=1)) ** 2).sum(axis=1).argmin()])


def _sobol_points(dimensions: int) -> FloatArray:
    """They never change, and scipy.stats is slow to import, so they are kept in the user's cache."""

    def made() -> str:
        from scipy.stats import qmc

        return json.dumps(qmc.Sobol(dimensions, scramble=False).random(_TAU_DRAWS).tolist())

    return np.array(json.loads(cached_text("sobol", [str(dimensions), str(_TAU_DRAWS)], made)))
