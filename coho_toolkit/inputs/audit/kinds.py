"""What kind of table is this? `coho init` asks it of each file and sheet, before any column has a role."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from coho_toolkit.inputs.audit.age_headings import age_code, is_like_an_age
from coho_toolkit.inputs.audit.headings import RETURNS, SPAWNERS, YEARS, meaning
from coho_toolkit.inputs.tables import numbers
from coho_toolkit.inputs.tables.grid import Grid, heading_year
from coho_toolkit.inputs.tables.roles import Roles, squash

Kind = Literal[
    "recruits",  # a brood table
    "returns",  # spawners beside returns that may be those of the year, or of the brood
    "spawners",
    "ages",  # age samples with no spawners
    "other",  # it has years and numbers, but no heading says what they count
]

_USUAL = Roles(("spawners", "recruits", "year"))


class Contents(NamedTuple):
    kind: Kind
    has_ages: bool
    run: str | None  # the heading of the returns or the run


def contents_of(grid: Grid, given: Mapping[str, str]) -> Contents | None:
    """None for a sheet of notes. `given` has the columns that the user named."""
    named = {squash(heading): role for role, heading in given.items()}
    kinds = {heading: named.get(squash(heading)) or _kind(heading) for heading in _with_numbers(grid)}
    if sum(heading_year(heading) is not None for heading in grid.headings) > 1:
        return Contents("spawners", has_ages=False, run=None)
    has_years = any(kind in YEARS for kind in kinds.values()) or any(map(_starts_with_year, grid.rows[0]))
    if not (has_years and kinds):
        return None
    found = set(kinds.values())
    by_age = sum(age_code(heading) is not None for heading in kinds) > 1
    has_ages = by_age or "age" in found or any(meaning(heading).kind == "age" for heading in grid.headings)
    is_of_broods = "brood_year" in found
    runs = [each for each, kind in kinds.items() if kind in RETURNS and (meaning(each).sure or is_of_broods)]
    has_spawners = bool(found & set(SPAWNERS) - ({"count"} if has_ages else set()))
    kind: Kind
    if (
        "recruits" in found
        or any(str(each).startswith("recruits_age") for each in found)
        or (is_of_broods and (runs or has_ages or sum(map(is_like_an_age, kinds)) > 1))
    ):
        kind = "recruits"
    elif has_ages and not has_spawners and "catch" not in found:
        kind = "ages"
    elif any(kinds[each] == "returns" for each in runs) or (by_age and not found & {"catch", "run"}):
        kind = "returns"
    else:
        kind = "spawners" if has_spawners else "other"
    return Contents(kind, has_ages, next(iter(runs), None))


def _starts_with_year(cell: str) -> bool:
    """As a season such as 1998-99 does, of which the reader will say that it is no year."""
    return heading_year(cell) is not None or (cell[4:5] in ("-", "/") and heading_year(cell[:4]) is not None)


def _kind(heading: str) -> str | None:
    usual = _USUAL.recognise(heading)
    return meaning(heading).kind or (usual and usual[0])


def _with_numbers(grid: Grid) -> list[str]:
    return [
        heading
        for column, heading in enumerate(grid.headings)
        if heading and any(numbers.is_number(row[column].removesuffix("%")) for row in grid.rows)
    ]
