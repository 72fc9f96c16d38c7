"""The notes of results that hold no messages, which have only their English. Nothing new is added here.

Such a note is put into French by matching it against the templates of `french.toml`, sentence by sentence. A sentence
with no template stays in English.
"""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files

from coho_toolkit.catalogues.french import French

_SLOT = re.compile(r"\{(\d)\}")
_NUMBERS = re.compile(r"[-+<>]?\d[\d.,e%+-]*(, \d[\d.,]*)*")
# Where a sentence may end. "Res. Doc. 2023" and names such as "St. Mary" are mended by trying longer pieces.
_BREAK = re.compile(r"(?<=\.) (?=\S)")
_WORDS = ("red", "amber", "green", "unknown", "odd", "even")  # other single words are users' names
_LONGEST = 6  # pieces in one template
_FEWEST_LETTERS = 3  # a template with less fixed text would match anything


def is_not_reached(note: str) -> bool:
    """Whether the note is that of a projection whose curve stays below p."""
    return note.startswith("Not reached")


@cache
def _templates() -> dict[str, str]:
    return tomllib.loads((files(__name__) / "french.toml").read_text(encoding="utf-8"))


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    """The templates with slots, those with the most fixed text first."""
    fixed = {english: len(re.findall(r"[^\W\d]", english)) for english in _templates() if _SLOT.search(english)}
    return [
        (
            re.compile(
                "".join(
                    f"(?P<_{piece}>.+?)" if index % 2 else re.escape(piece)
                    for index, piece in enumerate(_SLOT.split(english))
                )
            ),
            _templates()[english],
        )
        for english in sorted(fixed, key=fixed.__getitem__, reverse=True)
        if fixed[english] >= _FEWEST_LETTERS or english[0].isalpha()
    ]


def _whole(text: str, names: frozenset[str]) -> str | None:
    if text in _templates():
        return _templates()[text]
    for pattern, french in _patterns():
        # A sentence needs a template that ends as one, or that ends in a slot after a colon.
        if (not text.endswith(".") or french.endswith(".") or ": {" in french) and (match := pattern.fullmatch(text)):
            values = {slot[1:]: value for slot, value in match.groupdict().items()}
            return _SLOT.sub(lambda slot: _value(values[slot[1]], names), french)  # noqa: B023 - used at once
    return None


def _value(text: str, names: frozenset[str]) -> str:
    """A slot holds a number, more English, or a user's own words, which match nothing and stay."""
    if text in names or names.issuperset(text.split(", ")):
        return text
    if _NUMBERS.fullmatch(text):
        return French().numerals(text)
    return (_whole(text, names) if " " in text or text in _WORDS else None) or text


@lru_cache(maxsize=4096)
def translate(note: str, names: frozenset[str] = frozenset()) -> str:
    pieces, done = _BREAK.split(note), []
    while pieces:
        tries = ((count, _whole(" ".join(pieces[:count]), names)) for count in range(1, min(_LONGEST, len(pieces)) + 1))
        count, french = next(((count, found) for count, found in tries if found), (1, pieces[0]))
        done.append(french)
        del pieces[:count]
    return " ".join(done)
