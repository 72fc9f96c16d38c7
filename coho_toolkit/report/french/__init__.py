"""French: the catalogues in this folder map English templates to French ones.

Results are stored in English. A stored note is put into French by matching it against the templates, sentence by
sentence, so any result folder can be redrawn in either language. A sentence with no template stays in English.
"""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files

_THIN = "\N{NARROW NO-BREAK SPACE}"
_SLOT = re.compile(r"\{(\d)\}")
_NUMBERS = re.compile(r"[-+<>]?\d[\d.,e%+-]*(, \d[\d.,]*)*")
# Where a sentence may end. "Res. Doc. 2023" and names such as "St. Mary" are mended by trying longer pieces.
_BREAK = re.compile(r"(?<=\.) (?=\S)")
_WORDS = ("red", "amber", "green", "unknown", "odd", "even")  # other single words are users' names
_LONGEST = 6  # pieces in one template
_FEWEST_LETTERS = 3  # a template with less fixed text would match anything


def numerals(english: str) -> str:
    """1,234.5 as 1 234,5, and 12% as 12 %."""
    return re.sub(r"(?<=\d),(?=\d)", _THIN, english).replace(".", ",").replace("%", f"{_THIN}%")


@cache
def phrases() -> dict[str, str]:
    catalogues = sorted(
        (file for file in files(__name__).iterdir() if file.name.endswith(".toml")), key=lambda file: file.name
    )
    return {
        english: french
        for file in catalogues
        for english, french in tomllib.loads(file.read_text(encoding="utf-8")).items()
    }


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    """The templates with slots, those with the most fixed text first."""
    fixed = {english: len(re.findall(r"[^\W\d]", english)) for english in phrases() if _SLOT.search(english)}
    return [
        (
            re.compile(
                "".join(
                    f"(?P<_{piece}>.+?)" if index % 2 else re.escape(piece)
                    for index, piece in enumerate(_SLOT.split(english))
                )
            ),
            phrases()[english],
        )
        for english in sorted(fixed, key=fixed.__getitem__, reverse=True)
        if fixed[english] >= _FEWEST_LETTERS or english[0].isalpha()
    ]


def _whole(text: str, names: frozenset[str]) -> str | None:
    if text in phrases():
        return phrases()[text]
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
        return numerals(text)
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
