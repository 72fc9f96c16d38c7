"""The tables of smu.toml that point at data files."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from coho_toolkit.inputs import limits
from coho_toolkit.inputs.settings.base import ByUnit, PerUnit, Positive, Proportion, Section

Cell = str | int | bool
Cv = Annotated[float, Field(ge=0, le=limits.CV)]
Age = Annotated[int, Field(ge=1, le=limits.OLDEST_AGE)]
AgeNotation = Literal["total", "european", "gilbert_rich"]


class TableFile(Section):
    file: Annotated[str, Field(min_length=1)]
    sheet: str | None = None
    columns: dict[str, str] = {}
    decimal: Literal[".", ","] | None = None
    missing: list[str | float] = []
    keep: dict[str, Cell | list[Cell]] = {}
    drop: dict[str, Cell | list[Cell]] = {}


class CountsFile(TableFile):
    """A table of fish. These keys answer the questions of its audit."""

    scale: Positive | None = None  # fish per unit of the file
    unused: list[str] = []  # headings
    as_is: list[str] = []  # headings and names that are not what they look like


class StocksFile(CountsFile):
    sheets: list[str] = []  # each holds one CU
    split_lines: bool | None = None  # of pink salmon

    @model_validator(mode="after")
    def _has_one_choice_of_sheet(self) -> Self:
        if self.sheet and self.sheets:
            raise ValueError("give either sheet or sheets")
        return self


class RecruitsFile(StocksFile):
    age_notation: AgeNotation | None = None
    incomplete_share: Proportion = 0.02


class ReturnsFile(CountsFile):
    age_notation: AgeNotation | None = None


class SpawnersFile(StocksFile):
    wide: Literal["cu", "subpopulation", "site"] | None = None
    leave_out_infilled_cus: bool = False
    spawners_cv: Annotated[PerUnit[Cv] | None, ByUnit] = None  # of a unit's total, where no column gives it
    catch_cv: Annotated[PerUnit[Cv] | None, ByUnit] = None


class AgesFile(TableFile):
    file: str = ""
    age: Annotated[PerUnit[Age] | None, ByUnit] = None
    sample_size: Positive | None = None  # where no column gives it
    age_notation: AgeNotation | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.file) == (self.age is not None):
            raise ValueError("give either file, or age where all fish return at one age")
        return self


class SitesFile(TableFile):
    pni_threshold: Proportion = 0.5
    exclude: list[str] = []
