"""Tables laid out for print: headings among the rows, names written once for a block, and counts with footnotes."""

import re
from dataclasses import replace
from itertools import pairwise

from coho_toolkit.inputs.audit.headings import YEARS, meaning
from coho_toolkit.inputs.audit.species import species_in
from coho_toolkit.inputs.audit.summary_rows import is_summary
from coho_toolkit.inputs.tables import cell_faults, numbers
from coho_toolkit.inputs.tables.grid import FOOTNOTE_MARK, Grid, heading_year
from coho_toolkit.inputs.wording import at_rows
from coho_toolkit.messages import Message, say

_MARKED_NUMBER = re.compile(rf"(\d[\d,. ]*?)({FOOTNOTE_MARK})")
_ONE_WORD = re.compile(r"\w+( salmon)?", re.IGNORECASE)
_STARTS_FOOTNOTE = re.compile(rf"({FOOTNOTE_MARK})(?:(?<![a-z])|(?![a-z]))")


def as_plain_table(grid: Grid, notices: list[Message]) -> Grid:
    return _without_marks(_names_filled_down(_with_sections(grid, notices), notices), notices)


def _with_sections(grid: Grid, notices: list[Message]) -> Grid:
    """Rows such as "Early run" and "Late run", each above its own block, become a column."""
    labels = {index: label for index, row in enumerate(grid.rows) if (label := _section(grid, row))}
    if 0 not in labels and labels and _is_repeated_below(grid, min(labels)) and grid.titles:
        labels[-1] = grid.titles[-1]  # each block has its own headings, so the first label is above them
    if len(labels) < 2 or min(labels) > 0:
        return grid
    heading = "Species" if all(map(species_in, labels.values())) else "Section"
    if heading in grid.headings:
        return grid
    rows, row_numbers, label = [], [], labels.get(-1, "")
    for index, row in enumerate(grid.rows):
        label = labels.get(index, label)
        if index not in labels and row != grid.headings:
            rows.append([*row, label])
            row_numbers.append(grid.row_numbers[index])
    if not rows:
        return grid
    notices.append(
        say(
            "audit.sections",
            '{place}: the headings among its rows were read as a column, "{heading}": {labels}.',
            place=grid.place,
            heading=heading,
            labels=[labels[index] for index in sorted(labels)],
        )
    )
    return replace(grid, headings=[*grid.headings, heading], rows=rows, row_numbers=row_numbers)


def _is_repeated_below(grid: Grid, index: int) -> bool:
    return grid.rows[index + 1 : index + 2] == [grid.headings]


def _section(grid: Grid, row: list[str]) -> str | None:
    """Words alone where a year would be. Where years are columns, a lone name may be a stream that has no counts."""
    label = row[0]
    if not label or any(row[1:]) or re.match(r"\d", label) or is_summary(label) or cell_faults.is_broken(label):
        return None
    is_species = bool(species_in(label) and _ONE_WORD.fullmatch(label)) and any(map(heading_year, grid.headings))
    return label if is_species or meaning(grid.headings[0]).kind in YEARS else None


def _names_filled_down(grid: Grid, notices: list[Message]) -> Grid:
    """Only where most rows have no name, and no name stands twice: any other blank is a name that was forgotten."""
    rows, filled = grid.rows, []
    for column, heading in enumerate(grid.headings):
        if meaning(heading).kind not in ("cu", "site", "place", "species") or not rows[0][column]:
            continue
        written = [row[column] for row in rows if row[column]]
        if 2 * len(written) >= len(rows) or len(set(written)) < len(written):
            continue
        rows = [list(row) for row in rows]
        for above, row in pairwise(rows):
            row[column] = row[column] or above[column]
        filled.append(heading)
    if filled:
        notices.append(
            say(
                "audit.filled_down",
                "{place}: in {columns}, each name was taken to hold for the blank cells below it.",
                place=grid.place,
                columns=filled,
            )
        )
    return replace(grid, rows=rows)


def _without_marks(grid: Grid, notices: list[Message]) -> Grid:
    """A letter or a star after a number is a footnote's mark only if there is such a footnote."""
    marks = {_bare(found[1]) for text in grid.footnotes if (found := _STARTS_FOOTNOTE.match(text))}
    if not marks:
        return grid
    rows, marked = [list(row) for row in grid.rows], []
    for number, row in zip(grid.row_numbers, rows, strict=True):
        for column, cell in enumerate(row):
            found = _MARKED_NUMBER.fullmatch(cell)
            is_name = meaning(grid.headings[column]).kind in ("cu", "site", "place")
            if found and not is_name and numbers.is_number(found[1]) and set(map(_bare, found[2].split(","))) <= marks:
                row[column] = found[1]
                marked.append(number)
    if marked:
        notices.append(
            say(
                "audit.marked_counts",
                "{place}: numbers with a footnote's mark were read like the others. Check what the footnotes say.",
                place=at_rows(grid.place, sorted(set(marked))),
            )
        )
    return replace(grid, rows=rows)


def _bare(mark: str) -> str:
    return mark.strip(" ()/")
