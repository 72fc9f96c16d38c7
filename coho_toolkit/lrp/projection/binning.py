"""From counts of simulated years by aggregate abundance to LRPs (Res. Doc. 2023/010, section 2.3.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.settings.projection import Binning
from coho_toolkit.messages import Message, joined, say, sentences
from coho_toolkit.verdicts import USUAL_INTERVAL, Diagnostic, Interval, Lrp, no_estimates

BATCHES = 32  # whole trials fall in one batch, so batches are independent although a trial's years are not
MOST_BINS = 20_000
_RESAMPLES = 200
_FEWEST_BATCHES = 8
_DRIFT = 0.05


@dataclass(frozen=True)
class Counts:
    """Year-trials as (bin, batch, early or late, failure or success). Bin k is (k, k + 1] x width.

    Bin MOST_BINS, if there is one, holds everything beyond.
    """

    cells: IntArray | FloatArray
    width: float

    def __add__(self, other: "Counts") -> "Counts":
        longer, shorter = sorted((self.cells, other.cells), key=len, reverse=True)
        cells = longer.astype(np.result_type(longer, shorter))
        cells[: len(shorter)] += shorter
        return Counts(cells, self.width)

    @classmethod
    def empty(cls, width: float) -> "Counts":
        return cls(np.zeros((0, BATCHES, 2, 2), dtype=np.int64), width)


def pool(counts: Sequence[Counts], weights: Sequence[float] | None = None) -> Counts:
    """With weights, each part makes up that share of the records, however many it has."""
    if weights is not None:
        sizes = np.array([part.cells.sum() for part in counts], dtype=float)
        factors = np.array(weights) / np.sum(weights) * sizes.sum() / np.maximum(sizes, 1)
        counts = [Counts(part.cells * factor, part.width) for part, factor in zip(counts, factors, strict=True)]
    return sum(counts, Counts.empty(counts[0].width))


@dataclass(frozen=True)
class Curve:
    """The bins that have enough records."""

    aggregate: FloatArray  # midpoints
    records: FloatArray
    successes: FloatArray

    @property
    def probability(self) -> FloatArray:
        return self.successes / self.records

    @property
    def monotone(self) -> FloatArray:
        """The count-weighted isotonic fit."""
        return isotonic(self.probability, self.records) if self.records.size else self.records


def isotonic(values: FloatArray, weights: FloatArray) -> FloatArray:
    """The non-decreasing curve nearest to the values."""
    from scipy.optimize import isotonic_regression  # slow to import, and only projections need it

    return np.asarray(isotonic_regression(values, weights=weights).x)


@dataclass(frozen=True)
class Binned:
    curve: Curve
    lrps: list[Lrp]
    diagnostics: list[Diagnostic]


def _curve(outcomes: FloatArray, width: float, min_records: float) -> Curve:
    """From (bin, failure or success)."""
    records = outcomes[:MOST_BINS].sum(axis=1)
    kept = np.flatnonzero(records >= min_records - 1e-9)
    return Curve((kept + 0.5) * width, records[kept], outcomes[kept, 1])


def _crossings(curve: Curve, settings: Binning) -> tuple[FloatArray, FloatArray]:
    """For each probability, the rule's bin, and the crossing between bins. Infinity stands for "not reached"."""
    targets = np.array(settings.probabilities)
    if not curve.records.size:
        return np.full(len(targets), np.inf), np.full(len(targets), np.inf)
    if settings.rule == "nearest":
        nearest = curve.aggregate[np.abs(curve.probability - targets[:, None]).round(12).argmin(axis=1)]
        return nearest, nearest
    fit = curve.monotone
    first = np.searchsorted(fit, targets - 1e-12)
    at, before = np.minimum(first, len(fit) - 1), np.clip(first - 1, 0, len(fit) - 1)
    short = (fit[at] - targets) / np.where(at > before, fit[at] - fit[before], np.inf)
    between = curve.aggregate[at] - short * (curve.aggregate[at] - curve.aggregate[before])
    return np.where(first < len(fit), curve.aggregate[at], np.inf), np.where(first < len(fit), between, np.inf)


def _margins(by_batch: FloatArray, width: float, settings: Binning, interval: Interval) -> FloatArray:
    """How far the Monte Carlo limits lie below and above each LRP, from a bootstrap of whole batches."""
    by_batch = by_batch[:, by_batch.any(axis=(0, 2))]
    batches = by_batch.shape[1]
    margins = np.full((2, len(settings.probabilities)), np.nan)
    if batches < _FEWEST_BATCHES:
        return margins
    # Bins far too thin to be kept in any resample would only cost time.
    by_batch = by_batch[: np.flatnonzero(by_batch.sum(axis=(1, 2)) >= settings.min_records / 3).max(initial=0) + 1]
    picks = np.random.default_rng(0).multinomial(batches, np.full(batches, 1 / batches), _RESAMPLES).astype(float)
    resamples = np.einsum("rb,okb->rko", picks, np.ascontiguousarray(by_batch.transpose(2, 0, 1)))
    crossings = [_crossings(_curve(each, width, settings.min_records), settings)[1] for each in resamples]
    middle, low, high = np.quantile(crossings, interval.quantiles, axis=0, method="nearest")
    known = np.isfinite(middle)
    middle = np.where(np.isfinite(high), (low + high) / 2, middle)  # a median would cling to the steps of the curve
    small_sample = stdtrit(batches - 1, interval.quantiles[2]) / interval.z * np.sqrt(batches / (batches - 1))
    margins[:, known] = small_sample * np.array([middle[known] - low[known], high[known] - middle[known]])
    return margins


