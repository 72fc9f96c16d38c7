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
    if curve == "ricker":  # a straight line
        beta = -centred @ (spawners - spawners.mean()) / (len(spawners) * spawners.var())
    else:
        beta = _search_for_beta(curve, spawners, centred)
    log_alphas = ratios - log_density_effect(curve, beta[:, None], spawners)  # one from each brood
    sum_of_squares = len(spawners) * log_alphas.var(axis=1)
    return SmoltFits(curve, log_alphas.mean(axis=1), beta, sum_of_squares, len(spawners))


def _search_for_beta(curve: str, spawners: FloatArray, centred: FloatArray) -> FloatArray:
    """The hockey stick must bend within the data. A Beverton-Holt curve may do so far outside them."""
    if curve == "beverton_holt":
        betas = 1 / np.geomspace(spawners.min() / 100, spawners.max() * 100, 4 * _GRID)
    else:
        betas = 1 / np.geomspace(spawners.min(), spawners.max(), _GRID)
    effects = log_density_effect(curve, betas[:, None], spawners)
    effects -= effects.mean(axis=1, keepdims=True)
    squares = (effects**2).sum(axis=1) - 2 * centred @ effects.T  # less a term that does not depend on beta
    return np.asarray(betas[squares.argmin(axis=1)])


def bootstrap(curve: str, spawners: FloatArray, ratios: FloatArray, count: int, seed: int) -> SmoltFits:
    """Refits to the fitted values plus resampled residuals."""
    fitted = fit_curve(curve, spawners, ratios[None]).log_ratio(spawners)
    resampled = np.random.default_rng(seed).choice(ratios - fitted, (count, len(ratios)))
    return fit_curve(curve, spawners, fitted + resampled)
