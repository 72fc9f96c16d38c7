"""Brings the catalogues up to date with the code, and lists what is wrong with them."""

import io
import string
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import write_po

from coho_toolkit.catalogues import Entry, read_catalogue, read_french
from coho_toolkit.catalogues.extraction import extract

# Babel's own header has dates, which would change every file at every update.
_HEADER = b'msgid ""\nmsgstr ""\n"Language: fr_CA\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'


def update(package: Path, folder: Path) -> None:
    """Add new entries, drop unused ones, and keep the French of the rest, wherever they have moved."""
    french, wanted = read_french(folder), extract(package)
    for name, entries in wanted.items():
        (folder / f"{name}.po").write_bytes(_po_file({entry: french.get(entry.key, "") for entry in entries}))
    for file in folder.glob("*.po"):
        if file.stem not in wanted:
            file.unlink()


def _po_file(french: Mapping[Entry, str]) -> bytes:
    catalogue, content = Catalog(), io.BytesIO()
    for entry, text in french.items():
        catalogue.add(entry.english, text, context=entry.id).flags.clear()  # or "95% limits" is flagged as a format
    write_po(content, catalogue, width=0, omit_header=True)
    return _HEADER + content.getvalue().rstrip() + b"\n"


def faults(package: Path, folder: Path) -> Iterator[str]:
    """Each way in which the catalogues fall short of the code."""
    wanted = extract(package)
    ids = Counter(entry.id for entries in wanted.values() for entry in entries if entry.id)
    yield from (f"{id}: this id has {count} English texts." for id, count in ids.items() if count > 1)
    written = {file.stem: read_catalogue(file) for file in folder.glob("*.po")}
    for name in sorted({*wanted, *written}):
        entries, french = wanted.get(name, []), written.get(name, {})
        for entry in dict.fromkeys([*entries, *french]):
            place = f'{name}.po, "{entry.id or entry.english}"'
            if entry not in entries or entry not in french:
                yield f"{place}: out of date. Run python -m coho_toolkit.catalogues."
            elif not french[entry]:
                yield f"{place}: it has no French."
            elif _placeholders(french[entry]) != _placeholders(entry.english):
                yield f"{place}: its French has other placeholders than its English."


def _placeholders(template: str) -> set[tuple[str, str | None]]:
    return {(name, style) for _, name, style, _ in string.Formatter().parse(template) if name is not None}
