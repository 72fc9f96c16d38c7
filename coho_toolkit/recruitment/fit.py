"""Fits of stock_recruit.stan: the penalised mode, and the posterior."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import convergence
from coho_toolkit.engines.mode import Mode, find_mode
from coho_toolkit.engines.stan import FitError, Point
from coho_toolkit.recruitment import structure
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.verdicts import Diagnostic

PROGRAM = "stock_recruit"


@dataclass(frozen=True)
class Posterior:
    curves: Curves  # (draw, unit)
    diagnostics: list[Diagnostic]
    walk: FloatArray | None = None  # (draw, brood): productivity less that of the reference period
    mu_alpha: FloatArray | None = None  # (draw,): the mean log_alpha of a hierarchy, at a survival of 1

    @property
    def mean(self) -> Curves:
        """The curves at the posterior means, with that of the precision for sigma, as Res. Doc. 2019/001 takes them."""
        return replace(
            self.curves.map(lambda draws: draws.mean(axis=0)), sigma=(self.curves.sigma**-2).mean(axis=0) ** -0.5
        )

    @property
    def mean_walk(self) -> FloatArray | None:
        return None if self.walk is None else self.walk.mean(axis=0)


def curves_at(data: FitData, point: Point) -> Curves:
    """Stan's parameters (..., element) as curves (..., unit), in fish."""
    log_alpha, density = point["log_alpha"], point["density"]
    match data.density_is:
        case structure.LOGIT_BETA:
            beta = expit(density)
            log_alpha = log_alpha + (1 - beta) * np.log(data.scale)
        case structure.ABSENT:
            beta = np.zeros_like(log_alpha)
        case kind:
            beta = (
                log_alpha / density
                if kind == structure.SREP
                else np.exp(density)
                if kind == structure.LOG_BETA
                else density
            ) / data.scale
    return Curves(
        log_alpha=log_alpha,
        beta=beta,
        sigma=np.exp(point["log_sigma"]),
        gamma=np.broadcast_to(point["gamma"] if data.with_survival else 0.0, log_alpha.shape),
        reference_log_survival=np.broadcast_to(data.reference_log_survival, log_alpha.shape),
        phi=np.tanh(point["atanh_phi"]) if data.settings.residuals == "ar1" else None,
        model=data.settings,
    )


def survival_effects(data: FitData, curves: Curves) -> FloatArray:
    """Each age's share of a brood, times its survival effect, as (..., brood, age)."""
    effects = np.exp(curves.gamma[..., data.unit, None] * data.log_relative_survival) if data.with_survival else 1.0
    return np.asarray(data.column("age_shares") * effects)


def median_recruits(data: FitData, curves: Curves, spawners: FloatArray) -> FloatArray:
    """At the reference survival, for spawners that broadcast against the curves."""
    return np.asarray(curves.recruits(spawners) * np.exp(-0.5 * data.settings.bias_correction * curves.variance))


def expected_log_recruits(data: FitData, curves: Curves, walk: FloatArray | None = None) -> FloatArray:
    """The mean of each brood's log recruits, as (..., brood), from curves (..., unit)."""
    expected = np.log(median_recruits(data, curves[..., data.unit], data.column("spawners")))
    if data.with_survival:
        expected += np.log(survival_effects(data, curves).sum(axis=-1))
    return np.asarray(expected if walk is None else expected + walk)


def least_squares_start(data: FitData) -> dict[str, FloatArray]:
    """Each unit's regression of log(R/S) on S, on Stan's scale."""
    stan, units = data.for_stan(posterior=False), len(data.broods)
    log_alpha, beta, log_sigma = np.empty((3, units))
    for unit in range(units):
        x, y = (
            each[data.unit == unit]
            for each in (stan["spawners"], stan["log_recruits_per_spawner"] - stan["log_depensation"])
        )
        slope = np.dot(x - x.mean(), y) / np.dot(x - x.mean(), x - x.mean())
        variance = (np.sum((y - y.mean() - slope * (x - x.mean())) ** 2) + 0.2) / (len(x) - 1.8)
        log_alpha[unit] = y.mean() - slope * x.mean() + data.settings.bias_correction * variance / 2
        beta[unit], log_sigma[unit] = -slope, np.log(variance) / 2
    densities = (beta, np.log(np.maximum(beta, 0.1)), np.full(units, -0.1), stan["density_mean"], np.empty(0))
    return {
        "log_alpha": log_alpha,
        "density": densities[data.density_is],
        "log_sigma": log_sigma,
        "gamma": np.full(int(data.with_survival), 0.1),
        "hyper": np.array([log_alpha.mean(), -1] if data.settings.hierarchical else []),
        "atanh_phi": np.full(units * stan["ar1"], 0.1),
        "log_walk_sd": np.full(units * (stan["n_steps"] > 0), -2.0),
        "steps": np.zeros(stan["n_steps"]),
    }


def fit_mode(data: FitData, context: Context) -> Mode:
    """The penalised mode with no Jacobian, as TMB finds it."""
    return find_mode(context.stan(PROGRAM), PROGRAM, data.for_stan(posterior=False), least_squares_start(data))


def fit_posterior(data: FitData, seed: int, context: Context) -> Posterior:
    start = least_squares_start(data)
    bounded = {structure.BETA: ("log_alpha", "density"), structure.SREP: ("log_alpha", "density")}.get(
        data.density_is, ()
    )
    start.update({name: np.maximum(start[name], 0.1) for name in bounded})
    stan_data = data.for_stan(posterior=True)
    draws = context.stan(PROGRAM).sample(PROGRAM, stan_data, start, data.settings.sampling, seed, context.jobs)
    pooled = draws.pooled()
    if not all(np.isfinite(values).all() for values in pooled.values()):
        raise FitError("the sampler returned draws that are not numbers")
    curves = curves_at(data, pooled)
    walk = (
        np.exp(pooled["log_walk_sd"])[:, data.unit] * (pooled["steps"] @ stan_data["walk"].T)
        if stan_data["n_steps"]
        else None
    )
    mu = (
        pooled["hyper"][:, 0] - curves.gamma[:, 0] * data.reference_log_survival.mean()
        if data.settings.hierarchical
        else None
    )
    return Posterior(curves, convergence(draws), walk, mu)
