"""Workbook sheets as rows of text, as the user sees them."""

import io
import re
import zipfile
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Literal, NamedTuple
from xml.etree import ElementTree

import fastexcel

from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.tables import sheet_layout
from coho_toolkit.inputs.tables.sheet_layout import Layout
from coho_toolkit.text import did_you_mean, fold

Rows = list[list[str]]

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s(?:[^>]*?\s)?t\s*=\s*["'])e(["'])""")


class StoredNumber(str):
    """A cell that the workbook holds as a number: its decimal mark is never in doubt."""


class ErrorValue(str):
    """A cell that holds an error, such as #REF!."""


class BareFormula(str):
    """A cell that holds a formula which was never calculated."""


class Sheet(NamedTuple):
    rows: Rows
    layout: Layout | None  # None where the format does not show it


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes, name: str, sheet: str | None) -> dict[str, Sheet]:
    """The named sheet, or every sheet."""
    try:
        content, layouts = _open(content, name)
        book = fastexcel.read_excel(content)
        chosen = [title for title in book.sheet_names if sheet is None or fold(title) == fold(sheet)]
        if sheet is not None and not chosen:
            raise InputError(f'{name}: it has no sheet "{sheet}". {did_you_mean(sheet, book.sheet_names)}')
        return {title: _read_sheet(book, title, layouts.get(title), name) for title in chosen}
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # damage raises errors of a dozen kinds, among them panics, which are no Exception
        if _ENCRYPTED in content or "encrypted" in str(error) or "password" in str(error).casefold():
            raise InputError(f"{name}: it is protected by a password. Remove that, and save it again.") from error
        raise InputError(
            f"{name}: not readable as a workbook; it may be damaged. "
            "Get a fresh copy, or open it in a spreadsheet and save it again as .xlsx or CSV."
        ) from error


@lru_cache(maxsize=1)  # a workbook with a sheet for each CU is asked for once for each
def _open(content: bytes, name: str) -> tuple[bytes, dict[str, Layout]]:
    """The workbook in a form that fastexcel reads, and the layouts of its sheets."""
    if content.startswith(_COMPOUND_FILE):
        return content, _xls_layouts(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{name}: unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES >> 20} MB. "
                "Copy the sheet that you need into a new workbook."
            )
        # Unpacking tests each part's checksum, which fastexcel may stop short of. Pictures do not matter.
        parts = {part: archive.read(part) for part in archive.namelist() if not re.search("media/|Pictures/", part)}
    if "content.xml" in parts:
        return content, sheet_layout.of_ods(parts["content.xml"])
    if "xl/workbook.bin" in parts:
        return content, {}
    sheets = _sheet_parts(parts)
    layouts = {title: sheet_layout.of_xlsx(parts[part]) for title, part in sheets.items()}
    with_errors = [sheets[title] for title, layout in layouts.items() if layout.errors]
    return _with_errors_as_text(parts, with_errors) if with_errors else content, layouts


def _xls_layouts(content: bytes) -> dict[str, Layout]:
    try:
        return sheet_layout.of_xls(content)
    except Exception:  # xlrd is stricter than fastexcel, which may still read the values
        return {}


def _sheet_parts(parts: dict[str, bytes]) -> dict[str, str]:
    """The name of the part that holds each sheet of an .xlsx file."""
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    found = {}
    for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        found[sheet.attrib["name"]] = str(PurePosixPath("/xl", targets[link])).lstrip("/")
    return found


def _with_errors_as_text(parts: dict[str, bytes], sheets: list[str]) -> bytes:
    """The workbook with text in place of error cells: fastexcel refuses a sheet with a newer one, such as #SPILL!."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, _ERROR_TYPE.sub(rb"\1str\2", content) if part in sheets else content)
    return packed.getvalue()


def _read_sheet(book: fastexcel.ExcelReader, title: str, layout: Layout | None, name: str) -> Sheet:
    if layout is None:
        return Sheet(_values(book, title), None)
    if layout.height * layout.width > limits.SHEET_CELLS:
        raise InputError(
            f'{name}, sheet "{title}": it spans more than the limit of {limits.SHEET_CELLS:,} cells. '
            "Delete stray cells far from the table."
        )
    rows = _values(book, title)
    for kind, cells in ((ErrorValue, layout.errors), (BareFormula, layout.bare_formulas)):
        for (row, column), text in cells.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = kind(text)
    return Sheet(rows, layout)


def _values(book: fastexcel.ExcelReader, title: str) -> Rows:
    """The cells from A1 on. As text alone, numbers would keep only nine decimals, and could not be told from text."""

    def load(dtype: Literal["string", "float", "boolean"]) -> fastexcel.ExcelSheet:
        return book.load_sheet(title, header_row=None, skip_rows=0, dtypes=dtype)

    sheets = load("string"), load("float"), load("boolean")
    columns = sheets[0].selected_columns
    margin = [""] * (columns[0].absolute_index if columns else 0)  # fastexcel starts at the first column in use
    readings = zip(*(sheet.to_polars().rows() for sheet in sheets), strict=True)
    return [margin + list(map(_cell, *reading)) for reading in readings]


def _cell(text: str | None, number: float | None, truth: bool | None) -> str:
    """One cell from its three readings. Only stored numbers and booleans have a truth; text and dates have none."""
    if truth is None or number is None or text in ("true", "false"):
        return text or ""
    return StoredNumber(repr(number).removesuffix(".0"))
