"""How much each prior moves the benchmarks, by power-scaling (Kallioinen et al. 2024)."""

import numpy as np

from coho_toolkit.arrays import FloatArray, evenly
from coho_toolkit.engines.array_cache import Arrays, key_of, recall
from coho_toolkit.engines.remembering import installed
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.recruitment.priors import UsedPrior

SENSITIVE = 0.05  # their threshold
_POWERS = (1 / 1.01, 1.01)
_FEWEST_DRAWS, _MOST_DRAWS = 100, 4000


def prior_sensitivities(recruitment: Recruitment, cache: bool) -> dict[str, float]:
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
    log_priors = {
        name: _log_density(prior, prior.draws[rows])
        for name, prior in recruitment.priors.items()
        if prior.draws is not None and prior.density.family != "flat"
    }
    if cache:  # which spares a rerun the second that importing ArviZ takes
        key = key_of("sensitivity", installed(), logs, log_priors)
        found = recall(key, lambda: _power_scaled(logs, log_priors))
    else:
        found = _power_scaled(logs, log_priors)
    return {name: float(found[name]) for name in log_priors}


def _power_scaled(logs: FloatArray, log_priors: Arrays) -> Arrays:
    from arviz_stats.base import array_stats

    found = {}
    for name, log_prior in log_priors.items():
        weights = [np.exp((power - 1) * (log_prior - log_prior.mean()))[None] for power in _POWERS]
        found[name] = np.array(
            max(float(array_stats.power_scale_sense(each[None], *weights, *_POWERS)) for each in logs)
        )
    return found


def _log_density(prior: UsedPrior, values: FloatArray) -> FloatArray:
    """A lognormal prior is scaled as the normal one on the log, so that the two ways to state it agree."""
    return prior.density.log_kernel(values) + (np.log(values) if prior.density.family == "lognormal" else 0)
