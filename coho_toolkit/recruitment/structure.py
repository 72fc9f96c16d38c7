"""The model's options as Stan data: its curve, its priors, and the time structure of its residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from coho_toolkit.arrays import FloatArray, IntArray, unit_free
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.recruitment.codes import Density

# Curves that level off fit as well with any very high productivity, so they need some prior. These are free of the unit.
WEAK_LOG_ALPHA = (1.5, 1.5)
WEAK_DENSITY_SD = 1.5
FLAT = (0.0, 0.0)  # Stan takes an SD of zero for a flat prior


def density_is(settings: StockRecruit, has_capacity_prior: bool) -> Density:
    if has_capacity_prior:
        return Density.SREP
    if settings.curve == "density_independent":
        return Density.ABSENT
    if settings.curve == "power":
        return Density.LOGIT_BETA
    if settings.curve == "ricker" and not settings.priors.log_beta:
        return Density.BETA
    return Density.LOG_BETA


def _density_prior(settings: StockRecruit, scale: FloatArray, capacity: FloatArray | None) -> FloatArray:
    """The mean and SD of each unit's `density`, on Stan's scale, as (unit, 2)."""
    if capacity is not None:
        return unit_free(capacity / scale[:, None])
    if prior := settings.priors.log_beta:
        return np.column_stack([prior.mean + np.log(scale), np.full(len(scale), prior.sd)])
    return np.tile([0.0, WEAK_DENSITY_SD], (len(scale), 1))


def _log_alpha_prior(settings: StockRecruit) -> tuple[float, float]:
    if prior := settings.priors.log_alpha:
        return prior.mean, prior.sd
    if settings.hierarchical or settings.curve not in ("ricker", "density_independent"):
        return WEAK_LOG_ALPHA
    return FLAT


def priors_for_stan(
    settings: StockRecruit, scale: FloatArray, reference: FloatArray, capacity: FloatArray | None
) -> dict[str, Any]:
    """`capacity` is the mean and SD of each unit's Srep, in fish."""
    priors = settings.priors
    kind = density_is(settings, capacity is not None)
    density = _density_prior(settings, scale, capacity)
    return {
        "density_is": int(kind),
        "has_density_prior": int(kind not in (Density.BETA, Density.ABSENT)),
        "density_mean": density[:, 0],
        "density_sd": density[:, 1],
        "prior_log_survival": unit_free(reference) * (priors.log_alpha is not None),
        "log_alpha_prior": list(_log_alpha_prior(settings)),
        "gamma_prior": [priors.gamma.mean, priors.gamma.sd],
        "precision_prior": [priors.precision.shape, priors.precision.rate],
        "hierarchical": int(settings.hierarchical),
        "among_cus_prior": [priors.among_cus.shape, priors.among_cus.rate],
        "walk_sd_prior": priors.walk_sd,
    }


def neighbours(unit: IntArray, years: IntArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """For each brood, the index of its unit's previous brood, whether there is one, and the steps between them."""
    previous = np.maximum(np.arange(len(unit)) - 1, 0)
    has_previous = (unit[previous] == unit) & (np.arange(len(unit)) > 0)
    return previous, has_previous.astype(float), np.where(has_previous, years - years[previous], 1).astype(float)


def reference_period(broods: Broods, settings: StockRecruit) -> list[int]:
    """The brood years whose mean productivity gives the benchmarks: by default the last generation."""
    return settings.productivity_years or [int(broods.years[-1]) - max(broods.ages) + 1, int(broods.years[-1])]


def walk_matrix(broods: Mapping[str, Broods], settings: StockRecruit) -> FloatArray:
    """From standard normal steps to each brood's departure from its unit's reference period, as (brood, step)."""
    blocks = []
    for each in broods.values() if settings.productivity == "random_walk" else ():
        sums = np.tri(len(each), len(each) - 1, -1) * np.sqrt(np.diff(each.years) / each.step)
        first, last = reference_period(each, settings)
        blocks.append(sums - sums[(each.years >= first) & (each.years <= last)].mean(axis=0))
    return np.asarray(block_diag(*blocks)) if blocks else np.empty((sum(map(len, broods.values())), 0))
