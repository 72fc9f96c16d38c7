"""The first year in which a target is met with the chosen probability."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.settings.outlook import Rebuilding
from coho_toolkit.messages import Message, say, sentences


class Rebuilt(NamedTuple):
    year: int | None
    note: Message | None


def _first_year(chances: FloatArray, years: IntArray, probability: float, in_a_row: int) -> int | None:
    """The last year of the first run of years in which the chance is high enough."""
    if in_a_row > len(years):
        return None
    held = sliding_window_view(chances >= probability, in_a_row).all(axis=1)
    return int(years[held.argmax() + in_a_row - 1]) if held.any() else None


def rebuilt(chances: FloatArray, years: IntArray, settings: Rebuilding, trials: float) -> Rebuilt:
    """From the chance of being at the target in each year."""
    probability, in_a_row = settings.probability, settings.consecutive_years
    year = _first_year(chances, years, probability, in_a_row)
    if year is None:
        note = say(
            "rebuilding.not_reached",
            "It is not reached by {year}; the best chance in any year is {chance:.0%}.",
            year=years[-1],
            chance=np.floor(100 * chances.max()) / 100,
        )
        return Rebuilt(None, note)
    error = 2 * np.sqrt(probability * (1 - probability) / trials)
    earliest, latest = (_first_year(chances, years, probability + shift, in_a_row) for shift in (-error, error))
    doubt = lapse = None
    if latest is None or earliest is None or latest - earliest > 2:
        doubt = say(
            "rebuilding.borderline", "The chance stays close to that level, so other random numbers may move the year."
        )
    if (lapses := years[(years > year) & (chances < probability - error)]).size:
        lapse = say("rebuilding.lapses", "The chance falls below that level again in {year}.", year=lapses[0])
    return Rebuilt(year, sentences(doubt, lapse))


def against_timeline(years: int | None, unfished: int | None, horizon: int, multiple: float | None) -> Message | None:
    """Whether a rule rebuilds within a multiple of the years that it takes with no fishing, where that can be told."""
    if multiple is None or unfished is None:
        return None
    allowed = int(multiple * unfished + 1e-9)
    if years is not None and years <= allowed:
        return say("rebuilding.in_time", "That is within the timeline of {years} years.", years=allowed)
    if years is None and horizon < allowed:
        return None
    return say("rebuilding.late", "That misses the timeline of {years} years.", years=allowed)
