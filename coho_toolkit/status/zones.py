"""A unit's status in each year, by any method."""

from dataclasses import dataclass, field
from typing import Any, Literal

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.series import Unit

Zone = Literal["red", "amber", "green", "unknown"]


@dataclass(frozen=True)
class UnitStatus:
    """Lists and arrays by year. `details` holds further columns of cu_status.csv."""

    unit: Unit
    spawners: FloatArray
    generational_mean: FloatArray
    zones: list[Zone]
    notes: list[str | None]
    details: dict[str, Any] = field(default_factory=dict)
    compared: FloatArray | None = None  # the spawners, in the years when only the lower benchmark decides on red
