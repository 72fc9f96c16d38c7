"""Result folders and their reports."""

from pathlib import Path
from typing import Literal

from coho_toolkit.api.running import PathLike
from coho_toolkit.results.csv_files import to_csv
from coho_toolkit.results.folder import read_record, read_results, write_folder
from coho_toolkit.results.record import Content, Results


def _csv_files(results: Results) -> dict[str, Content]:
    return {f"{name}.csv": to_csv(table) for name, table in results.tables.items()}


def add_tables(results: Results, folder: Path) -> list[str]:
    """Put these tables beside those of the run that the folder holds, and keep its record."""
    return write_folder(folder, _csv_files(results), read_record(folder), adding=True)


def save_results(
    results: Results, folder: PathLike, *, report: bool = False, language: Literal["en", "fr"] = "en"
) -> list[str]:
    """Write the tables, run.json and a copy of the inputs; with `report`, also report.html, figures and a workbook.

    Returns the names of any files that an earlier run left in the folder.
    """
    files = _csv_files(results)
    if report:
        from coho_toolkit.report.document import report_files

        files.update(report_files(results, language))
    return write_folder(Path(folder), {**files, **results.attachments}, results.record)


def write_report(folder: PathLike, *, language: Literal["en", "fr"] = "en", out: PathLike | None = None) -> Path:
    """Draw the report of a result folder again, without refitting, into that folder or into `out`."""
    from coho_toolkit.report.document import REPORT, report_files

    results = read_results(folder)
    if out is None or Path(out).resolve() == Path(folder).resolve():
        write_folder(Path(folder), report_files(results, language), results.record, adding=True)
    else:
        save_results(results, out, report=True, language=language)
    return Path(out or folder) / REPORT
