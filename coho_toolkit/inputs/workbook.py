"""Workbook sheets as rows of text, as the user sees them."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree import ElementTree

import fastexcel

from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.text import did_you_mean, fold

Rows = list[list[str]]

_UNREADABLE = (fastexcel.FastExcelError, zipfile.BadZipFile, ElementTree.ParseError, KeyError)


class StoredNumber(str):
    """A cell that the workbook holds as a number: its decimal mark is never in doubt."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, name: str, sheet: str | None) -> dict[str, Rows]:
    """The named sheet, or every sheet."""
    try:
        parts = _sheet_parts(content, name)
        book = fastexcel.read_excel(content)
        chosen = [title for title in book.sheet_names if sheet is None or fold(title) == fold(sheet)]
        if sheet is not None and not chosen:
            raise InputError(f'{name}: it has no sheet "{sheet}". {did_you_mean(sheet, book.sheet_names)}')
        return {title: _read_sheet(book, title, parts.get(title, b"<none/>"), name) for title in chosen}
    except _UNREADABLE as error:
        raise InputError(
            f"{name}: not readable as a workbook. Remove any password, and save it again as .xlsx or CSV."
        ) from error


def _sheet_parts(content: bytes, name: str) -> dict[str, bytes]:
    """Each sheet's XML; nothing for the formats that have none."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{name}: unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES >> 20} MB. "
                "Copy the sheet that you need into a new workbook."
            )
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        parts = {}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            parts[sheet.attrib["name"]] = archive.read(str(PurePosixPath("/xl", targets[link])).lstrip("/"))
        return parts


def _read_sheet(book: fastexcel.ExcelReader, title: str, xml: bytes, name: str) -> Rows:
    layout = _Layout(xml)
    if (layout.last_row + 1) * (layout.last_column + 1) > limits.SHEET_CELLS:
        raise InputError(
            f'{name}, sheet "{title}": it spans more than the limit of {limits.SHEET_CELLS:,} cells. '
            "Delete stray cells far from the table."
        )
    # Read twice: as text alone, numbers keep only nine decimals.
    texts = book.load_sheet(title, header_row=None, skip_rows=0, dtypes="string").to_polars().rows()
    numbers = book.load_sheet(title, header_row=None, skip_rows=0, dtypes="float").to_polars().rows()
    margin = [""] * (layout.first_column or 0)  # fastexcel starts at the first column in use
    rows = [margin + list(map(_cell, text, number)) for text, number in zip(texts, numbers, strict=True)]
    for (row, column), stand_in in layout.unusable.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = stand_in
    for (top, left), (bottom, _) in layout.merged:
        for cells in rows[top + 1 : bottom + 1]:
            if left < min(len(cells), len(rows[top])):
                cells[left] = rows[top][left]
    return rows


def _cell(text: str | None, number: float | None) -> str:
    if text is None:
        return ""
    try:
        is_stored = number is not None and abs(float(text) - number) <= 1e-8 * max(1.0, abs(number))
    except ValueError:
        return text
    if not is_stored or (text.startswith("0") and text[1:2].isdigit()):
        return text
    return StoredNumber(repr(number).removesuffix(".0"))


class _Layout:
    """What fastexcel does not tell: merged ranges, and the cells that it would pass off as empty."""

    def __init__(self, xml: bytes) -> None:
        self.merged: list[tuple[tuple[int, int], tuple[int, int]]] = []
        self.unusable: dict[tuple[int, int], str] = {}
        self.first_column: int | None = None
        self.last_row = self.last_column = 0
        for tag, element in _elements(xml):
            if tag == "mergeCell":
                corners = element.attrib["ref"].split(":")
                self.merged.append((_position(corners[0]), _position(corners[-1])))
            elif tag == "c" and len(element) and "r" in element.attrib:
                self._note_cell(element)
            elif tag == "row":
                element.clear()

    def _note_cell(self, cell: ElementTree.Element) -> None:
        row, column = _position(cell.attrib["r"])
        value = cell.findtext("{*}v")
        self.last_row, self.last_column = max(self.last_row, row), max(self.last_column, column)
        if cell.get("t") == "e":
            self.unusable[row, column] = value or "#VALUE!"
        elif not value and cell.get("t") != "str" and (formula := cell.findtext("{*}f")) is not None:
            self.unusable[row, column] = f"={formula}"
            return
        if value or cell.get("t") in ("str", "inlineStr"):
            self.first_column = column if self.first_column is None else min(self.first_column, column)


def _elements(xml: bytes) -> Iterator[tuple[str, ElementTree.Element]]:
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        yield element.tag.rpartition("}")[2], element


def _position(reference: str) -> tuple[int, int]:
    """Row and column, from zero, of a reference such as "C7"."""
    letters, digits = re.findall(r"[A-Z]+|\d+", reference)
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(digits) - 1, column - 1
