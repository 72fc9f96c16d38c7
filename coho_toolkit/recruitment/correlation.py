"""Correlations among a Population's units."""

from collections.abc import Sequence

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.population import Population

_FEWEST_YEARS = 4


def correlate(values: FloatArray) -> FloatArray:
    """Pearson correlations of the columns of (year, unit), over the years that are complete.

    With too few of those, each pair uses its own years. NaN for a pair that has too few, or a constant.
    """
    complete = np.isfinite(values).all(axis=1)
    if complete.sum() >= max(_FEWEST_YEARS, values.shape[1] + 1):
        values = values[complete]
    known = np.isfinite(values)
    pairs = known.T.astype(float) @ known
    x = np.where(known, values - np.nansum(values, axis=0) / np.maximum(known.sum(axis=0), 1), 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        means = x.T @ known / pairs
        variances = (x**2).T @ known / pairs - means**2
        matrix = (x.T @ x / pairs - means * means.T) / np.sqrt(variances * variances.T)
    matrix = np.where((pairs >= _FEWEST_YEARS) & np.isfinite(matrix), np.clip(matrix, -1, 1), np.nan)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def spawner_correlation(population: Population) -> FloatArray:
    """The correlation of the units' spawners, without the years in which a whole CU was infilled from the others."""
    return correlate(np.where(population.spawners.left_out, np.nan, population.spawners.counts))


def residual_correlation(population: Population, names: Sequence[str], *, in_fish: bool = False) -> FloatArray:
    """The correlation of these units' recruitment residuals at the point estimates; NaN for a unit with no fit."""
    residuals = {}
    for name, fitted in population.fitted().items():
        own = population.recruitment[name]
        if name in names:
            residuals[name] = (
                fitted.broods.recruits - np.exp(own.expected_log_recruits()) if in_fish else own.residuals()
            )
    return correlate(population.by_brood_year(residuals, names))
