"""What every table of smu.toml shares: strictness, value types, and values given by CU."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar, overload

from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, Field, Tag

from coho_toolkit.inputs.settings.features import Feature, Model
from coho_toolkit.text import fold

Value = TypeVar("Value")

BASE = "default"  # the name of the scenario that changes nothing


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)


class ByUnit:
    """Marks a field whose keys or items are names of CUs (or of sub-populations, where those are the unit)."""


class Method(Section):
    """A benchmark method, for all CUs or for some."""

    cus: Annotated[list[str] | None, ByUnit] = None
    method: str

    @property
    def model(self) -> Model:
        """What the method is, known before anything is fitted."""
        return Model(self.method, self._features())

    def _features(self) -> dict[Feature, str]:
        return {}


def shape_of(value: Any) -> str:
    """Picks the branch of a union, so that a wrong value gives one error and not one for each branch."""
    if isinstance(value, dict | BaseModel):
        return "<table>"
    return "<word>" if isinstance(value, str) else "<value>"


def _table_or_value(value: Any) -> str:
    return "<table>" if isinstance(value, dict) else "<value>"


def _ordered(years: list[int]) -> list[int]:
    if len(years) != 2 or years[0] > years[1]:
        raise ValueError("give the first and the last year, like [1998, 2020]")
    return years


def _distinct(values: list[float]) -> list[float]:
    return sorted(set(values))


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Proportion = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Probabilities = Annotated[list[Probability], Field(min_length=1), AfterValidator(_distinct)]
YearRange = Annotated[list[int], AfterValidator(_ordered)]
# One value for all units, or a table of values by name.
PerUnit = Annotated[
    Annotated[Value, Tag("<value>")] | Annotated[dict[str, Value], Tag("<table>")], Discriminator(_table_or_value)
]

DEFAULT_PROBABILITIES = [0.5, 0.66, 0.9, 0.99]


@overload
def for_unit(setting: Mapping[str, Value], name: str) -> Value | None: ...
@overload
def for_unit(setting: Value | Mapping[str, Value] | None, name: str) -> Value | None: ...
def for_unit(setting: Any, name: str) -> Any:
    """A per-unit setting's value for one unit; None if it has none."""
    if not isinstance(setting, Mapping):
        return setting
    if name in setting:
        return setting[name]
    return next((value for key, value in setting.items() if fold(key) == fold(name)), None)


def named_units(node: object, path: str = "") -> Iterator[tuple[str, str]]:
    """Every unit that the settings name, with the key that names it."""
    if isinstance(node, BaseModel):
        for key, field in type(node).model_fields.items():
            value, place = getattr(node, key), f"{path}.{key}".lstrip(".")
            if ByUnit in field.metadata and isinstance(value, dict | list):
                yield from ((place, name) for name in value if isinstance(name, str))
            else:
                yield from named_units(value, place)
    elif isinstance(node, dict):
        for key, value in node.items():
            yield from named_units(value, f"{path}.{key}")
    elif isinstance(node, list):
        for value in node:
            yield from named_units(value, path)
