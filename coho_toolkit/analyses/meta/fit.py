"""Hierarchical fits of spawner_smolt.stan, and the streams without data that they predict."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.analyses.meta.curves import SHAPES, SmoltCurves
from coho_toolkit.analyses.meta.draws import RegionalDraws
from coho_toolkit.analyses.meta.streams import SmoltData
from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import convergence
from coho_toolkit.engines.stan import FitError, Point, StanData
from coho_toolkit.inputs.settings.benchmarks import Sampling
from coho_toolkit.messages import say
from coho_toolkit.recruitment.codes import curve_code
from coho_toolkit.verdicts import Diagnostic

PROGRAM = "spawner_smolt"


@dataclass(frozen=True)
class MetaFit:
    curves: SmoltCurves  # (draw, stream)
    regional: RegionalDraws
    depensation: tuple[FloatArray, FloatArray] | None  # draws of mu_gamma and sigma_gamma
    diagnostics: list[Diagnostic]

    def new_streams(self, count: int, generator: np.random.Generator) -> SmoltCurves:
        """The predictive distribution: each stream comes from the lognormals of one posterior draw."""
        picks = generator.integers(len(self.regional.sigma), size=count)

        def lognormal(mu: FloatArray, sigma: FloatArray) -> FloatArray:
            return np.exp(np.clip(generator.normal(mu[picks], sigma[picks]), -100, 100))

        alpha = lognormal(self.regional.mu_alpha, self.regional.sigma_alpha)
        beta = lognormal(self.regional.mu_beta, self.regional.sigma_beta)
        gamma = lognormal(*self.depensation) if self.depensation else np.zeros(count)
        return SmoltCurves(self.curves.model, alpha, beta, gamma)


def fit_meta(model: str, data: SmoltData, sampling: Sampling, context: Context) -> MetaFit:
    seed = context.seed_for("meta", model)
    engine = context.stan(PROGRAM)
    with context.progress(f"Fitting {model}", None):
        draws = engine.sample(PROGRAM, stan_data(model, data), _start(model, data), sampling, seed, context.jobs)
    point = draws.pooled()
    mu, sd = point["mu"], np.exp(np.minimum(point["log_sd"], 100))
    log_alpha = mu[:, [0]] + sd[:, [1]] * point["alpha_score"]
    if not all((np.abs(logs) < 100).all() for logs in (log_alpha, point["log_beta"])):
        raise FitError(say("meta.unbounded", "the data do not bound productivity or capacity"))
    gamma, depensation = np.zeros_like(log_alpha), None
    if model == "depensatory":
        limit = (np.log(data.fewest_spawners) - mu[:, [2]]) / sd[:, [3]]
        gamma = data.fewest_spawners * np.exp(-sd[:, [3]] * np.logaddexp(0, limit - point["gamma_free"]))
        depensation = mu[:, 2], sd[:, 3]
    curves = SmoltCurves(model, np.exp(log_alpha), np.exp(point["log_beta"]), gamma)
    regional = RegionalDraws(mu[:, 0], sd[:, 1], mu[:, 1], sd[:, 2], sd[:, 0])
    return MetaFit(curves, regional, depensation, convergence(draws))


def stan_data(model: str, data: SmoltData) -> StanData:
    shape, factor = SHAPES[model]
    return {
        "n_rows": len(data.stream),
        "n_streams": len(data.names),
        "depensatory": int(model == "depensatory"),
        "curve": curve_code(shape),
        "log_capacity_factor": float(np.log(factor)),
        "stream": data.stream + 1,
        "spawners": data.spawners,
        "log_smolts": np.log(data.smolts),
        "log_fewest_spawners": np.log(data.fewest_spawners),
    }


def _start(model: str, data: SmoltData) -> Point:
    extra, streams = int(model == "depensatory"), len(data.names)
    log_beta = np.array([np.log(data.smolts[data.stream == each].max()) for each in range(streams)])
    mu = np.array([np.quantile(np.log(data.smolts / data.spawners), 0.75), log_beta.mean(), -0.5])
    return {
        "mu": mu[: 2 + extra],
        "log_sd": np.full(3 + extra, -0.5),
        "alpha_score": np.full(streams, 0.1),
        "log_beta": log_beta,
        "gamma_free": np.full(streams * extra, -0.5),
    }
