"""Correlations among units: estimated, given, and made usable."""

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.projection import CorrelationMatrix, Projection
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.text import fold, listed

_FEWEST_YEARS = 4
_SMALLEST_EIGENVALUE = 1e-6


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


def observed_correlation(smu: Smu) -> FloatArray:
    """Of the units' spawners, without the years in which a whole CU was infilled from the others."""
    return correlate(np.where(smu.spawners.left_out, np.nan, smu.spawners.counts))


def _residuals(smu: Smu, benchmark: Benchmark, logs: bool) -> FloatArray:
    """At the point estimates, as (brood year, unit)."""
    years = np.unique(np.concatenate([fit.data.column("years") for fit in benchmark.fits] or [np.empty(0)]))
    table = np.full((len(years), len(smu.spawners.units)), np.nan)
    for fit in benchmark.fits:
        recruits, expected = fit.data.column("recruits"), fit.expected_log_recruits
        columns = np.array([smu.spawners.column(name) for name in fit.data.names])[fit.data.unit]
        rows = np.searchsorted(years, fit.data.column("years"))
        table[rows, columns] = np.log(recruits) - expected if logs else recruits - np.exp(expected)
    return table


def residual_correlation(smu: Smu, benchmark: Benchmark, settings: Projection) -> FloatArray | str:
    """The correlation of recruitment residuals for a projection, or the reason why the data do not give it."""
    names, choice = smu.spawners.names, settings.correlation
    all_fitted = sum(len(fit.data.names) for fit in benchmark.fits) == len(names)
    if choice is None:
        choice = "residuals" if all_fitted else "spawners"
    if isinstance(choice, CorrelationMatrix):
        order = [list(map(fold, choice.cus)).index(fold(name)) for name in names]
        matrix = np.array(choice.matrix)[np.ix_(order, order)]
    elif isinstance(choice, str):
        logs = choice == "log_residuals"
        matrix = observed_correlation(smu) if choice == "spawners" else correlate(_residuals(smu, benchmark, logs))
        if np.isnan(matrix).any():
            if choice != "spawners" and not all_fitted:
                return "Residuals need a stock-recruit fit for every CU. Set projection.correlation to spawners, or give numbers."
            pair = listed(names[index] for index in np.argwhere(np.isnan(matrix))[0])
            return f"The {choice} of {pair} give no correlation: they share too few years, or do not vary. Give projection.correlation."
    else:
        matrix = np.full((len(names), len(names)), choice)
    matrix = matrix * settings.correlation_scale
    np.fill_diagonal(matrix, 1.0)
    return np.asarray(matrix)


def positive_definite(matrix: FloatArray, repair: bool) -> tuple[FloatArray, str | None]:
    """The matrix, or one near it that is positive definite, with a warning that says how far it moved."""
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= _SMALLEST_EIGENVALUE:
        return matrix, None
    if not repair:
        raise InputError(
            f"projection.correlation: the matrix is not positive definite (an eigenvalue is {values[0]:.3g}). "
            "Correct it, or set projection.repair_correlation = true."
        )
    lifted = (vectors * np.maximum(values, _SMALLEST_EIGENVALUE)) @ vectors.T
    repaired = lifted / np.sqrt(np.outer(np.diag(lifted), np.diag(lifted)))
    moved = np.abs(repaired - matrix).max()
    return (
        repaired,
        f"The correlation matrix was not positive definite; it was repaired, which moved one value by {moved:.2g}.",
    )
