"""Finds the table in a CSV file or workbook: its sheet, separator, header row and data rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.questions import Answer, question
from coho_toolkit.inputs.tables import merges, numbers, workbook
from coho_toolkit.inputs.tables.decoding import decode
from coho_toolkit.inputs.tables.sheet_layout import Layout, cell_name
from coho_toolkit.inputs.tables.workbook import BareFormula, ErrorValue, Rows, Sheet, StoredNumber
from coho_toolkit.messages import Message, say
from coho_toolkit.text import listed, runs

HeadingTest = Callable[[str], bool]

FOOTNOTE_MARK = r" ?(?:[a-h](?:, ?[a-h])*|[a-h1-9]/|\([a-h1-9]\)|[*†‡ᵃᵇᶜᵈᵉᶠ¹²³]+)"

_SEPARATORS = ",;\t|"
_HEADER_SEARCH_ROWS = 50
_CONTROLS = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f]")
_INVISIBLE = dict.fromkeys(map(ord, "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{SOFT HYPHEN}"))


@dataclass(frozen=True)
class Grid:
    """A table's cells as trimmed text. `row_numbers` are those that a spreadsheet shows."""

    place: str
    headings: list[str]
    rows: Rows
    row_numbers: list[int]
    separator: str | None  # None for a workbook
    layout: Layout = field(default_factory=Layout)
    header_number: int = 1
    shared: dict[tuple[int, int], merges.Merge] = field(default_factory=dict)  # by row number and column
    above: Rows = field(default_factory=list)  # the rows above the headings
    footnotes: list[str] = field(default_factory=list)

    @property
    def titles(self) -> list[str]:
        return [" ".join(filter(None, row)) for row in self.above]


def heading_year(heading: str) -> int | None:
    """The year that heads a column of a wide table ("1998", or R's "X1998")."""
    match = re.fullmatch(rf"[Xx]?((?:1[89]|2[01])\d\d)(?:[.,]0+|{FOOTNOTE_MARK})?", heading)
    return int(match[1]) if match else None


def find_grid(
    content: bytes,
    name: str,
    sheet: str | None,
    is_usual: HeadingTest,
    notices: list[Message],
    is_known: HeadingTest | None = None,
) -> Grid:
    """The usual headings choose the sheet. Those that are otherwise known help to find the header row."""

    def is_heading(cell: str) -> bool:
        return is_usual(cell) or (is_known is not None and is_known(cell))

    place: str
    separator, layout = None, Layout()
    if workbook.is_workbook(content):
        sheets = workbook.read_sheets(content, name, sheet)
        place, chosen = _choose_sheet(sheets, name, (is_usual, is_heading), notices)
        notices += _errors_elsewhere(sheets, chosen, name)
        if chosen.layout is None:
            notices.append(
                say(
                    "file.no_layout",
                    "{file}: merged cells, error cells and hidden rows cannot be seen in this file. Save it as .xlsx.",
                    file=name,
                )
            )
        layout = chosen.layout or layout
        rows = merges.filled_down(chosen.rows, layout.merged)
    elif sheet is not None:
        raise InputError(f'{name}: a text file has no sheet "{sheet}". Leave the sheet out.')
    else:
        place = name
        rows, separator = split_text(decode(content, name, notices), name, is_heading)
    numbered = [(number, cells) for number, row in enumerate(rows, 1) if any(cells := [_trim(cell) for cell in row])]
    if not numbered:
        raise InputError(f"{place}: it is empty. It needs a row of headings and rows of data.")
    header = _header([cells for _, cells in numbered[:_HEADER_SEARCH_ROWS]], is_heading)[1]
    if header:
        notices.append(
            say(
                "file.header_row",
                "{place}: row {row} was taken as the headings; the rows above were skipped.",
                place=place,
                row=numbered[header][0],
            )
        )
    headings, body = numbered[header][1], _without_footnotes(numbered[header + 1 :], place, notices)
    if not body:
        raise InputError(f"{place}: it has no rows of data below the headings. Add them, or check the file's name.")
    _even_out(headings, body, place, separator, notices)
    row_numbers = [number for number, _ in body]
    shared = merges.shared_cells(rows, layout.merged, headings, row_numbers)
    return Grid(
        place,
        headings,
        [cells for _, cells in body],
        row_numbers,
        separator,
        layout,
        numbered[header][0],
        shared,
        above=[cells for _, cells in numbered[:header]],
        footnotes=[" ".join(filter(None, cells)) for _, cells in numbered[header + 1 + len(body) :]],
    )


def split_text(text: str, name: str, is_heading: HeadingTest) -> tuple[Rows, str]:
    """The rows of a delimited text, and its separator."""
    if declared := re.match(r'"?sep=(.)"?[ ,;\t]*\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _separator_merit(text, candidate, is_heading))
    rows: Rows = []
    try:
        rows.extend(_rows(text, separator))
    except csv.Error as error:
        raise InputError(f"{name}, row {len(rows) + 1}: a quotation mark is not closed. Close or remove it.") from error
    return rows, separator


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    # An open quotation would swallow the rest of the file, and this last line with it.
    end = "\N{SYMBOL FOR END OF MEDIUM}"
    for row in csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=separator, skipinitialspace=True):
        if row and row[-1].endswith(end):
            if row != [end]:
                raise csv.Error
            return
        yield row


