"""How a projection starts: from the observed broods, or from a warm-up (Res. Doc. 2023/010, appendix B.1.4)."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.series import shared_line
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.messages import say
from coho_toolkit.recruitment import observed
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.maturity import Maturity
from coho_toolkit.text import spans

HELD_YEARS = 6
WARM_UP_GENERATIONS = 10


class Start(NamedTuple):
    """Its spans are in calendar years."""

    warm_up: int
    held_years: int  # the first of the warm-up, in which spawners are held
    discard: int  # the first projected years, which are not counted
    returns_due: FloatArray  # (unit, step)


def chosen_start(choices: Choices[Projection], maturity: Maturity) -> Start:
    oldest = max(maturity.ages)
    warm_up = _warm_up(choices, oldest)
    due = np.zeros((len(choices.names), 0)) if warm_up else _returns_due(choices, maturity)
    discard = _discard(choices, warm_up, min(maturity.ages))
    choices.resolved.update(discard=discard, warm_up=warm_up)
    return Start(warm_up, min(warm_up, max(HELD_YEARS, oldest)), discard, due)


def _warm_up(choices: Choices[Projection], oldest: int) -> int:
    settings = choices.settings
    from_broods = observed.has_recruits(choices.population) and settings.initial_spawners is None
    if from_broods and not settings.warm_up:
        return 0
    if settings.warm_up == 0:
        raise InputError(
            "projection.warm_up: 0 starts from every CU's brood table, with no initial_spawners. Raise it."
        )
    warm_up = settings.warm_up or WARM_UP_GENERATIONS * oldest
    if warm_up < oldest:
        raise InputError(f"projection.warm_up: {warm_up} years is less than the oldest age, {oldest}. Raise it.")
    if np.isfinite(choices.population.spawners.counts).any():
        choices.warnings.append(
            say(
                "projection.warm_up",
                "It starts from a warm-up and not from the latest observed spawners, so it is no forecast.",
            )
        )
    return warm_up


def _returns_due(choices: Choices[Projection], maturity: Maturity) -> FloatArray:
    """The fish of the observed broods that are still to return after the last complete one."""
    broods = [choices.population.broods[name] for name in choices.names]
    series = choices.population.spawners
    last_year = observed.last_brood_year(broods, shared_line(series.units))
    choices.resolved["first_year"] = last_year + 1
    if unused := int(np.isfinite(series.counts[series.years > last_year]).any(axis=1).sum()):
        choices.warnings.append(
            say(
                "projection.years_left_out",
                "It starts from the last complete brood and leaves out the latest observed spawners, so it is no forecast. Years left out: {years}.",
                years=unused,
            )
        )
    due, filled = [], []
    for name, own, shares in zip(choices.names, broods, maturity.shares, strict=True):
        returns, missing = observed.returns_due(own, last_year, maturity.ages, shares, series.step)
        due.append(returns)
        if missing:
            filled.append(f"{name} ({spans(missing)})")
    if filled:
        choices.warnings.append(
            say(
                "projection.broods_filled",
                "To start the projection, missing broods got the CU's geometric mean: {broods}.",
                broods=filled,
            )
        )
    return np.array(due)


def _discard(choices: Choices[Projection], warm_up: int, youngest: int) -> int:
    """By default, the years that the observed broods alone fill."""
    step, given = choices.population.spawners.step, choices.settings.discard
    last_spawning = choices.settings.years // step * step
    if last_spawning <= (given or 0):
        raise InputError("projection.years: no year of the pink line is left to count. Raise it.")
    if given is not None:
        return given
    return 0 if warm_up else min(youngest, last_spawning - step)
