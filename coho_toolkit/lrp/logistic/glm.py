"""Binomial regression in NumPy, for the many small refits of the diagnostics."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, expit, logit, xlogy

from coho_toolkit.arrays import FloatArray

_ITERATIONS = 25
_LARGEST_LOG_ODDS = 30
_RIDGE = 1e-14  # keeps a singular fit invertible, far faster than a pseudo-inverse


@dataclass(frozen=True)
class Outcomes:
    """By year, the predictor and how many of `trials` were successes."""

    aggregate: FloatArray
    successes: FloatArray
    trials: int

    @property
    def share(self) -> FloatArray:
        return self.successes / self.trials

    @property
    def design(self) -> FloatArray:
        """An intercept, and the aggregate over its mean."""
        return np.column_stack([np.ones(len(self.aggregate)), self.aggregate / self.aggregate.mean()])


def fit_glm(design: FloatArray, share: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Coefficients and their covariance by iteratively reweighted least squares, for each row of `weights`.

    Under separation it stops, as R's glm does, at a steep curve that still classifies the years.
    """
    log_odds = logit((weights * share + 0.5) / (weights + 1))
    ridge = 1 + _RIDGE * np.eye(design.shape[1])
    for _ in range(_ITERATIONS):
        fitted = expit(log_odds)
        variance = fitted * (1 - fitted)
        information = np.einsum("...t,ti,tk->...ik", weights * variance, design, design)
        covariance = np.linalg.inv(information * ridge)
        score = (weights * (variance * log_odds + share - fitted)) @ design
        coefficients = np.einsum("...ik,...k->...i", covariance, score)
        previous, log_odds = log_odds, np.clip(coefficients @ design.T, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS)
        if np.abs(log_odds - previous).max() < 1e-9:
            break
    return coefficients, covariance


def deviance_residuals(outcomes: Outcomes, fitted: FloatArray) -> FloatArray:
    """Res. Doc. 2023/010, equation 4."""
    share = outcomes.share
    halves = xlogy(share, share) - xlogy(share, fitted) + xlogy(1 - share, 1 - share) - xlogy(1 - share, 1 - fitted)
    return np.asarray(np.sign(share - fitted) * np.sqrt(2 * outcomes.trials * np.maximum(halves, 0)))


def against_no_slope(outcomes: Outcomes, fitted: FloatArray) -> tuple[float, float]:
    """The chi-square tail of the null less the residual deviance, and the pseudo-R2."""
    deviance, null = (
        (deviance_residuals(outcomes, each) ** 2).sum()
        for each in (fitted, np.full(len(fitted), outcomes.share.mean()))
    )
    return float(chdtrc(1, max(null - deviance, 0))), float(1 - deviance / null)
