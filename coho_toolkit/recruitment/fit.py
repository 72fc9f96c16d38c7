"""Fits of stock_recruit.stan: the penalised mode, and the posterior."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import convergence
from coho_toolkit.engines.mode import Mode, find_mode
from coho_toolkit.engines.stan import FitError, Point
from coho_toolkit.messages import say
from coho_toolkit.recruitment.codes import Density
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.data import FitData, form_of
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.recruitment.starts import least_squares_start, sampler_start
from coho_toolkit.verdicts import Diagnostic

PROGRAM = "stock_recruit"


@dataclass(frozen=True)
class Posterior:
    curves: Curves  # (draw, unit)
    diagnostics: list[Diagnostic]
    walk: FloatArray | None = None  # (draw, brood): productivity less that of the reference period
    mu_alpha: FloatArray | None = None  # (draw,): the mean log_alpha of a hierarchy, at a survival of 1


@dataclass(frozen=True)
class Fit:
    """One stock-recruit fit, which may cover several units."""

    data: FitData
    point: Curves  # (unit,): the mode, or the posterior means for a model that has none
    mode: Mode | None
    posterior: Posterior | None

    def recruitment(self) -> dict[str, Recruitment]:
        """What the fit hands on, by unit."""
        walk = self.posterior.walk if self.posterior else None
        return {
            name: Recruitment(
                point=self.point[unit],
                draws=self.posterior.curves[:, unit] if self.posterior else None,
                fitted=self.data.fitted_broods(unit, walk),
            )
            for unit, name in enumerate(self.data.names)
        }


def _in_fish(data: FitData, log_alpha: FloatArray, density: FloatArray) -> tuple[FloatArray, FloatArray]:
    """log_alpha and beta, from those for spawners that were divided by their mean."""
    match data.density_is:
        case Density.BETA:
            return log_alpha, density / data.scale
        case Density.LOG_BETA:
            return log_alpha, np.exp(density) / data.scale
        case Density.SREP:
            return log_alpha, log_alpha / density / data.scale
        case Density.LOGIT_BETA:
            exponent = expit(density)
            return log_alpha + (1 - exponent) * np.log(data.scale), exponent
        case Density.ABSENT:
            return log_alpha, np.zeros_like(log_alpha)


def curves_at(data: FitData, point: Point) -> Curves:
    """Stan's parameters (..., element) as curves (..., unit), in fish."""
    log_alpha, beta = _in_fish(data, point["log_alpha"], point["density"])
    return Curves(
        log_alpha=log_alpha,
        beta=beta,
        sigma=np.exp(point["log_sigma"]),
        gamma=np.broadcast_to(point["gamma"] if data.with_survival else 0.0, log_alpha.shape),
        reference_log_survival=np.broadcast_to(data.reference_log_survival, log_alpha.shape),
        phi=np.tanh(point["atanh_phi"]) if data.settings.residuals == "ar1" else None,
        form=form_of(data.settings),
        coefficients=data.design.coefficients(point["effects"]),
    )


def fit_mode(data: FitData, context: Context) -> Mode:
    """The penalised mode with no Jacobian, as TMB finds it."""
    return find_mode(context.stan(PROGRAM), PROGRAM, data.for_stan(posterior=False), least_squares_start(data))


def fit_posterior(data: FitData, seed: int, context: Context) -> Posterior:
    stan_data, start = data.for_stan(posterior=True), sampler_start(data)
    draws = context.stan(PROGRAM).sample(PROGRAM, stan_data, start, data.settings.sampling, seed, context.jobs)
    pooled = draws.pooled()
    if not all(np.isfinite(values).all() for values in pooled.values()):
        raise FitError(say("fit.not_numbers", "the sampler returned draws that are not numbers"))
    curves = curves_at(data, pooled)
    walk = mu_alpha = None
    if stan_data["n_steps"]:
        walk_sd = np.exp(pooled["log_walk_sd"])[:, data.unit]
        walk = walk_sd * (pooled["steps"] @ stan_data["walk"].T)
    if data.settings.hierarchical:
        mu_alpha = pooled["hyper"][:, 0] - curves.gamma[:, 0] * data.reference_log_survival.mean()
    return Posterior(curves, convergence(draws), walk, mu_alpha)
