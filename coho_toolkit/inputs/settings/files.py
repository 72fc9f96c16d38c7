"""The tables of smu.toml that point at data files."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from coho_toolkit.inputs import limits
from coho_toolkit.inputs.settings.base import ByUnit, PerUnit, Positive, Proportion, Section

Cell = str | int | bool
Cv = Annotated[float, Field(ge=0, le=limits.CV)]
Age = Annotated[int, Field(ge=1, le=limits.OLDEST_AGE)]


class TableFile(Section):
    file: Annotated[str, Field(min_length=1)]
    sheet: str | None = None
    columns: dict[str, str] = {}
    decimal: Literal[".", ","] | None = None
    missing: list[str | float] = []
    keep: dict[str, Cell | list[Cell]] = {}
    drop: dict[str, Cell | list[Cell]] = {}


class SpawnersFile(TableFile):
    wide: Literal["cu", "subpopulation", "site"] | None = None
    leave_out_infilled_cus: bool = False
    spawners_cv: Annotated[PerUnit[Cv] | None, ByUnit] = None  # of a unit's total, where no column gives it
    catch_cv: Annotated[PerUnit[Cv] | None, ByUnit] = None


class AgesFile(TableFile):
    file: str = ""
    age: Annotated[PerUnit[Age] | None, ByUnit] = None
    sample_size: Positive | None = None  # where no column gives it

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.file) == (self.age is not None):
            raise ValueError("give either file, or age where all fish return at one age")
        return self


class SitesFile(TableFile):
    pni_threshold: Proportion = 0.5
    exclude: list[str] = []
