"""The report's language: its words and its number formats."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from coho_toolkit import text
from coho_toolkit.catalogues.french import French
from coho_toolkit.messages import Message, phrase
from coho_toolkit.report import old_notes
from coho_toolkit.results.record import Results

NOTHING = "\N{EN DASH}"
_FRENCH = French()
_NAMED = ("cu", "subpopulation", "site", "stream", "benchmark", "scenario")


@dataclass(frozen=True)
class Language:
    code: str = "en"
    space: str = " "  # between words that belong on one line
    messages: Mapping[str, Message] | None = None  # those of the results; None if they hold none
    names: frozenset[str] = frozenset()  # the user's own, which a translation of old notes must leave as they are

    def for_notes_of(self, results: Results) -> "Language":
        if results.messages is None:
            return replace(self, messages=None, names=_names(results))
        return replace(self, messages=results.messages)

    def __call__(self, template: str, *values: Any) -> str:
        """A sentence of the report, with {0}, {1}... filled in."""
        template = _FRENCH.words(template) if self.code == "fr" else template
        return template.format(*values) if values else template

    def message(self, note: str) -> Message | None:
        """What a note of the results was made from, if that is known."""
        return note if isinstance(note, Message) else (self.messages or {}).get(note)

    def note(self, note: str | None) -> str:
        """A note or warning from the results."""
        if not note or self.code != "fr":
            return note or ""
        if message := self.message(note):
            return _FRENCH.message(message)
        return old_notes.translate(note, self.names) if self.messages is None else note

    def unbroken(self, words: str) -> str:
        return words.replace(" ", self.space)

    def digits(self, english: str) -> str:
        """Numbers written the English way, in this language's way."""
        return _FRENCH.numerals(english) if self.code == "fr" else english

    def fish(self, value: float | None) -> str:
        return NOTHING if value is None or not math.isfinite(value) else self.digits(text.fish(value))

    def number(self, value: float | None, digits: int = 3) -> str:
        if value is None or not math.isfinite(value):
            return NOTHING
        return self.digits(f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}")

    def percent(self, share: float | None) -> str:
        """Whole percents, which never round to a certainty."""
        if share is None:
            return NOTHING
        return self.digits("<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}")

    def level(self, interval: float) -> str:
        """The level of limits, such as 80% or 97.5%."""
        return self.digits(f"{100 * interval:g}%")

    def chance(self, probability: float) -> str:
        """A chance is estimated from a model and a finite sample, so it is never printed as a certainty."""
        percent = text.whole_percent(probability)
        return self.digits("<1%" if percent < 1 else ">99%" if percent > 99 else f"{percent}%")

    def with_limits(self, row: dict[str, Any], fish: bool = True) -> str:
        """A row's estimate, and its lower and upper limits."""
        show = self.fish if fish else self.number
        if row["estimate"] is None or (row["lower"] is None and row["upper"] is None):
            return show(row["estimate"])
        limits = self(phrase("({0} to {1})"), show(row["lower"]), show(row["upper"]))
        return f"{show(row['estimate'])} {self.unbroken(limits)}"


def _names(results: Results) -> frozenset[str]:
    """What the user called the SMU, its CUs, benchmarks and scenarios."""
    columns = [table[column] for table in results.tables.values() for column in _NAMED if column in table.columns]
    return frozenset({results.record["name"], *(name for column in columns for name in column.drop_nulls().unique())})
