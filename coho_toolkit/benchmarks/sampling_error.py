"""How far a percentile of a short, autocorrelated series may lie from that of the process behind it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, ndtr, ndtri

from coho_toolkit.arrays import BoolArray, FloatArray

_HIGHEST_CORRELATION = 0.95
_FEWEST_PAIRS = 3


@dataclass(frozen=True)
class SamplingError:
    """A percentile of one unit's counts, which are by year."""

    counts: FloatArray
    used: list[BoolArray]  # the years behind the percentile: one set for all years, or one for each
    level: float  # as a proportion
    lags: tuple[int, int]  # the years from one count to the next, and from parents to their young

    def chance_reaches(self, spawners: FloatArray) -> FloatArray:
        """The chance that the true percentile is at least these spawners (year, draw); NaN if counts never vary."""
        if len(self.used) == 1:
            return self._chance(self.used[0], spawners)
        chance = np.full(spawners.shape, np.nan)
        for year in np.flatnonzero(np.isfinite(spawners).any(axis=1)):
            chance[year] = self._chance(self.used[year], spawners[year])
        return chance

    def _chance(self, used: BoolArray, spawners: FloatArray) -> FloatArray:
        """The true percentile is above a count when that count's own rank in the process is under the level.

        That rank is Beta distributed, whatever the distribution of the counts. Between counts, and beyond the
        smallest and the largest, the chance is continued on the probit scale.
        """
        sample = np.sort(self.counts[used])
        positive = sample[sample > 0]
        if not positive.size or not np.ptp(positive):
            return np.full(spawners.shape, np.nan)
        years = effective_years(np.where(used, self.counts, np.nan), self.lags)
        values, first = np.unique(sample, return_index=True)
        ranks = (first + 1) / (len(sample) + 1)
        at_counts = betainc(ranks * (years + 1), (1 - ranks) * (years + 1), self.level)
        scores = np.interp(spawners, values, ndtri(np.clip(at_counts, 1e-15, 1 - 1e-15)))
        with np.errstate(divide="ignore", invalid="ignore"):
            beyond = np.log(spawners / np.clip(spawners, values[0], values[-1]))
        scores = scores - beyond / _log_standard_error(positive, self.level, years)
        return np.where(spawners == 0, 1.0, ndtr(scores))


def _log_standard_error(sample: FloatArray, level: float, years: float) -> float:
    """The large-sample standard error of the log percentile, were the counts lognormal."""
    density = np.exp(-(ndtri(level) ** 2) / 2) / np.sqrt(2 * np.pi)
    return float(np.log(sample).std(ddof=1) * np.sqrt(level * (1 - level) / years) / density)


def effective_years(counts: FloatArray, lags: tuple[int, int]) -> float:
    """How many independent years would give a percentile as well as these counts, which have NaN for gaps.

    Correlation fades geometrically from that of neighbouring years, or from that of generations where it is larger.
    Two normal values with correlation r fall on the same side of their median with correlation (2 / pi) asin r.
    """
    counted = np.isfinite(counts)
    total = int(counted.sum())
    scores = _normal_scores(counts)
    distances = np.arange(1, len(counts))
    correlation = np.zeros(len(distances))
    for lag in lags:
        faded = _correlation(scores, lag) ** (distances / lag)
        correlation = np.maximum(correlation, np.where(distances % lag == 0, faded, 0))
    pairs = np.correlate(counted.astype(float), counted.astype(float), "full")[len(counts) :]
    inflation = 1 + 2 * (pairs * 2 / np.pi * np.arcsin(correlation)).sum() / total
    return float(total / inflation)


def _normal_scores(counts: FloatArray) -> FloatArray:
    sample = np.sort(counts[np.isfinite(counts)])
    middle_ranks = (np.searchsorted(sample, counts, "left") + np.searchsorted(sample, counts, "right")) / 2
    scores = np.where(np.isfinite(counts), ndtri(middle_ranks / len(sample)), np.nan)
    return np.asarray(scores - np.nanmean(scores))


def _correlation(scores: FloatArray, lag: int) -> float:
    """The autocorrelation at a lag, less its first-order bias in a short series, and never negative."""
    products = scores[lag:] * scores[:-lag]
    pairs = int(np.isfinite(products).sum())
    if pairs < _FEWEST_PAIRS:
        return 0.0
    estimate = np.nanmean(products) / np.nanmean(scores**2)
    return float(np.clip(estimate + (1 + 3 * estimate) / pairs, 0, _HIGHEST_CORRELATION))
