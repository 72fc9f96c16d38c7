"""The French catalogues in `locale/fr/`. `python -m coho_toolkit.catalogues` brings them up to date with the code."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).resolve().parent.parent
FOLDER = PACKAGE / "locale" / "fr"


class Entry(NamedTuple):
    """A note, which has an id, or a phrase of the report, which has none."""

    id: str | None
    english: str

    @property
    def key(self) -> tuple[str, str]:
        """What its French is found by. A note keeps its French when its English is reworded."""
        return (self.id, "") if self.id else ("", self.english)


def read_catalogue(file: Path) -> dict[Entry, str]:
    """The French of each entry; empty where it is not written, or is marked as fuzzy."""
    from babel.messages.pofile import read_po

    with file.open("rb") as stream:
        catalogue = read_po(stream, abort_invalid=True)
    return {Entry(each.context, str(each.id)): "" if each.fuzzy else str(each.string) for each in catalogue if each.id}


def read_french(folder: Path) -> dict[tuple[str, str], str]:
    """The French of all catalogues in a folder, by the key of its entry."""
    catalogues = [read_catalogue(file) for file in sorted(folder.glob("*.po"))]
    return {entry.key: text for catalogue in catalogues for entry, text in catalogue.items() if text}


@cache
def _shipped() -> dict[tuple[str, str], str]:
    return read_french(FOLDER)


def french_of(entry: Entry) -> str | None:
    return _shipped().get(entry.key)
