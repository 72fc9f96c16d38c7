"""What a simulation is planned from, and the record of what was chosen for it."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.projection import Dynamics
from coho_toolkit.messages import Message
from coho_toolkit.recruitment.population import Population

Table = TypeVar("Table", bound=Dynamics, covariant=True)


@dataclass(frozen=True)
class Choices(Generic[Table]):
    """`resolved` gathers the values really used, and `warnings` what the user should know of them."""

    population: Population
    settings: Table
    resolved: dict[str, Any] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return self.population.names

    def key(self, name: str) -> str:
        """A key as smu.toml has it, such as projection.ages."""
        return f"{self.settings.table_name}.{name}"

    def by_unit(self, setting: Any, otherwise: float = np.nan) -> FloatArray:
        values = [for_unit(setting, name) for name in self.names]
        return np.array([otherwise if value is None else value for value in values], dtype=float)

    def record(self, key: str, by_unit: FloatArray | BoolArray) -> None:
        self.resolved[key] = dict(zip(self.names, by_unit.tolist(), strict=True))
