"""The recruitment deviations of the harvest grid, which follow each draw's own residuals (Res. Doc. 2019/001)."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.population import Population, Recruitment


class Moments(NamedTuple):
    """Those of each draw's residuals over the brood years, as (unit, draw). The shared part is the units' average."""

    shared_mean: FloatArray
    shared_sd: FloatArray
    own_mean: FloatArray
    own_sd: FloatArray
    rho: FloatArray  # the correlation of a unit with the shared part
    phi: FloatArray  # the autocorrelation of the fit

    def deviations(self, shared_scores: FloatArray, own_scores: FloatArray) -> FloatArray:
        """Log deviations (year, unit, draw), from independent standard normal scores."""
        shared = self.shared_mean + self.shared_sd * _autocorrelated(shared_scores, self.phi.mean(axis=0))
        own = self.own_mean + self.own_sd * _autocorrelated(own_scores, self.phi)
        return np.asarray(self.rho * shared + np.sqrt(np.maximum(1 - self.rho**2, 0)) * own)


def _autocorrelated(scores: FloatArray, phi: FloatArray) -> FloatArray:
    """AR(1) along the first axis, and still standard normal."""
    if not phi.any():
        return scores
    scores = scores.copy()
    for year in range(1, len(scores)):
        scores[year] = phi * scores[year - 1] + np.sqrt(1 - phi**2) * scores[year]
    return scores


def residual_moments(population: Population, draws: Curves) -> Moments:
    """For these curves, which are (draw, unit). A unit with no fit has its curve's own SD, and no shared part."""
    count, fitted = len(draws.beta), list(population.fitted())
    shared_mean, shared_sd = np.zeros((2, 1, count))
    own_mean, rho = np.zeros((2, len(population.names), count))
    own_sd = np.sqrt(draws.variance).T.copy()
    if fitted:
        by_unit = {name: _residuals(population.recruitment[name], count) for name in fitted}
        residuals = population.by_brood_year(by_unit, fitted).transpose(1, 2, 0)  # (brood year, unit, draw)
        average = np.nanmean(residuals, axis=1, keepdims=True)
        places = [population.names.index(name) for name in fitted]
        shared_mean, shared_sd = average.mean(axis=0), average.std(axis=0, ddof=1)
        own_mean[places], own_sd[places] = np.nanmean(residuals, axis=0), np.nanstd(residuals, axis=0, ddof=1)
        rho[places] = _correlation(residuals, np.where(np.isnan(residuals), np.nan, average))
    phi = np.zeros_like(rho) if draws.phi is None else draws.phi.T
    return Moments(shared_mean, shared_sd, own_mean, own_sd, rho, phi)


def _residuals(recruitment: Recruitment, count: int) -> FloatArray:
    """As (draw, brood), with what the covariates added. Shorter samples repeat, as in `side_by_side`."""
    assert recruitment.fitted is not None and recruitment.draws is not None
    residuals = recruitment.residual_draws() + recruitment.fitted.covariate_effects(recruitment.draws)
    return residuals[np.arange(count) % len(residuals)]


def _correlation(x: FloatArray, y: FloatArray) -> FloatArray:
    """Pearson's correlation along the first axis, of arrays that lack the same entries."""
    x, y = x - np.nanmean(x, axis=0), y - np.nanmean(y, axis=0)
    return np.asarray(np.nansum(x * y, axis=0) / np.sqrt(np.nansum(x**2, axis=0) * np.nansum(y**2, axis=0)))
