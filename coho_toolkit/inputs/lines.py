"""Pink salmon all return at age two, so their odd and even years are separate lines."""

from collections.abc import Collection
from typing import Literal

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.messages import Message, say
from coho_toolkit.text import fold

Line = Literal["odd", "even"]

PINK_AGE = 2
_FEWEST_YEARS = 3
_FEWEST_AMONG_COUNTS = 5  # where the other years hold zeros, or other CUs' counts, fewer could be chance

LINE_NAMES = {"odd": say("pink.odd", "odd"), "even": say("pink.even", "even")}
TWO_LINES = say(
    "pink.two_lines",
    "Odd and even pink lines never spawn together, so the toolkit does not add them up. "
    "Assess each line by itself, with cus.",
)


def on_line(years: IntArray, line: Line | None) -> BoolArray:
    """Which years are the line's; all of them where there is no line."""
    return np.ones(len(years), np.bool_) if line is None else np.asarray(years % 2 == (line == "odd"))


def line_name(cu: str, line: Line) -> str:
    """The name of the CU that one line of a stock makes."""
    return f"{cu} ({line})"


def is_among(cu: str, wanted: Collection[str]) -> bool:
    """Whether a CU, or the stock that it is a line of, has one of these folded names."""
    return fold(cu) in wanted or fold(cu).removesuffix(" (odd)").removesuffix(" (even)") in wanted


def off_year_note(line: Line | None) -> Message:
    if line == "odd":
        return say("pink.not_odd", "Not a year of the odd line.")
    return say("pink.not_even", "Not a year of the even line.")


def _line_of(years: IntArray, fewest: int) -> Line | None:
    years = np.unique(years)
    if years.size < fewest or np.ptp(years % 2):
        return None
    return "odd" if years[0] % 2 else "even"


def line_with_fish(years: IntArray, counts: FloatArray) -> Line | None:
    """The line of a long series that has fish in every second year only."""
    return _line_of(years[counts > 0], _FEWEST_AMONG_COUNTS)


def pink_line(years: IntArray, counts: FloatArray, generation: int) -> Line | None:
    """The line of a short-lived series whose other years are blank or zero."""
    if generation > PINK_AGE:
        return None
    return _line_of(years[np.isfinite(counts)], _FEWEST_YEARS) or line_with_fish(years, counts)


def pink_lines(years: IntArray, counts: FloatArray, generation: int) -> list[Line | None]:
    """Each unit's line, from counts (year, unit). If all share one, so does a unit with hardly any counts."""
    if generation > PINK_AGE:
        return [None] * counts.shape[1]
    shared = pink_line(years, np.fmax.reduce(counts, axis=1), generation)
    return [shared or line_with_fish(years, own) for own in counts.T]
