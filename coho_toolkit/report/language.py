"""The report's language: its words and its number formats."""

import math
from dataclasses import dataclass
from typing import Any

from coho_toolkit import text
from coho_toolkit.report import french

NOTHING = "\N{EN DASH}"


@dataclass(frozen=True)
class Language:
    code: str = "en"
    names: frozenset[str] = frozenset()  # the user's own, which a translation must leave as they are

    def __call__(self, template: str, *values: Any) -> str:
        """A sentence of the report, with {0}, {1}... filled in."""
        template = french.phrases().get(template, template) if self.code == "fr" else template
        return template.format(*values) if values else template

    def note(self, note: str | None) -> str:
        """A note or warning from the results."""
        return french.translate(note, self.names) if note and self.code == "fr" else note or ""

    def digits(self, english: str) -> str:
        """Numbers written the English way, in this language's way."""
        return french.numerals(english) if self.code == "fr" else english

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

    def chance(self, probability: float) -> str:
        """A chance is estimated from a model and a finite sample, so it is never printed as a certainty."""
        percent = text.whole_percent(probability)
        return self.digits("<1%" if percent < 1 else ">99%" if percent > 99 else f"{percent}%")

    def with_limits(self, row: dict[str, Any], fish: bool = True) -> str:
        """A row's estimate, and its lower and upper limits."""
        show = self.fish if fish else self.number
        if row["estimate"] is None or (row["lower"] is None and row["upper"] is None):
            return show(row["estimate"])
        return self("{0} ({1} to {2})", show(row["estimate"]), show(row["lower"]), show(row["upper"]))
