"""A table under audit: what the checks may look at, and the ways in which they end."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.audit.headings import meaning
from coho_toolkit.inputs.questions import Answer, Question, question
from coho_toolkit.inputs.settings.files import CountsFile
from coho_toolkit.inputs.tables.roles import column_taken, squash
from coho_toolkit.inputs.tables.table import Purpose, Table
from coho_toolkit.messages import Message, joined, say
from coho_toolkit.text import fold

MOSTLY = 0.8  # the share of rows in which a sum must hold to be no accident
FEWEST_ROWS = 5  # likewise


class Audit:
    def __init__(self, table: Table, source: CountsFile, purpose: Purpose) -> None:
        self.source = source
        self.purpose = purpose
        self.taken: dict[str, Any] = {}  # keys that the checks chose, besides columns
        self.width = len(table.grid.headings)  # a change of shape adds columns that the file does not have
        self._reserved: Sequence[str] = ()
        self.look_at(table)

    def reserve(self, headings: Sequence[str]) -> None:
        """Keep the checks off columns that are used for something else."""
        self._reserved = [*self._reserved, *headings]

    def look_at(self, table: Table) -> None:
        """Go on with the table in another shape."""
        self.table = table
        self.place = table.place
        self._values: dict[int, FloatArray] = {}

    @property
    def loose(self) -> bool:
        """Whether the file comes with no smu.toml, so that a doubt is a question."""
        return self.purpose in ("benchmarks", "init")

    @property
    def explicit(self) -> bool:
        """Whether an smu.toml names the columns, so that no other gets a role that it can do without."""
        return self.purpose == "smu" and bool(self.source.columns) and not self.finds_all

    @property
    def finds_all(self) -> bool:
        """Whether names and catches are found by their words too. An smu.toml cannot name those of several sheets."""
        return self.loose or bool(getattr(self.source, "sheets", None))

    def named(self, role: str) -> bool:
        return role in self.source.columns

    def lacks(self, role: str) -> bool:
        """Whether the role has no column, and the user did not say that it has none."""
        return role not in self.table and not self.named(role)

    def as_is(self, name: str) -> bool:
        return fold(name) in map(fold, self.source.as_is)

    def heading(self, column: int) -> str:
        return self.table.grid.headings[column]

    def heading_of(self, role: str) -> str:
        return self.heading(self.table.columns[role])

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.table.grid.rows]

    def free(self, *kinds: str) -> list[int]:
        """The columns with no role, other than those declared unused; only those of these kinds, if any are given."""
        taken = {*self.table.columns.values(), *self.table.stacked_columns}
        declared = {
            squash(heading) for heading in [*self.source.unused, *self.taken.get("unused", ()), *self._reserved]
        }
        return [
            column
            for column, heading in enumerate(self.table.grid.headings)
            if heading
            and column not in taken
            and squash(heading) not in declared
            and (not kinds or meaning(heading).kind in kinds)
        ]

    def free_numbers(self, *kinds: str) -> list[int]:
        """Those of the free columns that hold more numbers than words."""
        return [column for column in self.free(*kinds) if self.holds_numbers(column)]

    def holds_numbers(self, column: int) -> bool:
        written = sum(not self.table.is_missing(cell) for cell in self.cells(column))
        count = int(np.isfinite(self.values(column)).sum())
        return count > 0 and 3 * count >= written

    def values(self, column: int) -> FloatArray:
        """A look at a column that finds no faults: NaN for whatever is not a number."""
        if column not in self._values:
            self._values[column] = self.table.glance(column)
        return self._values[column]

    def values_of(self, role: str) -> FloatArray:
        return self.values(self.table.columns[role])

    def counts(self, role: str) -> FloatArray:
        """A column's numbers as fish."""
        return self.in_fish(self.table.numbers(role))

    def in_fish(self, values: FloatArray) -> FloatArray:
        scale = self.taken.get("scale", self.source.scale) or 1
        return np.asarray(np.round(values * scale, 6) if scale > 1 else values * scale, dtype=np.float64)

    def rows(self, indexes: IntArray | Sequence[int]) -> list[int]:
        return [self.table.row_number(index) for index in indexes]

    def take(self, role: str, column: int) -> None:
        """Give a column a role. That is routine, unless its heading has words that are not known."""
        self.table.columns[role] = column
        heading = self.heading(column)
        if meaning(heading).sure:
            self.tell(column_taken(self.place, heading, role))
            return
        finding = say(
            "audit.column_guessed",
            '{place}: column "{heading}" was taken as {role}, as no other fits. Check that it is.',
            place=self.place,
            heading=heading,
            role=role,
        )
        self.tell(finding)

    def tell(self, finding: Message, *answers: Answer) -> None:
        """Go on, with a notice of what was found and of the settings that would change it."""
        has_toml = self.purpose in ("smu", "init")
        ways = [
            say("audit.answer", "{answer}: {how}.", answer=each.label, how=each.toml if has_toml else each.flags)
            for each in answers
        ]
        self.table.notices.append(joined(finding, *ways))

    def question(self, finding: str, *answers: Answer) -> Question:
        return question(finding, answers, flags=self.purpose != "smu")

    def stop(self, finding: str, *answers: Answer) -> NoReturn:
        raise InputError(*self.table.problems.found, self.question(finding, *answers))

    def doubt(self, finding: Message, *answers: Answer, ask: bool) -> None:
        if ask:
            self.stop(finding, *answers)
        self.tell(finding, *answers)


def mostly_equal(first: FloatArray, second: FloatArray, tolerance: float = 0.01) -> bool:
    """Whether two columns agree, but for rounding, in most of the rows that have both."""
    both = (first > 0) & np.isfinite(second)
    agree = np.abs(first - second)[both] <= tolerance * first[both] + 2 * (first[both] >= 100)
    return bool(both.sum() >= FEWEST_ROWS and agree.mean() >= MOSTLY)


def rows_by(keys: Sequence[Any], years: IntArray) -> dict[Any, IntArray]:
    """The rows of each key, in order of year."""
    found: dict[Any, list[int]] = {}
    for index in np.argsort(years, kind="stable").tolist():
        found.setdefault(keys[index], []).append(index)
    return {key: np.array(rows) for key, rows in found.items()}