def _about_the_crossing(margins: FloatArray, curve: Curve, width: float, settings: Binning) -> FloatArray:
    """Moves the limits off the estimate, which is rounded up to a bin, to where it would lie on average."""
    if settings.rule == "nearest":
        return margins
    estimates, crossings = np.nan_to_num(_crossings(curve, settings), posinf=0)
    shift = np.clip(crossings + width / 2 - estimates, -width / 2, width / 2)
    shift = np.clip(shift, -margins[1], margins[0])  # the estimate stays within its limits
    return np.array([margins[0] - shift, margins[1] + shift])


def point_estimates(counts: Counts, settings: Binning) -> FloatArray:
    """The LRP at each probability; infinity where it is not reached."""
    return _crossings(
        _curve(counts.cells.sum(axis=(1, 2)).astype(float), counts.width, settings.min_records), settings
    )[0]


def read_off(counts: Counts, settings: Binning, interval: Interval = USUAL_INTERVAL) -> Binned:
    cells = counts.cells.astype(float)
    curve = _curve(cells.sum(axis=(1, 2)), counts.width, settings.min_records)
    margins = _margins(cells.sum(axis=2), counts.width, settings, interval)
    margins = _about_the_crossing(margins, curve, counts.width, settings)
    beyond = cells[MOST_BINS:].sum() / max(cells.sum(), 1)
    cut = None
    if beyond >= 0.01:
        cut = say(
            "binning.beyond",
            "{share:.0%} of the records lie beyond the last of {bins:,} bins; widen the bins.",
            share=beyond,
            bins=MOST_BINS,
        )
    lrps = [
        _lrp(curve, settings, *each, cut)
        for each in zip(
            settings.probabilities, _crossings(curve, settings)[0].tolist(), margins.T.tolist(), strict=True
        )
    ]
    return Binned(curve, lrps, list(_drift(cells, counts.width, settings, float(margins[:, 0].max()))))


def _lrp(curve: Curve, settings: Binning, p: float, estimate: float, margins: list[float], cut: Message | None) -> Lrp:
    if not curve.records.size:
        thin = say(
            "binning.thin", "No bin has {records} records; add trials or widen the bins.", records=settings.min_records
        )
        (lrp,) = no_estimates([p], joined(thin, cut))
        return lrp
    top = curve.monotone[-1]
    shown_top, last_bin = np.floor(top * 1000) / 1000, curve.aggregate[-1]
    if np.isinf(estimate):
        short = say(
            "binning.not_reached",
            "Not reached: the curve rises only to {top:g}, at {spawners:fish} spawners.",
            top=shown_top,
            spawners=last_bin,
        )
        return Lrp(p, note=joined(short, cut))
    notes = [cut]
    if settings.rule == "nearest":
        distance = np.abs(curve.probability - p).round(12)
        if len(tied := curve.aggregate[distance == distance.min()]) > 1:
            notes.append(say("binning.tie", "Bins tie ({bins:fish}); the lowest is given.", bins=tied))
        if top < p:
            notes.append(
                say(
                    "binning.nearest_not_reached",
                    "Not reached: the curve rises only to {top:g}, at {spawners:fish} spawners, and the nearest rule gives a bin all the same.",
                    top=shown_top,
                    spawners=last_bin,
                )
            )
    elif estimate == curve.aggregate[0]:
        notes.append(
            say("binning.lowest_bin", "Already the lowest bin with enough records reaches p, so the LRP may be lower.")
        )
    if np.isinf(margins[1]) or (np.isnan(margins[1]) and settings.rule == "monotone"):
        notes.append(say("binning.unbounded", "Its Monte Carlo error is not bounded; add trials."))
    upper = estimate + margins[1]
    return Lrp(
        p,
        estimate,
        float(np.maximum(estimate - margins[0], 0)),
        upper if np.isfinite(upper) else np.nan,
        sentences(*notes),
    )


def _drift(cells: FloatArray, width: float, settings: Binning, margin: float) -> Iterator[Diagnostic]:
    """Whether the first and second half of the years give the same LRP, at the lowest probability."""
    lowest = Binning(probabilities=settings.probabilities[:1])
    halves = [cells[:, :, half] for half in range(2)]
    early, late = (
        float(_crossings(_curve(half.sum(axis=1), width, settings.min_records / 2), lowest)[0][0]) for half in halves
    )
    if not np.isfinite(early + late):
        return
    yield Diagnostic("early_lrp", early)
    yield Diagnostic("late_lrp", late)
    # Halving the records and taking a difference each widen the Monte Carlo error by up to the root of 2.
    drifts = abs(late - early) > max(_DRIFT * early, width) and abs(late - early) > 2 * margin
    note = say(
        "binning.horizon",
        "It depends on the horizon: at p = {p:g} the early years give {early:fish} and the late years {late:fish}.",
        p=lowest.probabilities[0],
        early=early,
        late=late,
    )
    yield Diagnostic("late_to_early_ratio", late / early, not drifts, note if drifts else None)