def _separator_merit(text: str, separator: str, is_heading: HeadingTest) -> tuple[int, int]:
    try:
        top = [row for row in islice(_rows(text, separator), _HEADER_SEARCH_ROWS) if row]
    except csv.Error:
        top = [line.split(separator) for line in text.split("\n", _HEADER_SEARCH_ROWS)[:-1] if line]
    if not top:
        return 0, 0
    known, header = _header(top, is_heading)
    return known, len(top[header])


def _header(top: Rows, is_heading: HeadingTest) -> tuple[int, int]:
    """How many headings are known in the likeliest header row, and its index."""
    known = [
        sum(is_heading(cell) for cell in row if cell) + _has_years(row) for row in ([*map(_trim, row)] for row in top)
    ]
    if not any(known):
        filled = [sum(map(bool, row)) for row in top]
        return 0, next((index for index, count in enumerate(filled) if count > 1), 0)
    return max(known), known.index(max(known))


def _has_years(row: list[str]) -> bool:
    """Whether the row could head a wide table: years that follow each other, and no other number."""
    years = [heading_year(cell) for cell in row if heading_year(cell) or numbers.is_number(cell)]
    return None not in years and any(
        first and second and abs(first - second) in (1, 2) for first, second in pairwise(years)
    )


def _choose_sheet(
    sheets: dict[str, Sheet], name: str, tests: Sequence[HeadingTest], notices: list[Message]
) -> tuple[str, Sheet]:
    """The sheet with most headings, by the first of the tests that finds any."""
    tops = {title: rows[:_HEADER_SEARCH_ROWS] for title, (rows, _) in sheets.items() if rows}
    for is_heading in tests:
        known = {title: _header(top, is_heading)[0] for title, top in tops.items()}
        if any(known.values()):
            break
    if not known:
        raise InputError(f"{name}: it is empty. It needs a row of headings and rows of data.")
    likely = [title for title, count in known.items() if count == max(known.values())]
    if len(likely) > 1:
        rivals = [title for title, count in known.items() if title in likely or count > 1]
        answers = [Answer(say("file.one_sheet", "For {sheet} only", sheet=each), {"sheet": each}) for each in rivals]
        raise InputError(question(f"{name}: the data could be on any of the sheets {listed(rivals)}.", answers))
    if len(known) > 1:
        notices.append(
            say(
                "file.sheet_chosen",
                '{file}: sheet "{sheet}" was read, as its headings fit best.',
                file=name,
                sheet=likely[0],
            )
        )
    if others := [title for title, count in known.items() if count > 1 and title != likely[0]]:
        notices.append(
            say(
                "file.sheets_unread",
                "{file}: these sheets hold such tables too, and were not read: {sheets}. Choose with sheet or sheets.",
                file=name,
                sheets=others,
            )
        )
    return say("file.sheet", '{file}, sheet "{sheet}"', file=name, sheet=likely[0]), sheets[likely[0]]


def _errors_elsewhere(sheets: dict[str, Sheet], chosen: Sheet, name: str) -> list[Message]:
    """A warning for each other sheet that holds error values, since the table may draw on it."""
    firsts = {
        title: cell_name(*min(sheet.layout.errors))
        for title, sheet in sheets.items()
        if sheet is not chosen and sheet.layout and sheet.layout.errors
    }
    return [
        say(
            "file.errors_elsewhere",
            '{file}: sheet "{sheet}", which was not read, holds error values, the first in cell {cell}.',
            file=name,
            sheet=title,
            cell=cell,
        )
        for title, cell in firsts.items()
    ]


def _trim(cell: str) -> str:
    if isinstance(cell, StoredNumber | ErrorValue | BareFormula):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join((cell if cell.isprintable() else _CONTROLS.sub("", cell)).split())


def _is_words(cell: str) -> bool:
    return not numbers.is_number(cell) and not isinstance(cell, ErrorValue | BareFormula)


def _without_footnotes(
    body: list[tuple[int, list[str]]], place: str, notices: list[Message]
) -> list[tuple[int, list[str]]]:
    """Drop the closing rows that hold only words, in their first cell or two."""
    end = len(body)
    while end and all(map(_is_words, body[end - 1][1])) and sum(map(bool, body[end - 1][1])) <= 2:
        end -= 1
    if end in (0, len(body)):
        return body
    notices.append(
        say(
            "file.footnotes",
            "{place}: rows {rows} were skipped as footnotes.",
            place=place,
            rows=runs(number for number, _ in body[end:]),
        )
    )
    return body[:end]


def _even_out(
    headings: list[str], body: list[tuple[int, list[str]]], place: str, separator: str | None, notices: list[Message]
) -> None:
    """Give every row one cell for each heading."""
    width = len(headings)
    problems = Problems()
    if separator and all(
        len(cells) == width + 1 and cells[0] == str(index) for index, (_, cells) in enumerate(body, 1)
    ):
        headings.insert(0, "")  # R's write.table gives its row numbers no heading
        width += 1
    short = [number for number, cells in body if len(cells) < width]
    if separator and short and any(headings[min(len(cells) for _, cells in body) :]):
        notices.append(
            say(
                "file.short_rows",
                "{place}: rows {rows} end early; their last cells were taken as empty.",
                place=place,
                rows=runs(short),
            )
        )
    for number, cells in body:
        if separator and any(cells[width:]):
            problems.add(
                f"{place}, row {number}: it has {len(cells)} cells under {width} headings. "
                f'Put quotation marks around any cell that holds "{separator}".'
            )
        cells[:] = (cells + [""] * width)[:width]
    problems.raise_any()
