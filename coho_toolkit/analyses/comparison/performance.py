"""How well a fitted model predicts: DIC, PSIS-LOO, and replicated data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.messages import say
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.population import FittedBroods, Recruitment
from coho_toolkit.recruitment.support import BENCHMARK_RULES, PRIORS, Use
from coho_toolkit.verdicts import Interval

UNRELIABLE_K = 0.7  # Vehtari et al. (2017)

# Leaving a brood out is a fair test only where its neighbours in time say nothing about it.
LEAVE_ONE_OUT = Use(
    say("use.leave_one_out", "Leaving one brood out"),
    needs=Feature.FITTED_BROODS,
    supports=PRIORS | BENCHMARK_RULES | {Feature.CURVE, Feature.OTHER_CURVE, Feature.DEPENSATION},
)


@dataclass(frozen=True)
class Performance:
    """Arrays are by brood, and run through the units in turn."""

    dic: float
    p_d: float
    elpd: FloatArray
    p_loo: float
    pareto_k: FloatArray
    expected: FloatArray  # log recruits at the posterior means
    replicated: FloatArray  # the median and limits of replicated log recruits, as three rows


class Prediction(NamedTuple):
    """Each brood's log recruits, as (..., brood): their mean, and their mean and SD given the broods before."""

    expected: FloatArray
    mean: FloatArray
    sd: FloatArray


def predict(fitted: FittedBroods, curves: Curves, productivity: FloatArray | None = None) -> Prediction:
    """For one unit, from curves (...) and changes of productivity (..., brood)."""
    broods, by_brood = fitted.broods, curves[..., None]
    expected = fitted.expected_log_recruits(curves, broods.spawners)
    if productivity is not None:
        expected = expected + productivity
    if by_brood.phi is None:
        return Prediction(expected, expected, np.broadcast_to(by_brood.sigma, expected.shape))
    gap = np.diff(broods.years // broods.step, prepend=0).astype(float)
    carried = by_brood.phi**gap
    carried[..., 0] = 0  # the first brood has none before it
    previous_residual = np.roll(np.log(broods.recruits) - expected, 1, axis=-1)
    return Prediction(expected, expected + carried * previous_residual, np.sqrt(by_brood.variance * (1 - carried**2)))


def log_likelihood(log_recruits: FloatArray, predicted: Prediction) -> FloatArray:
    """The log density of each brood's log(R/S), as (..., brood)."""
    score = (log_recruits - predicted.mean) / predicted.sd
    return np.asarray(-0.5 * score**2 - np.log(predicted.sd * np.sqrt(2 * np.pi)))


def _of_all(predictions: Sequence[Prediction]) -> Prediction:
    return Prediction(*(np.concatenate(parts, axis=-1) for parts in zip(*predictions, strict=True)))


def performance(units: Sequence[Recruitment], seed: int, interval: Interval) -> Performance:
    from arviz_stats.base import array_stats

    by_draw, by_mean, recruits = [], [], []
    for unit in units:
        assert unit.fitted is not None and unit.draws is not None
        path = unit.fitted.productivity
        by_draw.append(predict(unit.fitted, unit.draws, path))
        by_mean.append(predict(unit.fitted, unit.draws.at_means(), None if path is None else path.mean(axis=0)))
        recruits.append(unit.fitted.broods.recruits)
    drawn, at_means, observed = _of_all(by_draw), _of_all(by_mean), np.log(np.concatenate(recruits))
    by_brood = np.ascontiguousarray(log_likelihood(observed, drawn).T)
    mean_deviance = -2 * by_brood.sum(axis=0).mean()
    p_d = mean_deviance + 2 * log_likelihood(observed, at_means).sum()
    log_weights, pareto_k = array_stats.psislw(by_brood.copy())
    elpd = logsumexp(log_weights + by_brood, axis=1) - logsumexp(log_weights, axis=1)
    in_sample = logsumexp(by_brood, axis=1) - np.log(by_brood.shape[1])
    replicated = np.random.default_rng(seed).normal(drawn.mean, drawn.sd)
    return Performance(
        dic=float(mean_deviance + p_d),
        p_d=float(p_d),
        elpd=elpd,
        p_loo=float((in_sample - elpd).sum()),
        pareto_k=np.asarray(pareto_k),
        expected=at_means.expected,
        replicated=np.quantile(replicated, interval.quantiles, axis=0),
    )
