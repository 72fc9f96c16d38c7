"""Fits of stock_recruit.stan: the penalised mode, and the posterior."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import convergence
from coho_toolkit.engines.mode import Mode, find_mode
from coho_toolkit.engines.stan import FitError, Point
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.verdicts import Diagnostic

PROGRAM = "stock_recruit"


@dataclass(frozen=True)
class Posterior:
    curves: Curves  # (draw, unit)
    diagnostics: list[Diagnostic]


def curves_at(data: FitData, point: Point) -> Curves:
    """Stan's parameters (..., element) as curves (..., unit), in fish."""
    log_alpha = point["log_alpha"]
    beta = log_alpha / point["density"] if data.capacity_prior else point["density"]
    return Curves(
        log_alpha=log_alpha,
        beta=beta / data.scale,
        sigma=np.exp(point["log_sigma"]),
        gamma=np.broadcast_to(point["gamma"] if data.with_survival else 0.0, log_alpha.shape),
        reference_log_survival=np.broadcast_to(data.reference_log_survival, log_alpha.shape),
    )


def expected_log_recruits(data: FitData, curves: Curves) -> FloatArray:
    """The mean of each brood's log recruits, as (..., brood), from curves (..., unit)."""
    own = curves[..., data.unit]
    expected = np.log(own.recruits(data.column("spawners"))) - data.settings.bias_correction * own.sigma**2 / 2
    if data.with_survival:
        effects = np.exp(own.gamma[..., None] * data.log_relative_survival)
        expected += np.log((data.column("age_shares") * effects).sum(axis=-1))
    return np.asarray(expected)


def least_squares_start(data: FitData) -> dict[str, FloatArray]:
    """Each unit's regression of log(R/S) on S, on Stan's scale."""
    stan = data.for_stan(posterior=False)
    log_alpha, density, log_sigma = np.empty((3, len(data.broods)))
    for unit in range(len(data.broods)):
        x, y = stan["spawners"][data.unit == unit], stan["log_recruits_per_spawner"][data.unit == unit]
        slope = np.dot(x - x.mean(), y) / np.dot(x - x.mean(), x - x.mean())
        variance = (np.sum((y - y.mean() - slope * (x - x.mean())) ** 2) + 0.2) / (len(x) - 1.8)
        log_alpha[unit] = y.mean() - slope * x.mean() + data.settings.bias_correction * variance / 2
        density[unit], log_sigma[unit] = -slope, np.log(variance) / 2
    return {
        "log_alpha": log_alpha,
        "density": stan["capacity_mean"] if data.capacity_prior else density,
        "log_sigma": log_sigma,
        "gamma": np.full(int(data.with_survival), 0.1),
    }


def fit_mode(data: FitData, context: Context) -> Mode:
    """The penalised mode with no Jacobian, as TMB finds it."""
    return find_mode(context.stan(PROGRAM), PROGRAM, data.for_stan(posterior=False), least_squares_start(data))


def fit_posterior(data: FitData, seed: int, context: Context) -> Posterior:
    start = least_squares_start(data)
    start.update({name: np.maximum(start[name], 0.1) for name in ("log_alpha", "density")})
    stan_data = data.for_stan(posterior=True)
    draws = context.stan(PROGRAM).sample(PROGRAM, stan_data, start, data.settings.sampling, seed, context.jobs)
    if not all(np.isfinite(values).all() for values in draws.values.values()):
        raise FitError("the sampler returned draws that are not numbers")
    return Posterior(curves_at(data, draws.pooled()), convergence(draws))
