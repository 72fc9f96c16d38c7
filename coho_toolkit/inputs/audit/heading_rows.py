"""Headings that take two rows, as in "Brood" over "Year", or "Return by age" over "1.2" and "1.3"."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from coho_toolkit.inputs.audit.age_headings import age_code
from coho_toolkit.inputs.audit.headings import YEARS, meaning, units_in, words_of
from coho_toolkit.inputs.tables import numbers
from coho_toolkit.inputs.tables.grid import Grid, heading_year
from coho_toolkit.inputs.tables.roles import squash
from coho_toolkit.messages import Message, say


def with_joined_headings(grid: Grid, named: Collection[str], notices: list[Message]) -> Grid:
    """A heading that the user has `named` stays as it is."""
    if _continues_below(grid):
        upper, lower = grid.headings, grid.rows[0]
        headings = [
            top if squash(top) in named else _with_lower(top, low) for top, low in zip(upper, lower, strict=True)
        ]
        grid = replace(grid, rows=grid.rows[1:], row_numbers=grid.row_numbers[1:])
    elif grid.above and any(grid.above[-1][1:]):
        upper, lower = (grid.above[-1] + [""] * len(grid.headings))[: len(grid.headings)], grid.headings
        headings = _with_groups(upper, lower) or [
            low if squash(low) in named else _with_upper(top, low) for top, low in zip(upper, lower, strict=True)
        ]
    else:
        return grid
    if joined := [new for new, old in zip(headings, grid.headings, strict=True) if new != old]:
        notices.append(
            say(
                "audit.two_heading_rows",
                "{place}: its headings take two rows, and were read as {headings}.",
                place=grid.place,
                headings=joined,
            )
        )
    return replace(grid, headings=headings)


def _continues_below(grid: Grid) -> bool:
    """Whether the first row has no year, and only words or ages, some of which belong in a heading."""
    first = grid.rows[0]
    if len(grid.rows) < 2 or any(map(heading_year, [*first, *grid.headings])):
        return False
    is_numbered = any(
        numbers.is_number(low) and meaning(top).kind in YEARS for top, low in zip(grid.headings, first, strict=True)
    )
    ages = [cell for cell in first if age_code(cell)]
    if is_numbered or any(numbers.is_number(cell) and cell not in ages for cell in first):
        return False
    has_years = any(map(heading_year, grid.rows[1]))
    return has_years and (len(set(ages)) > 1 or any(meaning(cell).sure or units_in(cell) for cell in first))


def _with_groups(upper: list[str], lower: list[str]) -> list[str] | None:
    """Headings that repeat under a label for each group, as "Natural" does under "Catch" and under "Escapement"."""
    starts = [column for column, top in enumerate(upper) if top and upper[column - 1 : column] != [top]]
    starts = [column for column in starts if lower[column] and lower.count(lower[column]) > 1]
    if len(starts) < 2 or len({lower[column] for column in starts}) > 1 or age_code(lower[starts[0]]):
        return None
    headings = list(lower)
    for start, end in pairwise([*starts, len(lower)]):
        for column in range(start, end):
            if lower[column] and lower.count(lower[column]) > 1:
                headings[column] = f"{upper[start]} {lower[column]}"
    return headings


def _with_lower(upper: str, lower: str) -> str:
    if age_code(lower) or upper == lower:
        return lower
    return f"{upper} {lower}".strip()


def _with_upper(upper: str, lower: str) -> str:
    """The row above may be a title, so its words count only where they make a heading that is known."""
    whole = f"{upper} {lower}".strip()
    if age_code(lower) or upper == lower or not meaning(whole).sure:
        return lower
    is_only_a_unit = bool(units_in(upper)) and not words_of(upper)
    return whole if is_only_a_unit or meaning(whole).kind != meaning(lower).kind else lower
