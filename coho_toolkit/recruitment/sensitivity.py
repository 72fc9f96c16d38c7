"""How much each prior moves the benchmarks, by power-scaling (Kallioinen et al. 2024)."""

import numpy as np
from scipy.special import rel_entr

from coho_toolkit.arrays import FloatArray, evenly
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.recruitment.priors import UsedPrior

SENSITIVE = 0.05  # their threshold
_POWERS = (1 / 1.01, 1.01)
_FEWEST_DRAWS, _MOST_DRAWS = 100, 4000


def prior_sensitivities(recruitment: Recruitment) -> dict[str, float]:
    """For each prior that is not flat, how far the log of either benchmark moves as the prior's power doubles."""
    if recruitment.draws is None:
        return {}
    rows = evenly(recruitment.draws.beta.size, min(recruitment.draws.beta.size, _MOST_DRAWS))
    curves = recruitment.draws[rows]
    points = curves.benchmarks(curves.reference_points())
    benchmarks = np.array([points["lower_benchmark"], points["upper_benchmark"]])
    exist = (benchmarks > 0).all(axis=0)
    rows, logs = rows[exist], np.log(benchmarks[:, exist])
    if len(rows) < _FEWEST_DRAWS:
        return {}
    found = {}
    for name, prior in recruitment.priors.items():
        if prior.draws is not None and prior.density.family != "flat":
            log_prior = _log_density(prior, prior.draws[rows])
            found[name] = max(power_scaling_sensitivity(each, log_prior) for each in logs)
    return found


def power_scaling_sensitivity(draws: FloatArray, log_prior: FloatArray) -> float:
    """The distance that the draws move, for each doubling of the prior's power. The tests hold it to ArviZ."""
    order = np.argsort(draws)
    gaps, log_prior = np.diff(draws[order]), log_prior[order] - log_prior.mean()
    slopes = []
    for power in _POWERS:
        weights = np.exp((power - 1) * log_prior)
        from_either_end = _distance(gaps, weights), _distance(gaps[::-1], weights[::-1])
        slopes.append(max(from_either_end) / abs(np.log2(power)))
    return float(np.mean(slopes))


def _distance(gaps: FloatArray, weights: FloatArray) -> float:
    """The cumulative Jensen-Shannon distance between sorted draws, which lie `gaps` apart, and the same when weighted."""
    plain = np.arange(1, len(weights)) / len(weights)
    weighted = np.cumsum(weights)[:-1] / weights.sum()
    between = (plain + weighted) / 2
    bits = (rel_entr(plain, between) + rel_entr(weighted, between)) / np.log(2)
    return float(np.sqrt(max(np.sum(gaps * bits), 0) / np.sum(gaps * (plain + weighted))))


def _log_density(prior: UsedPrior, values: FloatArray) -> FloatArray:
    """A lognormal prior is scaled as the normal one on the log, so that the two ways to state it agree."""
    return prior.density.log_kernel(values) + (np.log(values) if prior.density.family == "lognormal" else 0)
