"""Fits of stock_recruit.stan: the penalised mode, and the posterior."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import expit

from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import convergence
from coho_toolkit.engines.mode import Mode, find_mode
from coho_toolkit.engines.stan import FitError, Point
from coho_toolkit.messages import say
from coho_toolkit.recruitment import regimes
from coho_toolkit.recruitment.codes import Density
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.data import FitData, form_of
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.recruitment.starts import least_squares_start, sampler_start
from coho_toolkit.recruitment.structure import in_reference_period
from coho_toolkit.verdicts import Diagnostic

PROGRAM = "stock_recruit"


@dataclass(frozen=True)
class Posterior:
    curves: Curves  # (draw, unit)
    diagnostics: list[Diagnostic]
    sampled: Point  # Stan's own parameters, as (draw, element)
    productivity: FloatArray | None = None  # (draw, brood): log_alpha less that of the reference period
    more: Mapping[str, FloatArray] = field(default_factory=dict)  # (draw, unit): what the curves do not hold


@dataclass(frozen=True)
class Fit:
    """One stock-recruit fit, which may cover several units."""

    data: FitData
    point: Curves  # (unit,): the mode, or the posterior means for a model that has none
    mode: Mode | None
    posterior: Posterior | None

    def recruitment(self) -> dict[str, Recruitment]:
        """What the fit hands on, by unit."""
        return {name: self._of_unit(unit) for unit, name in enumerate(self.data.names)}

    def _of_unit(self, unit: int) -> Recruitment:
        data, posterior = self.data, self.posterior
        if posterior is None:
            return Recruitment(self.point[unit], fitted=data.fitted_broods(unit))
        return Recruitment(
            point=self.point[unit],
            draws=posterior.curves[:, unit],
            fitted=data.fitted_broods(unit, posterior.productivity),
            priors=data.priors.used(unit, posterior.sampled),
            more_draws={name: draws[:, unit] for name, draws in posterior.more.items()},
            chains=data.settings.sampling.chains,
        )


def _in_fish(data: FitData, log_alpha: FloatArray, density: FloatArray) -> tuple[FloatArray, FloatArray]:
    """log_alpha and beta, from those for spawners that were divided by their mean."""
    match data.priors.density_is:
        case Density.BETA:
            return log_alpha, density / data.scale
        case Density.LOG_BETA:
            return log_alpha, np.where(data.priors.plain, density, np.exp(density)) / data.scale
        case Density.SREP:
            return log_alpha, log_alpha / density / data.scale
        case Density.LOGIT_BETA:
            exponent = expit(density)
            return log_alpha + (1 - exponent) * np.log(data.scale), exponent
        case Density.ABSENT:
            return log_alpha, np.zeros_like(log_alpha)


def curves_at(data: FitData, point: Point) -> Curves:
    """Stan's parameters (..., element) as curves (..., unit), in fish."""
    gamma = np.broadcast_to(point["gamma"] if data.with_survival else 0.0, point["log_alpha"].shape)
    log_alpha, beta = _in_fish(data, point["log_alpha"] + gamma * data.priors.sampled_below, point["density"])
    return Curves(
        log_alpha=log_alpha,
        beta=beta,
        sigma=np.exp(point["log_sigma"]),
        gamma=gamma,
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
    if stan_data["centred"]:
        start["log_alpha"] = start["log_alpha"] - start["density"]
    draws = context.stan(PROGRAM).sample(PROGRAM, stan_data, start, data.settings.sampling, seed, context.jobs)
    if stan_data["centred"]:
        log_alpha = draws.values["log_alpha"] + draws.values["density"]
        draws = replace(draws, values={**draws.values, "log_alpha": log_alpha})
    if not all(np.isfinite(values).all() for values in draws.values.values()):
        raise FitError(say("fit.not_numbers", "the sampler returned draws that are not numbers"))
    if stan_data["regimes"]:
        draws = regimes.in_order(draws)
    sampled = draws.pooled()
    posterior = Posterior(curves_at(data, sampled), convergence(draws), sampled)
    if stan_data["regimes"]:
        return _with_regimes(posterior, data, np.random.default_rng(seed))
    if stan_data["n_steps"]:
        walk_sd = np.exp(sampled["log_walk_sd"])
        walk = walk_sd[:, data.unit] * (sampled["steps"] @ stan_data["walk"].T)
        return replace(posterior, productivity=walk, more={"walk_sd": walk_sd})
    if data.settings.hierarchical:
        to_full_survival = (data.reference_log_survival - data.priors.sampled_below).mean()
        return replace(
            posterior, more={"mu_alpha": sampled["hyper"][:, :1] - posterior.curves.gamma * to_full_survival}
        )
    return posterior


def _with_regimes(posterior: Posterior, data: FitData, generator: np.random.Generator) -> Posterior:
    """From the low regime's curves to those of the reference period, along a path of regimes for each draw."""
    low, sampled = posterior.curves, posterior.sampled
    gap = sampled["other_log_alpha"] - sampled["log_alpha"]
    stay_low, stay_high = np.split(sampled["stay"], 2, axis=1)
    paths, reference = [], np.empty_like(gap)
    for unit, broods in enumerate(data.broods.values()):
        chain = regimes.Regimes(gap[:, unit], low.sigma[:, unit], stay_low[:, unit], stay_high[:, unit])
        expected = data.fitted_broods(unit).expected_log_recruits(low[:, unit], broods.spawners)
        is_high = chain.draw_path(np.log(broods.recruits) - expected, broods.years // broods.step, generator)
        above_low = gap[:, unit, None] * is_high
        reference[:, unit] = above_low[:, in_reference_period(broods, data.settings)].mean(axis=1)
        paths.append(above_low - reference[:, unit, None])
    more = {
        "log_alpha_low": low.log_alpha,
        "log_alpha_high": low.log_alpha + gap,
        "regime_gap": gap,
        "stay_low": stay_low,
        "stay_high": stay_high,
    }
    curves = replace(low, log_alpha=low.log_alpha + reference)
    return replace(posterior, curves=curves, productivity=np.concatenate(paths, axis=1), more=more)
