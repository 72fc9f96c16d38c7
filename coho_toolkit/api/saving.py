"""Result folders and their reports."""

from pathlib import Path
from typing import Literal

from coho_toolkit.api.running import PathLike
from coho_toolkit.errors import InputError
from coho_toolkit.resources import usable_cores
from coho_toolkit.results.csv_files import to_csv
from coho_toolkit.results.folder import check_folder, intact_messages, read_record, read_results, write_folder
from coho_toolkit.results.record import Content, Results
from coho_toolkit.results.stored_messages import MESSAGES, to_json

_REPORT_FILES = ("report.html", "results.xlsx")
_WORD = "report.docx"


def _is_of_report(name: str) -> bool:
    return name in _REPORT_FILES or name.startswith("figures/")


def check_out(folder: Path, *, report: bool | None = False) -> None:
    """Stop before the computing if its results could not be saved. `report` is None if there may or may not be one."""
    check_folder(folder, lambda name: report is not False or not _is_of_report(name), _REPORT_FILES if report else ())


def check_out_for_table(folder: Path, table: str) -> None:
    """Stop before the computing if this one table could not be saved."""
    check_folder(folder, lambda name: name == f"{table}.csv")


def _csv_files(results: Results) -> dict[str, Content]:
    return {f"{name}.csv": to_csv(table) for name, table in results.tables.items()}


def _stored_files(results: Results) -> dict[str, Content]:
    files = _csv_files(results)
    if results.messages is not None:
        files[MESSAGES] = to_json(results.messages.values())
    return files


def add_tables(results: Results, folder: Path) -> list[str]:
    """Put these tables beside those of the run that the folder holds, and keep its record."""
    files, record = _csv_files(results), read_record(folder)
    stored = intact_messages(folder, record)
    if stored is not None and results.messages:
        files[MESSAGES] = to_json({**stored, **results.messages}.values())
    return write_folder(folder, files, record, adding=True)


def save_results(
    results: Results,
    folder: PathLike,
    *,
    report: bool = False,
    language: Literal["en", "fr"] = "en",
    jobs: int | None = None,
) -> list[str]:
    """Write the tables, run.json and a copy of the inputs; with `report`, also report.html, figures and a workbook.

    `jobs` processes draw the figures; by default one for each core.
    Returns the names of any files that an earlier run left in the folder.
    """
    files = _stored_files(results)
    if report:
        from coho_toolkit.report.document import report_files

        files.update(report_files(results, language, jobs or usable_cores()))
    return write_folder(Path(folder), {**files, **results.attachments}, results.record)


def write_report(
    folder: PathLike,
    *,
    language: Literal["en", "fr"] = "en",
    out: PathLike | None = None,
    format: Literal["html", "docx"] = "html",
    jobs: int | None = None,
) -> Path:
    """Draw the report of a result folder again, without refitting, into that folder or into `out`."""
    from coho_toolkit.report.document import REPORT, report_files

    if format not in ("html", "docx"):
        raise InputError(f'There is no report in the format "{format}". Use html or docx.')
    results, target = read_results(folder), Path(out or folder)
    is_elsewhere = target.resolve() != Path(folder).resolve()
    if format == "docx":
        return _write_word(results, target, language, is_elsewhere)
    if is_elsewhere:
        check_out(target, report=True)
        save_results(results, target, report=True, language=language, jobs=jobs)
    else:
        check_folder(target, _is_of_report, _REPORT_FILES)
        write_folder(target, report_files(results, language, jobs or usable_cores()), results.record, adding=True)
    return target / REPORT


def _write_word(results: Results, folder: Path, language: str, with_tables: bool) -> Path:
    """A document that has been edited since it was written is never replaced."""
    from coho_toolkit.report.word import word_document

    check_folder(folder, lambda name: with_tables or name == _WORD, [_WORD])
    files: dict[str, Content] = {_WORD: word_document(results, language)}
    if with_tables:
        files |= {**_stored_files(results), **results.attachments}
    write_folder(folder, files, results.record, adding=not with_tables)
    return folder / _WORD
