"""Spawner-to-smolt curves by least squares on log(smolts / spawners), and their bootstrap (Res. Doc. 2005/093)."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.shapes import log_density_effect

CURVES = ("ricker", "beverton_holt", "hockey_stick")
_GRID = 2000


@dataclass(frozen=True)
class SmoltFits:
    """Arrays with one value for each data set."""

    curve: str
    log_alpha: FloatArray
    beta: FloatArray
    sum_of_squares: FloatArray
    broods: int

    @property
    def sigma(self) -> FloatArray:
        return np.sqrt(self.sum_of_squares / (self.broods - 2))

    def log_ratio(self, spawners: FloatArray, which: int = 0) -> FloatArray:
        return np.asarray(self.log_alpha[which] + log_density_effect(self.curve, self.beta[which], spawners))


def fit_curve(curve: str, spawners: FloatArray, ratios: FloatArray) -> SmoltFits:
    """Fit each row of log ratios. Given beta, log_alpha is a mean; so only beta is searched, on a grid, because the
    hockey stick has false minima.
    """
    centred = ratios - ratios.mean(axis=1, keepdims=True)
    if curve == "ricker":
        beta = -centred @ (spawners - spawners.mean()) / (len(spawners) * spawners.var())
    else:
        reach = 100 if curve == "beverton_holt" else 1
        grid = 1 / np.geomspace(spawners.min() / reach, spawners.max() * reach, _GRID * (4 if reach > 1 else 1))
        effects = log_density_effect(curve, grid[:, None], spawners)
        effects -= effects.mean(axis=1, keepdims=True)
        beta = grid[((effects**2).sum(axis=1) - 2 * centred @ effects.T).argmin(axis=1)]
    left = ratios - log_density_effect(curve, beta[:, None], spawners)
    return SmoltFits(curve, left.mean(axis=1), beta, len(spawners) * left.var(axis=1), len(spawners))


def bootstrap(curve: str, spawners: FloatArray, ratios: FloatArray, count: int, seed: int) -> SmoltFits:
    """Refits to the fitted values plus resampled residuals."""
    fitted = fit_curve(curve, spawners, ratios[None]).log_ratio(spawners)
    return fit_curve(
        curve, spawners, fitted + np.random.default_rng(seed).choice(ratios - fitted, (count, len(ratios)))
    )
