"""A unit's status in each year, by any method."""

from dataclasses import dataclass, field
from typing import Any, Literal

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.series import Unit
from coho_toolkit.messages import Message, say

Zone = Literal["red", "amber", "green", "unknown"]

ZONE_WORDS: dict[Zone, Message] = {
    "red": say("zone.red", "red"),
    "amber": say("zone.amber", "amber"),
    "green": say("zone.green", "green"),
    "unknown": say("zone.unknown", "unknown"),
}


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
