"""A unit's status in each year, by any method."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, exceeds
from coho_toolkit.inputs.series import Unit
from coho_toolkit.messages import Message, say

Zone = Literal["red", "amber", "green", "unknown"]

ZONE_WORDS: dict[Zone, Message] = {
    "red": say("zone.red", "red"),
    "amber": say("zone.amber", "amber"),
    "green": say("zone.green", "green"),
    "unknown": say("zone.unknown", "unknown"),
}


class Drawn(NamedTuple):
    """A unit's status under each draw of its counts, as (year, draw)."""

    compared: FloatArray  # the spawners, where only the lower benchmark decides on red; NaN elsewhere
    red: BoolArray  # whatever the lower benchmark is
    varies: BoolArray  # (year,): whether the draws differ, and the status comes from the data


def varying(means: FloatArray) -> BoolArray:
    """The years in which generational means (year, ..., draw) differ among draws."""
    differs = exceeds(means.max(axis=-1), means.min(axis=-1))
    return np.asarray(differs.reshape(len(means), -1).any(axis=1))


@dataclass(frozen=True)
class UnitStatus:
    """Lists and arrays by year. `details` holds further columns of cu_status.csv."""

    unit: Unit
    spawners: FloatArray
    generational_mean: FloatArray
    zones: list[Zone]
    notes: list[Message | None]
    details: dict[str, Any] = field(default_factory=dict)
    compared: FloatArray | None = None  # the spawners, in the years when only the lower benchmark decides on red
    drawn: Drawn | None = None  # where its counts have error
    generation: int = 1  # the years that a whole mean is of
