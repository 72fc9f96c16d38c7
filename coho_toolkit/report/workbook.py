"""All result tables as one workbook."""

import io
import math
from datetime import datetime

import xlsxwriter

from coho_toolkit.results.record import Results

_MOST_ROWS = 1_048_575
_MOST_ROWS_OF = {"outlook": 20_000}  # a larger one would take longer to write here than to simulate


def workbook(results: Results) -> bytes:
    """A sheet for each table that fits in one. Text is never taken for a formula or a link."""
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(
        buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True}
    )
    book.set_properties({"created": datetime.fromisoformat(results.record["created"]).replace(tzinfo=None)})
    bold = book.add_format({"bold": True})
    for name, table in results.tables.items():
        if 0 < table.height <= _MOST_ROWS_OF.get(name, _MOST_ROWS):
            sheet = book.add_worksheet(name)
            sheet.add_write_handler(
                str, lambda sheet, row, column, text, *style: sheet.write_string(row, column, text, *style)
            )
            sheet.write_row(0, 0, table.columns, bold)
            for index, row in enumerate(table.iter_rows(), 1):
                sheet.write_row(index, 0, ["inf" if cell == math.inf else cell for cell in row])
            sheet.set_column(0, table.width - 1, 16)
            sheet.freeze_panes(1, 0)
    book.close()
    return buffer.getvalue()
