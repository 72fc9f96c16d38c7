"""Merged cells: a name or a year holds for every row that it spans, but one count cannot stand for several."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from coho_toolkit.inputs.tables.sheet_layout import Area
from coho_toolkit.inputs.tables.workbook import Rows


class Merge(NamedTuple):
    area: str  # such as "D16:D17"
    value: str


def filled_down(rows: Rows, areas: Sequence[Area]) -> Rows:
    """The rows with each merged value repeated down its first column. A row with nothing of its own stays empty."""
    rows = [list(row) for row in rows]
    for area in areas:
        for row in area.rows[: max(0, len(rows) - area.rows.start)]:
            covered = slice(area.columns.start + (row == area.rows.start), area.columns.stop)
            rows[row][covered] = [""] * len(rows[row][covered])  # a merge may hide older values
    for area in areas:
        value, left = _value(rows, area), area.columns.start
        for cells in rows[area.rows.start + 1 : area.rows.stop]:
            if value and any(map(str.strip, cells)):
                cells.extend([""] * (left + 1 - len(cells)))
                cells[left] = value
    return rows


def _value(rows: Rows, area: Area) -> str:
    top = rows[area.rows.start] if area.rows.start < len(rows) else []
    return top[area.columns.start] if area.columns.start < len(top) else ""


def shared_cells(
    rows: Rows, areas: Sequence[Area], headings: Sequence[str], row_numbers: Sequence[int]
) -> dict[tuple[int, int], Merge]:
    """The table's cells, by row number and column, that share one value with another of its cells.

    A merge that only makes a cell wider or taller, over no other heading and no other row of data, is not among them.
    """
    shared = {}
    for area in areas:
        first, end = (bisect_left(row_numbers, row + 1) for row in (area.rows.start, area.rows.stop))
        columns = [column for column, heading in enumerate(headings) if heading and column in area.columns]
        cells = [(number, column) for number in row_numbers[first:end] for column in columns]
        if len(cells) > 1 or (cells and cells[0][1] != area.columns.start):
            shared.update(dict.fromkeys(cells, Merge(area.name, _value(rows, area))))
    return shared
