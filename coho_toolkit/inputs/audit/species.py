"""The species that a table names, in a column or in its titles."""

import re
from collections.abc import Sequence
from functools import lru_cache

from coho_toolkit.inputs.audit.headings import meaning, words_of
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.tables.roles import squash

_WORDS = {
    "pink": "pink pinks gorbuscha",
    "coho": "coho kisutch",
    "chum": "chum keta",
    "sockeye": "sockeye nerka",
    "chinook": "chinook tshawytscha",
    "steelhead": "steelhead",
}
_CODES = {  # of DFO and ADF&G, and French names, which count only as a whole cell
    "pink": "pk pko pke 440 rose saumonrose",
    "coho": "co 430",
    "chum": "cm 450",
    "sockeye": "sk sx se sel ser 420 rouge saumonrouge",
    "chinook": "ck cn 410 king quinnat",
}
_BY_WORD, _BY_CODE = (
    {word: species for species, words in each.items() for word in words.split()} for each in (_WORDS, _CODES)
)
_LINES = frozenset({"odd", "even", "oddyear", "evenyear"})
_PLACE_NAME = re.compile(r"[a-z]+[ _-](creek|river|lake|bay|cr)(?![a-z])", re.IGNORECASE)


@lru_cache(maxsize=4096)
def species_in(text: str) -> frozenset[str]:
    """The species in a text, where "Coho Creek" is none."""
    return frozenset(_BY_WORD[word] for word in words_of(_PLACE_NAME.sub(" ", text)) if word in _BY_WORD)


def species_of(cell: str) -> str | None:
    """The species in a cell of a column of species."""
    return _BY_CODE.get(squash(cell)) or min(species_in(cell), default=None)


def species_by_row(audit: Audit, names: Sequence[str]) -> list[frozenset[str]]:
    """From a column of species; or else from the row's name, the titles and headings, or the file's name."""
    grid = audit.table.grid
    for column, heading in enumerate(grid.headings):
        if meaning(heading).kind == "species":
            known = {cell: species_of(cell) for cell in set(audit.cells(column))}
            if any(known.values()):
                return [frozenset(filter(None, [known[cell]])) for cell in audit.cells(column)]
    if any(_names_lines(audit, column) for column in audit.free()):
        return [frozenset({"pink"})] * len(names)
    used = [grid.headings[column] for column in audit.table.columns.values()]
    of_table = species_in(" ; ".join([*grid.titles, *used])) or species_in(str(grid.place))
    return [species_in(name) or of_table for name in names]


def _names_lines(audit: Audit, column: int) -> bool:
    """Whether a column says "odd" or "even", as only those of pink salmon do."""
    return all(squash(cell) in _LINES for cell in set(audit.cells(column)))
