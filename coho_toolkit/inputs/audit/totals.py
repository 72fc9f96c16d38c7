"""Which rows? A total among its own parts would count twice. It shows by its name, or by its arithmetic."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.audit.columns import NAME_ROLES
from coho_toolkit.inputs.audit.state import FEWEST_ROWS, Audit
from coho_toolkit.inputs.questions import Answer
from coho_toolkit.messages import Message, say

_TOTAL = re.compile(
    r"(?<![a-z])((sub|grand)?totals?|totaux|sum|somme|combined|aggregate)(?![a-z])|^all($|[ _])", re.IGNORECASE
)
_ROUNDED_TO = (1000, 100, 10)


def says_total(name: str) -> bool:
    return _TOTAL.search(name) is not None


def check_totals(audit: Audit, places: Sequence[tuple[str | None, ...]], years: IntArray, counts: FloatArray) -> None:
    """`places` holds each row's CU, sub-population and site, as far as the table has them."""
    for level, role in reversed(list(enumerate(NAME_ROLES[: len(places[0])]))):
        if role not in audit.table:
            continue
        # A CU's total may stand among its sites under a sub-population of its own, so the whole CU is one group.
        groups: dict[str | None, list[int]] = {}
        for index, place in enumerate(places):
            groups.setdefault(place[0] if level else None, []).append(index)
        by_sum, by_name = [], []
        for rows in groups.values():
            members, series = _by_member([places[row][: level + 1] for row in rows], years[rows], counts[rows])
            by_sum += [str(members[member][-1]) for member in sums_among(series)]
            by_name += [str(each[-1]) for each in members if len(members) > 1 and says_total(str(each[-1]))]
            if len(members) == 2 and _is_sum(series[0], series[1], 1):  # the total of a single stream
                by_sum += [str(each[-1]) for each in members if says_total(str(each[-1]))]
        _report(audit, role, *([name for name in each if not audit.as_is(name)] for each in (by_sum, by_name)))


def _by_member(
    keys: list[tuple[str | None, ...]], years: IntArray, counts: FloatArray
) -> tuple[list[tuple[str | None, ...]], FloatArray]:
    """The members in the file's order, and their counts as (member, year), with zero for none."""
    row_of = {key: row for row, key in enumerate(dict.fromkeys(keys))}
    distinct, columns = np.unique(years, return_inverse=True)
    series = np.zeros((len(row_of), len(distinct)))
    np.add.at(series, (np.array([row_of[key] for key in keys]), columns), np.nan_to_num(counts))
    return list(row_of), series


def sums_among(series: FloatArray) -> list[int]:
    """The members that are the sum of all the others, or of those just before or after them."""
    if len(series) < 3:
        return []
    last = len(series) - 1
    found = {*_sums_of_earlier(series), *(last - member for member in _sums_of_earlier(series[::-1]))}
    rest = [member for member in range(len(series)) if member not in found]
    whole = series[rest].sum(axis=0)
    if len(rest) > 2:
        largest = max(rest, key=lambda member: series[member].sum())
        if _is_sum(series[largest], whole - series[largest], len(rest)):
            found.add(largest)
    return sorted(found)


def _sums_of_earlier(series: FloatArray) -> Iterator[int]:
    """Running sums over the members that are no totals show where a run of the right size would have to start."""
    running = np.zeros((len(series) + 1, series.shape[1]))
    parts = 0
    for member, own in enumerate(series):
        year = int(own.argmax())
        near = bisect_left(running[:, year], running[parts, year] - own[year], hi=parts)
        starts = [start for start in (0, near - 2, near - 1, near, near + 1) if 0 <= start <= parts - 2]
        if any(_is_sum(own, running[parts] - running[start], parts - start) for start in starts):
            yield member
        else:
            running[parts + 1] = running[parts] + own
            parts += 1


def _is_sum(own: FloatArray, others: FloatArray, parts: int) -> bool:
    """In half its years: in the rest, a total may allow for streams that were not counted."""
    counted = own > 0
    unit = next((each for each in _ROUNDED_TO if not (own % each).any()), 1)
    rounding = np.minimum(unit * np.sqrt(parts), 0.01 * own) + 1e-4 * own
    agrees = counted & (np.abs(own - others) <= rounding)
    return bool(2 * agrees.sum() >= counted.sum() and np.unique(own[agrees]).size >= FEWEST_ROWS)


def _report(audit: Audit, role: str, by_sum: list[str], by_name: list[str]) -> None:
    names = list(dict.fromkeys([*by_sum, *by_name]))
    if not names:
        return
    is_wide = audit.table.is_stacked(role)
    without = {"unused": names} if is_wide else {"drop": {audit.heading_of(role): names}}
    answers = [Answer(say("audit.drop_totals", "To leave them out"), without)]
    is_certain = role != "cu" and bool(set(by_sum) & set(by_name))
    if not is_certain:
        answers.append(Answer(say("audit.not_totals", "If they are no totals"), {"as_is": names}))
    is_likely = role != "cu" and bool(by_sum) and not audit.explicit
    audit.doubt(_finding(audit, names, bool(by_sum)), *answers, ask=audit.loose or is_certain or is_likely)


def _finding(audit: Audit, names: list[str], by_sum: bool) -> Message:
    if by_sum:
        return say(
            "audit.sum_rows",
            "{place}: these are totals of other counts in the table, which would count twice: {names}.",
            place=audit.place,
            names=names,
        )
    return say(
        "audit.total_names",
        "{place}: these are named like totals of other counts in the table, which would count twice: {names}.",
        place=audit.place,
        names=names,
    )
