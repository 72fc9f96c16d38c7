"""Which unit? Counts may be in thousands or millions of fish."""

from collections.abc import Sequence

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.audit.headings import units_in
from coho_toolkit.inputs.audit.splits import keep_answers
from coho_toolkit.inputs.audit.state import FEWEST_ROWS, Audit
from coho_toolkit.inputs.questions import Answer
from coho_toolkit.inputs.tables.roles import squash
from coho_toolkit.messages import say

_ANSWERS = {
    1: Answer(say("unit.fish", "Single fish"), {"scale": 1}),
    1000: Answer(say("unit.thousands", "Thousands"), {"scale": 1000}),
    1_000_000: Answer(say("unit.millions", "Millions"), {"scale": 1_000_000}),
}
_MOST_FISH = 100_000_000  # more than any stock has spawners
_FEW_FISH = 100
_MOST_PER_SPAWNER = 100


def settle_scale(audit: Audit, roles: Sequence[str], *, absolute: bool = False) -> None:
    """`roles` are those that hold fish, spawners first. `absolute` says that status compares them with 1,500 fish."""
    roles = [role for role in roles if role in audit.table]
    if not roles:
        return
    grid = audit.table.grid
    counts = audit.values_of(roles[0])
    counts = counts[counts > 0]
    by_heading = {heading: units_in(heading) for heading in map(audit.heading_of, roles)}
    if len(set().union(*by_heading.values())) > 1:
        names = " and ".join(f'"{heading}"' for heading, units in by_heading.items() if units)
        audit.stop(f"{audit.place}: {names} are in different units. Put all its counts in one.")
    if audit.source.scale is not None:
        _check_given(audit, counts, audit.source.scale)
        return
    titles = [*grid.titles, *_cells_of_units(audit)]
    above = [text for text in (*titles, *by_heading) if units_in(text)]
    stating = above or [text for text in grid.footnotes if units_in(text)]
    if not stating:
        _check_size(audit, counts)
        return
    units = sorted(set().union(*map(units_in, stating)))
    is_for_all = any(map(units_in, titles)) or all(by_heading.values())
    could_be = counts.max(initial=0) * units[0] < _MOST_FISH and bool(counts.size and np.median(counts) < 10_000)
    is_clear = is_for_all and len(units) == 1 and could_be
    has_toml = audit.purpose == "smu"
    if is_clear and not has_toml:
        audit.taken["scale"] = units[0]
        finding = say(
            "audit.scale_taken",
            '{place}: it says "{text}", so its counts were multiplied by {scale:,}.',
            place=audit.place,
            text=stating[0],
            scale=units[0],
        )
        audit.tell(finding, Answer(say("audit.no_scale", "To leave them as they are"), {"scale": 1}))
        return
    finding = say(
        "audit.which_unit",
        '{place}: it says "{text}", and no scale is set. In what unit are all its counts?',
        place=audit.place,
        text=stating[0],
    )
    audit.doubt(finding, *(_ANSWERS[unit] for unit in (*units, 1)), ask=not has_toml or (is_clear and absolute))


def _cells_of_units(audit: Audit) -> list[str]:
    """What a column of units says. One scale cannot serve rows that are in several."""
    column = next((each for each in audit.free() if squash(audit.heading(each)) in ("unit", "units")), None)
    cells = [] if column is None else sorted(set(audit.cells(column)) - {""})
    if column is not None and len({frozenset(units_in(cell)) for cell in cells}) > 1:
        finding = f'{audit.place}: by column "{audit.heading(column)}", its rows are in different units.'
        audit.stop(finding, *keep_answers(audit.heading(column), cells))
    return cells


def check_same_unit(audit: Audit, spawners: FloatArray, recruits: FloatArray, heading: str) -> None:
    """Over many broods, recruits are never hundreds of times their spawners, nor a hundredth."""
    both = (spawners > 0) & (recruits > 0)
    if both.sum() < FEWEST_ROWS or audit.as_is(heading):
        return
    ratio = float(np.median(recruits[both] / spawners[both]))
    if not 1 / _MOST_PER_SPAWNER < ratio < 3 * _MOST_PER_SPAWNER:
        finding = say(
            "audit.two_units",
            "{place}: its recruits are typically {ratio:.3g} times its spawners. Put both in one unit.",
            place=audit.place,
            ratio=ratio,
        )
        audit.doubt(
            finding, Answer(say("audit.one_unit", "If they are in one unit"), {"as_is": [heading]}), ask=audit.loose
        )


def _check_given(audit: Audit, counts: FloatArray, scale: float) -> None:
    if scale != 1:
        place = audit.place
        audit.tell(
            say("audit.scaled", "{place}: its counts were multiplied by {scale:,.12g}.", place=place, scale=scale)
        )
    if scale > 1 and (largest := counts.max(initial=0) * scale) > _MOST_FISH:
        finding = say(
            "audit.too_many",
            "{place}: with this scale it has {fish:fish} spawners in one row. Check the scale.",
            place=audit.place,
            fish=largest,
        )
        audit.tell(finding)


def _check_size(audit: Audit, counts: FloatArray) -> None:
    """Benchmarks alone come out in the file's unit, whatever it is; a status may not."""
    if counts.size < FEWEST_ROWS or np.median(counts) >= _FEW_FISH or counts.max() >= 10 * _FEW_FISH:
        return
    if (counts % 1 > 0).mean() > 0.5:
        finding = say(
            "audit.small_counts",
            "{place}: its counts are small and fractional, such as {count:g}, and no scale is set. In what unit are they?",
            place=audit.place,
            count=counts[counts % 1 > 0][0],
        )
        audit.doubt(finding, *_ANSWERS.values(), ask=audit.purpose == "init")
