"""The posterior of logistic_bayes.stan, integrated on a grid and mixed over draws of the benchmarks."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.verdicts import USUAL_INTERVAL, Interval

_COARSE, _FINE = (80, 14), (160, 32)  # points for the LRP and for the steepness
_NEGLIGIBLE = 1e-5


class Prior(NamedTuple):
    """A split lognormal on the LRP, and a lognormal on the steepness."""

    centres: FloatArray  # of the log LRP, for each draw of the benchmarks
    sd_above: float  # the SD of the log LRP above its centre
    sd_below: float
    steepness_median: float
    steepness_log_sd: float


@dataclass(frozen=True)
class GridPosterior:
    """Weights on cells of the LRP at p = 0.5 and the steepness: log-odds = steepness x (aggregate / LRP - 1)."""

    lrp: FloatArray
    steepness: FloatArray
    weights: FloatArray

    def _lrps(self, probability: float) -> FloatArray:
        return np.asarray(np.maximum(self.lrp * (1 + logit(probability) / self.steepness), 0))

    def _distribution(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The distinct values, and the weight below the middle of each."""
        distinct, which = np.unique(values, return_inverse=True)
        weights = np.bincount(which, self.weights)
        return distinct, np.cumsum(weights) - weights / 2

    def limits(self, probability: float, interval: Interval = USUAL_INTERVAL) -> FloatArray:
        """The median of the LRP at this probability, and its limits."""
        values, below = self._distribution(self._lrps(probability))
        return np.asarray(np.interp(interval.quantiles, below, values))

    def chance_above(self, probability: float, abundances: FloatArray) -> FloatArray:
        """The probability that the LRP lies above each abundance."""
        return np.asarray(np.clip(1 - np.interp(abundances, *self._distribution(self._lrps(probability))), 0, 1))

    def band(self, aggregate: FloatArray, interval: Interval) -> FloatArray:
        """The median probability that all CUs are above, and its limits, as three rows."""
        log_odds = self.steepness * (aggregate[:, None] / self.lrp - 1)
        quantiles = np.quantile(log_odds, interval.quantiles, axis=1, weights=self.weights, method="inverted_cdf")
        return np.asarray(expit(quantiles))


def integrate(aggregate: FloatArray, all_above: BoolArray, prior: Prior, weight: float) -> GridPosterior:
    """`all_above` is (draw, year), and `weight` is what each year counts for in the likelihood.

    A coarse grid finds where the mass lies, and a fine one covers that.
    """
    centres, reach = prior.centres, 4.5 * prior.steepness_log_sd
    logs = np.log(aggregate[aggregate > 0])
    spans = [
        (min(centres.min(), logs.min()) - 6 * prior.sd_below, max(centres.max(), logs.max()) + 6 * prior.sd_above),
        (np.log(prior.steepness_median) - reach, np.log(prior.steepness_median) + 1.5 * reach),
    ]
    for points in (_COARSE, _FINE):
        axes = [np.linspace(*span, count) for span, count in zip(spans, points, strict=True)]
        weights = _mixture(aggregate, all_above, prior, weight, *axes)
        spans = [_occupied(axis, weights.sum(axis=1 - index)) for index, axis in enumerate(axes)]
    lrp, steepness = (np.exp(each).ravel() for each in np.meshgrid(*axes, indexing="ij"))
    return GridPosterior(lrp, steepness, weights.ravel())


def _occupied(axis: FloatArray, weights: FloatArray) -> tuple[float, float]:
    first, last = np.searchsorted(np.cumsum(weights), [_NEGLIGIBLE, 1 - _NEGLIGIBLE])
    return axis[max(first - 2, 0)], axis[min(last + 2, len(axis) - 1)]


def _mixture(
    aggregate: FloatArray,
    all_above: BoolArray,
    prior: Prior,
    weight: float,
    log_lrp: FloatArray,
    log_steepness: FloatArray,
) -> FloatArray:
    """Each draw's posterior sums to one before they are averaged: that is what stops the feedback."""
    steepness, per_lrp = np.exp(log_steepness), np.exp(-log_lrp)
    shared = -0.5 * ((log_steepness - np.log(prior.steepness_median)) / prior.steepness_log_sd) ** 2
    shared = shared - weight * sum(np.logaddexp(0, np.outer(each * per_lrp - 1, steepness)) for each in aggregate)
    # A draw's outcomes enter only through the number of successes and their summed aggregate, which many draws share.
    summaries = weight * np.column_stack([all_above.sum(axis=1), (all_above * aggregate).sum(axis=1)])
    outcomes, outcome_of_draw = np.unique(summaries, axis=0, return_inverse=True)
    distance = log_lrp - prior.centres[:, None]
    log_prior = -0.5 * (distance / np.where(distance < 0, prior.sd_below, prior.sd_above)) ** 2
    mixture = np.zeros(shared.shape)
    for outcome, (successes, total) in enumerate(outcomes):
        log_density = shared + np.outer(total * per_lrp - successes, steepness)
        of_steepness, log_likelihood = _normalised(log_density)  # at each LRP
        of_lrp, _ = _normalised(log_likelihood + log_prior[outcome_of_draw.ravel() == outcome])  # in each draw
        mixture += of_lrp.sum(axis=0)[:, None] * of_steepness
    return mixture / len(all_above)


def _normalised(log_density: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each row as shares that add up to one, and the log of its total."""
    peaks = log_density.max(axis=1)
    density = np.exp(np.maximum(log_density - peaks[:, None], -60))
    totals = density.sum(axis=1)
    return density / totals[:, None], peaks + np.log(totals)
