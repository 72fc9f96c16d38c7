"""Finds the notes and phrases in the code, and the catalogue that each belongs in."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from babel.messages.extract import extract_from_file

from coho_toolkit.catalogues import Entry

_KEYWORDS: dict[str, Any] = {"say": ((1, "c"), 2), "t": None, "phrase": None}


def extract(package: Path) -> dict[str, list[Entry]]:
    """Sorted entries by catalogue. One that is used in several places goes to the first; analyses come last."""
    homes: dict[Entry, str] = {}
    files = [file.relative_to(package) for file in package.rglob("*.py")]
    for file in sorted(files, key=lambda file: (file.parts[0] == "analyses", file.parts)):
        for _, english, _, id in extract_from_file(_calls, package / file, _KEYWORDS):
            homes.setdefault(Entry(id, str(english)), _catalogue_of(file))
    catalogues: dict[str, list[Entry]] = {}
    for entry in sorted(homes, key=lambda entry: (entry.key, entry.english)):
        catalogues.setdefault(homes[entry], []).append(entry)
    return catalogues


def _catalogue_of(file: Path) -> str:
    folders = file.parent.parts
    if not folders:
        return "core"
    return "-".join(folders[:2]) if folders[0] == "analyses" else folders[0]


def _calls(source: Any, *_: Any, **__: Any) -> Iterator[Any]:
    """An extraction method for Babel, which yields each call's line, function, texts and comments.

    Babel's own misses nested calls, and takes the key in `t(row["key"])` for a phrase.
    """
    for node in ast.walk(ast.parse(source.read())):
        if not isinstance(node, ast.Call):
            continue
        name = node.func.attr if isinstance(node.func, ast.Attribute) else getattr(node.func, "id", "")
        if name not in _KEYWORDS:
            continue
        wanted = 2 if name == "say" else 1
        texts = tuple(each.value for each in node.args[:wanted] if isinstance(each, ast.Constant))
        if len(texts) == wanted:
            yield node.lineno, name, texts, []
        elif name != "t" or isinstance(node.args[0], ast.JoinedStr | ast.IfExp | ast.BinOp):
            raise ValueError(f"{source.name}, line {node.lineno}: give {name}() its text as a plain literal.")
