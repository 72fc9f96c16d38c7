"""How well a fitted model predicts: DIC, PSIS-LOO, and replicated data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.fit import Posterior, expected_log_recruits
from coho_toolkit.recruitment.structure import neighbours

UNRELIABLE_K = 0.7  # Vehtari et al. (2017)


@dataclass(frozen=True)
class Performance:
    """Arrays are by brood."""

    dic: float
    p_d: float
    elpd: FloatArray
    p_loo: float
    pareto_k: FloatArray
    expected: FloatArray  # log recruits at the posterior means
    replicated: FloatArray  # 2.5, 50 and 97.5% of replicated log recruits, as three rows


def conditional(data: FitData, curves: Curves, walk: FloatArray | None) -> tuple[FloatArray, FloatArray]:
    """The mean and SD of each brood's log recruits, given the broods before it."""
    expected, own = expected_log_recruits(data, curves, walk), curves[..., data.unit]
    if own.phi is None:
        return expected, own.sigma
    previous, has_previous, gap = neighbours(data.unit, data.time)
    carried = has_previous * own.phi**gap
    residuals = np.log(data.column("recruits")) - expected
    return expected + carried * residuals[..., previous], np.sqrt(own.variance * (1 - carried**2))


def log_likelihood(data: FitData, curves: Curves, walk: FloatArray | None = None) -> FloatArray:
    """Of each brood's log(R/S), as (..., brood)."""
    mean, sd = conditional(data, curves, walk)
    return np.asarray(-0.5 * ((np.log(data.column("recruits")) - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi)))


def performance(data: FitData, posterior: Posterior, seed: int) -> Performance:
    from arviz_stats.base import array_stats

    by_brood = np.ascontiguousarray(log_likelihood(data, posterior.curves, posterior.walk).T)
    mean_deviance = -2 * by_brood.sum(axis=0).mean()
    p_d = mean_deviance + 2 * log_likelihood(data, posterior.mean, posterior.mean_walk).sum()
    log_weights, pareto_k = array_stats.psislw(by_brood.copy())
    elpd = logsumexp(log_weights + by_brood, axis=1) - logsumexp(log_weights, axis=1)
    in_sample = logsumexp(by_brood, axis=1) - np.log(by_brood.shape[1])
    replicated = np.random.default_rng(seed).normal(*conditional(data, posterior.curves, posterior.walk))
    return Performance(
        dic=float(mean_deviance + p_d),
        p_d=float(p_d),
        elpd=elpd,
        p_loo=float((in_sample - elpd).sum()),
        pareto_k=np.asarray(pareto_k),
        expected=expected_log_recruits(data, posterior.mean, posterior.mean_walk),
        replicated=np.quantile(replicated, [0.025, 0.5, 0.975], axis=0),
    )
