"""The LRPs of single parameter draws, and the limits and chances that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.lrp.projection.binning import isotonic
from coho_toolkit.messages import Message, say
from coho_toolkit.verdicts import Interval

_RECORDS_A_BIN = 100
_OFTEN = 0.25  # a share of the draws that is worth a note


@dataclass(frozen=True)
class DrawnLrps:
    """Arrays are (draw, probability)."""

    lrps: FloatArray  # infinite where the draw never reaches p
    at_lowest: BoolArray  # where the lowest abundance that the draw visits already reaches p
    weights: FloatArray  # (draw,), adding up to 1

    def limits(self, column: int, interval: Interval) -> tuple[float, float]:
        _, lower, upper = np.quantile(
            self.lrps[:, column], interval.quantiles, method="inverted_cdf", weights=self.weights
        )
        return float(lower), float(upper)

    def chance_below(self, column: int, means: FloatArray) -> FloatArray:
        """The share of draws whose LRP each generational mean does not exceed; NaN where there is no mean."""
        order = np.argsort(self.lrps[:, column])
        share_under = np.concatenate([[0], np.cumsum(self.weights[order])])
        exceeded = share_under[np.searchsorted(self.lrps[order, column], means)]
        return np.where(np.isnan(means), np.nan, (1 - exceeded).round(12))

    def caution(self, column: int) -> Message | None:
        share = float(self.weights @ self.at_lowest[:, column])
        if share < _OFTEN:
            return None
        return say(
            "projection.draws_at_lowest",
            "In {share:.0%} of the draws the lowest projected abundance already reaches p, so the chance may be too high.",
            share=share,
        )


def mixture(parts: Sequence[DrawnLrps], weights: Sequence[float]) -> DrawnLrps:
    """For an average of models, whose draws count as their weights say."""
    shares = np.array(weights) / np.sum(weights)
    return DrawnLrps(
        np.concatenate([part.lrps for part in parts]),
        np.concatenate([part.at_lowest for part in parts]),
        np.concatenate([share * part.weights for part, share in zip(parts, shares, strict=True)]),
    )


def lrps_of_records(
    aggregate: FloatArray, success: BoolArray, probabilities: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """The monotone rule on one draw's year-trials, and whether its lowest bin already reaches each probability.

    Draws differ tenfold in abundance, so each has bins of its own, which hold equal numbers of records but for ties.
    """
    alive = aggregate > 0
    aggregate, success = aggregate[alive], success[alive]
    bins = len(aggregate) // _RECORDS_A_BIN
    if bins == 0:
        return np.full(len(probabilities), np.inf), np.zeros(len(probabilities), np.bool_)
    of_all, of_successes = np.sort(aggregate), np.sort(aggregate[success])
    edges = np.append(np.unique(of_all[: bins * _RECORDS_A_BIN : _RECORDS_A_BIN]), np.inf)
    starts = np.searchsorted(of_all, edges)
    records, successes = np.diff(starts), np.diff(np.searchsorted(of_successes, edges))
    abundance = of_all[starts[:-1] + records // 2]
    curve = isotonic(successes / records, records)
    first = np.searchsorted(curve, probabilities - 1e-12)
    return np.append(abundance, np.inf)[first], first == 0
