"""Numbers as people write them: decimal points or commas, thousands separators, missing codes."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from coho_toolkit.inputs.tables.workbook import StoredNumber

DecimalMark = Literal[".", ","]

MISSING_WORDS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "-", "\N{EN DASH}", "\N{EM DASH}"})
MISSING_NUMBER = -989898.0  # the code in the Pacific Salmon Explorer's extracts

_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:\d+|[1-9]\d{{0,2}}([{group} '\N{{RIGHT SINGLE QUOTATION MARK}}])\d{{3}}(?:\1\d{{3}})*|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


def parse(text: str, mark: DecimalMark) -> float | None:
    """The number that `text` spells with this decimal mark, or None."""
    if isinstance(text, StoredNumber):
        return float(text)
    text = text.replace("\N{MINUS SIGN}", "-")
    match = _PATTERNS[mark].fullmatch(text)
    if match is None:
        return None
    value = float((text.replace(match[1], "") if match[1] else text).replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return parse(text, ".") is not None or parse(text, ",") is not None


def doubtful_mark(text: str) -> str | None:
    """The separator of a number such as "1,234" that reads two ways; otherwise None."""
    match = None if isinstance(text, StoredNumber) else _TWO_READINGS.fullmatch(text)
    return match[1] if match else None


def proven_marks(cells: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks without which some cell would not be a number."""
    marks: set[DecimalMark] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            with_point, with_comma = parse(cell, ".") is not None, parse(cell, ",") is not None
            if with_point != with_comma:
                marks.add("." if with_point else ",")
    return marks
