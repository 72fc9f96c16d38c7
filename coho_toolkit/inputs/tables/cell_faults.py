"""What to tell the user of error values, uncalculated formulas, merged cells, and hidden rows and columns."""

import re
from collections.abc import Collection, Iterable

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.tables.grid import Grid
from coho_toolkit.inputs.tables.merges import Merge
from coho_toolkit.inputs.tables.sheet_layout import cell_name, column_letters
from coho_toolkit.inputs.tables.workbook import BareFormula, ErrorValue
from coho_toolkit.messages import Message, say
from coho_toolkit.text import fold, runs

_ERROR_AS_TEXT = re.compile(r"#[A-Z][A-Z/0_]+[!?]|Err:\d{3}")  # as a spreadsheet saves one to CSV, in any language


def is_broken(cell: str) -> bool:
    return isinstance(cell, ErrorValue | BareFormula) or _ERROR_AS_TEXT.fullmatch(cell) is not None


def broken(cell: str, wanted: str, name: str | None) -> str:
    """The fault of a broken cell, where `wanted` should be. `name` is its reference in a workbook."""
    if isinstance(cell, BareFormula):
        return uncalculated(cell, name)
    where = f" in cell {name}" if name else ""
    return f'"{cell}" is not {wanted}, but an error value{where}. Mend its formula, or type the value.'


def uncalculated(formula: str, name: str | None) -> str:
    where = f" in cell {name}" if name else ""
    return f'the formula "{formula}" has no stored value{where}. Open the file in a spreadsheet and save it.'


def merged(merge: Merge) -> str:
    return (
        f"cells {merge.area} are merged, so one value, {merge.value}, stands for several. "
        "Unmerge them, and give each cell its own value; or put a joint count on one row, under one name."
    )


def of_headings(grid: Grid, columns: Iterable[int]) -> list[str]:
    """The faults in the headings of these columns of numbers."""
    row, faults = grid.header_number - 1, []
    areas = {area.columns.start: area for area in grid.layout.merged if row in area.rows}
    for column in columns:
        place = f"{grid.place}, row {grid.header_number}"
        if is_broken(heading := grid.headings[column]):
            faults.append(
                f"{place}: {broken(heading, 'a heading', None if grid.separator else cell_name(row, column))}"
            )
        elif (area := areas.get(column)) and any(any(cells[column + 1 : area.columns.stop]) for cells in grid.rows):
            faults.append(
                f'{place}: the heading "{heading}" is merged over cells {area.name}, and so over several columns of '
                "values. Unmerge it, and give each column its own heading."
            )
    return faults


def refuse_broken_filter(grid: Grid, column: int, asked_for: Collection[str]) -> None:
    """A row whose filter cell is broken can be neither kept nor dropped, unless the filter names that very value."""
    for number, cells in zip(grid.row_numbers, grid.rows, strict=True):
        cell = cells[column]
        if is_broken(cell) and fold(cell) not in asked_for:
            name = None if grid.separator else cell_name(number - 1, column)
            raise InputError(
                f'{grid.place}, row {number}, column "{grid.headings[column]}": '
                + broken(cell, "a value to filter by", name)
            )


def hidden_rows(grid: Grid) -> list[Message]:
    hidden = [number for number in grid.row_numbers if number - 1 in grid.layout.hidden_rows]
    if not hidden:
        return []
    return [
        say(
            "file.hidden_rows",
            "{place}: rows {rows} are hidden, and were read like the others.",
            place=grid.place,
            rows=runs(hidden),
        )
    ]


def hidden_columns(grid: Grid, used: Iterable[int]) -> list[Message]:
    hidden = [column_letters(column) for column in sorted(grid.layout.hidden_columns.intersection(used))]
    if not hidden:
        return []
    return [
        say(
            "file.hidden_columns",
            "{place}: columns {columns} are hidden, and were read like the others.",
            place=grid.place,
            columns=hidden,
        )
    ]
