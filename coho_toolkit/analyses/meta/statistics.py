"""How well a spawner-to-smolt model fits (Res. Doc. 2014/089, section 2.4)."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.analyses.meta.curves import SHAPES, SmoltCurves
from coho_toolkit.analyses.meta.fit import MetaFit
from coho_toolkit.analyses.meta.streams import SmoltData
from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.shapes import log_density_effect

_DRAWS_AT_ONCE = 500


class FitStatistics(NamedTuple):
    """All but `dic` and `pd` are at the draw with the lowest deviance."""

    dic: float
    pd: float
    chi_squared: float
    fitted: FloatArray  # (brood,)
    residuals: FloatArray  # (brood,): fitted less observed, in SDs
    by_stream: dict[str, FloatArray]  # mar, sdr and r_squared; NaN for a stream with too few broods


def deviance(curves: SmoltCurves, sigma: FloatArray, data: SmoltData) -> FloatArray:
    """-2 x the lognormal log-likelihood of smolts per km, from curves (..., stream) and sigma (...)."""
    observed = np.log(data.smolts)
    squares = ((curves.of(data.stream).log_smolts(data.spawners) - observed) ** 2).sum(axis=-1)
    return np.asarray(squares / sigma**2 + len(observed) * np.log(2 * np.pi * sigma**2) + 2 * observed.sum())


def fit_statistics(fit: MetaFit, data: SmoltData) -> FitStatistics:
    model, sigma, parameters = fit.curves.model, fit.regional.sigma, np.stack(fit.curves[1:])
    pieces = [slice(start, start + _DRAWS_AT_ONCE) for start in range(0, len(sigma), _DRAWS_AT_ONCE)]
    deviances = np.concatenate([deviance(SmoltCurves(model, *parameters[:, at]), sigma[at], data) for at in pieces])
    at_means = deviance(SmoltCurves(model, *parameters.mean(axis=1)), np.mean(sigma**-2) ** -0.5, data)
    pd, best = float(deviances.mean() - at_means), deviances.argmin()
    fitted = SmoltCurves(model, *parameters[:, best]).of(data.stream).log_smolts(data.spawners)
    observed = np.log(data.smolts)
    residuals = (fitted - observed) / sigma[best]
    streams = [data.stream == each for each in range(len(data.names))]
    by_stream = {
        "mar": np.array([np.median(np.abs(residuals[own])) for own in streams]),
        "sdr": np.array([residuals[own].std(ddof=1) if own.sum() > 1 else np.nan for own in streams]),
        "r_squared": np.array([_r_squared(fitted[own], observed[own]) for own in streams]),
    }
    chi_squared = float(((observed - fitted) ** 2 / fitted).sum()) if (fitted > 0).all() else np.nan
    return FitStatistics(float(deviances.mean()) + pd, pd, chi_squared, np.exp(fitted), residuals, by_stream)


def _r_squared(fitted: FloatArray, observed: FloatArray) -> float:
    if len(fitted) < 3 or not np.ptp(fitted) or not np.ptp(observed):
        return np.nan
    return float(np.corrcoef(fitted, observed)[0, 1] ** 2)


def fit_alone(model: str, spawners: FloatArray, smolts: FloatArray) -> tuple[float, float]:
    """One stream's own least-squares alpha and beta, without depensation; NaN for one that its data do not bound.

    Given the density coefficient, log alpha is a mean residual, so the search has one dimension.
    """
    if len(np.unique(spawners)) < 3:
        return np.nan, np.nan
    shape, factor = SHAPES[model]
    density = np.geomspace(1e-3 / spawners.max(), 1e3 / spawners.min(), 8001)
    log_alpha = np.log(smolts / spawners) - log_density_effect(shape, density[:, None], spawners)
    squares = log_alpha.var(axis=1)
    best = squares.argmin()
    alpha = float(np.exp(log_alpha[best].mean()))
    straight, flat = np.isclose(squares[[0, -1]], squares[best], rtol=1e-6, atol=0)
    return np.nan if flat else alpha, np.nan if straight else alpha / (factor * float(density[best]))
