"""The answer in the terminal: one screen, with a row for each CU."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from rich.text import Text

from coho_toolkit.report.advice import basis_sentence, headline, reasons
from coho_toolkit.report.blocks import Badge, Cell, Table
from coho_toolkit.report.cu_table import cu_table
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.drawing import short
from coho_toolkit.report.language import Language
from coho_toolkit.report.reference_points import smu_references
from coho_toolkit.report.sections import outlook_headline

MOST_LINES, WIDTH = 28, 100  # two more lines say where the results are
STYLES = {"above": "green", "green": "green", "amber": "yellow", "uncertain": "yellow"}
STYLES |= {"below": "bold red", "red": "bold red"}

_GAP = "  "
_LONGEST_NAME = 30
_FEWEST_ROWS = 5


def answer_lines(declared: Declared) -> list[Text]:
    """A sentence to a line where there is room. With many CUs they run on, and at last the best-off CUs are left out."""
    t = Language().for_notes_of(declared.results)
    top = headline(declared, t)
    style = f"bold {STYLES.get(top.status or '', '')}"
    why = [basis_sentence(declared, t), *reasons(declared, t)]
    references = list(_references(declared, t))
    outlook = [
        f"Outlook: {words}" if not index else words for index, words in enumerate(outlook_headline(declared.results, t))
    ]
    table = _table_lines(cu_table(declared, t))
    blank = [Text()]
    roomy = [*_wrapped(top.text.splitlines(), style), *_wrapped(why), *blank, *table, *blank]
    roomy += [*_wrapped(references), *_wrapped(outlook)]
    if len(roomy) <= MOST_LINES:
        return roomy
    above = [*_wrapped([top.text], style), *_wrapped([" ".join(why)])]
    below = [*_wrapped([" ".join(references)]), *_wrapped([" ".join(outlook)])]
    room = max(MOST_LINES - len(above) - len(below), _FEWEST_ROWS)
    if len(table) > room:
        table = [*table[: room - 1], Text(f"and {len(table) - room + 1} more CUs, none worse off: see the report")]
    return [*above, *table, *below]


def _wrapped(paragraphs: Iterable[str], style: str = "") -> list[Text]:
    return [Text(line, style) for each in paragraphs for line in textwrap.wrap(each, WIDTH, break_on_hyphens=False)]


def _references(declared: Declared, t: Language) -> Iterator[str]:
    for name, value, source, caution in smu_references(declared, t):
        if source:
            yield f"{name}: {value}" + ("." if name == "LRP" else f", {source}.") + (caution and f" {caution}")


def _table_lines(table: Table) -> list[Text]:
    """One line for each row. The last column, which gives reasons, takes what room is left."""
    rows = [[short(" ".join(str(name).split()), _LONGEST_NAME), *rest] for name, *rest in table.rows]
    table = Table("", table.headings, rows).without_empty_columns()
    lines: list[Sequence[Cell]] = [table.headings, *table.rows]
    texts = [[styled(cell) for cell in line] for line in lines]
    widths = [max(text.cell_len for text in column) for column in zip(*texts, strict=True)]
    of_words = {0, 1}  # the name and the status
    if any(row[-1] for row in rows):
        of_words.add(len(widths) - 1)
        widths[-1] = max(WIDTH - sum(widths[:-1]) - len(_GAP) * (len(widths) - 1), len("..."))
    for line in texts:
        for column, (text, width) in enumerate(zip(line, widths, strict=True)):
            _cut(text, width)
            text.align("left" if column in of_words else "right", width)
    joined = [Text(_GAP).join(line) for line in texts]
    joined[0].stylize("bold")
    for each in joined:
        each.rstrip()
    return joined


def _cut(text: Text, width: int) -> None:
    """At the end of a sentence where one fits, and else between words."""
    if text.cell_len > width:
        end = text.plain.rfind(". ", 0, width + 1)
        text.plain = text.plain[: end + 1] if end > 0 else textwrap.shorten(text.plain, width, placeholder="...")


def styled(cell: Cell) -> Text:
    return Text(cell.text, STYLES.get(cell.status, "")) if isinstance(cell, Badge) else Text(cell)
