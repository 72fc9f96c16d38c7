"""Is it plausible? A lone zero, or a value like a code, far from the counts around it may mean "no count"."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.inputs.audit.state import Audit, rows_by
from coho_toolkit.inputs.questions import Answer
from coho_toolkit.inputs.wording import with_detail
from coho_toolkit.messages import say

_CODES = (0, 1, 9, 99, 999, 9999, 99999, 999999, 9999999, 8888, 88888)
_NEIGHBOURS = 3  # on each side
_MANY_FISH = 200  # beside which a count of none or one is a surprise
_MAIN_SITE = 0.25
_FAR = 8  # times the nearest neighbour


def check_values(
    audit: Audit, role: str, series: Sequence[object], years: IntArray, *, zeros: bool | BoolArray = True
) -> None:
    """`series` says which rows are counts of one place, and `zeros` in which rows a zero is looked at."""
    if role not in audit.table:
        return
    written = audit.values_of(role)
    written = np.where(np.logical_or(written != 0, zeros), written, np.nan)
    if not np.isin(written, _CODES).any():
        return
    fish, odd = audit.in_fish(written), []
    for rows in rows_by(series, years).values():
        rows = rows[np.isfinite(written[rows])]
        odd += [rows[index] for index in _far_from_neighbours(written[rows], fish[rows])]
    for code in sorted({int(written[row]) for row in odd}):
        finding = say(
            "audit.odd_value",
            "{place}: {value} is far from the counts of the years around it, in {cells}. It was read as a count. "
            "If there was no count, empty the cell.",
            place=audit.place,
            value=str(code),
            cells=[
                with_detail(audit.table.locate(row, role), int(years[row]))
                for row in sorted(odd)
                if written[row] == code
            ],
        )
        audit.tell(finding, Answer(say("audit.all_missing", "If it never means a count"), {"missing": [code]}))


def of_main_sites(places: Sequence[tuple[str | None, ...]], counts: FloatArray) -> BoolArray:
    """The rows of the places that hold enough of their CU's fish for one lost count to move its mean."""
    fish: dict[object, float] = defaultdict(float)
    for place, count in zip(places, np.nan_to_num(counts).tolist(), strict=True):
        fish[place] += count
        fish[place[0]] += count
    return np.array([fish[place] >= _MAIN_SITE * fish[place[0]] for place in places])


def _far_from_neighbours(written: FloatArray, fish: FloatArray) -> Iterator[int]:
    for index in np.flatnonzero(np.isin(written, _CODES)).tolist():
        window = slice(max(index - _NEIGHBOURS, 0), index + _NEIGHBOURS + 1)
        others = fish[window][written[window] != written[index]]
        is_rare = (written == written[index]).sum() <= max(1, 0.2 * len(written))
        if others.size < _NEIGHBOURS - 1 or not is_rare:
            continue
        is_low = others.min() >= max(_MANY_FISH, _FAR * fish[index])
        is_high = written[index] > 99 and fish[index] >= _FAR * others.max()
        if is_low or is_high:
            yield index
