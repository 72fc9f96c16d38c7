"""R-hat and effective sample sizes of one parameter's draws (chain, draw), after Vehtari et al. (2021).

The tests hold these to ArviZ, whose import alone would take longer than the usual fit.
"""

import numpy as np
from scipy.special import ndtri

from coho_toolkit.arrays import FloatArray

_TAILS = (0.05, 0.95)


def rhat(chains: FloatArray) -> float:
    """The larger of the rank-normalised split R-hats of the draws, and of their distances from the median."""
    halves = _split(chains)
    folded = np.abs(halves - np.median(halves))
    return float(np.max([_plain_rhat(_normal_scores(each)) for each in (halves, folded)]))


def bulk_ess(chains: FloatArray) -> float:
    return _plain_ess(_normal_scores(_split(chains)))


def tail_ess(chains: FloatArray) -> float:
    """The smaller of those for the 5% and the 95% quantile. Chains that stick may leave no draw beyond one of them."""
    below = [(chains <= quantile).astype(float) for quantile in np.quantile(chains, _TAILS)]
    return float(np.min([_plain_ess(each) if np.ptp(each) else each.size for each in map(_split, below)]))


def _split(chains: FloatArray) -> FloatArray:
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]])


def _normal_scores(chains: FloatArray) -> FloatArray:
    """Tied draws share their mean rank, and a draw that is no number has none."""
    _, which, ties = np.unique(chains, return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    scores = ndtri((ranks - 3 / 8) / (chains.size + 1 / 4))
    return np.where(np.isnan(chains), np.nan, scores[which].reshape(chains.shape))


def _variances(chains: FloatArray) -> tuple[float, float]:
    """That within chains, and the estimate of the whole posterior's."""
    draws = chains.shape[1]
    within = chains.var(axis=1, ddof=1).mean()
    between = chains.mean(axis=1).var(ddof=1)
    return within, within * (draws - 1) / draws + between


def _plain_rhat(chains: FloatArray) -> float:
    within, whole = _variances(chains)
    return float(np.sqrt(whole / within))


def _autocorrelations(chains: FloatArray) -> FloatArray:
    """Those of all chains together, by lag."""
    draws = chains.shape[1]
    spectra = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * draws)
    power = (spectra.real**2 + spectra.imag**2).mean(axis=0)
    autocovariances = np.fft.irfft(power)[1:draws] / draws
    within, whole = _variances(chains)
    return np.append(1.0, 1 - (within - autocovariances) / whole)


def _plain_ess(chains: FloatArray) -> float:
    """Sums of two lags count until one is not positive, and are made to fall (Geyer 1992)."""
    pair_count = (chains.shape[1] - 1) // 2
    even, odd = _autocorrelations(chains)[: 2 * pair_count].reshape(-1, 2).T
    falling = np.minimum.accumulate(even + odd)[:-1]
    counted = falling[falling > 0]
    time = -1 + 2 * counted.sum() + np.maximum(even[len(counted)], 0)
    return float(chains.size / np.maximum(time, 1 / np.log10(chains.size))) if np.isfinite(odd[0]) else np.nan
