"""The recruitment deviations of the harvest grid, which follow each draw's own residuals (Res. Doc. 2019/001)."""

from dataclasses import dataclass, replace

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.population import Population


@dataclass(frozen=True)
class Moments:
    """Those of each trial's residuals over the brood years, as (unit, trial). The shared part is the units' average."""

    shared_mean: FloatArray
    shared_sd: FloatArray
    own_mean: FloatArray
    own_sd: FloatArray
    rho: FloatArray  # the correlation of a unit with the shared part

    def deviations(self, shared_scores: FloatArray, own_scores: FloatArray) -> FloatArray:
        """Log deviations (year, unit, trial), from standard normal scores."""
        shared = self.shared_mean + self.shared_sd * shared_scores
        own = self.own_mean + self.own_sd * own_scores
        return np.asarray(self.rho * shared + np.sqrt(np.maximum(1 - self.rho**2, 0)) * own)


def residual_moments(population: Population, drawn: Curves) -> Moments:
    """The moments of the residuals of these curves, which are (trial, unit)."""
    by_unit = {
        name: replace(population.recruitment[name], draws=drawn[:, unit]).residual_draws()
        for unit, name in enumerate(population.names)
    }
    residuals = population.by_brood_year(by_unit, population.names).transpose(1, 2, 0)  # (brood year, unit, trial)
    average = np.nanmean(residuals, axis=1, keepdims=True)
    return Moments(
        shared_mean=average.mean(axis=0),
        shared_sd=average.std(axis=0, ddof=1),
        own_mean=np.nanmean(residuals, axis=0),
        own_sd=np.nanstd(residuals, axis=0, ddof=1),
        rho=_correlation(residuals, np.where(np.isnan(residuals), np.nan, average)),
    )


def _correlation(x: FloatArray, y: FloatArray) -> FloatArray:
    """Pearson's correlation along the first axis, of arrays that lack the same entries."""
    x, y = x - np.nanmean(x, axis=0), y - np.nanmean(y, axis=0)
    return np.asarray(np.nansum(x * y, axis=0) / np.sqrt(np.nansum(x**2, axis=0) * np.nansum(y**2, axis=0)))
