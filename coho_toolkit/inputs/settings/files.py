"""The tables of smu.toml that point at data files."""

from typing import Annotated, Literal

from pydantic import Field

from coho_toolkit.inputs.settings.base import Proportion, Section

Cell = str | int | bool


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


class SitesFile(TableFile):
    pni_threshold: Proportion = 0.5
    exclude: list[str] = []
