"""What fastexcel does not tell of a sheet: merged cells, hidden rows and columns, and cells it would pass off as empty."""

import io
import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14  # of a sheet in Excel


def column_letters(column: int) -> str:
    """The letters of a column that is counted from zero."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def cell_name(row: int, column: int) -> str:
    """A reference such as "C7", from a row and a column that are counted from zero."""
    return f"{column_letters(column)}{row + 1}"


class Area(NamedTuple):
    """A block of cells, counted from zero."""

    rows: range
    columns: range

    @property
    def name(self) -> str:
        return f"{cell_name(self.rows[0], self.columns[0])}:{cell_name(self.rows[-1], self.columns[-1])}"


@dataclass
class Layout:
    """Rows and columns are counted from zero."""

    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    bare_formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # those with no stored value
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def of_xlsx(xml: bytes) -> Layout:
    """The layout in one sheet's XML."""
    layout, row = Layout(), -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        tag = _local(element.tag)
        if tag == "row":
            row = int(element.get("r", row + 2)) - 1
            if _is_hidden(element, "ht"):
                layout.hidden_rows.add(row)
            _note_xlsx_cells(layout, element, row)
            element.clear()
        elif tag == "col" and _is_hidden(element, "width"):
            first, last = int(element.attrib["min"]), int(element.attrib["max"])
            layout.hidden_columns.update(range(first - 1, min(last, _MOST_COLUMNS)))
        elif tag == "mergeCell":
            rows, columns = zip(*map(_position, element.attrib["ref"].split(":")), strict=True)
            layout.merged.append(Area(range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1)))
    return layout


def _is_hidden(element: ElementTree.Element, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or element.get(size) == "0"


def _note_xlsx_cells(layout: Layout, cells: ElementTree.Element, row: int) -> None:
    column = -1
    for cell in cells.iterfind("{*}c"):
        row, column = _position(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
        if len(cell):
            layout.reach(row, column)
        value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
        if cell.get("t") == "e":
            layout.errors[row, column] = value or "#VALUE!"
        elif formula is not None and not value and cell.get("t") not in ("str", "inlineStr"):
            layout.bare_formulas[row, column] = f"={formula}"


def _position(reference: str) -> tuple[int, int]:
    letters, digits = re.findall(r"[A-Z]+|\d+", reference.upper())
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(digits) - 1, column - 1


def of_xls(content: bytes) -> dict[str, Layout]:
    """The layout of each sheet of an Excel 97-2003 workbook."""
    import xlrd

    layouts = {}
    for sheet in xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    ).sheets():
        layouts[sheet.name] = layout = Layout(
            merged=[Area(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells],
            hidden_rows={row for row, about in sheet.rowinfo_map.items() if about.hidden},
            hidden_columns={column for column, about in sheet.colinfo_map.items() if about.hidden},
        )
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    layout.errors[row, column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")
    return layouts


def of_ods(xml: bytes) -> dict[str, Layout]:
    """The layout of each sheet in the content.xml of an OpenDocument spreadsheet."""
    tables = ElementTree.fromstring(xml).iterfind(".//{*}spreadsheet/{*}table")
    return {_attributes(table)["name"]: _of_ods_table(table) for table in tables}


def _of_ods_table(table: ElementTree.Element) -> Layout:
    layout, rows, columns = Layout(), range(0), range(0)
    for element in table.iterfind(".//{*}table-column"):
        columns = _following(columns, element, "number-columns-repeated", _MOST_COLUMNS)
        if _attributes(element).get("visibility", "visible") != "visible":
            layout.hidden_columns.update(columns)
    for element in table.iterfind(".//{*}table-row"):
        rows = _following(rows, element, "number-rows-repeated", _MOST_ROWS)
        if _attributes(element).get("visibility", "visible") != "visible":
            layout.hidden_rows.update(rows)
        columns = range(0)
        for cell in element:
            columns = _following(columns, cell, "number-columns-repeated", _MOST_COLUMNS)
            _note_ods_cell(layout, cell, Area(rows, columns))
    return layout


def _following(previous: range, element: ElementTree.Element, repeats: str, most: int) -> range:
    """The rows or columns that an element stands for."""
    return range(previous.stop, min(previous.stop + int(_attributes(element).get(repeats, 1)), most))


def _note_ods_cell(layout: Layout, cell: ElementTree.Element, copies: Area) -> None:
    about = _attributes(cell)
    if len(cell) or "value-type" in about:
        layout.reach(copies.rows.stop - 1, copies.columns.stop - 1)
    height, width = int(about.get("number-rows-spanned", 1)), int(about.get("number-columns-spanned", 1))
    if height * width > 1:
        columns = range(copies.columns.start, copies.columns.start + width)
        layout.merged += [Area(range(row, row + height), columns) for row in copies.rows]
    # LibreOffice marks an error by a second value-type, and Excel by the first.
    if any(_local(key) == "value-type" and value == "error" for key, value in cell.items()):
        shown = cell.findtext("{*}p") or "#VALUE!"
        layout.errors.update({(row, column): shown for row in copies.rows for column in copies.columns})
    elif "formula" in about and "value-type" not in about and not len(cell):
        layout.bare_formulas[copies.rows.start, copies.columns.start] = "=" + about["formula"].partition("=")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _local(name: str) -> str:
    """An XML name without its namespace."""
    return name.rpartition("}")[2]
