"""Yield, overfishing and recruitment profiles of one unit (Fleischman et al. 2013)."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import InputError
from coho_toolkit.recruitment.curves import Curves

_FEWEST_POINTS, _MOST_POINTS = 60, 2000
_REACH = 1.5  # times the median of Srep
_FAR_OUT = 1e9  # in units of 1 / beta, where a curve that levels off has done so


class Profiles(NamedTuple):
    """For each number of spawners, the share of all draws in which each condition holds."""

    optimal_yield: FloatArray  # the yield is more than the fraction of MSY
    overfishing: FloatArray  # it is not, and the spawners are under Smsy
    optimal_recruitment: FloatArray  # recruits are more than the fraction of their maximum


class Optimum(NamedTuple):
    """By draw; NaN where a draw has none, and so meets no condition."""

    smsy: FloatArray
    msy: FloatArray
    most_recruits: FloatArray


def optimum(draws: Curves) -> Optimum:
    points = draws.reference_points()
    at_most = points["smax"]
    if draws.form.curve == "beverton_holt" or (draws.form.curve == "deriso" and draws.form.deriso_shape == 1):
        at_most = _FAR_OUT / draws.beta
    return Optimum(points["smsy"], draws.recruits(points["smsy"]) - points["smsy"], draws.recruits(at_most))


def profiles(draws: Curves, best: Optimum, spawners: FloatArray, fraction: float) -> Profiles:
    by_spawners = spawners[:, None]
    recruits = draws.recruits(by_spawners)
    surplus = recruits - by_spawners
    return Profiles(
        optimal_yield=(surplus > fraction * best.msy).mean(axis=1),
        overfishing=((by_spawners < best.smsy) & (surplus <= fraction * best.msy)).mean(axis=1),
        optimal_recruitment=np.where(
            np.isnan(best.most_recruits).all(), np.nan, (recruits > fraction * best.most_recruits).mean(axis=1)
        ),
    )


def spawner_grid(draws: Curves, step: float | None) -> FloatArray:
    """Round numbers of spawners that reach beyond replacement, and beyond the most recruits."""
    points = draws.reference_points()
    sizes = np.nan_to_num([points["srep"], points["smax"]])
    reach = _REACH * float(np.median(sizes, axis=1).max() or sizes.max())
    if step is None:
        decade = 10 ** np.floor(np.log10(reach / _FEWEST_POINTS))
        step = max(decade * multiple for multiple in (1, 2, 5) if decade * multiple <= reach / _FEWEST_POINTS)
    if reach / step > _MOST_POINTS:
        raise InputError(
            f"tradeoff.spawner_step: {step:g} gives more than {_MOST_POINTS:,} points up to {reach:,.0f} spawners. Raise it."
        )
    return np.asarray(step * np.arange(1, np.ceil(reach / step) + 1))
