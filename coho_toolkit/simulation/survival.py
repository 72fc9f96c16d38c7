"""Smolt-to-adult survival in a simulation (Res. Doc. 2023/010, equations B.8 to B.10)."""

import numpy as np
from scipy.special import ndtr, ndtri

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.projection import Dynamics
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.observed import survival_spread
from coho_toolkit.simulation import elementary, streams
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.compiling import LANES, part
from coho_toolkit.text import listed

SURVIVAL_SCORES = np.linspace(-streams.LARGEST_NORMAL, streams.LARGEST_NORMAL, 4097)


def survival_table(choices: Choices[Dynamics], draws: Curves) -> tuple[FloatArray, float]:
    """Log survival at each of SURVIVAL_SCORES, and its mean. The table is empty where there is no survival term."""
    if not draws.gamma.any():
        return np.empty(0), 0.0
    given = choices.settings.survival
    spread = survival_spread(choices.population, choices.settings)
    choices.resolved["survival"] = {
        "log_mean": spread.mean,
        "log_sd": spread.sd,
        "log_min": spread.least,
        "log_max": spread.most,
    }
    centre = spread.mean - spread.sd**2 / 2 if given.shift else spread.mean
    scores = SURVIVAL_SCORES
    if given.bounds == "truncate" and spread.sd > 0:
        bottom, top = ndtr((np.array([spread.least, spread.most]) - centre) / spread.sd)
        scores = ndtri(bottom + ndtr(scores) * (top - bottom))
    values = centre + spread.sd * scores
    if given.bounds != "none":
        values = np.clip(values, spread.least, spread.most)
    return values, spread.mean


def survival_lags(choices: Choices[Dynamics], ages: list[int]) -> IntArray:
    """In steps. By default the fish that return in one year meet one survival."""
    lags = choices.settings.survival.lags or [max(ages) - age for age in ages]
    if len(lags) != len(ages):
        raise InputError(f"{choices.key('survival.lags')}: give one lag for each of the ages {listed(ages)}.")
    return np.array(lags, dtype=np.int64) // choices.population.spawners.step


@part
def look_up_survival(table: FloatArray, scores: FloatArray, log_survival: FloatArray) -> None:
    for lane in range(LANES):
        log_survival[lane] = elementary.look_up(table, scores[lane] / (2 * streams.LARGEST_NORMAL) + 0.5)


@part
def note_effect(effects: FloatArray, year: int, gamma: FloatArray, log_survival: FloatArray) -> None:
    """Put this year's survival^gamma in a ring (year, lane) that is longer than the longest lag."""
    newest = effects[year % effects.shape[0]]
    for lane in range(LANES):
        newest[lane] = elementary.exp(gamma[lane] * log_survival[lane])


@part
def brood_factor(effects: FloatArray, year: int, lags: IntArray, shares: FloatArray, factor: FloatArray) -> None:
    """The sum over ages of share x survival^gamma, which multiplies a brood's recruits."""
    ring = effects.shape[0]
    factor[:] = 0.0
    for age in range(lags.size):
        effect = effects[(year + ring - lags[age]) % ring]
        for lane in range(LANES):
            factor[lane] += shares[age, lane] * effect[lane]
