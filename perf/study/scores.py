"""How good a set of intervals is. Everything is relative to the true LRP, and comes with its Monte Carlo error."""

from collections.abc import Callable

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray

MEASURES = ("With an estimate", "Coverage", "Median error", "Median width", "Interval score")
_RESAMPLES = 500


def interval_score(found: FloatArray) -> FloatArray:
    """Gneiting and Raftery's (2007) score of 95% intervals, from rows of estimate, lower and upper. Lower is better."""
    _, lower, upper = found.T
    return upper - lower + 40 * (np.maximum(lower - 1, 0) + np.maximum(1 - upper, 0))


def covers(found: FloatArray) -> BoolArray:
    return (found[..., 1] <= 1) & (found[..., 2] >= 1)


def with_error(values: FloatArray, statistic: Callable[..., FloatArray], form: str) -> str:
    if not values.size:
        return "none"
    resampled = statistic(np.random.default_rng(0).choice(values, (_RESAMPLES, values.size)), axis=1)
    return f"{statistic(values):{form}} ± {resampled.std():{form.lstrip('+')}}"


def summary(found: FloatArray) -> list[str]:
    """The share with an estimate; and for those, coverage, median error, median width and mean interval score."""
    has_estimate = np.isfinite(found[:, 0])
    estimate, lower, upper = found[has_estimate].T
    return [
        with_error(has_estimate, np.mean, ".0%"),
        with_error(covers(found[has_estimate]), np.mean, ".1%"),
        with_error(estimate - 1, np.median, "+.0%"),
        with_error(upper - lower, np.median, ".2f"),
        with_error(interval_score(found[has_estimate]), np.mean, ".2f"),
    ]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
