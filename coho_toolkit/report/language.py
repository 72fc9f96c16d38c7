"""The report's language: its words and its number formats."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from coho_toolkit import text
from coho_toolkit.catalogues.french import French
from coho_toolkit.messages import Message, phrase
from coho_toolkit.report import old_notes
from coho_toolkit.report.rounding import with_rounded_fish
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
        """A note or warning from the results, with its fish rounded for reading."""
        if not note:
            return ""
        if (message := self.message(note)) is None:
            is_old = self.code == "fr" and self.messages is None
            return old_notes.translate(note, self.names) if is_old else note
        words = _FRENCH.message(message) if self.code == "fr" else str(message)
        return with_rounded_fish(words, message, self.digits)

    def unbroken(self, words: str) -> str:
        return words.replace(" ", self.space)

    def digits(self, english: str) -> str:
        """Numbers written the English way, in this language's way."""
        return _FRENCH.numerals(english) if self.code == "fr" else english

    def fish(self, value: float | None) -> str:
        """Rounded for reading."""
        return NOTHING if value is None or not math.isfinite(value) else self.exact_fish(text.rounded_fish(value))

    def exact_fish(self, value: float) -> str:
        """For a number that someone chose."""
        return self.digits(text.fish(value))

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
        bound, share = text.printed_chance(probability)
        return self.digits(f"{bound}{share:.0%}")

    def with_limits(self, row: dict[str, Any], fish: bool = True) -> str:
        """A row's estimate, and its lower and upper limits."""
        estimate = self.fish(row["estimate"]) if fish else self.number(row["estimate"])
        if row["estimate"] is None or (row["lower"] is None and row["upper"] is None):
            return estimate
        return f"{estimate} {self.limits(row['lower'], row['upper'], fish)}"

    def limits(self, lower: float | None, upper: float | None, fish: bool = True) -> str:
        """In brackets. A symmetric limit of fish stops at zero."""

        def show(value: float | None) -> str:
            if value == math.inf:
                return self(phrase("unbounded"))
            return self.fish(value and max(value, 0.0)) if fish else self.number(value)

        return self.unbroken(self(phrase("({0} to {1})"), show(lower), show(upper)))


def _names(results: Results) -> frozenset[str]:
    """What the user called the SMU, its CUs, benchmarks and scenarios."""
    columns = [table[column] for table in results.tables.values() for column in _NAMED if column in table.columns]
    return frozenset({results.record["name"], *(name for column in columns for name in column.drop_nulls().unique())})
