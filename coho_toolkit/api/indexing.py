"""The index page of several SMUs."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from coho_toolkit.api.updating import Update
from coho_toolkit.errors import InputError
from coho_toolkit.report.index import INDEX, MARK, Entry, index_page
from coho_toolkit.results.answer import answer_of
from coho_toolkit.results.folder import read_results
from coho_toolkit.results.lookups import Row


def stored_answer(folder: Path) -> Row | None:
    """The answer that a folder holds, if it holds one that can be read."""
    try:
        return answer_of(read_results(folder))
    except InputError:
        return None


def entry_of_update(update: Update, index_folder: Path) -> Entry:
    record = update.results.record
    before = stored_answer(update.folder.parent / record["previous"]) if record.get("previous") else None
    report = (update.folder / "report.html").relative_to(index_folder)
    return Entry(record["name"], report.as_posix(), update.results, before)


def write_index(entries: Sequence[Entry], folder: Path, language: str) -> Path:
    """Write index.html, or index-2.html if that name is taken by a page of the user's own."""
    names = (INDEX if number == 1 else f"index-{number}.html" for number in count(1))
    file = next(folder / name for name in names if _is_free(folder / name))
    folder.mkdir(parents=True, exist_ok=True)
    file.write_bytes(index_page(entries, language))
    return file


def _is_free(file: Path) -> bool:
    return not file.exists() or (file.is_file() and MARK in file.read_bytes())
