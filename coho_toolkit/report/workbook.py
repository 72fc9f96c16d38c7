"""All result tables as one workbook."""

import io
import math
from datetime import datetime
from typing import Any

import xlsxwriter

from coho_toolkit.results.record import Results

_MOST_ROWS = 1_048_575
_MOST_ROWS_OF = {"outlook": 20_000}  # a larger one would take longer to write here than to simulate


def workbook(results: Results) -> bytes:
    """A sheet for each table that fits in one. Text is never taken for a formula or a link."""
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True, "nan_inf_to_errors": True})
    book.set_properties({"created": datetime.fromisoformat(results.record["created"]).replace(tzinfo=None)})
    bold = book.add_format({"bold": True})
    for name, table in results.tables.items():
        if 0 < table.height <= _MOST_ROWS_OF.get(name, _MOST_ROWS):
            sheet = book.add_worksheet(name)
            for column, cells in enumerate(table):
                sheet.write_string(0, column, cells.name, bold)
                _write_column(sheet, column, cells.to_list())
            sheet.set_column(0, table.width - 1, 16)
            sheet.freeze_panes(1, 0)
    book.close()
    return buffer.getvalue()


def _write_column(sheet: Any, column: int, cells: list[str | bool | float | None]) -> None:
    for row, cell in enumerate(cells, 1):
        if isinstance(cell, str) or cell == math.inf:
            sheet.write_string(row, column, str(cell))
        elif isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif cell is not None:
            sheet.write_number(row, column, cell)
