"""Which rows? Averages and totals over years are no years, and a footnote's mark is no part of one."""

import re
from dataclasses import replace

from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.tables import cell_faults, numbers
from coho_toolkit.inputs.tables.grid import FOOTNOTE_MARK
from coho_toolkit.inputs.tables.table import Table
from coho_toolkit.inputs.wording import at_rows
from coho_toolkit.messages import say

_SUMMARY = re.compile(
    r"(?<![a-z])(averages?|avg|ave|(geo)?means?|medians?|min(imum)?|max(imum)?|totals?|sum|sd|st ?dev|moyenne)(?![a-z])",
    re.IGNORECASE,
)
_YEAR = re.compile(r"\d{1,4}([.,]0+)?|[12][, ]\d{3}")
_RANGE = re.compile(r"\d{4} ?[-\N{EN DASH}] ?\d{2,4}")
_MARKED_YEAR = re.compile(rf"((?:1[89]|20)\d\d){FOOTNOTE_MARK}")


def is_summary(text: str) -> bool:
    return _SUMMARY.search(text) is not None


def keep_years(audit: Audit, role: str) -> None:
    if role in audit.table:
        _unmark(audit, role)
        _skip_summaries(audit, role)


def _unmark(audit: Audit, role: str) -> None:
    table, column = audit.table, audit.table.columns[role]
    marked = {index: year[1] for index, cell in enumerate(table.cells(role)) if (year := _MARKED_YEAR.fullmatch(cell))}
    if not marked:
        return
    rows = [list(row) for row in table.grid.rows]
    for index, bare in marked.items():
        rows[index][column] = bare
    finding = say(
        "audit.marked_years",
        "{place}: the years have footnote marks, and were read like the others. Check what the footnotes say.",
        place=at_rows(audit.place, audit.rows(list(marked))),
    )
    audit.tell(finding)
    audit.look_at(Table(replace(table.grid, rows=rows), table.columns, table.source, table.notices))


def _skip_summaries(audit: Audit, role: str) -> None:
    """A summary says so where its year would be. Below the last year, so do the rows that follow one."""
    table = audit.table
    cells = table.cells(role)
    is_year = [_YEAR.fullmatch(cell) is not None for cell in cells]
    if all(is_year) or not any(is_year):
        return
    end = len(cells) - is_year[::-1].index(True)
    skipped = {index for index in range(end) if _SUMMARY.search(cells[index]) or cells[index] == audit.heading_of(role)}
    for index in range(end, len(cells)):
        row = table.grid.rows[index]
        if any(map(_SUMMARY.search, row[: table.columns[role] + 2])) or _RANGE.fullmatch(cells[index]):
            skipped.update(range(index, len(cells)))
            break
        if not any(map(numbers.is_number, row)) and not any(map(cell_faults.is_broken, row)):
            skipped.add(index)
    if skipped:
        place = at_rows(audit.place, audit.rows(sorted(skipped)))
        audit.tell(say("audit.summaries", "{place}: summaries and headings among the years were skipped.", place=place))
        audit.look_at(table.keeping([index not in skipped for index in range(len(cells))]))
