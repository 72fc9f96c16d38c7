"""What a report is made of. The page, the Word document and the terminal show the same blocks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import matplotlib.figure


class Badge(NamedTuple):
    """A status, shown as a word with a mark and a colour."""

    status: str
    text: str


Cell = str | Badge


@dataclass(frozen=True)
class Paragraph:
    text: str
    status: str | None = None  # makes it a headline


@dataclass(frozen=True)
class Bullets:
    title: str
    items: Sequence[str]
    are_notes: bool = True  # set small


@dataclass(frozen=True)
class Table:
    """Columns that are empty throughout are not shown."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def without_empty_columns(self) -> "Table":
        kept = [index for index in range(len(self.headings)) if any(row[index] for row in self.rows)]
        return Table(
            self.title, [self.headings[index] for index in kept], [[row[index] for index in kept] for row in self.rows]
        )


@dataclass(frozen=True)
class Figure:
    """`caption` is also its alt text."""

    name: str
    caption: str
    draw: Callable[["matplotlib.figure.Figure"], None]


@dataclass(frozen=True)
class Listing:
    title: str
    text: str


Block = Paragraph | Bullets | Table | Figure | Listing


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    in_summary: bool = False  # the terminal shows it, unless there is an answer to show instead
    appendix: bool = False
