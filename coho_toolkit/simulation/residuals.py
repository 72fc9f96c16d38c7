"""The process that a simulation's recruitment residuals follow."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.projection import Dynamics
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.simulation.choices import Choices


class Residuals(NamedTuple):
    """w = phi w + e, by draw and unit."""

    phi: FloatArray
    innovation_sd: FloatArray


def residual_process(choices: Choices[Dynamics], draws: Curves) -> Residuals:
    """The fit's own process, or one with the autocorrelation that the settings give.

    A covariate goes on varying as it did, so the variance of its effect is added to that of the residuals.
    """
    settings, extra = choices.settings, _covariate_variance(choices, draws)
    if "autocorrelation" not in settings.model_fields_set:
        phi = np.zeros_like(draws.sigma) if draws.phi is None else draws.phi
        own = draws.sigma
    else:
        phi = np.full(draws.sigma.shape, settings.autocorrelation)
        own = np.sqrt(draws.variance) * np.sqrt(1 - phi**2) if settings.sigma_is == "total" else draws.sigma
    choices.record("autocorrelation", np.median(phi, axis=0))
    return Residuals(phi, np.sqrt(own**2 + extra * (1 - phi**2)) if extra.any() else own)


def _covariate_variance(choices: Choices[Dynamics], draws: Curves) -> FloatArray:
    variance, fitted = np.zeros_like(draws.sigma), choices.population.fitted()
    for unit, name in enumerate(choices.names):
        if name in fitted and fitted[name].covariates:
            variance[:, unit] = fitted[name].covariate_effects(draws[:, unit]).var(axis=1)
    return variance
